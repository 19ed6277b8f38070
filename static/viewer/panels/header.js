// What each recording says of itself: its device, its own answer and its settings. And its place on the clock.

import { facts, fill, html, note, row, table, typed } from "../format.js";

// No more than a day, which keeps every time within what the server takes.
const LONGEST_SHIFT_S = 86_400;

export function header(element, state) {
  const section = (record) => [
    html("h3", {}, record.title),
    facts(record.facts),
    record.answer.length > 0 && [html("h4", {}, "Its own answer"), facts(record.answer)],
    record.line_settings.length > 0 && [html("h4", {}, "The line as it is set"), facts(record.line_settings)],
    state.records.length > 1 && [html("h4", {}, "On the shared clock"), note(record.placing), shifting(state, record)],
    record.written ? written(record.written) : note("A shared link does not show a relay's settings."),
  ];
  fill(element, state.records.map((record) => html("section", {}, section(record))));
  return { follows: "", show() {} };
}

function shifting(state, record) {
  const field = html("input", { type: "text", value: "0", "aria-label": `Move ${record.title} later by (${state.unit})` });
  const shift = (shift_s) => {
    const isValid = Math.abs(shift_s) <= LONGEST_SHIFT_S;
    field.setAttribute("aria-invalid", !isValid);
    if (!isValid) return;
    field.value = shift_s ? state.written(shift_s) : "0";
    state.shift(record, shift_s);
  };
  field.addEventListener("change", () => shift(typed(field) * state.unit_s));
  const onclick = () => shift(record.shift_s + state.cursors[0] - state.cursors[1]);
  const byCursors = html("button", { type: "button", class: "button small", onclick, title: "Move it so that what is now at cursor B comes to cursor A" }, "From B to A");
  return html("div", { class: "viewer-controls" }, html("label", {}, "Move later by", field, state.unit), byCursors);
}

function written({ settings, text }) {
  const asWritten = text && html("details", { class: "fold settings" }, html("summary", {}, "The header as written"), html("pre", {}, text));
  if (!settings.length) return asWritten;
  const list = html("div");
  const show = () => {
    const words = search.value.toLowerCase().split(" ");
    const found = settings.filter((setting) => words.every((word) => setting.join(" ").toLowerCase().includes(word)));
    const groups = [...new Set(found.map(([group]) => group))];
    const rowsOf = (group) => found.filter(([own]) => own === group).map(([, name, value]) => row(name, value));
    fill(list, found.length ? groups.map((group) => table([group || "Setting", "Value"], rowsOf(group))) : note("No setting matches."));
  };
  const search = html("input", { type: "search", "aria-label": "Find a setting", placeholder: "Find a setting", oninput: show });
  const summary = html("summary", {}, `Settings and facts (${settings.length.toLocaleString("en")})`);
  return [html("details", { class: "fold settings", ontoggle: show }, summary, search, list), asWritten];
}
