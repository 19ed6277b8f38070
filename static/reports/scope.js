// The figures that share one time axis: their zoom, their two cursors, and the picks and windows that a user may move.

import { fixed } from "../viewer/format.js";
import { Handles } from "./handles.js";

// The narrowest view, in samples of the fastest recording.
const FEWEST_SAMPLES = 6;

function toggled(button) {
  const on = button.getAttribute("aria-pressed") !== "true";
  button.setAttribute("aria-pressed", on);
  return on;
}

export class Scope {
  #cursors = [];
  #levelled;
  #reading = Promise.resolve();
  #readUrl = null;

  constructor(element, figures) {
    this.element = element;
    this.figures = figures;
    const pair = (name) => element.dataset[name].split(" ").map(Number);
    [this.opening, this.extent] = [pair("viewUs"), pair("extentUs")];
    [this.unitUs, this.stepUs] = [+element.dataset.unitUs, +element.dataset.stepUs];
    this.range = this.opening;
    this.#levelled = element.querySelector("[data-action=level][aria-pressed=true]") !== null;
    this.choice = element.querySelector("select[name=show]");
    this.form = element.querySelector("form");
    this.marks = [...element.querySelectorAll("input[data-recording]")].map((input) => this.#markOf(input));
    this.handles = figures.map((figure) => new Handles(figure, this));

    for (const figure of figures) {
      figure.query = () => this.#query;
      figure.reset = () => this.#zoomTo(this.opening);
      figure.addEventListener("zoom", ({ detail }) => {
        if (!Object.keys(detail).some((key) => key.startsWith("xaxis.range"))) return;
        this.#zoomTo(figure.plot.layout.xaxis.range.map((time) => time * this.unitUs));
      });
    }
    this.choice?.addEventListener("change", () => this.#zoomTo(this.range));
    element.addEventListener("click", (event) => this.#act(event.target.closest("[data-action]")));
    this.form?.addEventListener("input", () => this.#showMarks());
    this.form?.addEventListener("reset", () => setTimeout(() => this.#showMarks()));
  }

  get movable() {
    return [...this.marks, ...this.#cursors];
  }

  get #query() {
    return { from_us: this.range[0], to_us: this.range[1], show: this.choice?.value ?? "", levelled: this.#levelled };
  }

  #act(button) {
    const [from, to] = this.range;
    const [middle, span] = [(from + to) / 2, to - from];
    const focus = this.#focusUs() ?? middle;
    const actions = {
      in: () => this.#zoomTo([focus - span / 6, focus + span / 6]),
      out: () => this.#zoomTo([middle - 1.5 * span, middle + 1.5 * span]),
      earlier: () => this.#zoomTo([from - span / 3, to - span / 3]),
      later: () => this.#zoomTo([from + span / 3, to + span / 3]),
      opening: () => this.#zoomTo(this.opening),
      whole: () => this.#zoomTo(this.extent),
      cursors: () => this.#showCursors(toggled(button)),
      level: () => {
        this.#levelled = toggled(button);
        this.#zoomTo(this.range);
      },
    };
    actions[button?.dataset.action]?.();
  }

  // Zooming in closes on the pick in view that is nearest the middle, since that is what a reader came to see.
  #focusUs() {
    const [from, to] = this.range;
    const shown = this.figures[0].lanes;
    const picks = [...this.element.querySelectorAll("[data-pick-us]")]
      .filter((cell) => shown.includes(+cell.dataset.of))
      .map((cell) => +cell.dataset.pickUs);
    const offCentre = (time) => Math.abs(time - (from + to) / 2);
    return picks.filter((time) => time > from && time < to).sort((a, b) => offCentre(a) - offCentre(b))[0];
  }

  #zoomTo([from, to]) {
    const [first, last] = [Math.min(this.extent[0], this.opening[0]), Math.max(this.extent[1], this.opening[1])];
    const span = Math.min(Math.max(to - from, FEWEST_SAMPLES * this.stepUs), last - first);
    const start = Math.min(Math.max((from + to - span) / 2, first), last - span);
    this.range = [start, start + span];
    for (const figure of this.figures) figure.refresh();
  }

  // The form's field is the truth about a pick or a window's edge, and its handle is another way to type in it.
  #markOf(input) {
    const { recording, label, unitUs, decimals, leastUs, mostUs } = input.dataset;
    const timeUs = () => (input.value.trim() ? input.value.replace(",", ".") * unitUs : NaN);
    const move = (time) => {
      input.value = (time / unitUs).toFixed(decimals);
      this.#showMarks();
    };
    const name = input.getAttribute("aria-label");
    const moved = () => input.value !== input.defaultValue;
    const change = () => {
      const [before, after] = [input.defaultValue && this.written(input.defaultValue * unitUs), timeUs()];
      const subject = name.replace(/ \(.s\)$/, "");
      if (!input.value.trim()) return `${subject}: to be found anew`;
      return `${subject}: ${before && `${before} → `}${Number.isFinite(after) ? this.written(after) : "not a time"}`;
    };
    return { name, label, recording: +recording, limitsUs: [+leastUs, +mostUs], timeUs, move, moved, change };
  }

  // A time as the plots' axis counts it, to a tenth of a sample or better.
  written(timeUs) {
    const decimals = Math.max(Math.ceil(Math.log10(this.unitUs / this.stepUs)) + 1, 2);
    return `${fixed(timeUs / this.unitUs, decimals)}\u00a0${this.unitUs === 1 ? "µs" : "ms"}`;
  }

  #showCursors(on) {
    this.#cursors = on ? [this.#cursor("A", 1 / 3), this.#cursor("B", 2 / 3)] : [];
    this.#showMarks();
  }

  #cursor(label, share) {
    let time = this.range[0] + share * (this.range[1] - this.range[0]);
    const move = (to) => {
      time = to;
      this.#showMarks();
    };
    return { name: `Cursor ${label}`, label, recording: null, limitsUs: this.extent, timeUs: () => time, move };
  }

  #showMarks() {
    for (const handles of this.handles) handles.place();
    const moved = this.marks.filter((mark) => mark.moved());
    const pending = this.element.querySelector("[data-pending]");
    if (pending) {
      pending.hidden = moved.length === 0;
      pending.querySelector("p").textContent = `Moved: ${moved.map((mark) => mark.change()).join("; ")}.`;
    }
    this.element.querySelector("[data-reading]").hidden = this.#cursors.length === 0;
    this.#reading = this.#reading.then(() => this.#readCursors());
  }

  async #readCursors() {
    if (!this.#cursors.length) return;
    const output = this.element.querySelector("[data-reading]");
    const [a, b] = this.#cursors.map((cursor) => cursor.timeUs());
    const url = `${output.dataset.reading}?${new URLSearchParams({ apart_us: Math.abs(b - a) })}`;
    if (url === this.#readUrl) return;
    try {
      output.textContent = (await (await fetch(url)).json()).reading;
      this.#readUrl = url;
    } catch {
      output.textContent = "The server does not answer, so the cursors cannot be read.";
    }
  }
}
