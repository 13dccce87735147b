// Small behaviours that any page can ask for with a data- attribute. Pages work without them.

import "./verdict_keys.js"; // with this file, so that no key works before its guard does

const POLL_MS = 2000;
const all = (selector) => [...document.querySelectorAll(selector)];

async function fetchPage(address) {
  const response = await fetch(address);
  if (!response.ok) throw new Error(response.statusText);
  return new DOMParser().parseFromString(await response.text(), "text/html");
}

let hasTyped = false;
addEventListener("input", ({ target }) => (hasTyped ||= target.form?.method === "post"));

function renew() {
  if (!hasTyped) return location.reload();
  all("[data-busy]").forEach((notice) => (notice.textContent = "There are new results. Reload the page when you have sent your form."));
}

// data-busy: follow a job's progress, and reload when it is over, unless that would wipe a form.
async function followJobs() {
  const page = await fetchPage(location.href).catch(() => null);
  const notices = page && [...page.querySelectorAll("[data-busy]")];
  if (notices && notices.length !== all("[data-busy]").length) return renew();
  notices?.forEach((notice, position) => all("[data-busy]")[position].replaceWith(notice));
  setTimeout(followJobs, POLL_MS);
}
if (all("[data-busy]").length) setTimeout(followJobs, POLL_MS / 2);

// data-key: one key presses the button.
addEventListener("keydown", (event) => {
  const isTyping = event.target.matches("input:not([type=checkbox]), textarea, select");
  if (isTyping || event.repeat || event.ctrlKey || event.metaKey || event.altKey) return;
  all("[data-key]").find((button) => button.dataset.key === event.key.toLowerCase())?.click();
});

// A second press while the first is on its way would post twice.
addEventListener("submit", (event) => {
  if (event.target.method !== "post") return;
  if (event.target.dataset.sent) event.preventDefault();
  event.target.dataset.sent = "yes";
});
addEventListener("pageshow", () => all("[data-sent]").forEach((form) => delete form.dataset.sent));

for (const form of all("[data-submit-on-change]")) {
  // Not for the keyboard, whose arrows change a list on the way to the wanted entry.
  let byPointer = false;
  form.addEventListener("pointerdown", () => (byPointer = true));
  form.addEventListener("keydown", () => (byPointer = false));
  form.addEventListener("change", () => byPointer && form.requestSubmit());
}

// data-replaces: renew that element, and the list of sensors, whenever the form changes.
for (const form of all("[data-replaces]")) {
  form.addEventListener("change", async (event) => {
    const query = `?${new URLSearchParams(new FormData(form))}`;
    history.replaceState(null, "", query);
    const page = await fetchPage(query);
    if (location.search !== query) return;
    const renewed = [`#${form.dataset.replaces}`, ...(event.target.name === "station" ? [".sensor-field"] : [])];
    renewed.forEach((selector) => document.querySelector(selector).replaceWith(page.querySelector(selector)));
  });
}

for (const search of all("[data-filters]")) {
  search.addEventListener("input", () => {
    const items = all(search.dataset.filters);
    items.forEach((item) => (item.hidden = !item.dataset.name.toLowerCase().includes(search.value.trim().toLowerCase())));
    document.getElementById("no-match").hidden = items.some((item) => !item.hidden);
  });
}

for (const input of all("[data-largest]")) {
  input.addEventListener("change", () => {
    const largest = Number(input.dataset.largest);
    const size = [...input.files].reduce((total, file) => total + file.size, 0);
    const tooMany = input.files.length > input.dataset.most ? `The limit is ${input.dataset.most} files at once.` : "";
    input.setCustomValidity(size > largest ? `The limit is ${largest / 2 ** 20} MB at once: split it.` : tooMany);
    input.reportValidity();
  });
}

addEventListener("click", async ({ target }) => {
  if (!target.matches("[data-copy]")) return;
  const code = target.closest("section").querySelector("pre");
  getSelection().selectAllChildren(code);
  // The clipboard is closed to pages served over plain HTTP.
  target.textContent = await (navigator.clipboard?.writeText(code.textContent) ?? Promise.reject()).then(
    () => "Copied",
    () => "Selected: press Ctrl+C",
  );
});
