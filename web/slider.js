// A bar that is dragged sideways. It moves by as much as the finger does, from wherever it is
// touched, and only once the finger has gone clearly sideways, so a tap or a scroll passes over it.

import { make, setText } from "./dom.js";
import { clamp } from "./geometry.js";
import { Edit, nudge } from "./history.js";
import { formatNumber } from "./levels.js";
import { numberAt } from "./state.js";

/** A finger decides between scrolling and sliding when it has gone this many pixels. */
const DECIDING_PIXELS = 8;

/** A drag this long covers the whole range, and so do this many presses of an arrow key. */
const RANGE_PIXELS = 250;
const RANGE_STEPS = 50;

/** @type {Record<string, number | undefined>} */
const KEY_SIGNS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 };

/**
 * @typedef {object} Drag
 * @property {number} pointer
 * @property {number} x where the finger last counted
 * @property {number} y
 * @property {number} time
 * @property {Edit | null} edit null until it is known to be no scroll
 * @property {number[]} from each value when the drag began
 * @property {number} change since then
 */

export class Slider {
  /** @type {Drag | null} */
  drag = null;
  shown = "";

  /**
   * @param {string[]} addresses of numbers, which move together and keep their differences
   * @param {string} label @param {number} low @param {number} high
   */
  constructor(addresses, label, low, high) {
    this.addresses = addresses;
    this.low = low;
    this.high = high;
    this.element = make("button", { className: "slider", role: "slider", ariaLabel: label });
    this.element.onpointerdown = (event) => this.press(event);
    this.element.onpointermove = (event) => this.move(event);
    this.element.onpointerup = (event) => this.end(event, true);
    this.element.onpointercancel = (event) => this.end(event, false);
    this.element.onlostpointercapture = (event) => this.end(event, true);
    this.element.onkeydown = (event) => this.key(event);
  }

  /** How full the bar is at a value. @param {number} value */
  share(value) {
    return this.high > this.low ? clamp((value - this.low) / (this.high - this.low), 0, 1) : 0;
  }

  /** @param {number} value */
  format(value) {
    return formatNumber(value, 2);
  }

  /** The value on the bar. */
  value() {
    return Math.max(...this.addresses.map(numberAt));
  }

  /** @param {number[]} from @param {number} change */
  commands(from, change) {
    return this.addresses.map((address, i) => {
      const value = clamp(Number((from[i] + change).toFixed(2)), this.low, this.high);
      return { address, values: [value] };
    });
  }

  /**
   * The change since the drag began, now that the finger has gone further.
   * @param {Drag} drag @param {{pixels: number, milliseconds: number}} step
   */
  advance({ from, change }, { pixels }) {
    const wanted = change + (pixels / RANGE_PIXELS) * (this.high - this.low);
    return clamp(wanted, this.low - Math.max(...from), this.high - Math.min(...from));
  }

  /** The change for one press of a key. @param {{sign: number, repeat: boolean}} press */
  keyStep({ sign }) {
    return (sign * (this.high - this.low)) / RANGE_STEPS;
  }

  /** @param {Drag} drag */
  dragged({ edit, from, change }) {
    edit?.set(this.commands(from, change));
  }

  /** @param {Drag} drag */
  dropped({ edit }) {
    edit?.finish();
  }

  /** @param {PointerEvent} event */
  press({ button, pointerId, clientX, clientY, timeStamp }) {
    if (button === 0 && !this.drag && !this.element.matches(":disabled")) {
      const start = { x: clientX, y: clientY, time: timeStamp };
      this.drag = { pointer: pointerId, ...start, edit: null, from: [], change: 0 };
      this.element.setPointerCapture(pointerId);
    }
  }

  /** @param {Drag} drag @param {PointerEvent} event */
  decide(drag, { clientX, clientY }) {
    const [across, along] = [clientX - drag.x, clientY - drag.y];
    if (Math.hypot(across, along) < DECIDING_PIXELS) {
      return;
    }
    if (Math.abs(across) < 2 * Math.abs(along)) {
      this.drag = null;
      return;
    }
    drag.x += Math.sign(across) * Math.min(DECIDING_PIXELS, Math.abs(across));
    drag.from = this.addresses.map(numberAt);
    drag.edit = new Edit().hold();
    this.element.classList.add("held");
  }

  /** @param {PointerEvent} event */
  move(event) {
    const { drag } = this;
    if (drag?.pointer !== event.pointerId) {
      return;
    }
    if (!drag.edit) {
      this.decide(drag, event);
    }
    if (drag.edit) {
      const step = { pixels: event.clientX - drag.x, milliseconds: event.timeStamp - drag.time };
      drag.change = this.advance(drag, step);
      drag.x = event.clientX;
      drag.time = event.timeStamp;
      this.dragged(drag);
    }
  }

  /** @param {PointerEvent} event @param {boolean} meant false if the browser took the finger */
  end({ pointerId }, meant) {
    const { drag } = this;
    if (drag?.pointer !== pointerId) {
      return;
    }
    this.drag = null;
    this.element.classList.remove("held");
    if (meant) {
      this.dropped(drag);
    } else {
      drag.edit?.cancel();
    }
  }

  /** @param {KeyboardEvent} event */
  key(event) {
    const sign = KEY_SIGNS[event.key];
    if (sign) {
      event.preventDefault();
      const step = this.keyStep({ sign, repeat: event.repeat });
      nudge(this.commands(this.addresses.map(numberAt), step));
    }
  }

  update() {
    const value = this.value();
    const text = this.format(value);
    if (text !== this.shown) {
      this.shown = text;
      this.element.style.setProperty("--share", String(this.share(value)));
      this.element.ariaValueMin = String(this.low);
      this.element.ariaValueMax = String(this.high);
      this.element.ariaValueNow = String(value);
      this.element.ariaValueText = text;
      setText(this.element, text);
    }
  }
}
