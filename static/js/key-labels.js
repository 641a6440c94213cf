// The labels that a person gives the keys on this device. They never leave it.

const MAX_LENGTH = 60;

/** @param {string} address */
const storageName = (address) => `dark.label.${address.toLowerCase()}`;

/** @param {string} address */
export function labelOf(address) {
  return localStorage.getItem(storageName(address)) ?? "";
}

/**
 * @param {string} address
 * @param {string} text An empty one removes the label.
 */
export function setLabel(address, text) {
  const label = text.trim().slice(0, MAX_LENGTH);
  if (label) localStorage.setItem(storageName(address), label);
  else localStorage.removeItem(storageName(address));
}

const box = document.getElementById("own-key-label");
if (box instanceof HTMLInputElement) {
  const address = box.dataset.address ?? "";
  box.value = labelOf(address);
  box.addEventListener("input", () => setLabel(address, box.value));
  // An extension's keys are listed by the extension.
  if (localStorage.getItem(`dark.key.${address}`)) box.closest(".field")?.removeAttribute("hidden");
}
