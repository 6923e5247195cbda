// What ipywidgets cannot do for the explorer's controls: names for screen readers, keys, and one-click downloads.
(() => {
  "use strict";

  const wanted = new WeakSet(); // downloads whose button was pressed in this page

  function set(node, name, value) {
    if (value && node.getAttribute(name) !== value) node.setAttribute(name, value);
  }

  function describe(root) {
    const label = (node) => node.closest(".rsvd-field")?.querySelector(".rsvd-label span")?.textContent;
    for (const input of root.querySelectorAll("select, input")) set(input, "aria-label", label(input) ?? input.placeholder);
    for (const handle of root.querySelectorAll(".noUi-handle")) {
      const slider = handle.closest(".widget-slider");
      const field = slider.closest(".rsvd-field") ?? slider.previousElementSibling;
      set(handle, "aria-label", field?.querySelector(".rsvd-label span")?.textContent ?? slider.title);
      set(handle, "aria-valuetext", field?.querySelector(".rsvd-typed input")?.value ?? field?.querySelector(".rsvd-value")?.textContent);
    }
    for (const group of root.querySelectorAll(".widget-toggle-buttons")) {
      set(group, "role", "group");
      set(group, "aria-label", label(group));
    }
    for (const toggle of root.querySelectorAll(".widget-toggle-button"))
      set(toggle, "aria-pressed", `${toggle.classList.contains("mod-active")}`);
    for (const fold of root.querySelectorAll(".rsvd-fold"))
      set(fold, "aria-expanded", `${fold.classList.contains("rsvd-unfolded")}`);
    for (const status of root.querySelectorAll(".rsvd-status")) set(status, "role", "status");
    for (const link of root.querySelectorAll(".rsvd-download a")) {
      const download = link.closest(".rsvd-download");
      if (!wanted.delete(download)) continue;
      if (!root.contains(document.activeElement) || download.contains(document.activeElement)) link.focus();
      link.click();
    }
  }

  let timer;
  function describeSoon() {
    clearTimeout(timer);
    timer = setTimeout(() => document.querySelectorAll(".rsvd-root:not(.rsvd-root *)").forEach(describe), 150);
  }

  /** Close the innermost thing that is open, or else cancel the work under way. Returns whether there was one. */
  function escape(root, target) {
    const details = root.querySelector(":is(.rsvd-status, .rsvd-apology) details[open]") ?? target.closest("details[open]");
    const fold = target.closest(".rsvd-sections")?.querySelector(".rsvd-unfolded");
    const button = root.querySelector(".rsvd-cancel:not(.rsvd-hidden)") ?? fold;
    if (details) details.open = false;
    else button?.click();
    if (!details && button && button === fold) fold.focus();
    return Boolean(details ?? button);
  }

  // A notebook takes plain keys for its own shortcuts, even from a button or a slider inside an output.
  window.addEventListener(
    "keydown",
    (event) => {
      const root = event.target.closest?.(".rsvd-explorer") ?? event.target.closest?.(".rsvd-root");
      if (!root) return;
      const shortcut = event.ctrlKey || event.metaKey || event.altKey || (event.shiftKey && event.key === "Enter");
      const ours = event.key === "Escape" ? escape(root, event.target) : !shortcut;
      root.toggleAttribute("data-lm-suppress-shortcuts", ours);
      if (event.key === "Enter" && event.target.matches("[data-rsvd-open]")) event.target.click();
    },
    true,
  );
  document.addEventListener("click", ({ target }) => {
    if (target.closest?.(".rsvd-download button")) wanted.add(target.closest(".rsvd-download"));
    if (target.closest?.(".rsvd-root")) describeSoon();
  });
  new MutationObserver((changes) => {
    const touches = ({ target, addedNodes }) => target.closest(".rsvd-root") || [...addedNodes].some((node) => node.matches?.(".rsvd-root"));
    if (changes.some(touches)) describeSoon();
  }).observe(document.documentElement, { subtree: true, childList: true });
})();
