// Holds typed text in this tab until the portal has saved it, so that a reload loses nothing.

import { sentence } from "./notice.js";
import { ready } from "./ready.js";

const storageName = `dark.unsaved.${location.pathname}`;
const depositForm = () => document.getElementById("deposit");
let keystrokes = 0;

function hold() {
  keystrokes++;
  document.getElementById("saved").textContent = sentence("unsaved");
  const typed = [...new FormData(depositForm())].filter(([name]) => name !== "csrfmiddlewaretoken");
  try {
    sessionStorage.setItem(storageName, JSON.stringify(typed));
  } catch {
    sessionStorage.removeItem(storageName); // too large to hold, and an older copy would mislead
  }
}

function resume() {
  if (!depositForm()) return;
  const fields = depositForm().elements;
  const isTyped = (field) => field.value !== field.defaultValue && !field.matches("button");
  const typedEarly = [...fields].filter(isTyped);
  const held = JSON.parse(sessionStorage.getItem(storageName)) ?? [];
  for (const [name, value] of held) {
    if (fields[name] && !typedEarly.includes(fields[name])) fields[name].value = value;
  }
  if (typedEarly.length) hold();
  saveAgain();
}

function saveAgain() {
  if (!sessionStorage.getItem(storageName)) return;
  depositForm()?.dispatchEvent(new Event("input", { bubbles: true }));
}

document.addEventListener("input", ({ target }) => target.closest("#deposit") && hold());

document.addEventListener("htmx:beforeSend", ({ target, detail: { xhr } }) => {
  if (!target.closest("#deposit")) return;
  const sentAt = keystrokes;
  xhr.addEventListener("load", () => {
    if (xhr.status < 300 && keystrokes === sentAt) sessionStorage.removeItem(storageName);
  });
});

document.addEventListener("signed-in", saveAgain);
addEventListener("online", saveAgain);
ready.then(resume);
