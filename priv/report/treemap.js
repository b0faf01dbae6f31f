// The files as nested rectangles: the area is lines of code, and the colour what is duplicated.

/** The tree of folders. `duplicated` has the number of duplicated lines of each file. */
function folderTree(files, duplicated) {
  const folder = (name, path) => ({ name, path, lines: 0, duplicated: 0, children: new Map() });
  const root = folder("All files", "");
  for (const [path, lines] of Object.entries(files)) {
    const [parts, nodes] = [path.split("/"), [root]];
    parts.forEach((name, index) => {
      const { children } = nodes[index];
      if (!children.has(name)) children.set(name, folder(name, parts.slice(0, index + 1).join("/")));
      nodes.push(children.get(name));
    });
    for (const node of nodes) {
      node.lines += lines;
      node.duplicated += duplicated.get(path) ?? 0;
    }
  }
  return root;
}

/** Past the folders that hold nothing but one other. */
function innermost(node) {
  const [only] = node.children.values();
  return node.children.size === 1 && only.children.size > 0 ? innermost(only) : node;
}

/** Divides `box` among `nodes`, in rows whose rectangles are as near to squares as can be. */
function squarify(nodes, { x, y, width, height }) {
  const waiting = nodes.filter((node) => node.lines > 0).sort((a, b) => b.lines - a.lines);
  const scale = (width * height) / waiting.reduce((sum, node) => sum + node.lines, 0);
  const placed = [];
  for (let first = 0, end = 0; first < waiting.length; first = end) {
    const side = Math.min(width, height);
    let [area, best] = [0, Infinity];
    for (; end < waiting.length; end++) {
      const [largest, smallest] = [waiting[first].lines * scale, waiting[end].lines * scale];
      const square = ((area + smallest) / side) ** 2;
      const worst = Math.max(largest / square, square / smallest);
      if (worst > best) break;
      [area, best] = [area + smallest, worst];
    }
    const [depth, isColumn] = [area / side, width >= height];
    let along = 0;
    for (const node of waiting.slice(first, end)) {
      const length = (node.lines * scale) / depth;
      placed.push(isColumn
        ? [node, { x, y: y + along, width: depth, height: length }]
        : [node, { x: x + along, y, width: length, height: depth }]);
      along += length;
    }
    if (isColumn) [x, width] = [x + depth, width - depth];
    else [y, height] = [y + depth, height - depth];
  }
  return placed;
}

function drawTreemap(container, root, chosenPath, choose) {
  const LABEL = 16;
  const tiles = [];
  const tile = (kind, node, name, { x, y, width, height }) => {
    const div = element("div", kind, width > 44 && height >= LABEL ? name : "");
    const share = (100 * node.duplicated) / node.lines;
    div.style.cssText = `left:${x}px;top:${y}px;width:${width}px;height:${height}px;--share:${Math.min(100, 2 * share)}%`;
    div.title = `${node.path}\n${count(node.lines, "line")}, ${share.toFixed(1)}% duplicated`;
    div.classList.toggle("chosen", node.path === chosenPath);
    div.onclick = () => choose(node);
    tiles.push(div);
  };
  const draw = (parent, box) => {
    for (const [child, inner] of squarify([...parent.children.values()], box)) {
      const node = innermost(child);
      const name = child.name + node.path.slice(child.path.length);
      // A folder too small for its files stands for them all.
      if (node.children.size === 0 || inner.width < 56 || inner.height < 44) {
        tile("file", node, node.children.size === 0 ? name : `${name}/`, inner);
      } else {
        tile("folder", node, name, { ...inner, height: LABEL });
        draw(node, { x: inner.x + 2, y: inner.y + LABEL, width: inner.width - 4, height: inner.height - LABEL - 2 });
      }
    }
  };
  draw(root, { x: 0, y: 0, width: Math.max(1, container.clientWidth), height: Math.max(1, container.clientHeight) });
  container.replaceChildren(...tiles);
}
