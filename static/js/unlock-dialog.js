import { Trouble } from "./notice.js";

/** Asks until `open(passphrase)` succeeds, and returns what that returns. */
export function askPassphrase(open) {
  const dialog = document.getElementById("unlock");
  const form = dialog.querySelector("form");
  const error = form.querySelector(".error");
  const button = form.querySelector("button");

  return new Promise((resolve, reject) => {
    form.onsubmit = async (event) => {
      event.preventDefault();
      button.disabled = true;
      error.textContent = "";
      try {
        resolve(await open(form.elements.passphrase.value));
        dialog.close();
      } catch (trouble) {
        error.textContent = trouble.message;
        form.elements.passphrase.select();
      }
      button.disabled = false;
    };
    form.querySelector("[data-action=cancel]").onclick = () => dialog.close();
    dialog.onclose = () => {
      form.reset();
      error.textContent = "";
      reject(new Trouble("declined"));
    };
    dialog.showModal();
  });
}
