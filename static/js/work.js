// Everything that a signed-in working page needs.

import "./autofill.js";
import "./copy.js";
import "./deposit/form.js";
import "./draft.js";
import "./file-list.js";
import "./invitation.js";
import "./keep-fragment.js";
import "./key-labels.js";
import "./passkey-setting.js";
import "./selection.js";
import "./signing.js";
import { announce, hide, sentence, showTrouble } from "./notice.js";
import { csrfToken, headers, troubleFor } from "./portal.js";

// A page's own tokens go stale when its curator signs in again without leaving it.
document.addEventListener("htmx:configRequest", ({ detail }) => {
  delete detail.parameters.csrfmiddlewaretoken;
  Object.assign(detail.headers, headers());
});

document.addEventListener("submit", (event) => {
  const { elements, dataset } = event.target;
  if (elements.csrfmiddlewaretoken) elements.csrfmiddlewaretoken.value = csrfToken();
  if (dataset.confirm && !confirm(dataset.confirm)) event.preventDefault();
});

document.addEventListener("htmx:sendError", () => showTrouble(troubleFor(0)));
document.addEventListener("htmx:responseError", ({ detail: { xhr } }) =>
  showTrouble(troubleFor(xhr.status, xhr.responseText)),
);

document.addEventListener("htmx:afterSettle", ({ target }) => {
  hide("offline");
  const news = target.querySelector("[data-announce]");
  if (news) announce(news.textContent.trim());
});

// The portal would refuse it too, but only by cutting the upload off.
document.addEventListener("change", ({ target }) => {
  if (!target.dataset.maxBytes) return;
  const size = [...target.files].reduce((total, file) => total + file.size, 0);
  target.setCustomValidity(size > target.dataset.maxBytes ? sentence("files-too-large") : "");
  target.reportValidity();
});
