// The line form. The server converts and judges every number; this script arranges rows and shows its answers.

import { addRow, addStationsAtJoints, fieldOf, fill, removeRow, rowsOf, tidyLists } from "./rows.js";

const TYPING_PAUSE_MS = 300;
const SECTION_UNITS = ["velocity_unit", "basis", "series", "shunt", "base_mva"];

const form = document.getElementById("line-form");
const typical = JSON.parse(document.getElementById("typical-values").textContent);
let previewTimer;
let latestPreview = 0;

const actions = {
  add({ list }) {
    const last = list.dataset.part === "sections" && rowsOf(list).at(-1);
    const units = last ? SECTION_UNITS.map((name) => [name, fieldOf(last, name).value]) : [];
    addRow(list, Object.fromEntries(units)).querySelector("input").focus();
  },
  remove({ list, row }) {
    removeRow(list, row);
    list.querySelector(':scope > .actions > [data-action="add"]').focus();
  },
  // The neighbour moves, so that the pressed button keeps the focus.
  up: ({ row }) => row.after(row.previousElementSibling),
  down: ({ row }) => row.before(row.nextElementSibling),
  joints: addStationsAtJoints,
  typical({ row, button }) {
    const { entries, tolerance } = typical[button.value];
    fill(row, entries);
    for (const [name, percent] of Object.entries(tolerance)) {
      const field = form.elements[`tolerance-${name}`];
      if (!(parseFloat(field.value) >= percent)) field.value = percent;
      field.closest("details").open = true;
    }
    button.closest(".menu").open = false;
    button.closest(".menu").querySelector("summary").focus();
  },
  "offer-paste"({ list }) {
    showPasteBox(list, list.querySelector(".line-paste").hidden);
  },
  paste: ({ list, button }) => pasteRows(list, button.value === "replace"),
};

form.addEventListener("click", async (event) => {
  const button = event.target.closest("[data-action]");
  if (!button) return;
  const row = button.closest(".line-row");
  await actions[button.dataset.action]({ button, row, list: button.closest("[data-part]") });
  tidyLists();
  if (button.disabled && row?.isConnected) row.querySelector(".line-row-tools :enabled")?.focus();
  changed(0);
});

form.addEventListener("input", (event) => {
  if (event.target.name) changed(TYPING_PAUSE_MS);
});

form.addEventListener("change", ({ target }) => {
  const frequency = form.elements.frequency_hz;
  if (target.name === "system" && (target.value === "dc" || frequency.value === "0")) {
    frequency.value = target.value === "dc" ? "0" : "";
  }
  if (target.name) changed(0);
});

// Several cells pasted into one field are rows of a spreadsheet.
form.addEventListener("paste", (event) => {
  const list = event.target.closest("[data-part]");
  const text = event.clipboardData.getData("text/plain");
  if (!event.target.name || !list?.querySelector(".line-paste") || !text.trim().includes("\t")) return;
  event.preventDefault();
  list.querySelector("textarea").value = text;
  showPasteBox(list, true);
});

function changed(pauseMs) {
  showFolds();
  clearTimeout(previewTimer);
  latestPreview += 1;
  previewTimer = setTimeout(preview, pauseMs, latestPreview);
}

async function ask(url, entries) {
  try {
    const response = await fetch(url, { method: "POST", body: new URLSearchParams(entries) });
    return await response.json();
  } catch {
    return { error: "The server does not answer, or you are signed out. What you typed is still here." };
  }
}

async function preview(number) {
  const answer = await ask(form.dataset.preview, new FormData(form));
  if (number !== latestPreview) return;
  const summary = document.getElementById("line-summary");
  if (answer.error) {
    summary.textContent = answer.error;
    return;
  }
  summary.innerHTML = answer.summary;
  for (const [name, cell] of Object.entries(answer.cells)) showCell(document.getElementById(`id_${name}`), cell);
  showFolds();
}

function showCell(field, { label, error, warning, note }) {
  const cell = field?.closest("[data-cell]");
  if (!cell) return;
  // The preview does not ask for blank fields, so what a refused submission said of one stands until it is filled.
  const stands = !error && !field.value && "wanting" in cell.dataset && cell.offsetParent;
  if (!stands) {
    delete cell.dataset.wanting;
    cell.querySelector(".field-error").textContent = error;
    field.setAttribute("aria-invalid", Boolean(error));
  }
  cell.querySelector("label").textContent = label;
  cell.querySelector(".field-warning").textContent = warning;
  cell.querySelector(".field-help").textContent = note;
}

function showPasteBox(list, shown) {
  list.querySelector(".line-paste").hidden = !shown;
  list.querySelector('[data-action="offer-paste"]').setAttribute("aria-expanded", shown);
  list.querySelector(shown ? "textarea" : '[data-action="offer-paste"]').focus();
}

async function pasteRows(list, replace) {
  const box = list.querySelector("textarea");
  const { csrfmiddlewaretoken, length_unit } = Object.fromEntries(new FormData(form));
  const answer = await ask(form.dataset.paste, { csrfmiddlewaretoken, length_unit, part: list.dataset.part, text: box.value });
  const result = list.querySelector(".line-paste-result");
  result.classList.toggle("field-error", Boolean(answer.error));
  if (answer.error) {
    result.textContent = answer.error;
    return;
  }
  const blank = (row) => [...row.querySelectorAll("input")].every((field) => !field.value);
  for (const row of rowsOf(list)) if (replace || blank(row)) row.remove();
  for (const entries of answer.rows) addRow(list, entries);
  const unused = answer.ignored.length ? ` Columns not used: ${answer.ignored.join(", ")}.` : "";
  result.textContent = `${answer.rows.length} ${list.dataset.noun}${answer.rows.length === 1 ? "" : "s"} pasted.${unused}`;
  box.value = "";
  showPasteBox(list, false);
}

/** A closed fold says whether it holds anything, and never hides a new error or warning. */
function showFolds() {
  for (const fold of form.querySelectorAll("details.fold")) {
    const given = [...fold.querySelectorAll("input")].filter((field) => (field.type === "checkbox" ? field.checked : field.value));
    const filled = fold.querySelector("[data-filled]");
    filled.textContent = given.length ? `${given.length} given` : (filled.dataset.empty ?? "optional");
    const marked = Boolean(fold.querySelector(":is(.field-error, .field-warning):not(:empty)"));
    if (marked && !fold.classList.contains("marked")) fold.open = true;
    fold.classList.toggle("marked", marked);
  }
}

tidyLists();
showFolds();
for (const field of form.querySelectorAll('[aria-invalid="true"]')) {
  if (!field.value) field.closest("[data-cell]").dataset.wanting = "";
}
const needed = [...form.querySelectorAll('[data-needed] :is([data-cell="r1"], [data-cell="x1"]) input')].find((field) => !field.value);
(document.querySelector("[data-first]") ?? form.querySelector('[aria-invalid="true"]') ?? needed)?.focus();
