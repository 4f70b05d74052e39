// The list of the chosen individual's partners. It follows page.js, and uses its element().
"use strict";

// Accents do not matter. These letters are no plain letter with a mark.
const PLAIN_LETTERS = { ø: "o", ł: "l", đ: "d", ð: "d", ı: "i", ß: "ss", æ: "ae", œ: "oe", þ: "th" };
const folded = name => name.normalize("NFKD").replace(/[\u0300-\u036f]/g, "")
  .toLowerCase().replace(/./gu, letter => PLAIN_LETTERS[letter] ?? letter).trim();
const PRINTED_PARTNERS = 10;

// The whole list is one stop of the Tab key, and the arrow keys move within it.
class PartnerList {
  constructor(table, search, note) {
    Object.assign(this, { table, search, note, body: table.tBodies[0] });
    search.addEventListener("input", () => this.update());
    table.tHead.addEventListener("click", () => this.update());
    this.body.addEventListener("keydown", event => this.move(event));
    this.body.addEventListener("focusin", ({ target }) => this.stopAt(target));
  }

  // A partner has a name, a pair, isTie, a function choose, and cells of a text and a number each.
  show(partners) {
    this.body.replaceChildren(...partners.map(({ name, pair, isTie, choose, cells }) => {
      const row = element("tr", "", { className: isTie ? "significant" : "" });
      row.dataset.pair = pair;
      row.append(element("td", "", { className: "name" }));
      row.cells[0].append(element("button", name, { onclick: choose }));
      for (const [text, value] of cells) row.appendChild(element("td", text)).dataset.value = value ?? -1;
      return row;
    }));
    this.table.querySelector("[aria-sort]")?.removeAttribute("aria-sort");
    this.search.value = "";
    this.update();
  }

  mark(pair) {
    for (const row of this.body.rows) row.classList.toggle("chosen", row.dataset.pair === `${pair}`);
  }

  update() {
    const wanted = folded(this.search.value), rows = [...this.body.rows];
    rows.forEach(row => { row.hidden = !folded(row.cells[0].textContent).includes(wanted); });
    const shown = rows.filter(row => !row.hidden), printed = shown.slice(0, PRINTED_PARTNERS);
    rows.forEach(row => row.classList.toggle("on-screen", !printed.includes(row)));
    this.note.textContent = printed.length < rows.length
      ? `These are ${printed.length} of ${rows.length} partners. All are in ties.csv.` : "";
    this.stopAt(this.buttons()[0]);
  }

  buttons() {
    return [...this.body.querySelectorAll("tr:not([hidden]) button")];
  }

  stopAt(chosen) {
    this.body.querySelectorAll("button").forEach(one => { one.tabIndex = one === chosen ? 0 : -1; });
  }

  move(event) {
    const buttons = this.buttons(), now = buttons.indexOf(event.target);
    const next = { ArrowDown: now + 1, ArrowUp: now - 1, Home: 0, End: buttons.length - 1 }[event.key];
    if (next === undefined) return;
    event.preventDefault();
    buttons[next]?.focus();
  }
}
