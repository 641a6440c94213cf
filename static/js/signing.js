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

document.addEventListener("sign", ({ detail: { url, stay } }) =>
  attempt("signing", async () => {
    const authorise = document.getElementById("send-myself")?.checked ? sendFromWallet : sign;
    const accepted = await ask(`${url}/accept`, await authorise(await recall(address), url));
    if (stay) document.body.dispatchEvent(new Event("signed"));
    else location.assign(accepted.url);
  }),
);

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
