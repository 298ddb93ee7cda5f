// The lock that makes the page view-only. It belongs to this browser, and outlasts a reload.

import { find, make, setPressed, setText } from "./dom.js";
import { ask } from "./notice.js";

const button = find("lock", HTMLButtonElement);
let locked = false;

export function isLocked() {
  return locked;
}

/** Every control that changes the show stands in a fieldset, which the lock disables.
 * @param {(Node | string)[]} controls */
export function lockable(...controls) {
  return make("fieldset", { disabled: locked }, ...controls);
}

/** @param {boolean} wanted */
function setLocked(wanted) {
  locked = wanted;
  localStorage.setItem("locked", String(locked));
  document.body.classList.toggle("locked", locked);
  document.querySelectorAll("fieldset").forEach((fieldset) => (fieldset.disabled = locked));
  setPressed(button, locked);
  setText(button, locked ? "Locked" : "Lock");
}

button.onclick = async () => {
  setLocked(!locked || !(await ask("Unlock the page? It can then change the show.", "Unlock")));
};
setLocked(localStorage.getItem("locked") === "true");
