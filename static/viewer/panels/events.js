// The sequence of events: every change of a status channel, in order. Choosing one moves the active cursor to it.

import { counted, fill, html, note, table } from "../format.js";

const MOST_ROWS = 600;
const KEY_STEPS = { ArrowUp: "previousElementSibling", ArrowDown: "nextElementSibling" };

export function events(element, state) {
  const [search, onlySwitching, list] = ["[type=search]", "[type=checkbox]", "[data-list]"].map((name) => element.querySelector(name));
  let listed = null;

  const eventsOf = (record) => {
    const trigger = record.trigger_s === null ? [] : [{ name: "Trigger", own_s: record.trigger_s, change: "", switching: true }];
    const changes = record.digitals.flatMap(({ name, initial, changes_s, switching }) =>
      changes_s.map((own_s, index) => ({ name, own_s, switching, change: initial === (index % 2 === 1) ? "on" : "off" })),
    );
    return [...trigger, ...changes].map((event) => ({ ...event, record, time: record.start_s + event.own_s }));
  };
  const rowOf = ({ name, time, change, record, switching }, at) => {
    const go = html("button", { type: "button", tabindex: at ? -1 : 0, "aria-label": `${state.written(time, 1 / record.rate_hz)} ${state.unit}: ${name} ${change}` }, state.written(time, 1 / record.rate_hz));
    const source = state.records.length > 1 && html("span", { class: "unit" }, ` ${record.title}`);
    const cells = [html("th", { scope: "row", class: "number" }, go), html("td", {}, switching ? html("strong", {}, name) : name, source), html("td", { class: "number" }, change)];
    return html("tr", { "data-at": time, onclick: () => state.moveCursor(state.active, time) }, cells);
  };
  const build = () => {
    const words = search.value.toLowerCase().split(" ");
    const wanted = ({ name, record, switching }) => (switching || !onlySwitching.checked) && words.every((word) => `${name} ${record.title}`.toLowerCase().includes(word));
    const all = state.records.flatMap(eventsOf);
    const found = all.filter(wanted).sort((a, b) => a.time - b.time);
    const chattering = state.digitals.filter((each) => each.changes > each.changes_s.length);
    fill(
      list,
      found.length > 0 && table([`Time (${state.unit})`, "Channel", "Went"], found.slice(0, MOST_ROWS).map(rowOf)),
      !state.digitals.some((each) => each.changes) ? note("No status channel changed.") : !found.length && note("No event matches."),
      found.length > MOST_ROWS && note(`These are the first ${MOST_ROWS} of ${counted(found.length, "event")}. Search to see the others.`),
      chattering.length > 0 && note(`Only the first ${chattering[0].changes_s.length} changes are listed of ${chattering.map((each) => each.name).join(", ")}. The bars show all.`),
    );
  };
  const show = () => {
    const shifts = state.records.map((record) => record.shift_s).join();
    if (listed !== shifts) build();
    listed = shifts;
    for (const each of list.querySelectorAll("[data-at]")) each.classList.toggle("highlight", Math.abs(each.dataset.at - state.cursors[state.active]) < state.step_s / 100);
  };

  // The table is one stop for the Tab key, and the arrows walk through it.
  list.addEventListener("keydown", (event) => {
    const next = event.target.closest("tr")?.[KEY_STEPS[event.key]]?.querySelector("button");
    if (!next) return;
    event.preventDefault();
    [event.target.tabIndex, next.tabIndex] = [-1, 0];
    next.focus();
    next.click();
  });
  for (const control of [search, onlySwitching]) control.addEventListener("input", build);
  return { follows: "cursors shift", show };
}
