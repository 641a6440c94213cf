// The two kinds of wallet behind one interface:
//
//   address                      the account that signs
//   memo                         what `recall` needs to find it again on another page
//   signMessage(text)            for signing in
//   signedIn()                   called once the session is open
//   signTypedData(data)          for a change
//   send(network, transactions)  extensions only

import { BrowserKey } from "./browser-key.js";
import { Extension } from "./extension.js";
import { Trouble } from "./notice.js";
import { ask, reach } from "./portal.js";

const memoKey = (address) => `dark.wallet.${address.toLowerCase()}`;
const memoOf = (address) => JSON.parse(localStorage.getItem(memoKey(address)));

export async function signIn(wallet) {
  await reach("/sign-in"); // renews the CSRF cookie, which may have gone with the session
  const { message } = await ask("/sign-in/challenge", { address: wallet.address });
  const signature = await wallet.signMessage(message).catch((error) => {
    throw error.id === "declined" ? new Trouble("declined-sign-in") : error;
  });
  await ask("/sign-in/verify", { message, signature });
  localStorage.setItem(memoKey(wallet.address), JSON.stringify(wallet.memo));
  await wallet.signedIn();
}

export const isExtension = (address) => memoOf(address)?.kind === "extension";

/** The wallet with which `address` last signed in on this browser. */
export async function recall(address) {
  const wallet = isExtension(address)
    ? await Extension.find(memoOf(address).rdns, address)
    : BrowserKey.find(address);
  if (!wallet) throw new Trouble("no-wallet");
  return wallet;
}
