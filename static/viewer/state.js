// What is open, what is shown of it, and where the view and the cursors stand. Times are seconds on the viewer's clock.

import { fixed } from "./format.js";

// The narrowest view, in samples of the fastest recording.
const FEWEST_SAMPLES = 6;
// The conductor of a circuit's computed residual, which is offered but not shown at first.
const RESIDUAL = "0";

export class State {
  #listeners = new EventTarget();
  #working = 0;
  active = 1;
  rms = false;
  secondary = false;
  separate = false;
  readings = null;

  constructor(server, { records, view_s, cursors_s, zero }) {
    Object.assign(this, { server, records, zero, opening: view_s, view: view_s, cursors: cursors_s });
    for (const [index, record] of records.entries()) {
      const analogs = new Map(record.analogs.map((analog) => [analog.number, analog]));
      Object.assign(record, { index, shift_s: 0, placed_s: record.start_s });
      for (const digital of record.digitals) digital.record = record;
      for (const group of record.groups) {
        group.record = record;
        group.members = group.members.map(([conductor, number]) => ({ ...analogs.get(number), conductor, record, group }));
        // Beside its phases a residual needs no long name.
        for (const member of group.members) member.label = member.conductor === RESIDUAL ? member.name.slice(0, 3) : member.name;
      }
    }
    this.groups = records.flatMap((record) => record.groups);
    this.digitals = records.flatMap((record) => record.digitals);
    this.step_s = 1 / Math.max(...records.map((record) => record.rate_hz));
    this.frequency_hz = records.find((record) => record.frequency_hz)?.frequency_hz ?? 0;
    const inMicroseconds = records.every((record) => record.fast) && view_s[1] - view_s[0] < 0.02;
    [this.unit, this.unit_s] = inMicroseconds ? ["µs", 1e-6] : view_s[1] - view_s[0] > 20 ? ["s", 1] : ["ms", 1e-3];
    this.show((member) => this.isUsual(member), (digital) => digital.changes > 0);
    this.zoomTo(view_s);
  }

  on(kinds, listener) {
    for (const kind of kinds.split(" ")) this.#listeners.addEventListener(kind, (event) => listener(event.detail));
  }

  tell(kind, detail) {
    this.#listeners.dispatchEvent(new CustomEvent(kind, { detail }));
  }

  work(change) {
    this.tell("busy", (this.#working += change) > 0);
  }

  url(part, question) {
    const shifts = this.records.map((record) => record.shift_s);
    return this.server.url(part, { ...question, ...(shifts.some(Boolean) && { shifts_s: shifts.join() }) });
  }

  // Channels

  isUsual = (member) => member.group.shown && member.conductor !== RESIDUAL;

  show(analogRule, digitalRule) {
    for (const group of this.groups) for (const member of group.members) member.on = analogRule(member);
    for (const digital of this.digitals) digital.on = digitalRule(digital);
    this.tell("channels");
  }

  get shownGroups() {
    const groups = this.groups.map((group) => ({ ...group, all: group.members, members: group.members.filter((each) => each.on) }));
    return groups.filter((group) => group.members.length);
  }

  get shownAnalogs() {
    return this.shownGroups.flatMap((group) => group.members);
  }

  get shownDigitals() {
    return this.digitals.filter((digital) => digital.on);
  }

  // What a channel's primary values are divided by for display.
  divisor(analog) {
    return (this.secondary && analog.ratio) || 1;
  }

  // Words for values that are not of the side that the toolbar says.
  sideOf(analog) {
    if (!analog.primary) return "as recorded";
    return this.secondary && ["V", "A"].includes(analog.unit) ? (analog.ratio ? "secondary" : "primary: no ratio in the file") : "";
  }

  // Time

  get extent() {
    const from = Math.min(...this.records.map((record) => record.start_s));
    const to = Math.max(...this.records.map((record) => record.start_s + record.duration_s));
    return [from, Math.max(to, from + FEWEST_SAMPLES * this.step_s)];
  }

  get span() {
    return this.view[1] - this.view[0];
  }

  shareOf(time) {
    return (time - this.view[0]) / this.span;
  }

  written(time, step = this.step_s) {
    return fixed(time / this.unit_s, Math.max(Math.ceil(-Math.log10(step / this.unit_s) - 1e-9) + 1, 1));
  }

  zoomTo([from, to]) {
    const [first, last] = this.extent;
    const span = Math.min(Math.max(to - from, FEWEST_SAMPLES * this.step_s), last - first);
    const start = Math.min(Math.max((from + to - span) / 2, first), last - span);
    this.view = [start, start + span];
    this.tell("view");
  }

  // The time `about` stays where it is on the screen: by default the active cursor, if that is in view.
  zoomBy(factor, about = this.cursors[this.active]) {
    const share = this.shareOf(about) >= 0 && this.shareOf(about) <= 1 ? this.shareOf(about) : 0.5;
    const span = Math.max(this.span * factor, FEWEST_SAMPLES * this.step_s);
    const from = this.view[0] + share * (this.span - span);
    this.zoomTo([from, from + span]);
  }

  panBy(share) {
    this.zoomTo(this.view.map((time) => time + share * this.span));
  }

  // The view follows a cursor that would leave it.
  moveCursor(which, time) {
    const [first, last] = this.extent;
    this.active = which;
    this.cursors = this.cursors.with(which, Math.min(Math.max(time, first), last));
    const share = this.shareOf(this.cursors[which]);
    if (share < -1e-6 || share > 1 + 1e-6) this.panBy(share - 0.5);
    this.tell("cursors");
  }

  // The evenly sampled recording with the finest step among those that run at this time.
  finestAt(time) {
    const running = this.records.filter((each) => each.even && time >= each.start_s && time <= each.start_s + each.duration_s);
    return running.sort((a, b) => b.rate_hz - a.rate_hz)[0];
  }

  // The nearest sample's time, so that the time between two cursors is that between the values read.
  snapped(time) {
    const record = this.finestAt(time);
    return record ? record.start_s + Math.round((time - record.start_s) * record.rate_hz) / record.rate_hz : time;
  }

  shift(record, shift_s) {
    Object.assign(record, { shift_s, start_s: record.placed_s + shift_s });
    this.zoomTo(this.view);
    this.tell("shift");
  }
}
