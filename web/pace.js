// When the page draws, and how finely.

/** The wave needs no more than 30 pictures a second, and a tablet's battery lasts longer. */
const FRAME_MS = 31;

/** Canvas pixels to a CSS pixel. More than two look no better, and cost their square. */
export function pixelRatio() {
  return Math.min(devicePixelRatio, 2);
}

/** Draws only when asked to, since even an empty frame costs the browser work. */
export class Frames {
  wanted = false;
  began = -Infinity;

  /** @param {(time: number) => boolean} draw returns whether another frame should follow */
  constructor(draw) {
    this.draw = draw;
  }

  want() {
    if (!this.wanted) {
      this.wanted = true;
      const rest = this.began + FRAME_MS - performance.now();
      setTimeout(() => requestAnimationFrame((time) => this.frame(time)), Math.max(rest, 0));
    }
  }

  /** @param {number} time */
  frame(time) {
    this.wanted = false;
    this.began = performance.now();
    if (this.draw(time)) {
      this.want();
    }
  }
}
