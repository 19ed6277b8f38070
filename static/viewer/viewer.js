// The record viewer: opens the recordings once it is on the screen, and joins its parts.

import { exporting } from "./export.js";
import { facts, fill, html } from "./format.js";
import { gestures } from "./gestures.js";
import { Lanes } from "./lanes.js";
import { panels } from "./panels/tabs.js";
import { Server } from "./server.js";
import { State } from "./state.js";
import { axis, cursors, overview } from "./timeline.js";

for (const root of document.querySelectorAll("[data-viewer]")) {
  const watcher = new IntersectionObserver((entries) => {
    if (!entries.some((entry) => entry.isIntersecting)) return;
    watcher.disconnect();
    open(root);
  });
  watcher.observe(root);
  const fold = root.closest("details");
  const unfold = () => fold && location.hash === `#${fold.id}` && (fold.open = true);
  window.addEventListener("hashchange", unfold);
  unfold();
}

async function open(root) {
  const part = (name) => root.querySelector(`[data-${name}]`);
  const server = new Server(root.dataset.viewer, root.dataset.query);
  const fail = (message, again) => {
    part("failure").hidden = false;
    part("failure").querySelector("p").textContent = message;
    part("failure").querySelector("button").onclick = () => {
      part("failure").hidden = true;
      again();
    };
  };
  let description;
  try {
    part("waiting").hidden = false;
    description = await (await server.get(server.url("description"))).json();
  } catch (error) {
    return fail(error.message, () => open(root));
  } finally {
    part("waiting").hidden = true;
    root.setAttribute("aria-busy", "false");
  }
  fill(part("notices"), notices(description));
  if (!description.records.length) return;

  part("desk").hidden = false;
  const state = new State(server, description);
  state.on("failure", (message) => fail(message, () => state.tell("retry")));
  state.on("busy", (isBusy) => root.setAttribute("aria-busy", isBusy));
  part("zero").textContent = `Time from ${state.zero}`;
  for (const button of root.querySelectorAll("[data-set]")) choice(root, state, button);
  new Lanes(root, state);
  for (const join of [overview, axis, cursors, gestures, panels, exporting]) join(root, state);
}

// One of a pair of buttons, such as Samples and RMS.
function choice(root, state, button) {
  const { set, to } = button.dataset;
  button.addEventListener("click", () => {
    state[set] = to === "true";
    for (const each of root.querySelectorAll(`[data-set=${set}]`)) each.setAttribute("aria-pressed", each === button);
    state.tell("values");
  });
}

function notices({ records, problems }) {
  const unread = problems.map(({ file, cause, facts: stated }) => {
    const remains = stated.length > 0 && html("details", { class: "fold", open: !records.length }, html("summary", {}, "What could be read of it"), facts(stated));
    return html("div", { class: "notice error" }, html("p", {}, html("strong", {}, file), `: ${cause}`), remains);
  });
  const warnings = records.flatMap(({ title, warnings }) => warnings.map((text) => html("p", {}, records.length > 1 && html("strong", {}, `${title}: `), text)));
  const isEmpty = !records.length && !problems.length;
  return [unread, warnings.length > 0 && html("div", { class: "notice warning" }, warnings), isEmpty && html("p", { class: "notice" }, "There is no recording to show.")];
}
