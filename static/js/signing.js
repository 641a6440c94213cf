// Signs what a form's view has prepared. The view asks for it with `ask_to_sign`.

import { attempt, showNews, signInButton, Trouble } from "./notice.js";
import { ask } from "./portal.js";
import { isExtension, recall, signIn } from "./wallets.js";

const address = document.querySelector("meta[name=wallet]").content;

async function sign(wallet, url) {
  return { signature: await wallet.signTypedData(await ask(`${url}/typed-data`)) };
}

async function sendFromWallet(wallet, url) {
  const { network, transactions } = await ask(`${url}/transactions`);
  return { transaction: await wallet.send(network, transactions) };
}

/** What is typed between Submit and the signature would not be in what is signed. */
function freeze(isFrozen) {
  for (const field of document.querySelectorAll("main .field :is(input, textarea)")) {
    field.readOnly = isFrozen;
  }
}

let beingSigned = null;
let wasPressedEarly = false;

document.addEventListener("htmx:beforeSend", ({ target }) => target.matches("form") && freeze(true));
document.addEventListener("htmx:afterRequest", ({ target }) => {
  if (target.matches("form") && !beingSigned) freeze(false);
});

document.addEventListener("sign", async ({ detail: { url, stay } }) => {
  if (beingSigned) {
    wasPressedEarly ||= url !== beingSigned;
    return;
  }
  beingSigned = url;
  let isLeaving = false;
  await attempt("signing", async () => {
    const authorise = document.getElementById("send-myself")?.checked ? sendFromWallet : sign;
    const accepted = await ask(`${url}/accept`, await authorise(await recall(address), url));
    isLeaving = !stay;
    if (isLeaving) return location.assign(accepted.url);
    document.body.dispatchEvent(new Event("signed"));
    if (wasPressedEarly) showNews("pressed-early");
  });
  beingSigned = null;
  wasPressedEarly = false;
  freeze(isLeaving);
});

signInButton.addEventListener("click", () =>
  attempt("signing-in", async () => {
    await recall(address)
      .then(signIn)
      .catch((error) => {
        throw error.id === "declined-sign-in" ? new Trouble("session-ended") : error;
      });
    showNews("signed-in");
    document.dispatchEvent(new Event("signed-in"));
  }),
);

for (const element of document.querySelectorAll("[data-extension-only]")) {
  element.hidden = !isExtension(address);
}
