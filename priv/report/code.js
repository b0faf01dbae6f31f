// Two fragments in a table, with syntax colours and their differences marked.

const TOKENS = new RegExp(
  [
    /(?<plain>\?\\?[^\s]|::)/,
    /(?<comment>#.*)/,
    /(?<string>(?:~[a-zA-Z]+)?"""[^]*?"""|(?:~[a-zA-Z]+|:)?"(?:\\[^]|#\{[^}\n]*\}|[^"\\])*"|'(?:\\.|[^'\\\n])*'|~[a-zA-Z]+(?:\/(?:\\.|[^/\\])*\/|\([^)]*\)|\[[^\]]*\])\w*)/,
    /(?<atom>:[\p{L}_][\p{L}\d_@]*[?!]?|[\p{L}_][\p{L}\d_]*[?!]?:(?=\s)|(?:true|false|nil)(?![\w?!]))/,
    /(?<keyword>(?:def[a-z]*(?= )|do|end|fn|if|unless|else|case|cond|with|for|when|and|or|not|in|try|rescue|catch|after|receive|quote|unquote|raise)(?![\w?!]))/,
    /(?<module>[A-Z]\w*|__[A-Z]+__)/,
    /(?<attribute>@\w+)/,
    /(?<numeral>\d[\w]*(?:\.\d\w*)?)/,
    /(?<name>[\p{L}_][\p{L}\d_]*[?!]?)/,
  ].map((pattern) => pattern.source).join("|"),
  "gu",
);

/** The name of the group that `match` is of. */
const kindOf = (match) => Object.keys(match.groups).find((name) => match.groups[name] !== undefined);

/** The kind of token that each character of `text` is in. Only the outermost `~H` is shown as markup. */
function colours(text, inTemplate = false) {
  const kinds = new Array(text.length).fill("");
  for (const match of text.matchAll(TOKENS)) {
    const [kind, end] = [kindOf(match), match.index + match[0].length];
    if (kind !== "plain" && kind !== "name") kinds.fill(kind, match.index, end);
    const quotes = inTemplate ? undefined : /^~H("""|")/.exec(match[0])?.[1].length;
    if (quotes) paint(kinds, match.index + 2 + quotes, markupColours(match[0].slice(2 + quotes, -quotes)));
  }
  return kinds;
}

function paint(kinds, start, inner) {
  inner.forEach((kind, offset) => (kinds[start + offset] = kind));
}

/** The two cells of each line. A line is its number and then pieces, the same and different in turn. */
function cells(lines, isTemplate) {
  const kinds = (isTemplate ? markupColours : colours)(lines.map((line) => (line ? `${line.slice(1).join("")}\n` : "")).join(""));
  let at = 0;
  return lines.map((line) => {
    if (!line) return [element("td", "number absent"), element("td", "absent")];
    const [number, ...pieces] = line;
    const state = pieces.length > 1 ? "changed" : "";
    const code = element("td", state);
    pieces.forEach((piece, index) => {
      const holder = index % 2 ? code.appendChild(element("mark")) : code;
      for (let start = 0, end = 0; start < piece.length; start = end) {
        while (end < piece.length && kinds[at + end] === kinds[at + start]) end++;
        const text = piece.slice(start, end);
        holder.append(kinds[at + start] ? element("span", kinds[at + start], text) : text);
      }
      at += piece.length;
    });
    at += 1;
    return [element("td", `number ${state}`, String(number)), code];
  });
}

function sideBySide(rows, fragments) {
  const [lefts, rights] = [0, 1].map((side) => cells(rows.map((row) => row[side]), fragments[side].template));
  const table = element("table");
  lefts.forEach((left, index) => table.appendChild(element("tr", "", ...left, ...rights[index])));
  return table;
}
