// While the line is learning, its card is fetched again so that the outcome appears by itself.

const FIRST_WAIT_MS = 2000;
const LONGEST_WAIT_MS = 30_000;
const card = () => document.getElementById("learning");

for (let wait = FIRST_WAIT_MS; "pending" in card().dataset; wait = Math.min(1.3 * wait, LONGEST_WAIT_MS)) {
  await new Promise((resolve) => setTimeout(resolve, wait));
  const text = await fetch(window.location.href).then((response) => response.text(), () => null);
  if (text === null) continue;
  const fresh = new DOMParser().parseFromString(text, "text/html").getElementById("learning");
  if (!fresh) break;
  if (!("pending" in fresh.dataset) && !card().contains(document.activeElement)) card().replaceWith(fresh);
}
