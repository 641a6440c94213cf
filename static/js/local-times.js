// Rewrites the page's days and times in the visitor's own time zone. The portal writes them in UTC.

const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
const pageLanguage = document.documentElement.lang;
// The English pages put the day before the month.
const language = pageLanguage === "en" ? "en-GB" : pageLanguage;

/** @param {HTMLTimeElement} time */
function inOwnZone(time) {
  const moment = new Date(time.dateTime);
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
  for (const time of document.querySelectorAll("time[data-moment], time[data-day]")) {
    if (time instanceof HTMLTimeElement && zone !== "UTC") time.textContent = inOwnZone(time);
  }
  for (const field of document.querySelectorAll("input[data-zone]")) {
    if (field instanceof HTMLInputElement) field.value = zone;
  }
}

document.addEventListener("htmx:afterSwap", rewrite);
rewrite();
