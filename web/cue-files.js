// Which files a new cue plays. One that is playing does anyway. Any other can be ticked, since a
// short effect would be over before its cue was stored.

import { find, make, setHidden, setText } from "./dom.js";
import { numberAt, sourceAddress } from "./state.js";
import { sourceName } from "./words.js";

/** @import { Command, Show } from "./types.js" */

/** @param {number} id */
function isPlaying(id) {
  return numberAt(sourceAddress(id, "play")) !== 0;
}

export class CueFiles {
  /** @type {Set<number>} */
  ticked = new Set();
  /** @type {{id: number, box: HTMLInputElement, name: HTMLElement}[]} */
  choices = [];

  /** A bundle in which the ticked files play for the store alone, so that nothing sounds.
   * @param {Command} store */
  around(store) {
    const ids = this.choices.map(({ id }) => id);
    const waiting = ids.filter((id) => this.ticked.has(id) && !isPlaying(id));
    const play = (/** @type {boolean} */ value) =>
      waiting.map((id) => ({ address: sourceAddress(id, "play"), values: [value] }));
    return [...play(true), store, ...play(false)];
  }

  /** @param {number[]} ids */
  rebuild(ids) {
    this.choices = ids.map((id) => {
      const box = make("input", { type: "checkbox", ariaLabel: `The cue plays source ${id}` });
      box.onchange = () => (box.checked ? this.ticked.add(id) : this.ticked.delete(id));
      return { id, box, name: make("span") };
    });
    const labels = this.choices.map(({ box, name }) => make("label", {}, box, name));
    find("cue-file-list", HTMLElement).replaceChildren(...labels);
    setHidden(find("cue-files", HTMLElement), ids.length === 0);
  }

  /** @param {Show} show */
  update({ settings }) {
    const ids = settings.sources.flatMap(({ file }, i) => (file ? [i + 1] : []));
    if (ids.join() !== this.choices.map(({ id }) => id).join()) {
      this.rebuild(ids);
    }
    for (const { id, box, name } of this.choices) {
      box.toggleAttribute("disabled", isPlaying(id));
      box.checked = isPlaying(id) || this.ticked.has(id);
      setText(name, sourceName(id));
    }
  }
}
