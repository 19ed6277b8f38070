// The analog lanes and the status bars. Only those on the screen are fetched and drawn, so hundreds cost no more than ten.

import { counted, fill, html, note, quantity, swatch } from "./format.js";
import { GUTTER_PX, paintBar, paintLane } from "./paint.js";
import { Asker, runs, unpack } from "./server.js";

const NEAR = "200px 0px";
const KINDS = { V: "Voltages", I: "Currents", W: "Wave channels" };

// A status channel's changes come with the description, unless it has too many.
const chatters = (digital) => digital.changes > digital.changes_s.length;

function barsOf({ initial, changes_s, record }) {
  const edges = [0, ...changes_s, record.duration_s + 1 / record.rate_hz].slice(initial ? 0 : 1);
  return edges.flatMap((edge, index) => (index % 2 ? [[edges[index - 1], edge]] : []));
}

export class Lanes {
  #rows = new Map();
  #near = new Set();
  #traces = new Map();
  #frame = null;

  constructor(root, state) {
    this.state = state;
    [this.analogBox, this.digitalBox] = ["[data-lanes]", "[data-bars]"].map((name) => root.querySelector(name));
    this.asker = new Asker(state, () => this.#question(), (...answer) => this.#take(...answer));
    this.watcher = new IntersectionObserver((entries) => this.#approach(entries), { rootMargin: NEAR, scrollMargin: NEAR });
    new ResizeObserver(() => this.#refresh()).observe(this.analogBox);
    state.on("channels", () => this.#build());
    state.on("view shift values", () => this.#refresh());
    state.on("readings values", () => this.#showReadings());
    window.addEventListener("beforeprint", () => this.#paint());
    document.fonts.ready.then(() => this.#refresh());
    this.#build();
  }

  #build() {
    const { state } = this;
    this.watcher.disconnect();
    this.#rows.clear();
    this.#near.clear();
    const apart = (group) => group.members.map((member) => ({ ...group, kind: "", members: [{ ...member, label: member.name }] }));
    const lanes = state.shownGroups.flatMap((group) => (state.separate ? apart(group) : [group]));
    fill(this.analogBox, lanes.length ? lanes.map((lane) => this.#lane(lane)) : note("No analog channel is shown. Choose some under Channels."));
    fill(this.digitalBox, state.records.map((record) => this.#bars(record)));
    this.digitalBox.hidden = !this.digitalBox.childElementCount;
    for (const element of this.#rows.keys()) this.watcher.observe(element);
    this.#showReadings();
  }

  #title(record) {
    if (this.state.records.length === 1) return null;
    const focus = () => this.state.zoomTo(record.focus_s.map((time) => time + record.start_s));
    return html("button", { type: "button", class: "lane-record", title: "Zoom to this recording", onclick: focus }, record.title);
  }

  #lane({ record, kind, members }) {
    const [canvas, unit] = [html("canvas", { role: "img", "aria-label": `Plot of ${members.map((each) => each.name).join(", ")}` }), html("span", { class: "unit" })];
    const values = members.map(() => html("b", { class: "number" }));
    const keys = members.map((member, at) => html("span", { class: "lane-key", title: member.name }, swatch(member.conductor), html("span", {}, member.label), values[at]));
    const element = html("div", { class: kind ? "lane" : "lane alone" }, html("div", { class: "lane-head" }, html("span", { class: "lane-name" }, this.#title(record), unit), keys), canvas);
    this.#rows.set(element, { record, kind, members, canvas, unit, values });
    return element;
  }

  #bars(record) {
    const shown = record.digitals.filter((digital) => digital.on);
    const rows = shown.map((digital) => {
      const canvas = html("canvas", { role: "img", "aria-label": `${digital.name}: ${counted(digital.changes, "change")}` });
      const element = html("div", { class: "bar" }, canvas, html("span", { "aria-hidden": "true" }, digital.name));
      this.#rows.set(element, { digital, canvas });
      return element;
    });
    const count = html("span", { class: "unit" }, `${shown.length} of ${counted(record.digitals.length, "status channel")}`);
    return rows.length ? html("div", {}, html("div", { class: "lane-head" }, html("span", { class: "lane-name" }, this.#title(record), count)), rows) : null;
  }

  #approach(entries) {
    for (const { target, isIntersecting } of entries) {
      if (this.#rows.has(target)) this.#near[isIntersecting ? "add" : "delete"](this.#rows.get(target));
      // A canvas far from the screen gives its memory back.
      if (!isIntersecting) target.querySelector("canvas").width = 0;
    }
    this.#refresh();
  }

  #refresh() {
    this.asker.ask();
    this.#repaint();
  }

  #repaint() {
    if (this.#frame) return;
    this.state.work(+1);
    this.#frame = requestAnimationFrame(() => {
      this.#frame = null;
      this.#paint();
      this.state.work(-1);
    });
  }

  #question() {
    const wanted = [...this.#near].flatMap(({ members, digital }) => members ?? (chatters(digital) ? [digital] : []));
    const columns = Math.min(Math.round(this.analogBox.clientWidth - GUTTER_PX), 4000);
    if (!wanted.length || columns < 16) return null;
    const { view, rms } = this.state;
    return this.state.url("traces", { channels: runs(wanted.map((each) => each.number)), from_s: view[0], to_s: view[1], columns, rms });
  }

  async #take(response, asked) {
    for (const [number, trace] of await unpack(response)) this.#traces.set(number, { ...trace, rms: asked.get("rms") === "true" });
    this.#repaint();
  }

  #paint() {
    const { state } = this;
    for (const { digital, record, kind, members, canvas, unit } of this.#near) {
      if (digital) {
        paintBar(canvas, state, digital.record, chatters(digital) ? (this.#traces.get(digital.number)?.bars_s ?? []) : barsOf(digital));
        continue;
      }
      const curves = members.map((member) => ({ member, trace: this.#traces.get(member.number), divisor: state.divisor(member) }));
      const prefixed = paintLane(canvas, state, record, curves.filter(({ trace }) => trace?.rms === state.rms), members[0].unit);
      const remarks = [prefixed + (state.rms && members[0].alternating ? " rms" : ""), ...new Set(members.map((each) => state.sideOf(each)))];
      const said = remarks.map((each) => each.trim()).filter(Boolean).join(", ");
      unit.textContent = KINDS[kind] ? `${KINDS[kind]}${said && ` (${said})`}` : said;
    }
  }

  #showReadings() {
    const { state } = this;
    const read = state.readings?.[state.active].channels ?? {};
    for (const { members = [], values } of this.#rows.values()) {
      for (const [at, member] of members.entries()) {
        const value = read[member.number]?.[state.rms && member.alternating ? "rms" : "sample"] ?? NaN;
        values[at].textContent = Number.isFinite(value) ? quantity(value / state.divisor(member), member.unit) : "";
      }
    }
  }
}
