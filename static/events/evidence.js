// The evidence page. When a choice affects others, the server draws the form again and it is swapped in place,
// so every rule lives on the server and the browser's history stays one page long.

const form = () => document.getElementById("evidence");
const snapshot = () => new URLSearchParams(new FormData(form())).toString();
let refreshing = Promise.resolve();
let leaving = false;

document.addEventListener("change", (event) => {
  if (event.target.matches("[data-refresh]")) queueRefresh();
});

document.addEventListener("input", (event) => {
  if (event.inputType === "insertFromPaste" && event.target.matches("textarea[data-refresh]")) queueRefresh();
});

// A block of cells pasted into a grid goes through that grid's paste box.
document.addEventListener("paste", (event) => {
  const text = event.clipboardData.getData("text");
  const box = event.target.closest(".grid")?.closest(".card").querySelector("textarea");
  if (!box || !/[\t\n]/.test(text.trim())) return;
  event.preventDefault();
  box.value = text;
  queueRefresh();
});

// The form is sent only once no drawing is under way, so that what is analysed is what the page shows.
document.addEventListener("submit", (event) => {
  if (event.target !== form()) return;
  event.preventDefault();
  queueRefresh({ [event.submitter.name]: event.submitter.value });
});

document.addEventListener("uploaded", (event) => {
  event.preventDefault();
  queueRefresh().then(() => {
    const note = document.getElementById("upload-note");
    note.hidden = !event.detail.note;
    note.firstElementChild.textContent = event.detail.note;
  });
});

window.addEventListener("pageshow", (event) => {
  if (event.persisted) window.location.reload();
});

function queueRefresh(extra = {}) {
  refreshing = refreshing.then(() => (leaving ? null : refresh(extra)));
  return refreshing;
}

async function refresh(extra) {
  const failure = document.getElementById("refresh-failed");
  const sent = snapshot();
  form().setAttribute("aria-busy", "true");
  try {
    const body = new URLSearchParams([...new URLSearchParams(sent), ...Object.entries(extra)]);
    const response = await fetch(form().getAttribute("action"), { method: "POST", body });
    if (response.redirected) {
      leaving = true;
      return window.location.assign(response.url);
    }
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    const fresh = page.getElementById("evidence");
    if (!fresh) throw new Error(`The server answered ${response.status}.`);
    // Whatever was typed meanwhile must not be drawn over.
    if (snapshot() !== sent) return await refresh(extra);
    failure.hidden = true;
    swapIn(fresh);
  } catch {
    failure.hidden = false;
    failure.scrollIntoView({ block: "nearest" });
  } finally {
    if (!leaving) form().removeAttribute("aria-busy");
  }
}

function swapIn(fresh) {
  const old = form();
  const focused = document.activeElement.id;
  const scrolled = [...old.querySelectorAll(".channel-list")].map((list) => [list.id, list.scrollTop]);
  for (const fold of old.querySelectorAll("details[open]")) fresh.querySelector(`[id="${fold.id}"]`)?.setAttribute("open", "");
  const [zone, freshZone] = [old, fresh].map((each) => each.querySelector("[data-upload]"));
  // The zone may be showing an upload that is still running.
  if (zone && !zone.querySelector("[data-upload-progress]").hidden) freshZone.replaceWith(zone);
  old.replaceWith(fresh);
  for (const [id, top] of scrolled) document.getElementById(id)?.scrollTo({ top });
  const wrong = fresh.querySelector("#errors") && (fresh.querySelector("[aria-invalid]") ?? fresh.querySelector("#errors"));
  if (wrong) wrong.focus();
  else document.getElementById(focused)?.focus({ preventScroll: true });

  const line = fresh.elements.shown_line.value;
  window.history.replaceState(null, "", line ? `?line=${line}` : window.location.pathname);
}
