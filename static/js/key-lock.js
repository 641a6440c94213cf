// Keeps a browser key unlocked across pages. See apps/accounts/key_lock.py for the other half.

import { ask } from "./portal.js";

const STORAGE_NAME = "dark.unlocked";
const encode = (text) => new TextEncoder().encode(text);

async function sessionKey() {
  const { secret } = await ask("/sign-in/key-secret", {});
  const bytes = Uint8Array.from(secret.match(/../g), (pair) => parseInt(pair, 16));
  return crypto.subtle.importKey("raw", bytes, "AES-GCM", false, ["encrypt", "decrypt"]);
}

function cipher(address, iv) {
  return { name: "AES-GCM", iv: Uint8Array.from(iv), additionalData: encode(address) };
}

export async function keepUnlocked(address, privateKey) {
  const iv = Array.from(crypto.getRandomValues(new Uint8Array(12)));
  const key = await sessionKey();
  const sealed = await crypto.subtle.encrypt(cipher(address, iv), key, encode(privateKey));
  const stored = { iv, sealed: Array.from(new Uint8Array(sealed)) };
  localStorage.setItem(STORAGE_NAME, JSON.stringify(stored));
}

/** The private key, or null if it is locked. */
export async function takeUnlocked(address) {
  const key = await sessionKey();
  try {
    const { iv, sealed } = JSON.parse(localStorage.getItem(STORAGE_NAME));
    const opened = await crypto.subtle.decrypt(cipher(address, iv), key, Uint8Array.from(sealed));
    return new TextDecoder().decode(opened);
  } catch {
    return null; // the session has another secret now
  }
}
