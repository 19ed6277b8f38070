// The crew's page needs a script for its Print button alone.

document.querySelector("[data-print]").addEventListener("click", () => window.print());
