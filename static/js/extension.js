// A wallet extension, found by EIP-6963.

import { sentence, Trouble } from "./notice.js";

const USER_REFUSED = 4001;
const ANNOUNCEMENT_MILLISECONDS = 1000;
const RECEIPT_POLLS = 120;

const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** Calls `found` once for each wallet, whenever it makes itself known. */
export function discover(found) {
  const seen = new Set();
  const report = ({ info, provider }) => {
    if (!seen.has(info.rdns)) found({ info, provider });
    seen.add(info.rdns);
  };
  addEventListener("eip6963:announceProvider", ({ detail }) => report(detail));
  dispatchEvent(new Event("eip6963:requestProvider"));
  setTimeout(() => {
    const info = { name: sentence("other-wallet"), rdns: "window.ethereum" };
    if (!seen.size && window.ethereum) report({ info, provider: window.ethereum });
  }, ANNOUNCEMENT_MILLISECONDS / 2);
}

export class Extension {
  constructor({ info, provider }) {
    this.provider = provider;
    this.memo = { kind: "extension", rdns: info.rdns };
  }

  static async connect(announcement, address) {
    const wallet = new Extension(announcement);
    const accounts = await wallet.#request("eth_requestAccounts");
    wallet.address = address ?? accounts[0];
    if (!accounts.some((account) => account.toLowerCase() === wallet.address.toLowerCase())) {
      throw new Trouble("other-account");
    }
    return wallet;
  }

  static async find(rdns, address) {
    const announcement = await new Promise((resolve) => {
      discover((found) => found.info.rdns === rdns && resolve(found));
      setTimeout(resolve, ANNOUNCEMENT_MILLISECONDS);
    });
    return announcement && Extension.connect(announcement, address);
  }

  signMessage(text) {
    const bytes = Array.from(new TextEncoder().encode(text));
    const hex = bytes.map((byte) => byte.toString(16).padStart(2, "0")).join("");
    return this.#request("personal_sign", `0x${hex}`, this.address);
  }

  async signedIn() {}

  signTypedData(data) {
    return this.#request("eth_signTypedData_v4", this.address, JSON.stringify(data));
  }

  /** Returns the hash of the last transaction. */
  async send(network, transactions) {
    await this.#switchTo(network);
    let hash;
    for (const transaction of transactions) {
      // The wallet tries a transaction before sending it, and that needs the one before mined.
      if (hash) await this.#mined(hash);
      hash = await this.#request("eth_sendTransaction", transaction);
    }
    return hash;
  }

  async #switchTo(network) {
    const { chainId } = network;
    if (Number(await this.#request("eth_chainId")) === Number(chainId)) return;
    try {
      await this.#request("wallet_switchEthereumChain", { chainId });
    } catch (error) {
      // Wallets disagree on the code for an unknown chain, so anything but a refusal is one.
      if (error.id === "declined") throw error;
      await this.#request("wallet_addEthereumChain", network);
      await this.#request("wallet_switchEthereumChain", { chainId });
    }
  }

  async #mined(hash) {
    for (let polls = 0; polls < RECEIPT_POLLS; polls++) {
      if (await this.#request("eth_getTransactionReceipt", hash)) return;
      await pause(1000);
    }
  }

  async #request(method, ...params) {
    try {
      return await this.provider.request({ method, params });
    } catch (error) {
      if (error.code === USER_REFUSED) throw new Trouble("declined");
      throw new Trouble("wallet-failed", `${sentence("wallet-failed")} ${error.message}`);
    }
  }
}
