import "./keep-fragment.js";
import "./ready.js";
import { BrowserKey } from "./browser-key.js";
import { discover, Extension } from "./extension.js";
import { labelOf, setLabel } from "./key-labels.js";
import { attempt, sentence, Trouble } from "./notice.js";
import { ask } from "./portal.js";
import { signIn } from "./wallets.js";

const MIN_PASSPHRASE_LENGTH = 10;
const MAX_BACKUP_BYTES = 20_000;

async function enter(wallet) {
  await signIn(wallet);
  // The fragment may hold an invitation's secret.
  location.assign(document.getElementById("sign-in").dataset.destination + location.hash);
}

function offer(sectionId, label, getWallet) {
  const section = document.getElementById(sectionId);
  const button = Object.assign(document.createElement("button"), { textContent: label });
  button.addEventListener("click", () => attempt("signing-in", async () => enter(await getWallet())));
  section.querySelector(".buttons").append(button);
  section.hidden = false;
  return button;
}

/** Runs `check` on the form's fields, showing its Trouble in the form, then `next` on its result. */
function onSubmit(formId, check, next) {
  const form = document.getElementById(formId);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    attempt("working", async () => {
      const error = form.querySelector(".error");
      error.textContent = "";
      const key = await check(form.elements).catch((trouble) => {
        if (!(trouble instanceof Trouble)) throw trouble;
        error.textContent = trouble.message;
      });
      if (key && form.elements.label.value) setLabel(key.address, form.elements.label.value);
      if (key) await next(key, form);
    });
  });
}

async function createKey({ passphrase, repeated }) {
  if (passphrase.value.length < MIN_PASSPHRASE_LENGTH) throw new Trouble("short-passphrase");
  if (passphrase.value !== repeated.value) throw new Trouble("different-passphrases");
  return BrowserKey.create(passphrase.value);
}

/** The key is kept only after its backup is saved, so that nobody works with an only copy. */
function askForBackup(key, form) {
  const step = document.getElementById("save-backup");
  const [download, proceed] = [step.querySelector("a"), step.querySelector("button")];
  download.href = URL.createObjectURL(new Blob([key.keystore], { type: "application/json" }));
  download.download = `dark-key-${key.fingerprint}.json`;
  download.addEventListener("click", () => (proceed.disabled = false));
  proceed.addEventListener("click", () => attempt("signing-in", () => keepAndEnter(key)));
  form.reset();
  form.hidden = true;
  step.hidden = false;
  step.focus();
}

async function restoreKey({ backup, passphrase }) {
  const [file] = backup.files;
  if (file.size > MAX_BACKUP_BYTES) throw new Trouble("not-a-backup");
  return BrowserKey.restore(await file.text(), passphrase.value);
}

function keepAndEnter(key) {
  key.store();
  return enter(key);
}

onSubmit("create-key", createKey, askForBackup);
onSubmit("restore-key", restoreKey, keepAndEnter);

for (const key of BrowserKey.all().filter(({ isDemo }) => !isDemo)) {
  const label = labelOf(key.address);
  const name = label ? `${label} (${key.fingerprint})` : `${sentence("sign-in-with-key")} ${key.fingerprint}`;
  offer("device-keys", name, () => key);
}

discover((announcement) => {
  const { name, icon } = announcement.info;
  const button = offer("extensions", name, () => Extension.connect(announcement));
  if (icon) button.prepend(Object.assign(new Image(), { src: icon, alt: "" }));
});

for (const button of document.querySelectorAll("[data-keystore]")) {
  button.addEventListener("click", () =>
    attempt("signing-in", async () => {
      const keystore = JSON.stringify(await ask(button.dataset.keystore));
      await keepAndEnter(await BrowserKey.restore(keystore, "", { isDemo: true }));
    }),
  );
}
