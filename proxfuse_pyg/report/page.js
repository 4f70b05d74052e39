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

// A figure's SVG, as a data address.
function svgOf(panel) {
  const chart = panel.querySelector(".chart");
  if (!chart) return panel.querySelector("img").src;
  return Plotly.toImage(chart, { format: "svg", width: chart.clientWidth, height: chart.clientHeight });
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

function makeSavable(panel, position) {
  const name = `${panel.closest("section").id}-${position + 1}.svg`;
  const asSvg = async () => element("a", "", { href: await svgOf(panel), download: name }).click();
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
