// The chart of duplication over time, and the timeline of one clone. Commits are evenly spaced.

function drawn(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

const day = (commit) => commit.date.slice(0, 10);
const described = (commit) => `${commit.id.slice(0, 8)} ${day(commit)}  ${commit.subject}`;
const along = (commits, index) => (commits.length > 1 ? (100 * index) / (commits.length - 1) : 50);

function dates(commits) {
  const marks = new Set([0, 1, 2, 3, 4].map((step) => Math.round((step * (commits.length - 1)) / 4)));
  return element("div", "dates faint", ...[...marks].map((index) => element("span", "", day(commits[index]))));
}

function drawChart({ commits, reach }) {
  const highest = Math.ceil(commits.reduce((most, it) => Math.max(most, it.duplicated_percent), 1));
  const heights = commits.length > 1 ? commits : [commits[0], commits[0]];
  const points = heights.map((it, index) => `${along(heights, index)},${100 - (100 * it.duplicated_percent) / highest}`).join(" ");
  const cursor = drawn("line", { class: "cursor", y1: 0, y2: 100 });
  const chart = drawn("svg", { viewBox: "0 0 100 100", preserveAspectRatio: "none", role: "img", "aria-label": "The share of duplicated lines at each commit" },
    drawn("polygon", { points: `0,100 ${points} 100,100` }), drawn("polyline", { points }), cursor);
  const caption = element("span", "faint");
  const point = (index) => {
    const it = commits[index];
    for (const end of ["x1", "x2"]) cursor.setAttribute(end, along(commits, index));
    caption.textContent = `${it.duplicated_percent}% of ${count(it.lines, "line")}, in ${count(it.clones, "clone")}, at ${described(it)}`;
  };
  chart.onpointermove = ({ clientX }) => {
    const { left, width } = chart.getBoundingClientRect();
    point(Math.round(Math.min(Math.max((clientX - left) / width, 0), 1) * (commits.length - 1)));
  };
  point(commits.length - 1);
  const seen = reach === "shallow" ? ", which is all that this shallow clone has" : "";
  byId("history").hidden = false;
  byId("history").append(
    element("div", "bar", element("b", "", `Duplicated lines over ${count(commits.length, "commit")}${seen}`), caption),
    element("div", "plot", element("div", "scale faint", element("span", "", `${highest}%`), element("span", "", "0%")), chart, element("span"), dates(commits)));
}

function timeline({ commits, families }, clone) {
  const family = families.find((it) => it.id === clone.id);
  if (!family) return "";
  const indexes = new Map(commits.map((it, index) => [it.id, index]));
  const commit = (id) => commits[indexes.get(id)];
  const x = (id) => `${id ? along(commits, indexes.get(id)) : 0}%`;
  const dot = (className, id, what) => drawn("circle", { class: className, cx: x(id), cy: 9, r: 4.5 }, drawn("title", {}, `${what}: ${described(commit(id))}`));
  const rows = family.copies.flatMap((copy, number) => [
    element("span", "faint", `${copy.file.split("/").slice(-2).join("/")}:${copy.line}`),
    drawn("svg", {},
      drawn("line", { x1: x(copy.added), x2: "100%", y1: 9, y2: 9 }),
      ...(copy.added ? [dot("added", copy.added, "Written")] : []),
      ...family.changes.filter((it) => it.edited.includes(number))
        .map((it) => (it.unchanged.length ? dot("apart", it.commit, "Edited without the others") : dot("together", it.commit, "Edited with all others")))),
  ]);
  const apart = family.changes.filter((it) => it.unchanged.length).reverse();
  const only = (it) => `${described(commit(it.commit))}  (only ${it.edited.map((number) => place(family.copies[number])).join(", ")})`;
  const key = (className, text) => element("span", `key ${className}`, text);
  return element("div", "advice timeline",
    element("div", "", family.pasted ? `Pasted in ${described(commit(family.pasted))}` : `Pasted before ${day(commits[0])}`),
    element("div", "tracks", ...rows, element("span"), dates(commits)),
    element("div", "faint", key("added", "Written"), key("together", `All edited: ${family.changed_together}`), key("apart", `Only some edited: ${family.changed_apart}`)),
    apart.length ? element("details", "", element("summary", "", "The commits that edited only some"), element("pre", "", apart.map(only).join("\n"))) : "");
}
