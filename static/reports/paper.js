// Draws every figure at the width of a page before it is printed, also those that were never scrolled to.

// The style sheet prints figures at three quarters of their size. These then fill A4, or one of its two columns.
const PAGE_PX = 900;
const COLUMN_PX = 436;

const paperWidth = ({ element }) => (element.closest(".exhibits > :not(.wide)") ? COLUMN_PX : PAGE_PX);

export function prepareForPaper(figures) {
  const toPaper = () => figures.forEach((figure) => (figure.paperWidth = paperWidth(figure)));

  document.querySelector("[data-print]")?.addEventListener("click", async (event) => {
    event.target.closest("details").open = false;
    toPaper();
    await Promise.all(figures.map((figure) => figure.refresh()));
    window.print();
  });
  window.addEventListener("beforeprint", () => {
    toPaper();
    for (const figure of figures) figure.drawAtOnce();
  });
  window.addEventListener("afterprint", () => {
    for (const figure of figures) {
      figure.paperWidth = null;
      figure.refresh();
    }
  });
}
