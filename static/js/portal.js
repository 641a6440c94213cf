// Requests to the portal.

import { Trouble } from "./notice.js";

const TROUBLE_BY_STATUS = {
  0: "offline",
  400: "too-large",
  401: "session-ended",
  403: "forbidden",
  404: "gone",
  413: "too-large",
  502: "offline",
  503: "offline",
};

/** Read afresh each time: signing in again changes it. */
export function csrfToken() {
  return document.cookie.match(/(?:^|; )csrftoken=(\w+)/)?.[1] ?? "";
}

/** Names the page's wallet, since another tab may have signed in with a different one. */
export function headers() {
  const wallet = document.querySelector("meta[name=wallet]")?.content;
  return { "X-CSRFToken": csrfToken(), ...(wallet && { "X-Wallet": wallet }) };
}

export function troubleFor(status, body) {
  try {
    return new Trouble("refused", JSON.parse(body).error.toString());
  } catch {
    return new Trouble(TROUBLE_BY_STATUS[status] ?? "unexpected");
  }
}

/** Gets JSON, or posts `fields` for it. */
export async function ask(url, fields) {
  const options = { headers: { Accept: "application/json", ...headers() } };
  if (fields) Object.assign(options, { method: "POST", body: new URLSearchParams(fields) });
  const response = await reach(url, options);
  if (!response.ok) throw troubleFor(response.status, await response.text());
  return response.json();
}

export function reach(url, options) {
  return fetch(url, options).catch(() => {
    throw new Trouble("offline");
  });
}
