// What scripts add to the report's text, tables and figures: copying, sorting and saving.
"use strict";

function element(tag, text, properties = {}) {
  return Object.assign(document.createElement(tag), { textContent: text }, properties);
}

function button(text, label, action) {
  const made = element("button", text, { type: "button", className: "tool", title: label });
  made.setAttribute("aria-label", label);
  made.addEventListener("click", () => action(made));
  return made;
}

function makeSortable(table) {
  const headings = [...table.tHead.rows[0].cells], body = table.tBodies[0];
  const byName = new Intl.Collator(undefined, { numeric: true }).compare;
  headings.forEach((heading, column) => heading.addEventListener("click", () => {
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    headings.forEach(other => other.removeAttribute("aria-sort"));
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const compare = heading.classList.contains("name") ? byName : (x, y) => x - y;
    const value = row => row.cells[column].dataset.value ?? row.cells[column].textContent;
    body.append(...[...body.rows].sort((x, y) => sign * compare(value(x), value(y))));
  }));
}

// The newer clipboard interface is refused in a sandbox, such as that of the local page.
function makeCopyable(paragraph) {
  const words = element("span", paragraph.textContent);
  const copy = pressed => {
    getSelection().selectAllChildren(words);
    pressed.textContent = document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
    setTimeout(() => { pressed.textContent = "Copy"; }, 3000);
  };
  paragraph.replaceChildren(words, " ", button("Copy", "Copy this text", copy));
}

const SVG = "http://www.w3.org/2000/svg", LINE = 16;
const nameOf = panel => (panel.querySelector(".chart") ?? panel).dataset.name;

function wrapped(text, letters) {
  return text.replace(/\s+/g, " ").trim().match(new RegExp(`\\S.{0,${letters}}(?= |$)|\\S{1,${letters}}`, "gu")) ?? [];
}

// What a figure shows, without the page's hints on how to use it.
function captionOf(panel) {
  if (!panel.querySelector(".chart")) return panel.querySelector("img").alt;
  const caption = panel.nextElementSibling.cloneNode(true);
  caption.querySelectorAll(".on-screen").forEach(hint => hint.remove());
  return `${nameOf(panel)}. ${caption.textContent}`;
}

async function plainSvgOf(panel) {
  const chart = panel.querySelector(".chart");
  if (!chart) {
    const bytes = Uint8Array.from(atob(panel.querySelector("img").src.split(",")[1]), letter => letter.charCodeAt(0));
    return new TextDecoder().decode(bytes);
  }
  const address = await Plotly.toImage(chart, { format: "svg", width: chart.clientWidth, height: chart.clientHeight });
  return decodeURIComponent(address.slice(address.indexOf(",") + 1));
}

// A figure's SVG with its caption below it, so that it stands alone, as a data address.
async function svgOf(panel) {
  const inner = new DOMParser().parseFromString(await plainSvgOf(panel), "image/svg+xml").documentElement;
  const made = (tag, attributes) => {
    const part = document.createElementNS(SVG, tag);
    Object.entries(attributes).forEach(([name, value]) => part.setAttribute(name, value));
    return part;
  };
  const [width, height] = [inner.width, inner.height].map(length => Math.ceil(length.baseVal.value));
  const lines = wrapped(captionOf(panel), Math.floor((width - 16) / 6.6));
  const whole = made("svg", { width, height: height + LINE * (lines.length + 1) });
  whole.append(made("rect", { width: "100%", height: "100%", fill: "#fff" }), inner);
  lines.forEach((line, k) => {
    const place = { x: 8, y: height + LINE * (k + 1), "font-size": 12, "font-family": "sans-serif" };
    whole.appendChild(made("text", place)).textContent = line;
  });
  return `data:image/svg+xml,${encodeURIComponent(new XMLSerializer().serializeToString(whole))}`;
}

// The browser writes the PDF, with the fonts that it found for the names. The figure is printed
// alone, on a page of its own size.
async function printAlone(address) {
  const image = element("img", "", { src: address, id: "alone" });
  await image.decode();
  const size = `${image.naturalWidth + 2}px ${image.naturalHeight + 2}px`;
  const paper = element("style", `@page { size: ${size}; margin: 0; }`);
  document.body.append(image, paper);
  addEventListener("afterprint", () => [image, paper].forEach(part => part.remove()), { once: true });
  print();
}

function makeSavable(panel) {
  const name = () => `${nameOf(panel).toLowerCase().replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "")}.svg`;
  const asSvg = async () => element("a", "", { href: await svgOf(panel), download: name() }).click();
  const asPdf = async () => printAlone(await svgOf(panel));
  const tools = element("div", "", { className: "tools" });
  tools.append(
    button("SVG", "Save this figure as SVG", asSvg),
    button("PDF", "Save this figure as PDF, by choosing that as the printer", asPdf));
  panel.append(tools);
}

// Paper has nothing to click, so it gets the full sentences.
function openForPrinting(details) {
  let wasOpen = false;
  addEventListener("beforeprint", () => { wasOpen = details.open; details.open = true; });
  addEventListener("afterprint", () => { details.open = wasOpen; });
}

document.querySelectorAll("table.sortable").forEach(makeSortable);
document.querySelectorAll(".quotable").forEach(makeCopyable);
document.querySelectorAll(".panel").forEach(makeSavable);
document.querySelectorAll("details").forEach(openForPrinting);
