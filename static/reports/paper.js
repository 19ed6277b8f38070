// Draws every figure at the width of a page before it is printed, also those that were never scrolled to.

// A4 less its margins, which fits Letter too.
const PAPER_WIDTH_PX = 676;

export function prepareForPaper(figures) {
  const setWidth = (width) => figures.forEach((figure) => (figure.paperWidth = width));

  document.querySelector("[data-print]")?.addEventListener("click", async (event) => {
    event.target.closest("details").open = false;
    setWidth(PAPER_WIDTH_PX);
    await Promise.all(figures.map((figure) => figure.refresh()));
    window.print();
  });
  window.addEventListener("beforeprint", () => {
    setWidth(PAPER_WIDTH_PX);
    for (const figure of figures) figure.drawAtOnce();
  });
  window.addEventListener("afterprint", () => {
    setWidth(null);
    for (const figure of figures) figure.refresh();
  });
}
