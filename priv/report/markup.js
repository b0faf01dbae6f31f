// Syntax colours for HEEx. The Elixir in it has the colours of any other code.

const BETWEEN_TAGS =
  /(?<comment><%!--[^]*?(?:--%>|$)|<%#[^]*?(?:%>|$)|<!--[^]*?(?:-->|$))|(?<eex><%=?(?<code>[^]*?)(?:%>|$))|(?<tag><\/?[\w.:-]+)|(?<braces>\{)/g;
const WITHIN_TAG = /(?<end>\/?>)|(?<string>"[^"]*"|'[^']*')|(?<braces>\{)|(?<atom>[^\s"'{=/>]+)/g;

/** Just past the brace that closes the one at `start`. */
function afterBraces(text, start) {
  let [at, depth] = [start, 0];
  do {
    if (text[at] === "{") depth++;
    if (text[at] === "}") depth--;
    at += text[at] === "\\" ? 2 : 1;
  } while (depth > 0 && at < text.length);
  return Math.min(at, text.length);
}

/** The kind of token that each character of `text` is in. */
function markupColours(text) {
  const kinds = new Array(text.length).fill("");
  // `tag` is the last tag that was met. In a script or a style, braces are text.
  let [pattern, at, tag] = [BETWEEN_TAGS, 0, ""];
  for (;;) {
    pattern.lastIndex = at;
    const match = pattern.exec(text);
    if (!match) return kinds;
    const [kind, start] = [kindOf(match), match.index];
    at = start + match[0].length;
    const isRaw = pattern === BETWEEN_TAGS && /^<(script|style)$/.test(tag);
    if (kind === "eex") {
      kinds.fill("keyword", start, at);
      paint(kinds, start + (match[0][2] === "=" ? 3 : 2), colours(match.groups.code, true));
    } else if (isRaw && match[0] !== `</${tag.slice(1)}`) {
      at = start + 1;
    } else if (kind === "braces") {
      at = afterBraces(text, start);
      kinds.fill("keyword", start, at);
      paint(kinds, start + 1, colours(text.slice(start + 1, at - 1), true));
    } else if (kind === "tag" || kind === "end") {
      [pattern, tag] = kind === "tag" ? [WITHIN_TAG, match[0]] : [BETWEEN_TAGS, tag];
      kinds.fill(/^<\/?[.:A-Z]/.test(tag) ? "module" : "tag", start, at);
      if (match[0] === "/>") tag = "";
    } else {
      kinds.fill(kind, start, at);
    }
  }
}
