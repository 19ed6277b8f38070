// The lists of the line form. A row's fields are named <list>-<key>-<field>, and the server reads rows in page order.

const listOf = (part) => document.querySelector(`[data-part="${part}"]`);
export const rowsOf = (list) => [...list.querySelectorAll("ol > .line-row")];
export const fieldOf = (row, name) => row.querySelector(`[name="${row.dataset.prefix}-${name}"]`);

export function fill(row, entries) {
  for (const [name, text] of Object.entries(entries)) fieldOf(row, name).value = text;
}

export function addRow(list, entries = {}) {
  const key = Math.max(Number(list.dataset.nextKey ?? 0), ...rowsOf(list).map((row) => keyOf(row) + 1));
  list.dataset.nextKey = key + 1;
  const markup = list.querySelector("template").innerHTML.replaceAll("__key__", key);
  list.querySelector("ol").insertAdjacentHTML("beforeend", markup);
  const row = rowsOf(list).at(-1);
  if (list.dataset.part === "stations") offerPlaces(row, "distance");
  fill(row, entries);
  return row;
}

export function removeRow(list, row) {
  if (list.dataset.part === "sections") closeJoint(rowsOf(list).indexOf(row) + 1);
  row.remove();
}

/** Give each end and joint that has no station one, and put the stations in order along the line. */
export function addStationsAtJoints() {
  const list = listOf("stations");
  const placeOf = (row) => fieldOf(row, "place").value;
  const names = new Set(rowsOf(list).map((row) => fieldOf(row, "name").value));
  const joints = places().slice(1, -2).map(([place]) => place);
  for (const [index, place] of joints.entries()) {
    const name = `J${index + 1}`;
    if (!rowsOf(list).some((row) => placeOf(row) === place)) addRow(list, { place, name: names.has(name) ? "" : name });
  }
  const order = places().map(([place]) => place);
  const sorted = rowsOf(list).sort((one, other) => order.indexOf(placeOf(one)) - order.indexOf(placeOf(other)));
  list.querySelector("ol").append(...sorted);
}

/** Bring the numbers, buttons and choices of place into step with the rows. */
export function tidyLists() {
  for (const list of document.querySelectorAll("[data-part]")) {
    const rows = rowsOf(list);
    const needed = ["sections", "stations"].includes(list.dataset.part);
    for (const [index, row] of rows.entries()) {
      row.querySelector("[data-number]").textContent = index + 1;
      const useless = { up: index === 0, down: index === rows.length - 1, remove: needed && rows.length === 1 };
      for (const button of row.querySelectorAll(".line-row-tools button")) button.disabled = useless[button.dataset.action];
    }
  }
  for (const row of rowsOf(listOf("stations"))) offerPlaces(row, fieldOf(row, "place").value);
  document.querySelector('[data-action="joints"]').hidden = rowsOf(listOf("sections")).length < 2;
}

const keyOf = (row) => Number(row.dataset.prefix.split("-")[1]) || 0;

function places() {
  const joints = rowsOf(listOf("sections")).slice(1).map((_, index) => [`joint-${index + 1}`, `Joint ${index + 1}–${index + 2}`]);
  return [["start", "First end"], ...joints, ["end", "Far end"], ["distance", "At a distance"]];
}

function offerPlaces(row, chosen) {
  const select = fieldOf(row, "place");
  const offered = places();
  if (select.length !== offered.length) select.replaceChildren(...offered.map(([place, label]) => new Option(label, place)));
  select.value = offered.some(([place]) => place === chosen) ? chosen : "distance";
}

/** Section `number` goes, so the joints after it count one less. A station at its far joint must be placed anew. */
function closeJoint(number) {
  for (const row of rowsOf(listOf("stations"))) {
    const select = fieldOf(row, "place");
    const joint = Number(select.value.split("joint-")[1]);
    if (joint >= number) select.value = joint === number ? "distance" : `joint-${joint - 1}`;
  }
}
