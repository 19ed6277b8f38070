// Downloads of the shown channels.

import { html } from "./format.js";
import { runs } from "./server.js";

export function exporting(root, state) {
  const menu = root.querySelector("[data-export]");
  const status = menu.querySelector("[role=status]");
  menu.addEventListener("click", async ({ target }) => {
    if (!target.matches("button")) return;
    const spans = { view: state.view, cursors: state.cursors.toSorted((a, b) => a - b), whole: state.extent };
    const [from_s, to_s] = spans[menu.querySelector(":checked").value];
    const channels = runs([...state.shownAnalogs, ...state.shownDigitals].map((each) => each.number));
    status.textContent = "Writing the file…";
    try {
      const response = await state.server.get(state.url("export", { channels, from_s, to_s, kind: target.value, secondary: state.secondary }));
      const [, encoded, plain] = response.headers.get("Content-Disposition").match(/filename\*=utf-8''(.*)|filename="(.*)"/);
      const href = URL.createObjectURL(await response.blob());
      html("a", { href, download: plain ?? decodeURIComponent(encoded) }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
      status.textContent = "";
    } catch (error) {
      status.textContent = error.message;
    }
  });
}
