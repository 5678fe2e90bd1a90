// Sends what the user does to the server: the action in a control's data-act, or files.
"use strict";

function send(action) {
  delete document.body.dataset.heard;
  Shiny.setInputValue("act", JSON.stringify({ ...action, number: ++page.sent }), { priority: "event" });
}

function commit(control, value = control.type === "checkbox" ? control.checked : control.value) {
  clearTimeout(control.timer);
  if (page.editing === control || page.editing?.dataset.opens === control.id) page.editing = null;
  if (!control.validity.valid && control.type === "number") return void (page.editing = control, control.reportValidity());
  send({ ...JSON.parse(control.dataset.act), value });
}

// Results are hidden from the moment that an input beside them changes.
function touched(control) {
  const scope = control.matches("[data-everywhere]") ? "main" : ".region";
  if (!control.closest(".grid, .result")) control.closest(scope).classList.add("stale");
}

async function upload(files, add) {
  const batch = crypto.randomUUID(), sending = document.getElementById("sending"), stop = new AbortController();
  let room = Number(document.querySelector("[data-limit]").dataset.limit);
  const over = files.find((file) => (room -= file.size) < 0);
  if (over) return send({ do: "refused", file: over.name, status: 413 });
  sending.querySelector("button").onclick = () => stop.abort();
  sending.hidden = false;
  delete document.body.dataset.heard;
  let action = { do: "uploaded", batch, add };
  for (const file of files) {
    const address = `upload/${batch}?name=${encodeURIComponent(file.name)}`;
    const reply = await fetch(address, { method: "PUT", body: file, signal: stop.signal }).catch(() => ({ status: 0 }));
    if (reply.ok) continue;
    action = stop.signal.aborted ? { do: "dismiss" } : { do: "refused", file: file.name, status: reply.status };
    break;
  }
  send(action);
  sending.hidden = true;
}

document.addEventListener("click", ({ target }) => {
  const button = target.closest("button");
  if (page.editing?.dataset.act && button) commit(page.editing);
  if (page.editing?.dataset.act && button) return; // The browser has refused what was typed, and says why.
  if (button?.dataset.act) send(JSON.parse(button.dataset.act));
  const text = button?.dataset.upload && document.getElementById(button.dataset.upload).value;
  if (typeof text === "string") upload([new File([text], "pasted.txt")], false);
  page.awaitsRun = button?.id === "run";
  if (button?.dataset.leads) {
    const control = document.getElementById(button.dataset.leads);
    control.focus({ preventScroll: true });
    control.closest(".card").scrollIntoView();
  }
  if (target.dataset.opens) {
    page.editing = target;
    document.getElementById(target.dataset.opens).focus();
  }
});

document.addEventListener("input", ({ target }) => {
  if (!target.dataset.act) return;
  page.editing = target;
  touched(target);
  if (target.dataset.twin) document.getElementById(target.dataset.twin).value = target.value;
  if (target.type === "range" || target.matches("[data-live]")) {
    clearTimeout(target.timer);
    target.timer = setTimeout(() => commit(target), target.type === "range" ? 120 : 500);
  }
});

document.addEventListener("change", ({ target }) => {
  if (target.type === "file") {
    if (target.files.length) upload([...target.files], target.matches("[data-add]"));
    target.value = "";
  } else if (target.tagName === "SELECT" && page.stepping) {
    // The arrow keys pass through options that the user does not mean.
    clearTimeout(target.timer);
    target.timer = setTimeout(() => commit(target), 900);
  } else if (target.dataset.act && (page.editing === target || target.value !== target.defaultValue)) commit(target);
});

// Text that was typed and then restored gives no change event.
document.addEventListener("focusout", ({ target }) => {
  if (page.editing === target && target.dataset.act) commit(target);
  else if (page.editing?.dataset.opens === target.id && !target.value) page.editing = null;
});

document.addEventListener("keydown", ({ key }) => (page.stepping = key.startsWith("Arrow")));
document.addEventListener("keyup", () => (page.stepping = false));

// In a table, the arrow keys and Enter move between cells.
document.addEventListener("keydown", (event) => {
  const input = event.target, cell = input.closest(".grid td");
  if (!cell || input.tagName !== "INPUT" || event.shiftKey) return;
  const whole = input.selectionEnd - input.selectionStart === input.value.length;
  const [down, right] = {
    ArrowUp: [-1, 0],
    ArrowDown: [1, 0],
    Enter: [1, 0],
    ArrowLeft: [0, whole || input.selectionStart === 0 ? -1 : 0],
    ArrowRight: [0, whole || input.selectionEnd === input.value.length ? 1 : 0],
  }[event.key] ?? [0, 0];
  const row = cell.closest("table").rows[cell.parentElement.rowIndex + down];
  const next = (down || right) && row?.cells[cell.cellIndex + right]?.querySelector("input");
  if (!next) return;
  event.preventDefault();
  next.focus();
  next.select();
});

document.addEventListener("paste", (event) => {
  const text = event.clipboardData.getData("text"), block = /[\t\n]/.test(text.trim());
  if (block && event.target.matches("[data-block]")) commit(event.target, text);
  else if (block && document.getElementById("start")) upload([new File([text], "pasted.txt")], false);
  else return;
  event.preventDefault();
});

for (const name of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(name, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dropping", name === "dragover");
    if (name === "drop") upload([...event.dataTransfer.files], Boolean(document.getElementById("script")));
  });
}

addEventListener("popstate", ({ state }) => state && send({ do: "go", screen: state.screen, tool: state.tool }));
addEventListener("beforeunload", () => void (page.editing?.dataset.act && commit(page.editing)));

// The browser keeps sessionStorage for each tab apart, and through a reload.
Shiny.addCustomMessageHandler("tab", (tab) => sessionStorage.setItem("tab", tab.id));
$(document).on("shiny:sessioninitialized", () => setTimeout(() => send({ tab: sessionStorage.getItem("tab") ?? "" })));
$(document).on("shiny:disconnected", () => {
  document.getElementById("stopped").hidden = false;
  document.querySelectorAll(".region").forEach((region) => (region.inert = true));
});
