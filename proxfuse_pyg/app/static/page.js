// Sends each change to the server, and fits each new view into the page.
"use strict";

const page = document.getElementById("page");
const connection = document.getElementById("connection");
let sent = 0;
let uploads = 0;

// Shiny would replace the whole view. That loses the focus, open folds and half-typed text.
function fit(old, fresh) {
  if (old.nodeType === Node.TEXT_NODE) {
    if (old.data !== fresh.data) old.data = fresh.data;
    return;
  }
  const isTyping = old === document.activeElement && old.type === "text" && old.dataset.typing;
  const isOwn = (name) => name === "open" || name === "data-typing";
  for (const name of old.getAttributeNames()) {
    if (!fresh.hasAttribute(name) && !isOwn(name)) old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  const { value, checked } = fresh;
  fitChildren(old, fresh);
  if (old.matches("select, input[type=text]") && !isTyping) old.value = value;
  if (old.matches("input")) old.checked = checked;
}

function fitChildren(parent, fresh) {
  const isLike = (one, other) => one.nodeName === other.nodeName && one.id === other.id;
  let old = parent.firstChild;
  for (const node of [...fresh.childNodes]) {
    // An element with an id is looked for further on too, in case something before it has gone.
    let match = old;
    while (match && node.id && !isLike(match, node)) match = match.nextSibling;
    if (!match || !isLike(match, node)) {
      parent.insertBefore(node, old);
      continue;
    }
    old = removeUpTo(old, match).nextSibling;
    fit(match, node);
  }
  removeUpTo(old, null);
}

function removeUpTo(node, end) {
  while (node !== end) {
    const next = node.nextSibling;
    node.remove();
    node = next;
  }
  return end;
}

function show(html) {
  const focused = document.activeElement.id;
  const step = page.querySelector("section")?.id;
  const fresh = document.createElement("template");
  fresh.innerHTML = html;
  // A view from before the last action would undo that action for a moment.
  if (Number(fresh.content.firstElementChild.dataset.handled) < sent) return;
  fitChildren(page, fresh.content);
  noteStep(page.querySelector("section").id, step);
  if (step && step !== page.querySelector("section").id) {
    document.getElementById("title").focus();
    scrollTo(0, 0);
  } else if (focused && document.activeElement.id !== focused) {
    (document.getElementById(focused) ?? document.getElementById("title")).focus({ preventScroll: true });
  }
  noteWork();
}

// Each step is an entry of the browser's history, so that its Back button goes back a step.
function noteStep(step, before) {
  if (!before) history.replaceState(step, "");
  else if (step !== before && step !== history.state) history.pushState(step, "");
}

function noteWork() {
  const view = document.getElementById("view");
  const isAnswered = view && Number(view.dataset.handled) === sent && uploads === 0;
  page.dataset.state = isAnswered && !view.hasAttribute("data-reading") ? "ready" : "busy";
}

function say(text) {
  connection.textContent = text;
  connection.hidden = !text;
}

function send(control) {
  const value = control.type === "checkbox" ? String(control.checked) : control.value;
  delete control.dataset.typing;
  sent += 1;
  Shiny.setInputValue("action", { id: control.id, value, number: sent }, { priority: "event" });
  noteWork();
}

async function upload(files) {
  // A study file comes last, when the files that it names are there.
  const isStudy = (file) => file.name.toLowerCase().endsWith(".toml");
  files.sort((one, other) => isStudy(one) - isStudy(other));
  uploads += 1;
  noteWork();
  let failure = "";
  for (const [number, file] of files.entries()) {
    say(`Taking ${file.name}…`);
    const query = new URLSearchParams({ name: file.name });
    if (files.length > 1) query.set("among_others", number);
    try {
      await fetch(`upload?${query}`, { method: "PUT", body: file });
    } catch {
      failure = `${file.name} was not taken. A folder must be zipped first.`;
    }
  }
  say(failure);
  uploads -= 1;
  send(page); // Its answer comes after those to the uploads.
}

page.addEventListener("input", ({ target }) => (target.dataset.typing = "yes"));
page.addEventListener("click", ({ target }) => {
  const button = target.closest("button[data-sends]");
  if (button) send(button);
});
page.addEventListener("change", ({ target }) => {
  if (target.type === "file") {
    upload([...target.files]);
    target.value = "";
  } else if (target.matches("[data-sends]")) {
    send(target);
  }
});
addEventListener("popstate", ({ state }) => {
  if (state) send(document.getElementById(state.replace("step", "to")));
});
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  event.preventDefault();
  if (event.dataTransfer.files.length) upload([...event.dataTransfer.files]);
});

class InPlace extends Shiny.OutputBinding {
  find(scope) {
    return $(scope).find(".in-place");
  }
  renderValue(_, { html }) {
    show(html);
  }
  renderError(_, { message }) {
    say(`This is a fault in proxfuse: ${message}`);
  }
  showProgress() {}
}
Shiny.outputBindings.register(new InPlace(), "proxfuse.inPlace");
$(document).on("shiny:disconnected", () => {
  say("The page has lost its program. If that is still running, reload. If not, start proxfuse app again.");
});
