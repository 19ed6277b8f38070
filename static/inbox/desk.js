// The desk is left open on a screen, so it fetches itself again, and says so when it no longer can.

const WAIT_MS = 10_000;
const desk = () => document.getElementById("desk");

const stale = Object.assign(document.createElement("p"), { className: "notice error", role: "alert" });

setInterval(async () => {
  if (document.hidden || desk().querySelector(":focus-visible") || !window.getSelection().isCollapsed) return;
  const text = await fetch(window.location.href).then((response) => response.text(), () => "");
  const fresh = new DOMParser().parseFromString(text, "text/html").getElementById("desk");
  if (fresh) {
    desk().replaceWith(fresh);
  } else if (!stale.isConnected) {
    stale.textContent = "This page is no longer up to date: the server does not answer, or you were signed out.";
    desk().prepend(stale);
  }
}, WAIT_MS);
