// While a listed event is being analysed, the rows are fetched again so that its verdict appears by itself.

const FIRST_WAIT_MS = 1500;
const LONGEST_WAIT_MS = 30_000;
const rows = () => document.getElementById("event-rows");

for (let wait = FIRST_WAIT_MS; document.querySelector("[data-pending]"); wait = Math.min(1.3 * wait, LONGEST_WAIT_MS)) {
  await new Promise((resolve) => setTimeout(resolve, wait));
  const text = await fetch(window.location.href).then((response) => response.text(), () => null);
  if (text === null || rows().contains(document.activeElement)) continue;
  const fresh = new DOMParser().parseFromString(text, "text/html").getElementById("event-rows");
  if (!fresh) break;
  rows().replaceWith(fresh);
}
