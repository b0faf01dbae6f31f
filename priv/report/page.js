// The summary, the list of clones and the chosen one. The user's text only ever becomes text nodes.

const report = JSON.parse(document.getElementById("data").textContent);
const KINDS = { type_i: "Identical", type_ii: "Renamed", type_iii: "Edited" };
const byId = (id) => document.getElementById(id);

function element(tag, className = "", ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children.filter((child) => child !== ""));
  return node;
}

function count(number, singular, plural = `${singular}s`) {
  return `${number.toLocaleString("en")} ${number === 1 ? singular : plural}`;
}

const place = (fragment) => `${fragment.file}:${fragment.line}`;
const owner = (fragment) => [fragment.module, fragment.function].filter(Boolean).join(".");
const lineCount = (fragment) => fragment.end_line - fragment.line + 1;

function kind(clone) {
  const share = clone.type === "type_iii" ? ` ${Math.floor(clone.similarity * 100 + 1e-9)}%` : "";
  return element("span", `kind ${clone.type}`, (clone.notice ? "Notice: " : "") + KINDS[clone.type] + share);
}

function duplicatedLines() {
  const lines = new Map();
  for (const { file, line, end_line } of report.clones.flatMap((clone) => clone.fragments)) {
    if (!lines.has(file)) lines.set(file, new Set());
    for (let number = line; number <= end_line; number++) lines.get(file).add(number);
  }
  return new Map([...lines].map(([file, numbers]) => [file, numbers.size]));
}

const tree = innermost(folderTree(report.files, duplicatedLines()));
let [scope, chosen] = [tree, null];

function showSummary({ stats, skipped, skipped_kinds: skippedKinds }) {
  const figures = [
    [stats.clones, stats.accepted ? "new clone" : "clone"],
    ...(stats.accepted ? [[stats.accepted, "accepted clone"]] : []),
    ...(stats.notices ? [[stats.notices, "notice"]] : []),
    [stats.files, "file"],
    [stats.lines, "line"],
  ].map(([number, noun]) => [number.toLocaleString("en"), number === 1 ? noun : `${noun}s`]);
  const leftOut = stats.left_out ? [[stats.left_out.toLocaleString("en"), "left out, of little worth"]] : [];
  const unread = stats.unread_templates ? [[stats.unread_templates.toLocaleString("en"), "EEx or Surface, not read"]] : [];
  for (const [value, label] of [...figures, ...leftOut, ...unread, [`${stats.duplicated_percent}%`, "duplicated"]]) {
    byId("stats").append(element("div", "", element("dt", "", label), element("dd", "", value)));
  }
  byId("skipped").hidden = skipped.length === 0;
  byId("skipped").firstChild.append(`Skipped ${skippedKinds}`);
  byId("skipped").lastChild.append(...skipped.map((message) => element("li", "", message)));
}

function showDrift({ drift }) {
  const notice = ({ text, patch }) =>
    patch ? element("details", "advice", element("summary", "", text), element("pre", "", patch)) : element("div", "advice", text);
  byId("drift").hidden = drift.length === 0;
  byId("drift").append(element("b", "bar", "Drift"), ...drift.map(notice));
}

const contains = (node, path) => node === tree || path === node.path || path.startsWith(`${node.path}/`);

function showScope(node) {
  scope = node;
  const trail = [tree];
  while (trail.at(-1) !== scope) {
    trail.push([...trail.at(-1).children.values()].find((child) => contains(child, scope.path)));
  }
  byId("crumbs").replaceChildren(...trail.map((step) => {
    const button = element("button", "", step === tree ? tree.path || "All files" : step.name);
    button.onclick = () => showScope(step);
    return button;
  }));
  drawTreemap(byId("treemap"), trail.findLast((step) => step.children.size > 0) ?? tree, scope.path, showScope);
  showList();
}

function row(clone) {
  const [first] = clone.fragments;
  const button = element("button", "",
    element("b", "", first.function ?? first.module ?? first.file.split("/").at(-1)),
    kind(clone),
    element("span", "faint", place(first).slice(tree.path ? tree.path.length + 1 : 0)),
    element("span", "faint", `${clone.fragments.length} × ${count(lineCount(first), "line")}`));
  button.onclick = () => showClone(clone);
  return element("li", "", button);
}

function showList() {
  const words = byId("search").value.toLowerCase().split(/\s+/);
  const [type, order] = [byId("kind").value, byId("order").value];
  const shown = report.clones
    .filter((clone) => (!type || clone.type === type) && words.every((word) => clone.text.includes(word)))
    .filter((clone) => clone.fragments.some((fragment) => contains(scope, fragment.file)))
    .sort((a, b) => b[order] - a[order]);
  byId("count").textContent = `${shown.length.toLocaleString("en")} of ${count(report.clones.length, "clone")}`;
  byId("list").replaceChildren(...shown.map((clone) => (clone.row ??= row(clone))));
  showClone(shown.includes(chosen) ? chosen : shown[0]);
}

function advice({ advice: words, suggested }) {
  if (!suggested) return words ? element("div", "advice faint", words) : "";
  return element("details", "advice", element("summary", "", words), element("pre", "", suggested));
}

function parts({ parts: sentences }) {
  if (sentences.length === 0) return "";
  const summary = element("summary", "", `Folded from ${count(sentences.length, "part")}`);
  return element("details", "advice", summary, element("pre", "", sentences.join("\n")));
}

function showClone(clone) {
  chosen?.row?.firstChild.removeAttribute("aria-current");
  chosen = clone;
  if (!clone) return byId("detail").replaceChildren(element("p", "", "No clones here."));
  clone.row.firstChild.setAttribute("aria-current", "true");
  const [first, ...others] = clone.fragments;
  const code = element("div", "code");
  const options = others.map((other, index) => {
    const option = new Option(`${place(other)}  ${other.function ?? ""}`);
    option.disabled = index >= clone.comparisons.length;
    return option;
  });
  const picker = element("select", "", ...options);
  picker.ariaLabel = "The copy to compare with";
  const compared = () => [first, clone.fragments[picker.selectedIndex + 1]];
  picker.onchange = () => code.replaceChildren(sideBySide(clone.comparisons[picker.selectedIndex], compared()));
  picker.onchange();
  const caption = (fragment) => element("span", "", `${place(fragment)} `, element("span", "faint", fragment.function ?? ""));
  byId("detail").replaceChildren(
    element("div", "bar",
      element("h2", "", owner(first) || first.file),
      kind(clone),
      element("span", "faint", `${count(clone.copies, "copy", "copies")}, worth ${clone.worth.toFixed(2)}, mass ${clone.mass}`),
      element("code", "faint", `mix clones.explain ${clone.id}`)),
    report.history ? timeline(report.history, clone) : "",
    parts(clone),
    advice(clone),
    element("div", "sides", caption(first), others.length > 1 ? picker : caption(others[0])),
    code);
}

for (const [index, clone] of report.clones.entries()) {
  clone.standing = -index;
  clone.copies = clone.fragments.length;
  clone.waste = clone.fragments.reduce((sum, fragment) => sum + fragment.mass, -clone.mass);
  clone.text = [clone.id, ...clone.fragments.flatMap((at) => [at.file, owner(at)])].join("\n").toLowerCase();
}

byId("theme").onclick = () => {
  const { style } = document.documentElement;
  const isDark = style.colorScheme ? style.colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  style.colorScheme = isDark ? "light" : "dark";
};

byId("list").onkeydown = (event) => {
  const step = { ArrowDown: "nextSibling", ArrowUp: "previousSibling" }[event.key];
  const button = step && event.target.closest("li")?.[step]?.firstChild;
  if (!button) return;
  event.preventDefault();
  button.focus();
  button.click();
};

for (const id of ["search", "kind", "order"]) byId(id).oninput = showList;
onresize = () => showScope(scope);
showSummary(report);
showDrift(report);
if (report.history) drawChart(report.history);
showScope(tree);
