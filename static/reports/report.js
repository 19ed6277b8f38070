// A report's page: wait for the analysis if need be, then bring its figures to life.

import { Figure, loadPlotly } from "./figure.js";
import { prepareForPaper } from "./paper.js";
import { waitForReport } from "./progress.js";
import { Scope } from "./scope.js";

const waiting = document.querySelector("[data-progress]");
if (waiting) {
  loadPlotly().catch(() => {}); // each figure tries again, and says so if it fails
  await waitForReport(waiting);
}

const figures = [...document.querySelectorAll("[data-figure]")].map((element) => new Figure(element));
for (const element of document.querySelectorAll("[data-scope]")) {
  new Scope(element, figures.filter((figure) => element.contains(figure.element)));
}
for (const controls of document.querySelectorAll("[data-controls]")) {
  steer(figures.find((figure) => figure.element.id === controls.dataset.controls), controls);
}
prepareForPaper(figures);
const mistake = document.querySelector("[data-scope] form :is([aria-invalid], [role=alert])");
mistake?.focus();
mistake?.scrollIntoView({ block: "center" });

// Named inputs become the figure's query. Inputs of one name follow each other, and a button sets its name's value.
function steer(figure, controls) {
  const query = {};
  figure.query = () => query;
  const take = (source) => {
    const value = source.type === "checkbox" ? String(source.checked) : source.value.trim().replace(",", ".");
    const wrong = source.type === "text" && !(value && +value >= 0 && +value <= +source.dataset.most);
    if (wrong) return source.setAttribute("aria-invalid", "true");
    query[source.name] = value;
    for (const twin of controls.querySelectorAll(`input[name="${source.name}"]`)) {
      if (twin !== source) twin.value = value;
      twin.removeAttribute("aria-invalid");
    }
    figure.refresh();
  };
  controls.addEventListener("input", (event) => take(event.target));
  controls.addEventListener("click", (event) => event.target.matches("button[name]") && take(event.target));
}
