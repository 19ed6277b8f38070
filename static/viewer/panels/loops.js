// The six loop impedances in the R-X plane: their paths through the view, their places at the active cursor, and the line.

import { angle, colourOf, fill, fixed, html, INK, note, NOTHING, offer, quantity, row, significant, svg, swatch, table, ticks, typed } from "../format.js";
import { Asker } from "../server.js";

const LOOPS = ["AG", "BG", "CG", "AB", "BC", "CA"];
const [SIZE, LEFT, BOTTOM, TOP] = [340, 42, 34, 8];
// The share of the plane that lies left of and below its origin: faults ahead fall in the first quadrant.
const BEHIND = 0.35;

export function loops(element, state) {
  const [currents, voltages, size, degrees] = ["currents", "voltages", "size", "degrees"].map((name) => element.querySelector(`[name=${name}]`));
  const [plane, list] = ["plane", "list"].map((name) => element.querySelector(`[data-${name}]`));
  const circuits = (record, kind) => record.groups.filter((group) => group.three_phase && group.kind === kind);
  const records = state.records.filter((record) => record.frequency_hz && circuits(record, "V").length && circuits(record, "I").length);
  if (!records.length) {
    fill(element, note("Loop impedances need three phases' voltages and currents in one recording, and a power frequency."));
    return { follows: "", show() {} };
  }
  const phaseA = (group) => group.members.find((member) => member.conductor === "A");
  const chosen = (select, kind) => records.flatMap((record) => circuits(record, kind)).find((group) => phaseA(group).number === +select.value);
  const hidden = new Set();
  let [paths, points, zoom, record] = [[], [], 1, null];

  const chooseRecord = () => {
    if (record === chosen(currents, "I").record) return;
    record = chosen(currents, "I").record;
    offer(voltages, circuits(record, "V").map((group) => [phaseA(group).number, group.name]));
    [size.value, degrees.value] = record.line?.k0 ?? [0, 0];
    zoom = 1;
  };
  const question = (times) => () => {
    const k0 = { k0_size: typed(size), k0_deg: typed(degrees) };
    const wrong = [!(k0.k0_size >= 0 && k0.k0_size <= 100), !(Math.abs(k0.k0_deg) <= 360)];
    [size, degrees].forEach((field, at) => field.setAttribute("aria-invalid", wrong[at]));
    return !element.hidden && !wrong.includes(true) && state.url("loops", { currents: currents.value, voltages: voltages.value, ...k0, ...times() });
  };
  const asker = (times, keep) =>
    new Asker(state, question(times), async (response) => {
      keep((await response.json()).loops_ohm);
      draw();
    });
  const askers = [
    asker(() => ({ from_s: state.view[0], to_s: state.view[1] }), (answer) => (paths = answer)),
    asker(() => ({ from_s: 0, to_s: 0, at_s: state.cursors[state.active] }), (answer) => ([points] = answer)),
  ];

  const toggles = LOOPS.map((name, loop) => {
    const toggle = ({ target }) => {
      hidden[target.checked ? "delete" : "add"](loop);
      draw();
    };
    return html("label", { class: "check" }, html("input", { type: "checkbox", checked: true, onchange: toggle }), swatch(name), name);
  });
  const rows = toggles.map((toggle) => row(toggle, "", "", "", ""));
  const remark = note();
  fill(list, table(["Loop", "R", "X", "|Z|", "Angle"], rows), remark);

  const draw = () => {
    const [current, voltage] = [phaseA(chosen(currents, "I")), phaseA(chosen(voltages, "V"))];
    const isSecondary = state.secondary && current.ratio && voltage.ratio;
    const scaled = (point) => point?.map((ohm) => (isSecondary ? (ohm * current.ratio) / voltage.ratio : ohm));
    const line = record.line?.joints_ohm.map(scaled) ?? [];
    const shown = [...LOOPS.keys()].filter((loop) => !hidden.has(loop)).map((loop) => ({ loop, path: paths.map((each) => scaled(each[loop])), point: scaled(points[loop]) }));
    const side = !current.primary || !voltage.primary ? "as recorded" : isSecondary ? "secondary" : "primary";
    fill(plane, diagram(shown, line, zoom * reachOf(shown, line), side));
    for (const [loop, { cells }] of rows.entries()) {
      const [r, x] = scaled(points[loop]) ?? [];
      const texts = r === undefined ? [] : [...[r, x, Math.hypot(r, x)].map((ohm) => quantity(ohm, "Ω")), angle((Math.atan2(x, r) * 180) / Math.PI)];
      for (const at of [0, 1, 2, 3]) cells[at + 1].textContent = texts[at] ?? NOTHING;
    }
    const end = line.at(-1);
    remark.textContent = [
      "Paths span the view. Earth loops are solid and end in a dot; phase loops are dashed and end in a square.",
      end ? `The black line is ${record.line.is_as_set ? "the line as the relay is set" : "this line"}, ${significant(end[0], 3)} + j${significant(end[1], 3)} Ω.` : "",
      !typed(size) ? "With k0 at 0 the earth loops are not compensated, and read too far: type the line's k0." : "",
      record.line?.k0_is_typical ? "The line states no zero-sequence data, so its k0 is a typical one." : "",
    ].join(" ");
  };
  const show = () => {
    chooseRecord();
    for (const each of askers) each.ask();
    draw();
  };

  const named = (group) => (state.records.length > 1 ? `${group.record.title}, ${group.name}` : group.name);
  const usable = records.toSorted((a, b) => a.fast - b.fast);
  offer(currents, usable.flatMap((each) => circuits(each, "I")).map((group) => [phaseA(group).number, named(group)]));
  element.querySelector("[data-choices]").addEventListener("change", show);
  for (const button of element.querySelectorAll("[data-scale]")) {
    button.addEventListener("click", () => {
      zoom *= button.dataset.scale;
      draw();
    });
  }
  return { follows: "view cursors shift values", show };
}

// Far enough to hold the line, and the nearest that a loop stays: its tenth percentile, so that no stray point decides.
function reachOf(shown, line) {
  const nearest = shown.map(({ path }) => path.filter(Boolean).map((point) => Math.hypot(...point)).sort((a, b) => a - b));
  const settled = Math.min(...nearest.filter((sizes) => sizes.length).map((sizes) => sizes[Math.floor(sizes.length / 10)]));
  const length = line.length ? Math.hypot(...line.at(-1)) : 0;
  return (length ? Math.min(Math.max(1.3 * length, 1.3 * settled), 4 * length) : Number.isFinite(settled) && 2.5 * settled) || 100;
}

function diagram(shown, line, reach, side) {
  const [low, high] = [(-reach * BEHIND) / (1 - BEHIND), reach];
  const pixels = (ohm) => Math.min(Math.max(((ohm - low) / (high - low)) * SIZE, -1e5), 1e5);
  const at = ([r, x]) => [pixels(r), SIZE - pixels(x)];
  const through = (points) => points.map((point, index) => (point ? `${points[index - 1] ? "L" : "M"}${at(point)}` : "")).join("");
  const { values, decimals } = ticks(low, high, 7);
  const rules = (ohms) => ohms.map((ohm) => `M${pixels(ohm)},0V${SIZE}M0,${SIZE - pixels(ohm)}H${SIZE}`).join("");
  const curve = ({ loop, path }) => svg("path", { d: through(path), fill: "none", stroke: colourOf(LOOPS[loop]), "stroke-width": 1.25, "stroke-dasharray": loop > 2 && "4 3", "stroke-linejoin": "round" });
  const mark = ({ loop, point }) => {
    if (!point) return null;
    const [x, y] = at(point);
    const sign = svg("rect", { x: x - 4.5, y: y - 4.5, width: 9, height: 9, rx: loop > 2 ? 0 : 5, fill: colourOf(LOOPS[loop]), stroke: "#fff" });
    return [sign, svg("text", { x: x + 8, y: y + (loop > 2 ? 13 : -5), class: "label" }, LOOPS[loop])];
  };
  return svg(
    "svg",
    { class: "diagram", viewBox: `${-LEFT} ${-TOP} ${SIZE + LEFT + 12} ${SIZE + BOTTOM + TOP}`, role: "img", "aria-label": "The R-X plane. The table below has the loops' values." },
    svg("path", { class: "grid", d: rules([low, ...values, high]) }),
    svg("path", { class: "grid strong", d: rules([0]) }),
    values.map((ohm) => [
      svg("text", { x: pixels(ohm), y: SIZE + 14, "text-anchor": "middle" }, fixed(ohm, decimals)),
      svg("text", { x: -5, y: SIZE - pixels(ohm) + 4, "text-anchor": "end" }, fixed(ohm, decimals)),
    ]),
    svg("text", { x: SIZE / 2, y: SIZE + 30, "text-anchor": "middle" }, `R (Ω, ${side})`),
    svg("text", { transform: `translate(${10 - LEFT} ${SIZE / 2}) rotate(-90)`, "text-anchor": "middle" }, "X (Ω)"),
    svg(
      "svg",
      { width: SIZE, height: SIZE },
      line.length > 0 && svg("path", { d: through([[0, 0], ...line]), fill: "none", stroke: INK, "stroke-width": 2.5 }),
      line.map(at).map(([cx, cy]) => svg("circle", { cx, cy, r: 3, fill: "#fff", stroke: INK, "stroke-width": 1.5 })),
      shown.map(curve),
      shown.map(mark),
    ),
  );
}
