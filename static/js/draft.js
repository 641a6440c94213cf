// Tracks the fields typed in this tab. The portal saves only those, so two tabs on one draft do
// not erase each other. Until it has, they are held here, so a reload loses nothing.

import { sentence } from "./notice.js";
import { ready } from "./ready.js";

const depositForm = () => document.getElementById("deposit");
// What was typed before a draft last changed hands must not overwrite what was written since.
const storageName = `dark.unsaved.${location.pathname}${depositForm()?.dataset.handed ?? ""}`;
const savesTheDraft = (element) => element.matches("#deposit, #saved, #pass");
const touched = new Set();
let keystrokes = 0;

/** Sets a field as if it had been typed in. */
export function type(field, text) {
  field.value = text;
  field.dispatchEvent(new Event("input", { bubbles: true }));
}

function hold() {
  keystrokes++;
  document.getElementById("saved").textContent = sentence("unsaved");
  const fields = depositForm().elements;
  const typed = ["version", ...touched].map((name) => [name, fields[name].value]);
  try {
    sessionStorage.setItem(storageName, JSON.stringify(typed));
  } catch {
    sessionStorage.removeItem(storageName); // too large to hold, and an older copy would mislead
  }
}

function resume() {
  if (!depositForm()) return;
  // Someone on a slow line may have typed before this script arrived.
  for (const field of depositForm().querySelectorAll(".field :is(input, textarea)")) {
    if (field.name && field.value !== field.defaultValue) touched.add(field.name);
  }
  for (const menu of depositForm().querySelectorAll("select[name]")) {
    if (!menu.selectedOptions[0].defaultSelected) touched.add(menu.name);
  }
  const early = new Set(touched);
  for (const [name, value] of JSON.parse(sessionStorage.getItem(storageName)) ?? []) {
    const field = depositForm().elements[name];
    if (!field) continue;
    if (!early.has(name)) field.value = value;
    touched.add(name);
  }
  for (const name of [...touched]) type(depositForm().elements[name], depositForm().elements[name].value);
}

function saveAgain() {
  if (touched.size) depositForm()?.dispatchEvent(new Event("input", { bubbles: true }));
}

document.addEventListener("input", ({ target }) => {
  if (!target.closest("#deposit")) return;
  if (target.name && target.closest(".field")) touched.add(target.name);
  hold();
});

document.addEventListener("htmx:configRequest", ({ target, detail }) => {
  if (savesTheDraft(target)) detail.parameters.touched = [...touched].join(" ");
});

document.addEventListener("htmx:beforeSend", ({ target, detail: { xhr } }) => {
  if (!savesTheDraft(target)) return;
  const sentAt = keystrokes;
  xhr.addEventListener("load", () => {
    if (xhr.status < 300 && keystrokes === sentAt) sessionStorage.removeItem(storageName);
  });
});

document.addEventListener("htmx:afterSwap", ({ target }) => target.id === "main" && touched.clear());
document.addEventListener("signed-in", saveAgain);
addEventListener("online", saveAgain);
ready.then(resume);
