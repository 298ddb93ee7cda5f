// The room and the air. Each control is named after its setting, which is its address after /wfs/.

import { find, setValue } from "./dom.js";
import { send } from "./link.js";

/** @import { Show } from "./types.js" */

/** A box left empty restores the default. @param {HTMLInputElement} input */
function valuesOf(input) {
  if (input.type === "checkbox") {
    return [input.checked];
  }
  // The daemon reads numbers from text, and says what is wrong with it.
  const words = input.value.split(/[\s;×]+|,\s/).filter(Boolean);
  return words.length > 0 ? words : ["default"];
}

export class Room {
  inputs = [...find("room", HTMLElement).querySelectorAll("input")];

  constructor() {
    for (const input of this.inputs) {
      input.onchange = () => send(`/wfs/${input.name}`, ...valuesOf(input));
    }
  }

  /** @param {Show} show */
  update({ settings }) {
    for (const input of this.inputs) {
      const value = settings.acoustics[input.name] ?? "";
      const list = Array.isArray(value);
      setValue(input, list ? value.map((part) => Number(part.toFixed(3))).join(" ") : value);
    }
  }
}
