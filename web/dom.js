// Building and updating elements. Text only ever goes in as text, never as markup.

import { pixelRatio } from "./pace.js";

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 */
export function find(id, type) {
  const element = document.getElementById(id);
  if (!(element instanceof type)) {
    throw new Error(`index.html has no ${type.name} #${id}`);
  }
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} [properties]
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** @param {Element} element @param {string} text */
export function setText(element, text) {
  if (element.textContent !== text) {
    element.textContent = text;
  }
}

/** @param {Element} element @param {string} name @param {string} value */
export function setAttribute(element, name, value) {
  if (element.getAttribute(name) !== value) {
    element.setAttribute(name, value);
  }
}

/** @param {HTMLElement} element @param {boolean} hidden */
export function setHidden(element, hidden) {
  element.toggleAttribute("hidden", hidden);
}

/** A line that is there only while it has something to say.
 * @param {HTMLElement} element @param {string} text */
export function setMessage(element, text) {
  setText(element, text);
  setHidden(element, !text);
}

/** @param {Element} button */
export function isPressed(button) {
  return button.getAttribute("aria-pressed") === "true";
}

/** @param {Element} button @param {boolean} pressed */
export function setPressed(button, pressed) {
  setAttribute(button, "aria-pressed", String(pressed));
}

// A box has the class "typing" from the first key until its text is sent or dropped.
for (const type of ["input", "change", "focusout"]) {
  document.addEventListener(type, ({ target }) => {
    if (target instanceof HTMLInputElement) {
      target.classList.toggle("typing", type === "input");
    }
  });
}

// Escape drops what was typed.
document.addEventListener("keydown", ({ key, target }) => {
  if (key === "Escape" && target instanceof HTMLInputElement && target.matches(".typing")) {
    target.value = target.defaultValue;
    target.classList.remove("typing");
  }
});

// Browsers step a focused number with the wheel, when the operator only meant to scroll.
document.addEventListener("wheel", ({ target }) => {
  if (target instanceof HTMLInputElement && target.type === "number") {
    target.blur();
  }
});

/**
 * Shows the daemon's value in a control, unless the operator is typing in it.
 * @param {HTMLInputElement | HTMLSelectElement} control
 * @param {import("./types.js").Value} value
 */
export function setValue(control, value) {
  const text = String(typeof value === "number" ? Number(value.toFixed(3)) : value);
  if (control.value !== text && !control.classList.contains("typing")) {
    control.value = text;
  }
  if (control instanceof HTMLInputElement && control.defaultValue !== text) {
    control.defaultValue = text;
  }
}

/**
 * Sizes a canvas to its place on the screen. Its unit is then the CSS pixel. It is opaque, which
 * halves the work of a browser that has no graphics card.
 * @param {HTMLCanvasElement} canvas @param {number} width @param {number} height
 */
export function sizedContext(canvas, width, height) {
  const ratio = pixelRatio();
  const size = [width, height].map((length) => Math.max(Math.round(length * ratio), 1));
  if (canvas.width !== size[0] || canvas.height !== size[1]) {
    [canvas.width, canvas.height] = size;
  }
  const context = /** @type {CanvasRenderingContext2D} */ (
    canvas.getContext("2d", { alpha: false })
  );
  context.setTransform(ratio, 0, 0, ratio, 0, 0);
  context.font = "11px system-ui, sans-serif";
  return context;
}
