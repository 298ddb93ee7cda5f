// The venue's arrays, each with its delay, gain and mute.

import { elementsOf, muteButton, numberBox, updateAll } from "./controls.js";
import { find, make } from "./dom.js";
import { Fader } from "./fader.js";
import { lockable } from "./lock.js";
import { counted } from "./words.js";

/** @import { Control } from "./controls.js" */
/** @import { Show, Venue } from "./types.js" */

export class Arrays {
  /** @type {Venue | null} */
  venue = null;
  /** @type {Control[]} */
  controls = [];

  /** @param {Venue} venue @param {number} index */
  makeRow({ arrays, speakers }, index) {
    const { name, kind } = arrays[index];
    const owner = `array ${name}`;
    const delay = numberBox([`/wfs/array/${name}/delay_ms`]);
    const level = [
      new Fader([`/wfs/array/${name}/gain_db`], `Gain of ${owner}`),
      muteButton([`/wfs/array/${name}/mute`], owner),
    ];
    delay.element.ariaLabel = `Delay of ${owner}`;
    this.controls.push(delay, ...level);
    const size = counted(speakers.filter(({ array }) => array === index).length, "loudspeaker");
    const title = make(
      "div",
      { className: "title" },
      make("span", { className: "clipped" }, name),
      make("span", { className: "quiet clipped" }, `${kind} · ${size}`),
    );
    const unit = make("span", { className: "quiet" }, "ms");
    return make("li", {}, title, lockable(delay.element, unit, ...elementsOf(level)));
  }

  /** @param {Show} show */
  update({ venue }) {
    if (this.venue !== venue) {
      this.venue = venue;
      this.controls = [];
      // A single array has the master.
      const arrays = venue.arrays.length > 1 ? venue.arrays : [];
      const rows = arrays.map((_, i) => this.makeRow(venue, i));
      find("array-list", HTMLElement).replaceChildren(...rows);
    }
    updateAll(this.controls);
  }
}
