// Choosing what is shown, among perhaps a thousand channels.

import { counted, fill, html, note, swatch } from "../format.js";

export function channels(element, state) {
  const [search, list] = [element.querySelector("[type=search]"), element.querySelector("[data-list]")];
  const matches = (channel) => search.value.toLowerCase().split(" ").every((word) => channel.name.toLowerCase().includes(word));
  let boxes = [];

  const tick = () => {
    for (const [box, of] of boxes) {
      box.checked = of.every((each) => each.on);
      box.indeterminate = !box.checked && of.some((each) => each.on);
    }
  };
  const check = (of, ...label) => {
    const toggle = ({ target }) => {
      for (const each of of) each.on = target.checked;
      state.tell("channels");
    };
    const box = html("input", { type: "checkbox", onchange: toggle });
    boxes.push([box, of]);
    return html("label", { class: "check" }, box, html("span", {}, label));
  };
  const aside = (text) => text && html("span", { class: "unit" }, ` ${text}`);
  const analog = (member) => check([member], swatch(member.conductor), member.label, aside(member.computed ? "computed" : !member.group.kind && member.unit));
  const digital = (each) => check([each], each.name, aside(each.changes ? counted(each.changes, "change") : each.initial && "always on"));

  const circuit = (group) => {
    const [found, recorded] = [group.members.filter(matches), group.members.filter((member) => member.conductor !== "0")];
    return found.length > 0 && html("div", { class: "circuit" }, check(recorded, html("strong", {}, group.name)), html("div", { class: "choices-in-rows" }, found.map(analog)));
  };
  const part = (title, all, item, isOpen) => {
    const found = all.filter(matches);
    if (!found.length) return null;
    const fold = html("details", { class: "fold", open: isOpen || search.value !== "" }, html("summary", {}, `${title} (${found.length})`));
    fold.append(html("div", { class: "choices-in-rows" }, found.length > 1 && check(found, html("strong", {}, "All of these")), found.map(item)));
    return fold;
  };
  const section = (record) => {
    const circuits = record.groups.filter((group) => group.kind);
    const parts = [
      ...circuits.map(circuit),
      part("Other analog channels", record.groups.flatMap((group) => (group.kind ? [] : group.members)), analog, !circuits.length),
      part("Status channels that changed", record.digitals.filter((each) => each.changes), digital, false),
      part("Status channels that did not", record.digitals.filter((each) => !each.changes), digital, false),
    ].filter(Boolean);
    return parts.length > 0 && html("section", {}, state.records.length > 1 && html("h3", {}, record.title), parts);
  };
  const build = () => {
    boxes = [];
    const sections = state.records.map(section).filter(Boolean);
    fill(list, sections.length ? sections : note("No channel has that in its name."));
    tick();
  };

  const presets = {
    usual: () => state.show(state.isUsual, (each) => each.changes > 0),
    all: () => state.show((member) => !member.computed, (each) => each.on),
    none: () => state.show(() => false, () => false),
  };
  for (const button of element.querySelectorAll("[data-preset]")) button.addEventListener("click", presets[button.dataset.preset]);
  element.querySelector("[data-separate]").addEventListener("change", ({ target }) => {
    state.separate = target.checked;
    state.tell("channels");
  });
  search.addEventListener("input", build);
  build();
  return { follows: "channels", show: tick };
}
