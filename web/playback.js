// A source's file: choosing it, playing and pausing it, and its time.

import { toggle } from "./controls.js";
import { make, setValue } from "./dom.js";
import { Edit, editAll } from "./history.js";
import { formatTime } from "./levels.js";
import { Listing } from "./link.js";
import { Slider } from "./slider.js";
import { announce, sourceAddress, state, valuesAt } from "./state.js";

/** @import { Control } from "./controls.js" */
/** @import { Drag } from "./slider.js" */

const sounds = new Listing("sounds", /** @type {string[]} */ ([]));

const TEST_SIGNALS = ["builtin:pink", "builtin:bursts"];

/** @param {number} id @param {string} name */
function soundLabel(id, name) {
  return name.replace(/^builtin:/, "Built-in: ") || `Live input ${id}`;
}

/** @param {number[]} ids @param {string} owner */
export function playButton(ids, owner) {
  const properties = { className: "play", ariaLabel: `Play ${owner}`, title: "Play or pause" };
  return toggle(ids.map((id) => sourceAddress(id, "play")), "", properties);
}

/** @param {number[]} ids @returns {Control} */
export function rewindButton(ids) {
  const text = "Back to the start";
  const element = make("button", { className: "rewind", ariaLabel: text, title: text });
  element.onclick = () => editAll(ids.map((id) => sourceAddress(id, "time")), 0);
  return { element, update() {} };
}

/** Undo brings the old file back where it was, and playing if it was.
 * @param {number} id @param {string} name */
function chooseFile(id, name) {
  const playback = ["time", "play"]
    .map((key) => sourceAddress(id, key))
    .map((address) => ({ address, values: valuesAt(address) }))
    .filter(({ values }) => values.length > 0);
  const step = new Edit();
  step.set([{ address: sourceAddress(id, "file"), values: [name] }]);
  step.alsoRestore(playback);
  step.finish();
}

/** @param {number} id @returns {Control} */
export function fileMenu(id) {
  const element = make("select", { name: "file" });
  let listed = "";
  element.onchange = () => chooseFile(id, element.value);
  const update = () => {
    const file = String(valuesAt(sourceAddress(id, "file"))[0] ?? "");
    // A scene may play a file from outside the sounds folder.
    const names = [...new Set(["", ...sounds.value, ...TEST_SIGNALS, file])];
    if (listed !== names.join("/")) {
      listed = names.join("/");
      element.replaceChildren(...names.map((name) => new Option(soundLabel(id, name), name)));
    }
    setValue(element, file);
  };
  return { element, update };
}

/** The file plays on while the bar is dragged, and seeks when it is let go. */
export class TimeBar extends Slider {
  /** @param {number} id */
  constructor(id) {
    super([sourceAddress(id, "time")], "Time", 0, 0);
    this.id = id;
  }

  /** @param {number} seconds */
  format(seconds) {
    return (this.high > 0 ? [seconds, this.high] : [seconds]).map(formatTime).join(" / ");
  }

  value() {
    const { drag } = this;
    return drag?.edit && !drag.edit.cancelled ? drag.from[0] + drag.change : super.value();
  }

  dragged() {
    announce();
  }

  /** @param {Drag} drag */
  dropped(drag) {
    if (drag.change !== 0) {
      super.dragged(drag);
    }
    super.dropped(drag);
  }

  update() {
    this.high = state.show?.readings.sources[this.id - 1].duration ?? 0;
    this.element.disabled = this.high === 0;
    super.update();
  }
}
