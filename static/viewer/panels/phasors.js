// The phasor diagram and the sequence components at the active cursor.

import { angle, colourOf, fill, html, note, NOTHING, offer, percent, quantity, row, svg, swatch, table } from "../format.js";

const RADIUS = 100;
// The longest current is drawn shorter than the longest voltage, so that their tips stay apart when they are in phase.
const LENGTHS = { V: RADIUS, A: 0.78 * RADIUS };
const SEQUENCES = [[1, "Positive"], [2, "Negative"], [0, "Zero"]];
// A phasor under this share of the largest of its unit has an angle that is mostly noise.
const LEAST_REFERENCE = 0.05;

export function whyNoCycle(state, record) {
  if (!record.frequency_hz) return "It has no power frequency, so there is no cycle to read.";
  if (record.duration_s * record.frequency_hz < 1) return "It is shorter than a cycle.";
  return `The cycle before cursor ${"AB"[state.active]} is not whole in it, has too few samples, or holds no AC wave. Move the cursor.`;
}

export function phasors(element, state) {
  const [choice, list] = [element.querySelector("select"), element.querySelector("[data-list]")];
  const phasorOf = (member) => state.readings[state.active].channels[member.number]?.phasor;
  const largest = (members, unit) => Math.max(...members.filter((each) => each.unit === unit).map((each) => phasorOf(each)[0]));

  const section = (record) => {
    const groups = state.shownGroups.filter((group) => group.record === record);
    const members = groups.flatMap((group) => group.members).filter(phasorOf);
    const title = state.records.length > 1 && html("h3", {}, record.title);
    if (!members.length) return groups.length > 0 && html("section", {}, title, note(whyNoCycle(state, record)));
    const sound = members.filter((each) => phasorOf(each)[0] >= LEAST_REFERENCE * largest(members, each.unit));
    const chosen = state.shownAnalogs.find((each) => String(each.number) === choice.value && phasorOf(each));
    const reference = chosen ?? sound.find((each) => each.unit === "V") ?? sound[0];
    const zero = phasorOf(reference)[1];
    const cells = (phasor, member) => (phasor ? [quantity(phasor[0] / state.divisor(member), member.unit), angle(phasor[1] - zero)] : [NOTHING, NOTHING]);
    const arrows = members.map((member) => {
      const [size, degrees] = phasorOf(member);
      return { member, length: (size / largest(members, member.unit)) * (LENGTHS[member.unit] ?? RADIUS), degrees: degrees - zero };
    });
    return html(
      "section",
      {},
      title,
      diagram(arrows),
      note(`Angles from ${reference.record === record ? "" : `${reference.record.title}, `}${reference.name}. Currents are dashed, and have their own scale.`),
      table(["Fundamental", "RMS", "Angle"], members.map((member) => row([swatch(member.conductor), member.name], ...cells(phasorOf(member), member)))),
      groups.filter((group) => group.three_phase).map((group) => sequences(group, cells)),
    );
  };

  const sequences = (group, cells) => {
    const phaseA = group.all.find((member) => member.conductor === "A");
    const components = state.readings[state.active].sequences[phaseA.number];
    if (!components?.every(Boolean)) return null;
    const share = (order) => (order === 1 ? "" : percent(components[order][0] / components[1][0]));
    const rows = SEQUENCES.map(([order, name]) => row(`${name}, ${group.kind}${order}`, ...cells(components[order], phaseA), share(order)));
    return table([`Sequences of ${group.name}`, "RMS", "Angle", `Of ${group.kind}1`], rows);
  };

  const show = () => {
    const named = (each) => (state.records.length > 1 ? `${each.record.title}, ${each.name}` : each.name);
    const usual = state.records.length > 1 ? "Each recording's first voltage" : "The first voltage";
    offer(choice, [["", usual], ...state.shownAnalogs.filter((each) => each.alternating).map((each) => [each.number, named(each)])]);
    if (state.readings) fill(list, state.shownAnalogs.length ? state.records.map(section) : note("Choose an analog channel under Channels."));
  };
  choice.addEventListener("change", show);
  return { follows: "readings values", show };
}

function diagram(arrows) {
  const point = (length, degrees) => [length * Math.cos((degrees * Math.PI) / 180), -length * Math.sin((degrees * Math.PI) / 180)];
  const spokes = [0, 30, 60, 90, 120, 150].map((degrees) => `M${point(RADIUS, degrees)}L${point(-RADIUS, degrees)}`);
  const labels = [];
  const drawn = arrows.map(({ member, length, degrees }) => {
    const colour = colourOf(member.conductor);
    const line = svg("path", { d: `M0,0H${Math.max(length - 6, 0)}`, stroke: colour, "stroke-width": 2, "stroke-dasharray": member.unit === "A" && "5 3" });
    const head = svg("path", { d: length > 8 ? `M${length},0l-9,-4v8z` : `M${length},-2a2,2 0 1,0 0.01,0`, fill: colour });
    const [x, y] = point(length + 12, degrees);
    const text = member.group.kind && length > 20 && (member.conductor === "0" ? `3${member.group.kind}0` : member.group.kind + member.conductor);
    const isFree = text && labels.every(([otherX, otherY]) => Math.abs(x - otherX) > 18 || Math.abs(y - otherY) > 11);
    if (isFree) labels.push([x, y, text]);
    return svg("g", { transform: `rotate(${-degrees})` }, line, head);
  });
  return svg(
    "svg",
    { class: "diagram phasors", viewBox: "-126 -122 252 244", role: "img", "aria-label": "Phasor diagram. The table below has its values." },
    svg("g", { class: "grid" }, [RADIUS / 2, RADIUS].map((r) => svg("circle", { r })), svg("path", { d: spokes.join("") })),
    drawn,
    labels.map(([x, y, text]) => svg("text", { x, y: y + 4, class: "label", "text-anchor": "middle" }, text)),
  );
}
