// Drop zones. Files and whole folders are sent as soon as they are dropped or chosen, with their progress shown.
// A zone announces a finished upload with an "uploaded" event; unless that is cancelled, the page goes to the event.

const CUT_OFF = "The upload was cut off, and nothing of it was kept. Check the connection and send the files again.";
const zone = () => document.querySelector("[data-upload]");
const carriesFiles = (event) => event.dataTransfer?.types.includes("Files");
let request = null;

document.addEventListener("dragover", (event) => {
  if (!carriesFiles(event)) return;
  event.preventDefault();
  zone()?.classList.add("active");
});

document.addEventListener("dragleave", (event) => {
  if (!event.relatedTarget) zone()?.classList.remove("active");
});

// The whole page takes the drop: a near miss would make the browser leave the page to show the file.
document.addEventListener("drop", async (event) => {
  if (!carriesFiles(event)) return;
  event.preventDefault();
  if (!zone()) return;
  zone().classList.remove("active");
  try {
    send(await dropped(event.dataTransfer));
  } catch {
    fail("The browser could not read what was dropped. Choose the files with the button instead.");
  }
});

document.addEventListener("change", (event) => {
  if (!event.target.matches("[data-upload] input[type=file]")) return;
  send([...event.target.files].map((file) => ({ file, path: file.webkitRelativePath || file.name })));
  event.target.value = "";
});

document.addEventListener("click", (event) => {
  if (event.target.closest("[data-upload-cancel]")) request?.abort();
});

// The back button brings the page back as it was left, in mid-upload.
window.addEventListener("pageshow", () => zone() && showProgress(null));

async function dropped(transfer) {
  const items = [...transfer.items].filter((item) => item.kind === "file");
  const found = items.map((item) => {
    const entry = item.webkitGetAsEntry();
    const file = item.getAsFile();
    return entry?.isDirectory ? filesUnder(entry) : [{ file, path: file.name }];
  });
  return (await Promise.all(found)).flat();
}

async function filesUnder(entry) {
  if (entry.isFile) return [{ file: await new Promise((...settle) => entry.file(...settle)), path: entry.fullPath }];
  const reader = entry.createReader();
  const children = [];
  for (;;) {
    const batch = await new Promise((...settle) => reader.readEntries(...settle));
    if (!batch.length) return (await Promise.all(children.map(filesUnder))).flat();
    children.push(...batch);
  }
}

function send(files) {
  if (request) return fail("Another upload is still running. Send these files when it has finished.");
  const refusal = pastLimits(files);
  if (refusal) return fail(refusal);
  const body = new FormData();
  body.append("csrfmiddlewaretoken", document.querySelector("[name=csrfmiddlewaretoken]").value);
  body.append("count", files.length);
  for (const { file, path } of files) {
    body.append("paths", path);
    body.append("files", file);
  }
  fail("");
  showProgress("Sending…", 0);
  request = new XMLHttpRequest();
  request.open("POST", zone().dataset.upload);
  request.responseType = "json";
  request.setRequestHeader("Accept", "application/json");
  request.upload.onprogress = ({ loaded, total }) =>
    showProgress(`Sending… ${megabytes(loaded)} of ${megabytes(total)} MB`, loaded / total);
  request.upload.onload = () => showProgress("Reading the files…");
  request.onerror = () => fail(CUT_OFF);
  request.onload = () => finish(request);
  request.onloadend = () => {
    request = null;
    showProgress(null);
  };
  request.send(body);
}

function pastLimits(files) {
  const { mostFiles, mostBytes } = zone().dataset;
  const bytes = files.reduce((sum, { file }) => sum + file.size, 0);
  const remedy = "Send only this event's files.";
  if (!files.length) return "That folder is empty. Choose the one with the recorders' files.";
  if (files.length > mostFiles) return `That makes ${files.length} files, and an event takes ${mostFiles}. ${remedy}`;
  if (bytes > mostBytes) return `That makes ${megabytes(bytes)} MB, and an event takes ${mostBytes / 1e6} MB. ${remedy}`;
  return null;
}

function finish({ status, response }) {
  if (!response?.url) return fail(response?.detail ?? explain(status));
  const uploaded = new CustomEvent("uploaded", { detail: response, cancelable: true });
  if (document.dispatchEvent(uploaded)) window.location.assign(response.url);
}

function explain(status) {
  if (status === 413) return "The server takes no upload this large. Send fewer files at a time, or zip them.";
  if (status === 404) return "The event has been deleted meanwhile. Go to Events and send the files again.";
  if (status === 200 || status === 403) return "You are no longer signed in. Reload the page and send the files again.";
  return `The server could not take the upload (error ${status}), and kept none of it. Its disk may be full. Try again.`;
}

function showProgress(text, share) {
  const box = zone().querySelector("[data-upload-progress]");
  const bar = box.querySelector("progress");
  box.hidden = text === null;
  box.querySelector("[role=status]").textContent = text;
  if (Number.isFinite(share)) bar.value = share;
  else bar.removeAttribute("value");
}

function fail(message) {
  const notice = zone().querySelector("[data-upload-error]");
  notice.hidden = !message;
  notice.firstElementChild.textContent = message;
  if (message) notice.scrollIntoView({ block: "nearest" });
}

const megabytes = (bytes) => (bytes / 1e6).toFixed(1);
