// The room and the air. Each control is named after its setting, which is its address after /wfs/.

import { find, setValue } from "./dom.js";
import { editAll } from "./history.js";
import { valuesAt } from "./state.js";

/** A box left empty restores the default. @param {HTMLInputElement} input */
function valuesOf(input) {
  if (input.type === "checkbox") {
    return [input.checked];
  }
  // What is no number goes as text, and the daemon says what is wrong with it.
  const words = input.value.split(/[\s;×]+|,\s/).filter(Boolean);
  const numbers = words.map((word) => Number(word.replace(",", ".")));
  return words.length === 0 ? ["default"] : numbers.every(Number.isFinite) ? numbers : words;
}

export class Room {
  inputs = [...find("room", HTMLElement).querySelectorAll("input")];

  constructor() {
    for (const input of this.inputs) {
      input.onchange = () => editAll([`/wfs/${input.name}`], ...valuesOf(input));
    }
  }

  update() {
    for (const input of this.inputs) {
      const values = valuesAt(`/wfs/${input.name}`).filter((value) => value !== "default");
      if (input.type === "checkbox") {
        input.checked = Boolean(values[0]);
      } else {
        setValue(input, values.map((value) => Number(Number(value).toFixed(3))).join(" "));
      }
    }
  }
}
