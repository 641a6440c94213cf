// Holds back a click on a link until the desk's ticks are saved, so that the next page has them.

const isSaving = () => document.querySelector("#selection.htmx-request");

/** @param {HTMLAnchorElement} link */
function followOnceSaved(link) {
  // A tick that was made during one save is sent just after it.
  setTimeout(() => (isSaving() ? followOnceSaved(link) : link.click()), 50);
}

document.addEventListener("click", (event) => {
  const link = event.target instanceof Element && event.target.closest("a");
  if (!link || !isSaving() || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  followOnceSaved(link);
});
