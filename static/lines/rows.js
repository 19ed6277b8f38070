// The lists of the line form. A row's fields are named <list>-<key>-<field>, and the server reads rows in page order.

// A branch has lists of its own, which share its key as their `leg`.
const sibling = (list, part) => document.querySelector(`[data-part="${part}"][data-leg="${list.dataset.leg}"]`);
export const rowsOf = (list) => [...list.querySelectorAll(":scope > ol > .line-row")];
export const fieldOf = (row, name) => row.querySelector(`[name="${row.dataset.prefix}-${name}"]`);

export function fill(row, entries) {
  for (const [name, text] of Object.entries(entries)) fieldOf(row, name).value = text;
}

export function addRow(list, entries = {}) {
  const key = Math.max(Number(list.dataset.nextKey ?? 0), ...rowsOf(list).map((row) => keyOf(row) + 1));
  list.dataset.nextKey = key + 1;
  const markup = list.querySelector(":scope > template").innerHTML.replaceAll(list.dataset.blankKey, key);
  list.querySelector("ol").insertAdjacentHTML("beforeend", markup);
  const row = rowsOf(list).at(-1);
  if (list.dataset.part === "stations") offerPlaces(list, row, "distance");
  if (list.dataset.part === "branches") {
    addRow(row.querySelector('[data-part="sections"]'));
    addRow(row.querySelector('[data-part="stations"]'), { place: "end" });
  }
  fill(row, entries);
  return row;
}

export function removeRow(list, row) {
  if (list.dataset.part === "sections") closeJoint(sibling(list, "stations"), rowsOf(list).indexOf(row) + 1);
  row.remove();
}

/** Give each end and joint that has no station one, and put the stations in order along the line. */
export function addStationsAtJoints({ list }) {
  const placeOf = (row) => fieldOf(row, "place").value;
  const names = new Set([...document.querySelectorAll('[name^="stations"][name$="-name"]')].map((field) => field.value));
  const joints = places(list).slice(1, -2).map(([place]) => place);
  for (const [index, place] of joints.entries()) {
    const name = `J${index + 1}`;
    if (!rowsOf(list).some((row) => placeOf(row) === place)) addRow(list, { place, name: names.has(name) ? "" : name });
  }
  const order = places(list).map(([place]) => place);
  const sorted = rowsOf(list).sort((one, other) => order.indexOf(placeOf(one)) - order.indexOf(placeOf(other)));
  list.querySelector("ol").append(...sorted);
}

/** Bring the numbers, buttons and choices of place into step with the rows. */
export function tidyLists() {
  for (const list of document.querySelectorAll("[data-part]")) {
    const rows = rowsOf(list);
    const needed = list.dataset.part === "sections" || (list.dataset.part === "stations" && !list.dataset.leg);
    for (const [index, row] of rows.entries()) {
      row.querySelector("[data-number]").textContent = index + 1;
      const useless = { up: index === 0, down: index === rows.length - 1, remove: needed && rows.length === 1 };
      for (const button of row.querySelector(".line-row-tools").children) button.disabled = useless[button.dataset.action];
    }
  }
  for (const list of document.querySelectorAll('[data-part="stations"]')) {
    for (const row of rowsOf(list)) offerPlaces(list, row, fieldOf(row, "place").value);
    list.querySelector('[data-action="joints"]').hidden = rowsOf(sibling(list, "sections")).length < 2;
  }
}

const keyOf = (row) => Number(row.dataset.prefix.split("-")[1]) || 0;

function places(list) {
  const joints = rowsOf(sibling(list, "sections")).slice(1).map((_, index) => [`joint-${index + 1}`, `Joint ${index + 1}–${index + 2}`]);
  return [["start", list.dataset.leg ? "At the tee" : "First end"], ...joints, ["end", "Far end"], ["distance", "At a distance"]];
}

function offerPlaces(list, row, chosen) {
  const select = fieldOf(row, "place");
  const offered = places(list);
  if (select.length !== offered.length) select.replaceChildren(...offered.map(([place, label]) => new Option(label, place)));
  select.value = offered.some(([place]) => place === chosen) ? chosen : "distance";
}

/** Section `number` goes, so the joints after it count one less. A station at its far joint must be placed anew. */
function closeJoint(stations, number) {
  for (const row of rowsOf(stations)) {
    const select = fieldOf(row, "place");
    const joint = Number(select.value.split("joint-")[1]);
    if (joint >= number) select.value = joint === number ? "distance" : `joint-${joint - 1}`;
  }
}
