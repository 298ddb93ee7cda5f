// Buttons, boxes and menus, each tied to the addresses that it shows and sets. With several
// addresses, a control sets them all, and is blank where they differ.

import { make, setPressed, setValue } from "./dom.js";
import { edit, editAll } from "./history.js";
import { formatDb } from "./levels.js";
import { ask } from "./notice.js";
import { numberAt, valuesAt } from "./state.js";
import { choiceLabel, describe } from "./words.js";

/** @import { Value } from "./types.js" */

/**
 * @typedef {object} Control
 * @property {HTMLElement} element
 * @property {() => void} update
 */

/** A typed gain that ends above 0 dB and rises by more than this may have lost its minus sign. */
const SURPRISING_RISE_DB = 6;

/** @param {string[]} addresses @returns {Value} */
function shared(addresses) {
  const values = new Set(addresses.map((address) => valuesAt(address)[0]));
  return values.size === 1 ? ([...values][0] ?? "") : "";
}

/**
 * @param {string[]} addresses @param {string} text
 * @param {Partial<HTMLButtonElement>} [properties]
 * @returns {Control}
 */
export function toggle(addresses, text, properties) {
  const pressed = () => addresses.every(numberAt);
  const element = make("button", { ariaPressed: "false", ...properties }, text);
  element.onclick = () => editAll(addresses, !pressed());
  return { element, update: () => setPressed(element, pressed()) };
}

/** @param {string[]} addresses @returns {Control} */
export function checkbox(addresses) {
  const element = make("input", { type: "checkbox" });
  element.onchange = () => editAll(addresses, element.checked);
  const update = () => {
    element.checked = addresses.every(numberAt);
    element.indeterminate = !element.checked && addresses.some(numberAt);
  };
  return { element, update };
}

/** @param {string[]} addresses @param {string[]} choices @returns {Control} */
export function menu(addresses, choices) {
  const options = choices.map((choice) => new Option(choiceLabel(choice), choice));
  const element = make("select", {}, ...options);
  element.onchange = () => editAll(addresses, element.value);
  return { element, update: () => setValue(element, shared(addresses)) };
}

/** @param {string[]} addresses @param {Partial<HTMLInputElement>} properties @returns {Control} */
export function textBox(addresses, properties) {
  const element = make("input", { autocomplete: "off", ...properties });
  element.onchange = () => editAll(addresses, element.value);
  return { element, update: () => setValue(element, shared(addresses)) };
}

/** @param {string[]} addresses */
function isGain([address]) {
  return address.endsWith("_db") || address.includes("/send/");
}

/** @param {string[]} addresses @param {number} db */
function mayRise(addresses, db) {
  const rise = db - Math.min(...addresses.map(numberAt));
  if (!isGain(addresses) || db <= 0 || rise <= SURPRISING_RISE_DB) {
    return true;
  }
  return ask(`Raise ${describe(addresses)} to ${formatDb(db)}?`, "Raise");
}

/**
 * A box that is left empty sends nothing.
 * @param {string[]} addresses
 * @param {number} part of a vector; the other parts stay as `read` gives them
 * @param {(address: string) => Value[]} read
 * @returns {Control}
 */
export function numberBox(addresses, part = 0, read = valuesAt) {
  const placeholder = addresses.length > 1 ? "mixed" : "";
  const element = make("input", { type: "number", step: "any", placeholder });
  // An arrow key that is held down stops at 0 dB, as on a fader.
  element.onkeydown = ({ key, repeat }) =>
    !(key === "ArrowUp" && repeat && isGain(addresses) && element.valueAsNumber > -1);
  element.onchange = async () => {
    const typed = element.valueAsNumber;
    if (Number.isFinite(typed) && (await mayRise(addresses, typed))) {
      const replaced = (/** @type {string} */ address) =>
        read(address).map((value, i) => (i === part ? typed : value));
      edit(addresses.map((address) => ({ address, values: replaced(address) })));
    }
  };
  const update = () => {
    const values = new Set(addresses.map((address) => read(address)[part]));
    setValue(element, values.size === 1 ? ([...values][0] ?? "") : "");
  };
  return { element, update };
}

/** A label and its controls, on one line of a sheet.
 * @param {string} text @param {HTMLElement[]} elements */
export function field(text, ...elements) {
  // A label passes a tap on to its first control, which must not be a button.
  const tag = elements[0] instanceof HTMLButtonElement ? "div" : "label";
  elements
    .filter((element) => !(element instanceof HTMLButtonElement))
    .forEach((element) => (element.ariaLabel = `${text} ${element.title}`.trim()));
  return make(tag, { className: "field" }, text, make("span", {}, ...elements));
}

/** @param {string[]} addresses @param {string} owner */
export function muteButton(addresses, owner) {
  return toggle(addresses, "M", { className: "mute", ariaLabel: `Mute ${owner}`, title: "Mute" });
}

/** @param {string[]} addresses @param {string} owner */
export function soloButton(addresses, owner) {
  return toggle(addresses, "S", { className: "solo", ariaLabel: `Solo ${owner}`, title: "Solo" });
}

/** @param {Control[]} controls */
export function elementsOf(controls) {
  return controls.map(({ element }) => element);
}

/** @param {Control[]} controls */
export function updateAll(controls) {
  controls.forEach((control) => control.update());
}
