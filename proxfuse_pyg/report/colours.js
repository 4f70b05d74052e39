// How the explorer's network is coloured and labelled.
"use strict";

const LETTER_WIDTH = 7, LABEL_HEIGHT = 14;

// Each node's legend entry and colour, for an attribute of classes.
function byClass(values, palette) {
  const other = palette.length - 1, counts = new Map();
  values.forEach(value => value === null || counts.set(value, (counts.get(value) ?? 0) + 1));
  const common = [...counts.keys()].sort((x, y) => counts.get(y) - counts.get(x)).slice(0, other);
  const rest = common.length < counts.size ? "Other or unknown" : "Not known";
  return values.map(value => (common.includes(value) ? [value, palette[common.indexOf(value)]] : [rest, palette[other]]));
}

// What makes a marker's colour follow numbers or dates. The ticks are values that occur.
function colourScale(title, texts, amounts) {
  const known = amounts.map((amount, node) => [amount, texts[node]]).filter(([amount]) => amount !== null)
    .sort(([x], [y]) => x - y);
  const cmin = known[0][0], cmax = known.at(-1)[0];
  const middle = known.find(([amount]) => amount >= (cmin + cmax) / 2);
  const ticks = middle[0] < cmin + 0.8 * (cmax - cmin) ? [known[0], middle, known.at(-1)] : [known[0], known.at(-1)];
  const colorbar = {
    title: { text: title }, thickness: 12, len: 0.6,
    tickvals: ticks.map(([amount]) => amount), ticktext: ticks.map(([, text]) => text),
  };
  return { colorscale: "Viridis", cmin, cmax, showscale: true, colorbar };
}

// Of these labels, each with its place in pixels, those that cover none before them.
function withRoom(labels) {
  const kept = [];
  for (const label of labels) {
    const covers = other => Math.abs(other.y - label.y) < LABEL_HEIGHT
      && Math.abs(other.x - label.x) < (LETTER_WIDTH * (other.text.length + label.text.length)) / 2 + 2;
    if (!kept.some(covers)) kept.push(label);
  }
  return kept;
}
