// A slider for gains, which no slip makes loud.

import { clamp } from "./geometry.js";
import { OFF_DB, formatDb } from "./levels.js";
import { Slider } from "./slider.js";

/** @import { Drag } from "./slider.js" */

/** Below this, a fader is off. */
const LOWEST_DB = -60;
const HIGHEST_DB = 12;
const DB_PER_PIXEL = 0.2;
const STEP_DB = 0.5;

/** A flick is over in a tenth of a second, and so raises the gain by only a few dB. */
const FASTEST_RISE_DB_PER_MS = 0.03;
const LONGEST_MOVE_MS = 100;

/** One drag from below stops at 0 dB; from there on, each adds at most this much. */
const BOOST_DB = 3;

/** Where the loudest of some gains starts from. @param {number[]} gains */
function loudestOf(gains) {
  return Math.max(...gains, LOWEST_DB - STEP_DB);
}

export class Fader extends Slider {
  /** @param {string[]} addresses @param {string} label */
  constructor(addresses, label, highest = HIGHEST_DB) {
    super(addresses, label, LOWEST_DB, highest);
    this.element.style.setProperty("--unity", String(this.share(0)));
  }

  /** @param {number} db */
  format(db) {
    return formatDb(db);
  }

  /** Of several gains, one that is off stays off while the others are heard.
   * @param {number[]} from @param {number} change dB */
  commands(from, change) {
    const allOff = Math.max(...from) < LOWEST_DB;
    const turnedOff = loudestOf(from) + change < LOWEST_DB;
    return this.addresses.map((address, i) => {
      const start = allOff ? loudestOf(from) : from[i];
      const db = Number((start + change).toFixed(2));
      const off = turnedOff || start <= OFF_DB || db < OFF_DB;
      return { address, values: [change === 0 ? from[i] : off ? OFF_DB : db] };
    });
  }

  /** The most that one drag may add. @param {number[]} from */
  headroom(from) {
    const loudest = loudestOf(from);
    return loudest < 0 ? -loudest : clamp(this.high - loudest, 0, BOOST_DB);
  }

  /** @param {Drag} drag @param {{pixels: number, milliseconds: number}} step */
  advance({ from, change }, { pixels, milliseconds }) {
    const rise = FASTEST_RISE_DB_PER_MS * Math.min(milliseconds, LONGEST_MOVE_MS);
    const wanted = change + Math.min(pixels * DB_PER_PIXEL, rise);
    return clamp(wanted, LOWEST_DB - STEP_DB - loudestOf(from), this.headroom(from));
  }

  /** @param {Drag} drag */
  dragged(drag) {
    const stepped = Math.round(drag.change / STEP_DB) * STEP_DB;
    super.dragged({ ...drag, change: Math.min(stepped, this.headroom(drag.from)) });
  }

  /** A key that is held down stops at 0 dB, as a drag does.
   * @param {{sign: number, repeat: boolean}} press */
  keyStep({ sign, repeat }) {
    return Math.min(sign * STEP_DB, Math.max((repeat ? 0 : this.high) - this.value(), 0));
  }

  update() {
    super.update();
    this.element.classList.toggle("boosted", this.value() > 0);
  }
}
