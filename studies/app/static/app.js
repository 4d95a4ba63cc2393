// Sends the forms to the server and shows what comes back. All of the page's state is the server's.

import { patch, unconfirmed } from "./patch.js";

const ENDED = "soiluq is not answering. If its terminal was closed, start it again with: soiluq app";
const RETRY_MS = 2000;
const regions = [...document.querySelectorAll(".region")];
const upload = document.getElementById("upload");
const typing = new Set();
let seen = Number(document.body.dataset.count);
let queue = Promise.resolve();
let waiting = 0;
let wantsDownload = false;

function complain(message) {
  const trouble = document.getElementById("trouble");
  if ([...trouble.children].some((each) => each.textContent === message)) return;
  trouble.append(Object.assign(document.createElement("p"), { className: "error", textContent: message }));
}

function withdraw(isOver = () => true) {
  for (const each of document.querySelectorAll("#trouble p")) if (isOver(each.textContent)) each.remove();
}

async function exchange(address, options = {}) {
  const digests = regions.map((region) => `${region.id}:${region.dataset.digest}`).join();
  let response;
  try {
    response = await fetch(address, { ...options, headers: { "X-Soiluq": "page", "X-Digests": digests } });
  } catch {
    return complain(ENDED);
  }
  withdraw((message) => message === ENDED);
  return response.ok ? response.json() : complain(await response.text());
}

function show(news) {
  if (news.run !== document.body.dataset.run) return location.reload();
  if (news.count < seen) return;
  let isWhole = true;
  for (const region of regions) {
    const { digest, html } = news.regions[region.id];
    if (digest === region.dataset.digest) continue;
    // Another answer may have changed the region while this one was on its way. The next brings it.
    if (html === null) isWhole = false;
    else {
      patch(region, html);
      region.dataset.digest = digest;
    }
  }
  seen = isWhole ? news.count : news.count - 1;
  if (!isWhole) exchange("/news").then((again) => again && show(again));
  downloadIfMade();
}

function downloadIfMade() {
  const made = wantsDownload && document.querySelector("[data-just-made]");
  if (made) made.click();
  if (made || !document.getElementById("downloads-cancel")) wantsDownload = false;
}

// Changes go in the order in which they were made.
function post(address, body, onAnswer = () => {}) {
  waiting += 1;
  document.body.dataset.sending = "";
  queue = queue.then(async () => {
    const news = await exchange(address, { method: "POST", body });
    waiting -= 1;
    if (!waiting) for (const field of unconfirmed) if (!typing.has(field)) unconfirmed.delete(field);
    if (news) {
      show(news);
      onAnswer();
    }
    if (!waiting) delete document.body.dataset.sending;
  });
}

function send(form, button = null) {
  const address = button?.getAttribute("formaction") ?? form.getAttribute("action");
  for (const field of form.elements) typing.delete(field);
  withdraw();
  post(address, new URLSearchParams(new FormData(form, button)), () => {
    if (button && "downloads" in form.dataset) wantsDownload = !document.getElementById("downloads-refusal").innerText;
    downloadIfMade();
    if (button?.dataset.then) location.hash = button.dataset.then;
  });
}

function addFiles(files) {
  withdraw();
  for (const file of files) {
    if (file.size > Number(upload.dataset.largest)) complain(`${file.name}: ${upload.dataset.tooLarge}`);
    else post(`/files/add?${new URLSearchParams({ name: file.name })}`, file);
  }
}

document.addEventListener("submit", (event) => {
  event.preventDefault();
  send(event.target, event.submitter);
});
document.addEventListener("input", ({ target }) => {
  if (target === upload) return;
  unconfirmed.add(target);
  typing.add(target);
});
document.addEventListener("change", ({ target }) => {
  if (target === upload) {
    addFiles([...upload.files]);
    upload.value = "";
  } else if (target.isConnected && target.form && "live" in target.form.dataset) {
    unconfirmed.add(target);
    send(target.form);
  }
});
document.addEventListener("click", async ({ target }) => {
  // Cancelling does not wait its turn.
  const news = target.dataset?.post && (await exchange(target.dataset.post, { method: "POST" }));
  if (news) show(news);
});
for (const kind of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(kind, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dragging", kind === "dragover");
    if (kind !== "drop") return;
    const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
    const isFolder = (item) => item.webkitGetAsEntry()?.isDirectory;
    addFiles(items.filter((item) => !isFolder(item)).map((item) => item.getAsFile()));
    if (items.some(isFolder)) complain("A folder cannot be dropped. Open it, select the files in it, and drop those.");
  });
}

async function listen() {
  for (;;) {
    const news = await exchange(`/news?after=${seen}`);
    if (news) show(news);
    else await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}

listen();
