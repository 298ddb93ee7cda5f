// Finding places for labels at which they cover neither each other nor a marker.

import { make } from "./dom.js";

/** @import { Vec } from "./types.js" */
/** @typedef {{x: number, y: number, width: number, height: number}} Box from its top left corner */

const ruler = /** @type {CanvasRenderingContext2D} */ (make("canvas").getContext("2d"));

/** @param {string} text @param {string} font */
export function textWidth(text, font) {
  ruler.font = font;
  return Math.ceil(ruler.measureText(text).width);
}

/** @param {Vec} middle @param {number} width @param {number} height @returns {Box} */
export function boxAround([x, y], width, height) {
  return { x: x - width / 2, y: y - height / 2, width, height };
}

/** @param {Box} a @param {Box} b */
function overlap(a, b) {
  return a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
}

/** The parts of a picture that are taken. */
export class Labels {
  /** @param {{width: number, height: number}} picture @param {Box[]} taken */
  constructor(picture, taken) {
    this.picture = picture;
    this.taken = [...taken];
  }

  /** Takes the box if it is free and within the picture. @param {Box} box */
  claim(box) {
    const { width, height } = this.picture;
    const within = box.x >= 0 && box.x + box.width <= width && box.y >= 0;
    if (!within || box.y + box.height > height || this.taken.some((each) => overlap(each, box))) {
      return false;
    }
    this.taken.push(box);
    return true;
  }

  /**
   * Takes a box below, above, right or left of a marker; none if they are all taken.
   * @param {Vec} middle of the marker @param {number} reach from there to the box
   * @param {number} width @param {number} height
   */
  claimBeside([x, y], reach, width, height) {
    const [across, along] = [reach + width / 2, reach + height / 2];
    return [[x, y + along], [x, y - along], [x + across, y], [x - across, y]]
      .map((middle) => boxAround(middle, width, height))
      .find((box) => this.claim(box));
  }
}
