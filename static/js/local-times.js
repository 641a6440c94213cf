// Rewrites the page's days and times in the visitor's own time zone. The portal writes them in UTC.

const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
const pageLanguage = document.documentElement.lang;
// The English pages put the day before the month.
const language = pageLanguage === "en" ? "en-GB" : pageLanguage;

/** @param {HTMLElement} time */
function inOwnZone(time) {
  const moment = new Date(time.dataset.time ?? "");
  const month = time.dataset.day === "short" ? "short" : "long";
  const day = moment.toLocaleDateString(language, { day: "numeric", month, year: "numeric" });
  if (time.dataset.day) return day;
  const clock = moment.toLocaleTimeString(language, {
    hour: "2-digit",
    minute: "2-digit",
    hourCycle: "h23",
    timeZoneName: "short",
  });
  return `${day}, ${clock}`;
}

function rewrite() {
  for (const time of document.querySelectorAll("[data-time]")) {
    if (time instanceof HTMLElement && zone !== "UTC") time.textContent = inOwnZone(time);
  }
  for (const field of document.querySelectorAll("input[data-zone]")) {
    if (field instanceof HTMLInputElement) field.value = zone;
  }
}

document.addEventListener("htmx:afterSwap", rewrite);
rewrite();
