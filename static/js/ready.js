// On a slow line a page shows before its scripts work. Its buttons stay disabled until they do.

// After DOMContentLoaded, so that htmx has read the page.
export const ready = new Promise((resolve) =>
  document.addEventListener("DOMContentLoaded", () => setTimeout(resolve)),
);

ready.then(() => {
  for (const button of document.querySelectorAll("[data-until-ready]")) {
    button.disabled = false;
    delete button.dataset.untilReady;
  }
});
