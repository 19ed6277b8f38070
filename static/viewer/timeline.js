// What stands above and over the lanes: the whole record with the view marked on it, the time axis and the two cursors.

import { fixed, typed } from "./format.js";
import { GUTTER_PX, paintAxis, paintOverview } from "./paint.js";
import { Asker, runs, unpack } from "./server.js";

const KEY_STEPS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 };
const KEY_CYCLES = { PageDown: -1, PageUp: 1 };
const OVERVIEW_COLUMNS = 600;

function place(element, from, to = from) {
  const [left, right] = [Math.max(from, 0), Math.min(to, 1)];
  element.hidden = left > right + 1e-6;
  Object.assign(element.style, { left: `${100 * left}%`, width: to > from ? `${100 * (right - left)}%` : "" });
}

export function overview(root, state) {
  const strip = root.querySelector("[data-overview]");
  const [canvas, frame] = [strip.querySelector("canvas"), strip.querySelector("[data-window]")];
  // The first shown lane of the longest recording.
  const members = () => state.shownGroups.sort((a, b) => b.record.duration_s - a.record.duration_s)[0]?.members ?? [];
  let traces = new Map();
  const paint = () => {
    const drawn = members().filter((member) => traces.has(member.number));
    paintOverview(canvas, state, drawn.map((member) => ({ member, trace: traces.get(member.number), divisor: 1 })));
  };
  const question = () => {
    const [[from_s, to_s], channels] = [state.extent, runs(members().map((each) => each.number))];
    return state.url("traces", { channels, from_s, to_s, columns: OVERVIEW_COLUMNS });
  };
  const asker = new Asker(state, question, async (response) => {
    traces = await unpack(response);
    paint();
  });
  const mark = () => {
    const [first, last] = state.extent;
    place(frame, ...state.view.map((time) => (time - first) / (last - first)));
  };
  const centre = (event) => {
    const [[first, last], box] = [state.extent, canvas.getBoundingClientRect()];
    const time = first + ((event.clientX - box.left - GUTTER_PX) / (box.width - GUTTER_PX)) * (last - first);
    state.panBy(state.shareOf(time) - 0.5);
  };
  strip.addEventListener("pointerdown", (event) => {
    strip.setPointerCapture(event.pointerId);
    centre(event);
  });
  strip.addEventListener("pointermove", (event) => strip.hasPointerCapture(event.pointerId) && centre(event));
  new ResizeObserver(paint).observe(canvas);
  state.on("channels shift", () => asker.ask());
  state.on("view", mark);
  asker.ask();
  mark();
}

export function axis(root, state) {
  const canvas = root.querySelector("[data-axis]");
  const paint = () => {
    paintAxis(canvas, state);
    const [from, to] = state.view.map((time) => state.written(time, Math.min(state.span / 100, state.step_s)));
    canvas.setAttribute("aria-label", `Time from ${from} to ${to} ${state.unit}`);
  };
  new ResizeObserver(paint).observe(canvas);
  document.fonts.ready.then(paint);
  state.on("view", paint);
}

export function cursors(root, state) {
  const [layer, cycle, apart] = ["overlay", "cycle", "apart"].map((name) => root.querySelector(`[data-${name}]`));
  const [handles, lines, fields, choices] = ["cursor", "cursor-line", "time", "active"].map((name) => [...root.querySelectorAll(`[data-${name}]`)]);
  for (const unit of root.querySelectorAll("[data-time-unit]")) unit.textContent = state.unit;

  const show = () => {
    for (const [which, time] of state.cursors.entries()) {
      const [share, isActive, handle] = [state.shareOf(time), which === state.active, handles[which]];
      place(lines[which], share);
      // A cursor outside the view waits at its edge, from where it can be dragged back in.
      place(handle, Math.min(Math.max(share, 0), 1));
      handle.classList.toggle("outside", lines[which].hidden);
      for (const element of [handle, lines[which]]) element.classList.toggle("active", isActive);
      const [valuemin, valuemax, valuenow] = [...state.extent, time].map((each) => each / state.unit_s);
      const spoken = { valuemin, valuemax, valuenow, valuetext: `${state.written(time)} ${state.unit}` };
      for (const [name, value] of Object.entries(spoken)) handle.setAttribute(`aria-${name}`, value);
      choices[which].setAttribute("aria-pressed", isActive);
      fields[which].value = state.written(time);
      fields[which].removeAttribute("aria-invalid");
    }
    const [between, end] = [state.cursors[1] - state.cursors[0], state.cursors[state.active]];
    const cycles = Math.abs(between * state.frequency_hz) >= 0.05 ? ` · ${fixed(between * state.frequency_hz, 2)} cycles` : "";
    apart.textContent = `${state.written(between)} ${state.unit}${cycles}`;
    // The cycle from which rms and phasors are read. It is left out where it would cover the view.
    place(cycle, state.shareOf(end - 1 / state.frequency_hz), state.shareOf(end));
    cycle.hidden ||= state.span * state.frequency_hz < 1.5;
  };

  for (const [which, handle] of handles.entries()) {
    let grip;
    handle.addEventListener("pointerdown", (event) => {
      handle.setPointerCapture(event.pointerId);
      grip = event.clientX - (handle.getBoundingClientRect().left + handle.offsetWidth / 2);
      state.active = which;
      state.tell("cursors");
    });
    handle.addEventListener("pointermove", (event) => {
      if (!handle.hasPointerCapture(event.pointerId)) return;
      const box = layer.getBoundingClientRect();
      const time = state.snapped(state.view[0] + ((event.clientX - grip - box.left) / box.width) * state.span);
      state.moveCursor(which, Math.min(Math.max(time, state.view[0]), state.view[1]));
    });
    handle.addEventListener("keydown", (event) => {
      const [time, pixel] = [state.cursors[which], state.span / layer.clientWidth];
      const step = Math.max(1 / (state.finestAt(time)?.rate_hz ?? Infinity), pixel);
      const leap = state.frequency_hz * state.span > 1 ? 1 / state.frequency_hz : state.span / 10;
      const by = KEY_STEPS[event.key] * (event.shiftKey ? 10 : 1) * step || KEY_CYCLES[event.key] * leap;
      if (!by) return;
      event.preventDefault();
      event.stopPropagation();
      state.moveCursor(which, state.snapped(time + by));
    });
    choices[which].addEventListener("click", () => state.moveCursor(which, state.cursors[which]));
    fields[which].addEventListener("change", ({ target }) => {
      if (Number.isFinite(typed(target))) state.moveCursor(which, typed(target) * state.unit_s);
      else target.setAttribute("aria-invalid", "true");
    });
  }
  state.cursors = state.cursors.map((time) => state.snapped(time));
  state.on("view cursors", show);
  show();
}
