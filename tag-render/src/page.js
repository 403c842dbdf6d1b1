"use strict";

/** Highlights the nodes and branches of one use of an elementary tree, and what it adds to the meaning. A part of a
 * frame can come from several uses.
 * @param {HTMLElement} figure
 * @param {Event} event */
function highlight(figure, event) {
  const use = event.target instanceof Element ? event.target.closest("[data-use]")?.getAttribute("data-use") : null;
  const pointed = use ? use.split(" ") : [];
  for (const part of figure.querySelectorAll("[data-use]")) {
    part.classList.toggle("lit", (part.getAttribute("data-use") ?? "").split(" ").some((own) => pointed.includes(own)));
  }
}

/** Shows one figure of a section at a time.
 * @param {HTMLElement} section
 * @returns {(by: number) => void} what steps forward or back */
function addStepper(section) {
  const figures = [...section.querySelectorAll("figure")];
  const nav = document.createElement("nav");
  const previous = document.createElement("button");
  const next = document.createElement("button");
  const position = document.createElement("output");
  let shown = 0;
  /** @param {number} by */
  const step = (by) => {
    shown = Math.max(0, Math.min(figures.length - 1, shown + by));
    figures.forEach((figure, index) => { figure.hidden = index !== shown; });
    position.textContent = `${shown + 1} of ${figures.length}`;
    previous.disabled = shown === 0;
    next.disabled = shown === figures.length - 1;
  };
  previous.textContent = "Previous";
  next.textContent = "Next";
  previous.addEventListener("click", () => step(-1));
  next.addEventListener("click", () => step(1));
  nav.append(previous, position, next);
  if (figures.length > 1) figures[0].before(nav);
  for (const figure of figures) {
    figure.addEventListener("mouseover", (event) => highlight(figure, event));
    figure.addEventListener("click", (event) => highlight(figure, event));
  }
  step(0);
  return step;
}

/** The stepper of the section that was last pointed at.
 * @type {((by: number) => void) | undefined} */
let active;
for (const section of document.querySelectorAll("section")) {
  const step = addStepper(section);
  active ??= step;
  section.addEventListener("pointerenter", () => { active = step; });
  section.addEventListener("focusin", () => { active = step; });
}
document.addEventListener("keydown", (event) => {
  if (event.key === "ArrowLeft") active?.(-1);
  if (event.key === "ArrowRight") active?.(1);
});
