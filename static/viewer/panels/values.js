// Each shown channel at both cursors, and the difference.

import { fill, html, note, NOTHING, quantity, row, swatch, table } from "../format.js";

export function values(element, state) {
  const analog = (member) => {
    const key = state.rms && member.alternating ? "rms" : "sample";
    const [a, b] = state.readings.map(({ channels }) => (channels[member.number]?.[key] ?? NaN) / state.divisor(member));
    return row([swatch(member.conductor), member.name], ...[a, b, b - a].map((value) => quantity(value, member.unit)));
  };
  const digital = ({ name, number }) => {
    const states = state.readings.map(({ channels }) => channels[number]?.on ?? null);
    const change = states.includes(null) || states[0] === states[1] ? "" : states[1] ? "went on" : "went off";
    return row(name, ...states.map((on) => (on === null ? NOTHING : on ? html("strong", {}, "on") : "off")), change);
  };
  const section = (record) => {
    const own = (channels) => channels.filter((each) => each.record === record);
    const rows = [...own(state.shownAnalogs).map(analog), ...own(state.shownDigitals).map(digital)];
    const stamp = state.readings[state.active].stamps[record.index];
    const clock = stamp && note(`Its clock at ${"AB"[state.active]}: ${stamp}`);
    const first = state.rms ? "RMS" : "Sample";
    return rows.length > 0 && html("section", {}, state.records.length > 1 && html("h3", {}, record.title), clock, table([first, "A", "B", "B − A"], rows));
  };
  return { follows: "readings values", show: () => state.readings && fill(element, state.records.map(section)) };
}
