// Shows the server's HTML by changing only what differs, so that focus, scrolling and open sections survive.
"use strict";

const page = {
  // The numbers of the last action that was sent, and of the last that the screen reflects.
  sent: 0,
  heard: 0,
  // A control that the user has changed, and whose value is yet to be sent.
  editing: null,
  place: "",
  awaitsRun: false,
  stepping: false,
};
const wholeContent = new WeakMap();

function patchChildren(old, fresh) {
  let at = old.firstChild;
  for (const child of [...fresh.childNodes]) {
    const alike = (node) => node.nodeName === child.nodeName && (node.id || "") === (child.id || "");
    let match = at;
    while (child.id && match && !alike(match)) match = match.nextSibling;
    if (child.id && child.hasAttribute("data-keep")) match = [...old.children].find((node) => node.id === child.id);
    else if (match && !alike(match)) match = null;
    if (!match) {
      old.insertBefore(child, at);
      if (child.id && child.hasAttribute("data-keep")) child.setAttribute("aria-busy", "true");
      continue;
    }
    while (at && at !== match) {
      const passed = at;
      at = at.nextSibling;
      passed.remove();
    }
    at = match.nextSibling;
    patch(match, child);
  }
  while (at) {
    const passed = at;
    at = at.nextSibling;
    passed.remove();
  }
}

function patch(old, fresh) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
    return;
  }
  if (fresh.hasAttribute("data-keep")) return old.setAttribute("aria-busy", "true");
  for (const { name } of [...old.attributes]) {
    if (name !== "open" && !fresh.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  if (!fresh.hasAttribute("data-whole")) return patchChildren(old, fresh);
  const content = fresh.innerHTML;
  if (wholeContent.get(old) !== content) old.replaceChildren(...fresh.childNodes);
  wholeContent.set(old, content);
}

// Once the server has heard every action, its values are the truth, and its results belong to them.
function settle() {
  if (page.heard !== page.sent) return;
  for (const control of document.querySelectorAll("main :is(input, textarea, option)")) {
    const owner = control.closest("select") || control;
    const waits = page.editing && control.closest(".knob, fieldset")?.contains(page.editing);
    if (owner === page.editing || waits || control.type === "file" || control.closest("[aria-busy]")) continue;
    if (control.tagName === "OPTION") control.selected = control.defaultSelected;
    else if (["radio", "checkbox"].includes(control.type)) control.checked = control.defaultChecked;
    else if (control.value !== control.defaultValue) control.value = control.defaultValue;
  }
  if (page.editing && !page.editing.isConnected) page.editing = null;
  if (!page.editing) document.querySelectorAll(".stale").forEach((each) => each.classList.remove("stale"));
  document.body.dataset.heard = page.heard;
  arrive();
  // A result that was asked for may be below its form, and out of sight.
  const outcome = page.awaitsRun && document.querySelector("#sheet:not([aria-busy]), #wrong, #problem");
  if (outcome) outcome.scrollIntoView({ block: outcome.id === "sheet" ? "start" : "nearest" });
  if (outcome) page.awaitsRun = false;
}

// A new screen starts at its top, and the browser's Back button returns to the last.
function arrive() {
  const { screen, tool } = document.querySelector("[data-screen]")?.dataset ?? {};
  const place = `${screen} ${screen === "tool" ? tool : ""}`;
  if (!screen || place === page.place) return;
  if (history.state?.place !== place) history[page.place ? "pushState" : "replaceState"]({ place, screen, tool }, "");
  if (page.place) {
    const top = document.getElementById("screen");
    top.tabIndex = -1;
    top.focus({ preventScroll: true });
    scrollTo(0, 0);
  }
  page.place = place;
}

class Region extends Shiny.OutputBinding {
  find(scope) {
    return $(scope).find(".region");
  }
  showProgress() {}
  renderValue(element, html) {
    if (element.id === "heard") page.heard = Number(html);
    else {
      const template = document.createElement("template");
      template.innerHTML = html;
      patchChildren(element, template.content);
    }
    setTimeout(settle);
  }
}
Shiny.outputBindings.register(new Region(), "fishkit.region");
