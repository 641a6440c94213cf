// Tells the person what is happening, and what went wrong.

const notice = document.getElementById("notice");
const closeButton = notice.querySelector("[data-action=close]");
export const signInButton = notice.querySelector("[data-action=sign-in]");

export function sentence(id) {
  return document.getElementById("sentences").content.getElementById(id).textContent;
}

/** An error whose message is fit to show. `id` names a sentence of _wallet_dialogs.html. */
export class Trouble extends Error {
  constructor(id, message = sentence(id)) {
    super(message);
    this.id = id;
  }
}

export function announce(text) {
  const announcer = document.getElementById("announcer");
  if (announcer.textContent !== text) announcer.textContent = text;
}

function show(id, text, { isTrouble = false, canClose = true } = {}) {
  notice.dataset.id = id;
  notice.querySelector("p").textContent = text;
  notice.classList.toggle("trouble", isTrouble);
  closeButton.hidden = !canClose;
  signInButton.hidden = id !== "session-ended";
  notice.hidden = false;
  announce(text);
}

export const showProgress = (id) => show(id, sentence(id), { canClose: false });
export const showNews = (id) => show(id, sentence(id));

export function showTrouble(error) {
  if (!(error instanceof Trouble)) console.error(error);
  const { id, message } = error instanceof Trouble ? error : new Trouble("unexpected");
  show(id, message, { isTrouble: true });
}

/** Hides the notice; given an id, only if it is the one showing. */
export function hide(id = notice.dataset.id) {
  if (notice.dataset.id === id) notice.hidden = true;
}

let isBusy = false;

/** Runs one task at a time, so that a double click asks for one signature. */
export async function attempt(progress, task) {
  if (isBusy) return;
  isBusy = true;
  showProgress(progress);
  try {
    await task();
    hide(progress);
  } catch (error) {
    showTrouble(error);
  } finally {
    isBusy = false;
  }
}

closeButton.addEventListener("click", () => hide());
