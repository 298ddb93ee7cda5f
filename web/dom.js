// Building and updating elements. Text only ever goes in as text, never as markup.

/** How long a control keeps what the user set, while the daemon's answer is on its way. */
export const SETTLE_MS = 400;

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

/** @param {Element} button */
export function isPressed(button) {
  return button.getAttribute("aria-pressed") === "true";
}

/** @param {Element} button @param {boolean} pressed */
export function setPressed(button, pressed) {
  if (isPressed(button) !== pressed) {
    button.setAttribute("aria-pressed", String(pressed));
  }
}

/** @type {WeakMap<EventTarget, number>} */
const busyUntil = new WeakMap();

for (const type of ["input", "change", "focusout"]) {
  document.addEventListener(type, ({ target }) => {
    if (target) {
      busyUntil.set(target, type === "input" ? Infinity : performance.now() + SETTLE_MS);
    }
  });
}

/**
 * Shows the daemon's value in a control, unless the user is busy with it.
 * @param {HTMLInputElement | HTMLSelectElement} control
 * @param {import("./types.js").Value} value
 */
export function setValue(control, value) {
  if (performance.now() < (busyUntil.get(control) ?? 0)) {
    return;
  }
  const text = String(typeof value === "number" ? Number(value.toFixed(3)) : value);
  if (control instanceof HTMLInputElement && control.type === "checkbox") {
    control.checked = Boolean(value);
  } else if (control.value !== text) {
    control.value = text;
  }
}

/**
 * Sizes a canvas to its place on the screen, and clears it. Its unit is then the CSS pixel.
 * @param {HTMLCanvasElement} canvas @param {number} width @param {number} height
 */
export function freshContext(canvas, width, height) {
  const size = [width, height].map((length) => Math.round(length * devicePixelRatio));
  if (canvas.width !== size[0] || canvas.height !== size[1]) {
    [canvas.width, canvas.height] = size;
  }
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  context.clearRect(0, 0, width, height);
  context.font = "11px system-ui, sans-serif";
  return context;
}
