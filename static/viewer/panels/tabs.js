// The panels beside the plots, and the readings at the cursors that most of them show.

import { Asker, runs } from "../server.js";
import { channels } from "./channels.js";
import { events } from "./events.js";
import { harmonics } from "./harmonics.js";
import { header } from "./header.js";
import { loops } from "./loops.js";
import { phasors } from "./phasors.js";
import { values } from "./values.js";

const PANELS = { channels, values, phasors, harmonics, loops, events, header };
const KEY_STEPS = { ArrowLeft: -1, ArrowRight: 1 };

export function panels(root, state) {
  const tabs = [...root.querySelectorAll("[role=tab]")];
  const elementOf = (tab) => root.querySelector(`#${tab.getAttribute("aria-controls")}`);
  const made = new Map();
  let open;

  // A panel is made when first opened. It names the changes that it `follows`, and is redrawn only while it is open.
  const select = (tab) => {
    for (const each of tabs) {
      each.setAttribute("aria-selected", each === tab);
      each.tabIndex = each === tab ? 0 : -1;
      elementOf(each).hidden = each !== tab;
    }
    if (!made.has(tab)) {
      const panel = PANELS[tab.dataset.panel](elementOf(tab), state);
      state.on(panel.follows, () => open === panel && panel.show());
      made.set(tab, panel);
    }
    open = made.get(tab);
    open.show();
    asker.ask();
  };
  const question = () => {
    const numbers = [...state.shownAnalogs, ...state.shownDigitals].map((each) => each.number);
    return state.url("cursors", { channels: runs(numbers), at_s: state.cursors.join(), harmonics: runs(open.harmonics?.() ?? []) });
  };
  const asker = new Asker(state, question, async (response) => {
    state.readings = (await response.json()).cursors;
    state.tell("readings");
  });
  state.on("cursors channels shift harmonics", () => asker.ask());
  // Choosing the other cursor asks nothing new, but changes what is shown.
  state.on("cursors", () => state.readings && state.tell("readings"));

  for (const [at, tab] of tabs.entries()) {
    tab.addEventListener("click", () => select(tab));
    tab.addEventListener("keydown", (event) => {
      const next = event.key in KEY_STEPS && tabs.at((at + KEY_STEPS[event.key]) % tabs.length);
      if (!next) return;
      event.preventDefault();
      next.focus();
      select(next);
    });
  }
  select(tabs.find((tab) => tab.dataset.panel === "values"));
}
