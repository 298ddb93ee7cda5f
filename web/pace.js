// When the page draws, and how finely.

import { announce } from "./state.js";

/** With the wait for the screen's next refresh, this gives 30 pictures a second. The wave needs no
 * more, and a tablet's battery lasts longer. */
const FRAME_MS = 25;

/** A device is slow if most of so many frames in a row take longer than this. */
const JUDGED_FRAMES = 20;
const SLOW_FRAME_MS = 60;

let slow = false;

/** A slow device draws more coarsely and asks for news less often, until the page is reloaded. */
export function isSlow() {
  return slow;
}

/** Canvas pixels to a CSS pixel. More than two look no better, and cost their square. */
export function pixelRatio() {
  return Math.min(devicePixelRatio, slow ? 1 : 2);
}

/** Draws only when asked to, since even an empty frame costs the browser work. */
export class Frames {
  wanted = false;
  asked = 0;
  began = -Infinity;
  judged = { frames: 0, late: 0 };

  /** @param {(time: number) => boolean} draw returns whether another frame should follow */
  constructor(draw) {
    this.draw = draw;
  }

  want() {
    if (!this.wanted) {
      this.wanted = true;
      this.asked = performance.now();
      const rest = this.began + FRAME_MS - this.asked;
      setTimeout(() => requestAnimationFrame((time) => this.frame(time)), Math.max(rest, 0));
    }
  }

  /** @param {number} milliseconds from asking for a frame until it was drawn */
  judge(milliseconds) {
    this.judged.late += Number(milliseconds > SLOW_FRAME_MS);
    if (++this.judged.frames === JUDGED_FRAMES) {
      if (!slow && this.judged.late > JUDGED_FRAMES / 2) {
        slow = true;
        announce();
      }
      this.judged = { frames: 0, late: 0 };
    }
  }

  /** @param {number} time */
  frame(time) {
    const { asked } = this;
    this.wanted = false;
    this.began = performance.now();
    if (this.draw(time)) {
      this.want();
    }
    this.judge(performance.now() - asked);
  }
}
