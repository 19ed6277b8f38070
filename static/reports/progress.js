// Shows an analysis's stage, and puts the report in the page's place when it ends.

const FIRST_PAUSE_MS = 200;
const LONGEST_PAUSE_MS = 2000;

export async function waitForReport(card) {
  const stage = card.querySelector("[data-stage]");
  for (let pause = FIRST_PAUSE_MS; ; pause = Math.min(pause * 1.1, LONGEST_PAUSE_MS)) {
    await new Promise((resume) => setTimeout(resume, pause));
    let words;
    try {
      const response = await fetch(card.dataset.progress);
      // The session or the link has ended, and the page says which.
      if (response.redirected || response.status === 404) return location.reload();
      const progress = await response.json();
      if (progress.ended && (await showReport())) return;
      words = progress.stage;
    } catch {
      words = "The server does not answer. Trying again";
    }
    if (stage.textContent !== words) stage.textContent = words;
  }
}

async function showReport() {
  const response = await fetch(location.pathname);
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  if (!response.ok || page.querySelector("[data-progress]")) return false;
  const main = document.querySelector("main");
  main.replaceChildren(...page.querySelector("main").childNodes);
  document.title = page.title;
  // Scripts that come out of a parser never run.
  for (const inert of main.querySelectorAll("script[src]")) {
    inert.replaceWith(Object.assign(document.createElement("script"), { type: inert.type, src: inert.src }));
  }
  document.getElementById("announcer").textContent = main.querySelector("#verdict")?.textContent ?? "";
  return true;
}
