// The interactive views of the report. It follows the other scripts, and uses them. Names reach the
// page only as text nodes, or through asText where Plotly would read markup in them.
"use strict";

const byId = id => document.getElementById(id);
const asText = name => name.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");
// Long tag numbers differ at their ends, so it is the middle that goes.
const shortened = name => name.replace(/^(.{15}).{2,}(.{8})$/su, "$1…$2");
const number = value => (value < 100 ? +value.toPrecision(3) : Math.round(value)).toLocaleString("en");
const decimals = value => value.toFixed(2).replace("-0.00", "0.00");
const pValue = p => (p < 0.0001 ? "< 0.0001" : p.toPrecision(2));
const times = (observed, expected) => (expected ? (observed / expected).toFixed(1) : "");
const upTo = high => (high === null ? "or more" : `to ${high < 100 ? high.toFixed(1) : number(high)}`);
const interval = (low, high) => (low === null ? "" : `${low.toFixed(1)} ${upTo(high)}`);
const sum = values => values.reduce((total, value) => total + value, 0);
const range = size => [...Array(size).keys()];
const CONFIG = { responsive: true, displaylogo: false, displayModeBar: false };
const FONT = { family: "system-ui, sans-serif", color: "#1d262d" };
const BLUE = "#1f5f8b", ORANGE = "#d9730d", GREY = "#c3c8cc";

async function unpack(base64) {
  const bytes = Uint8Array.from(atob(base64), letter => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Response(stream).json();
}

class Explorer {
  constructor(data) {
    this.data = data;
    this.individual = this.pair = null;
    this.partners = new PartnerList(byId("partners"), byId("partner-search"), byId("partners-cut"));
    // Pairs come with ties first and then by affinity.
    this.pairsOf = data.names.map(() => []);
    data.pairs.a.forEach((a, k) => [a, data.pairs.b[k]].forEach(node => this.pairsOf[node].push(k)));
    this.pairsOf.forEach(own => own.sort((j, k) => data.pairs.affinity[k] - data.pairs.affinity[j]));
  }

  async start() {
    const { names, periods, levels, attributes, sides } = this.data, first = this.firstIndividual();
    byId("period").max = periods.length - 1;
    byId("period").disabled = periods.length < 2;
    attributes.forEach(([name], k) => byId("colour").append(element("option", name, { value: k })));
    // With a split, the view opens on its two sides. Else it opens on the strongest pair.
    const best = this.pairsOf[first][0], { pairs, apart } = this.data;
    if (sides) byId("colour").value = sides - 1;
    byId("period").value = apart;
    this.goWhereSeen(sides ? [first] : [pairs.a[best], pairs.b[best]]);
    levels.forEach((name, k) => byId("level").append(element("option", name, { value: k + 1 })));
    names.forEach(name => byId("names").append(element("option", "", { value: name })));
    byId("period").addEventListener("input", () => this.drawNetwork());
    byId("colour").addEventListener("change", () => this.drawNetwork());
    byId("level").addEventListener("change", () => this.drawHistory());
    byId("measure")?.addEventListener("change", () => this.drawSociality());
    byId("search").addEventListener("input", () => this.search(byId("search").value));
    byId("explore").hidden = false;
    await this.chooseIndividual(first);
    byId("network").on("plotly_click", event => this.chooseIndividual(event.points[0].customdata));
    byId("explore").dataset.ready = "true";
  }

  // Of the strongest pair that has a watched member, the one with a rate in more periods.
  // An individual that was never watched would open on an empty chart.
  firstIndividual() {
    const { pairs, sociality, sides, communities, apart } = this.data;
    if (sides) return pairs.a.find(node => communities[apart][node] >= 0) ?? pairs.a[0];
    const rates = node => sociality.rate[node].filter(rate => rate !== null).length;
    const k = sociality ? pairs.a.findIndex((a, j) => rates(a) || rates(pairs.b[j])) : -1;
    if (k < 0) return pairs.a[0];
    return rates(pairs.b[k]) > rates(pairs.a[k]) ? pairs.b[k] : pairs.a[k];
  }

  search(text) {
    const { names } = this.data, wanted = folded(text);
    const matches = range(names.length).filter(node => folded(names[node]).includes(wanted));
    const found = matches.find(node => names[node] === text) ?? matches.find(node => folded(names[node]) === wanted)
      ?? (matches.length === 1 ? matches[0] : undefined);
    const listed = matches.slice(0, 8).map(node => names[node]).join(", ") + (matches.length > 8 ? " and more" : "");
    const outcome = matches.length ? `${matches.length} individuals fit: ${listed}.` : "Nobody fits.";
    byId("matches").textContent = found === undefined && wanted ? outcome : "";
    if (found !== undefined) this.chooseIndividual(found, false);
  }

  chooseIndividual(node, fillSearch = true) {
    const { names, pairs, attributes, sides } = this.data, best = this.pairsOf[node][0] ?? null;
    this.individual = node;
    if (fillSearch) byId("search").value = names[node];
    const side = attributes.slice(0, sides).map(([, values]) => values[node]).findLast(Boolean);
    byId("partners-title").textContent = `Partners of ${names[node]}${side ? `, who is on ${side}` : ""}`;
    this.partners.show(this.pairsOf[node].map(k => ({
      name: names[pairs.a[k] + pairs.b[k] - node], pair: k, isTie: pairs.significant[k],
      choose: () => {
        this.goWhereSeen([pairs.a[k], pairs.b[k]]);
        this.choosePair(k);
      },
      cells: [
        [times(pairs.observed[k], pairs.expected[k]), pairs.expected[k] ? pairs.observed[k] / pairs.expected[k] : null],
        [interval(pairs.ratio_low[k], pairs.ratio_high[k]), pairs.ratio_low[k]],
        [pairs.significant[k] ? "yes" : "", pairs.significant[k]],
        ...[["p_adjusted", pValue], ["observed", number], ["expected", number], ["affinity", decimals], ["periods", String]]
          .map(([column, written]) => [written(pairs[column][k]), pairs[column][k]]),
      ],
    })));
    this.goWhereSeen([node]);
    return Promise.all([this.choosePair(best), this.drawSociality()]);
  }

  // To the nearest period in which all of these were seen, unless that is the one in view.
  goWhereSeen(nodes) {
    const now = byId("period").valueAsNumber, { communities } = this.data;
    const fitting = range(communities.length).filter(t => nodes.every(node => communities[t][node] >= 0));
    byId("period").value = fitting.sort((s, t) => Math.abs(s - now) - Math.abs(t - now))[0] ?? now;
  }

  // As many of the periods' labels as the plot has room for.
  periodAxis(plot) {
    const { periods } = this.data, step = Math.ceil(periods.length / (byId(plot).clientWidth / 75));
    const tickvals = range(periods.length).filter(t => t % step === 0);
    return {
      tickvals, ticktext: tickvals.map(t => asText(shortened(periods[t]))), range: [-0.7, periods.length - 0.3],
      title: { text: "Period" }, anchor: "y2", automargin: true, fixedrange: true, showgrid: false, zeroline: false,
    };
  }

  drawSociality() {
    const { names, periods, sociality } = this.data;
    if (!sociality) return null;
    const node = this.individual, measure = byId("measure"), values = sociality[measure.value];
    const x = range(periods.length), hovertext = periods.map(asText);
    const median = t => {
      const known = values.map(own => own[t]).filter(value => value !== null).sort((j, k) => j - k);
      return known.length ? (known[(known.length - 1) >> 1] + known[known.length >> 1]) / 2 : null;
    };
    const unwatched = sociality.effort[node].some(Boolean) ? "" : ": never watched itself, so it has no rate";
    byId("sociality-title").textContent = `${names[node]} through time${unwatched}`;
    byId("sociality").dataset.name = `${measure.selectedOptions[0].text} of ${names[node]}`;
    return Plotly.react("sociality", [
      { name: "Median of all", mode: "lines", x, y: x.map(median), line: { color: GREY }, hoverinfo: "y+name" },
      { name: asText(shortened(names[node])), mode: "lines+markers", x, y: values[node], marker: { color: BLUE }, hovertext, hoverinfo: "text+y" },
      { name: "Its effort", type: "bar", x, y: sociality.effort[node], yaxis: "y2", marker: { color: ORANGE }, hovertext, hoverinfo: "text+y+name" },
    ], {
      font: FONT, margin: { l: 50, r: 8, t: 8, b: 40 }, legend: { orientation: "h", y: 1, yanchor: "bottom" },
      xaxis: this.periodAxis("sociality"),
      yaxis: { title: { text: measure.selectedOptions[0].text }, domain: [0.3, 1], rangemode: "tozero", fixedrange: true },
      yaxis2: { title: { text: "Effort" }, domain: [0, 0.2], rangemode: "tozero", nticks: 2, fixedrange: true },
    }, CONFIG);
  }

  choosePair(k) {
    this.pair = k;
    this.partners.mark(k);
    byId("pair").hidden = k === null;
    return Promise.all([this.drawNetwork(), k === null || this.drawHistory()]);
  }

  // Each node's legend entry and colour in period t.
  classes(t) {
    const { attributes, colours, communities, palette } = this.data, chosen = byId("colour").value;
    const other = palette.length - 1;
    if (chosen === "community") {
      return colours[t].map((colour, node) => (colour < other
        ? [`Community ${communities[t][node]}`, palette[colour]] : ["Small communities", palette[other]]));
    }
    const [, values, amounts] = attributes[chosen];
    // On a scale, all who have an amount are of one class, and need no entry in the legend.
    return amounts ? amounts.map(amount => [amount === null ? "Not known" : "", palette[other]]) : byClass(values, palette);
  }

  // The names that have room, beginning with those of the chosen individual's partners.
  labelled(t, present, marked) {
    const { names, places, edges } = this.data, { clientWidth, clientHeight } = byId("network"), [a, b] = edges[t];
    const near = a.flatMap((one, k) => (one === this.individual ? [b[k]] : b[k] === this.individual ? [one] : []));
    const labels = [...new Set([...marked, ...near, ...present])].filter(node => present.includes(node)).map(node => ({
      node, text: shortened(names[node]), x: (places[t][node][0] * clientWidth) / 2.4, y: (places[t][node][1] * clientHeight) / 2.6,
    }));
    return new Set(withRoom(labels).map(({ node }) => node).filter(node => !marked.includes(node)));
  }

  drawNetwork() {
    const { names, periods, edges, communities, pairs, attributes } = this.data;
    const t = byId("period").valueAsNumber, [a, b, weight] = edges[t], places = this.data.places[t];
    byId("period-name").textContent = periods[t];
    byId("period").setAttribute("aria-valuetext", periods[t]);
    const lines = (chosen, color, width) => ({
      x: chosen.flatMap(k => [places[a[k]][0], places[b[k]][0], null]),
      y: chosen.flatMap(k => [places[a[k]][1], places[b[k]][1], null]),
      mode: "lines", line: { color, width }, hoverinfo: "skip", showlegend: false,
    });
    const byWeight = range(a.length).sort((j, k) => weight[j] - weight[k]), third = a.length / 3;
    const widths = [0.5, 1, 2], inThird = part => byWeight.filter((_, rank) => Math.floor(rank / third) === part);
    const isChosen = k => a[k] === this.individual || b[k] === this.individual;
    const traces = [
      ...widths.map((width, part) => lines(inThird(part), "rgba(110,120,130,.35)", width)),
      ...widths.map((width, part) => lines(inThird(part).filter(isChosen), "#1d262d", width)),
    ];

    const present = range(names.length).filter(node => communities[t][node] >= 0), classes = this.classes(t);
    const marked = this.pair === null ? [this.individual] : [pairs.a[this.pair], pairs.b[this.pair]];
    const hasRoom = present.length <= byId("network").clientWidth / 12;
    const labelled = this.labelled(t, present, marked), [title, texts, amounts] = attributes[byId("colour").value] ?? [];
    const isAbsent = !present.includes(this.individual);
    byId("absent").textContent = isAbsent ? `${names[this.individual]} was not seen in ${periods[t]}.` : "";
    byId("network").dataset.name = `Network${periods.length > 1 ? ` in ${periods[t]}` : ""}, coloured by ${title ?? "community"}`;
    for (const label of [...new Set(present.map(node => classes[node][0]))].sort()) {
      const own = present.filter(node => classes[node][0] === label);
      traces.push({
        name: asText(shortened(label)), customdata: own, mode: "markers+text", textposition: "top center",
        x: own.map(node => places[node][0]), y: own.map(node => places[node][1]), cliponaxis: false,
        text: own.map(node => (labelled.has(node) ? asText(shortened(names[node])) : "")),
        hovertext: own.map(node => asText(names[node] + (amounts && !label ? `: ${texts[node]}` : ""))),
        hoverinfo: "text", showlegend: label !== "",
        marker: {
          color: classes[own[0]][1], size: own.map(node => (marked.includes(node) ? 17 : hasRoom ? 11 : 8)),
          opacity: 1, line: { color: "#1d262d", width: own.map(node => (marked.includes(node) ? 2.5 : 0.5)) },
          ...(amounts && !label && { color: own.map(node => amounts[node]), ...colourScale(asText(title), texts, amounts) }),
        },
      });
    }
    const annotations = marked.filter(node => present.includes(node))
      .sort((i, j) => places[j][1] - places[i][1]).map((node, k) => ({
      x: places[node][0], y: places[node][1], text: asText(shortened(names[node])),
      xanchor: Math.abs(places[node][0]) < 0.4 ? "center" : places[node][0] < 0 ? "left" : "right",
      showarrow: false, yshift: k ? -22 : 22, bgcolor: "#fff", bordercolor: "#1d262d", borderpad: 2,
    }));
    const axis = end => ({ visible: false, range: [-end, end], fixedrange: true });
    return Plotly.react("network", traces, {
      xaxis: axis(1.12), yaxis: axis(1.2), annotations, font: FONT, margin: { l: 8, r: 8, t: 8, b: 8 }, hovermode: "closest",
      legend: { orientation: "h", y: 0, yanchor: "top", itemsizing: "constant", itemclick: false, itemdoubleclick: false },
    }, CONFIG);
  }

  // The chosen pair's observed and expected amounts, each as [period][column].
  // Column 0 is the fused weight, and the levels' counts follow.
  history() {
    const { pairs, periods, levels, slots, counts, propensity, factor, opportunity } = this.data, k = this.pair;
    const width = 1 + levels.length;
    const table = cell => periods.map((_, t) => range(width).map(column => cell(t * width + column)));
    const row = (start, keys, values, j) => new Map(
      range(start[j + 1] - start[j]).map(i => [keys[start[j] + i], values[start[j] + i]]));
    const seen = row(pairs.start, slots, counts, k);
    const offered = row(opportunity.start, opportunity.entries, opportunity.amounts, k).set(-1, 1);
    for (const [entry, [left, right]] of Object.entries(opportunity.factors)) {
      const other = row(...right, pairs.b[k]);
      offered.set(Number(entry), sum([...row(...left, pairs.a[k])].map(([key, value]) => value * (other.get(key) ?? 0))));
    }
    const product = slot => propensity[pairs.a[k]][slot] * propensity[pairs.b[k]][slot] * factor[pairs.cell[k]][slot];
    return [
      table(slot => seen.get(slot) ?? 0),
      table(slot => product(slot) * (offered.get(opportunity.entry[slot]) ?? 0)),
    ];
  }

  // The arithmetic from the chosen pair's counts to its fused weight.
  fillLevels(observed, expected) {
    const { levels, pairs, repeats, weights } = this.data, k = this.pair;
    const row = (name, ...texts) => {
      const cells = element("tr", "");
      cells.append(element("td", name, { className: "name" }), ...texts.map(text => element("td", text)));
      return cells;
    };
    byId("by-level").tBodies[0].replaceChildren(...levels.map((name, h) => {
      const [seen, usual] = [observed, expected].map(table => sum(table.map(columns => columns[h + 1])));
      const again = repeats[k * levels.length + h];
      const worth = weights ? [weights.levels[h], weights.levels[h] * (seen - again + weights.repeat * again)].map(number) : ["", ""];
      return row(name, number(seen), number(usual), number(again), ...worth);
    }));
    byId("by-level").tFoot.replaceChildren(
      row("Fused weight", "", "", "", "", number(pairs.observed[k])),
      row("Expected fused weight", "", "", "", "", number(pairs.expected[k])),
      row("Times as much", "", "", "", "", times(pairs.observed[k], pairs.expected[k])));
  }

  drawHistory() {
    const { names, periods, pairs, communities } = this.data;
    const a = pairs.a[this.pair], b = pairs.b[this.pair], [observed, expected] = this.history();
    const column = Number(byId("level").value);
    const both = range(periods.length).filter(t => communities[t][a] >= 0 && communities[t][b] >= 0);
    const shared = both.filter(t => communities[t][a] === communities[t][b]);
    const series = table => both.map(t => table[t][column]);
    byId("pair-title").textContent = `${names[a]} and ${names[b]}`;
    byId("history").dataset.name = `${names[a]} and ${names[b]}, ${byId("level").selectedOptions[0].text}`;
    byId("pair-words").textContent = `Both were present in ${both.length} of ${periods.length} periods, and shared a community in ${shared.length}.`;
    if (this.data.given) {
      const [forward, backward] = this.data.given.map(counts => number(counts[this.pair]));
      byId("pair-directions").textContent = `${names[a]} to ${names[b]} ${forward}, and ${names[b]} to ${names[a]} ${backward}.`;
    }
    this.fillLevels(observed, expected);
    const labels = chosen => chosen.map(t => asText(periods[t]));
    return Plotly.react("history", [
      { name: "Observed", type: "bar", x: both, y: series(observed), marker: { color: BLUE }, hovertext: labels(both), hoverinfo: "text+y+name", width: 0.8 },
      { name: "Expected", mode: "markers", x: both, y: series(expected), marker: { color: ORANGE, size: 9, line: { color: "#fff", width: 1 } }, hoverinfo: "y+name" },
      ...[["Same community", shared, "#1d262d"], ["Different communities", both.filter(t => !shared.includes(t)), GREY]].map(([name, x, color]) => (
        { name, mode: "markers", x, y: x.map(() => 0), yaxis: "y2", marker: { color, symbol: "square", size: 9 }, hovertext: labels(x), hoverinfo: "text+name" })),
    ], {
      font: FONT, margin: { l: 50, r: 8, t: 8, b: 40 }, legend: { orientation: "h", y: 1, yanchor: "bottom" }, showlegend: true,
      xaxis: this.periodAxis("history"),
      yaxis: { title: { text: column ? "Observations" : "Fused weight" }, domain: [0.12, 1], rangemode: "tozero", fixedrange: true },
      yaxis2: { domain: [0, 0.08], visible: false, fixedrange: true },
    }, CONFIG);
  }
}

unpack(byId("data").textContent).then(data => new Explorer(data).start());
