// The harmonics of one lane at the active cursor, as shares of each channel's fundamental.

import { colourOf, fill, fixed, note, offer, percent, quantity, row, svg, swatch, table, ticks } from "../format.js";
import { whyNoCycle } from "./phasors.js";

const [WIDTH, HEIGHT, LEFT, TOP, BOTTOM] = [400, 180, 34, 20, 34];
// The chart ends here, where its bars would get too thin. The table goes on.
const HIGHEST_DRAWN = 15;

export function harmonics(element, state) {
  const [choice, list] = [element.querySelector("select"), element.querySelector("[data-list]")];
  const keyOf = (group) => group.all.map((member) => member.number).join();
  const chosen = () => state.shownGroups.find((group) => keyOf(group) === choice.value);

  const show = () => {
    const named = (group) => (state.records.length > 1 ? `${group.record.title}, ${group.name}` : group.name);
    offer(choice, state.shownGroups.map((group) => [keyOf(group), named(group)]));
    state.tell("harmonics");
    const group = chosen();
    if (!group || !state.readings) return fill(list, note("Choose an analog channel under Channels."));
    const read = group.members.map((member) => ({ member, ...state.readings[state.active].channels[member.number] }));
    const found = read.filter((each) => each.harmonics);
    if (!found.length) return fill(list, !read.some((each) => each.phasor) && note(whyNoCycle(state, group.record)));
    const orders = [...found[0].harmonics.keys()].filter((order) => order !== 1);
    const amount = (value, { member }) => quantity(value / state.divisor(member), member.unit);
    const rows = [
      row("RMS", ...found.map((each) => amount(each.rms, each))),
      row("Fundamental", ...found.map((each) => amount(each.harmonics[1], each))),
      row("THD", ...found.map((each) => percent(each.thd ?? NaN))),
      ...orders.map((order) => row(order ? `${order}` : "DC", ...found.map((each) => percent(each.harmonics[order] / each.harmonics[1])))),
    ];
    const limit = orders.at(-1) < 50 && note(`The sample rate shows no order above ${Math.max(orders.at(-1), 1)}.`);
    const headings = ["Order", ...found.map(({ member }) => [swatch(member.conductor), member.label])];
    fill(list, chart(found, orders.filter((order) => order <= HIGHEST_DRAWN)), limit, table(headings, rows));
  };
  choice.addEventListener("change", show);
  return { follows: "readings values", show, harmonics: () => chosen()?.members.map((member) => member.number) };
}

function chart(found, orders) {
  const share = ({ harmonics }, order) => (100 * harmonics[order]) / harmonics[1];
  const top = 1.05 * Math.max(1, ...found.flatMap((each) => orders.map((order) => share(each, order))));
  const y = (value) => HEIGHT - BOTTOM - (value / top) * (HEIGHT - TOP - BOTTOM);
  const slot = (WIDTH - LEFT) / orders.length;
  const width = Math.min((0.8 * slot) / found.length, 16);
  const { values, decimals } = ticks(0, top, 5);
  const bars = (order, at) => {
    const middle = LEFT + (at + 0.5) * slot;
    const bar = (each, rank) => {
      const height = y(0) - y(share(each, order));
      return svg("rect", { x: middle + (rank - found.length / 2) * width, y: y(0) - height, width, height, fill: colourOf(each.member.conductor) });
    };
    return [found.map(bar), svg("text", { x: middle, y: y(0) + 14, "text-anchor": "middle" }, order || "DC")];
  };
  return svg(
    "svg",
    { class: "diagram", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": "Harmonics by order. The table below has their values." },
    svg("path", { class: "grid", d: values.map((value) => `M${LEFT},${y(value)}H${WIDTH}`).join("") }),
    values.map((value) => svg("text", { x: LEFT - 5, y: y(value) + 4, "text-anchor": "end" }, fixed(value, decimals))),
    orders.map(bars),
    svg("text", { x: 0, y: 11 }, "% of the fundamental"),
    svg("text", { x: (WIDTH + LEFT) / 2, y: HEIGHT - 3, "text-anchor": "middle" }, "Order"),
  );
}
