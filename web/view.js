// Which part of the venue the plan shows.

import { add, bounds, clamp, subtract } from "./geometry.js";

/** @import { Vec } from "./types.js" */

const MARGIN = 48;

export class View {
  width = 1;
  height = 1;
  center = [0, 0];
  /** Pixels to a metre. */
  scale = 50;
  /** The user has panned or zoomed since the last fit. */
  moved = false;

  /** @param {Vec} point */
  toScreen(point) {
    return [
      this.width / 2 + (point[0] - this.center[0]) * this.scale,
      this.height / 2 - (point[1] - this.center[1]) * this.scale,
    ];
  }

  /** @param {Vec} pixel */
  toVenue(pixel) {
    const offset = [pixel[0] - this.width / 2, this.height / 2 - pixel[1]];
    return add(this.center, offset, 1 / this.scale);
  }

  /** @param {Vec[]} points */
  fit(points) {
    const { low, high } = bounds(points);
    const size = subtract(high, low);
    const scales = [this.width, this.height].map(
      (pixels, axis) => Math.max(pixels - 2 * MARGIN, MARGIN) / Math.max(size[axis], 1),
    );
    this.center = add(low, size, 0.5);
    this.scale = Math.min(...scales);
    this.moved = false;
  }

  /** Zooms, and brings what was at pixel `from` to pixel `to`. @param {Vec} from @param {Vec} to */
  shift(from, to, factor = 1) {
    const held = this.toVenue(from);
    this.scale = clamp(this.scale * factor, 0.05, 2000);
    this.center = add(this.center, subtract(held, this.toVenue(to)));
    this.moved = true;
  }

  /** @param {number} factor */
  zoom(factor) {
    const middle = [this.width / 2, this.height / 2];
    this.shift(middle, middle, factor);
  }

  /** Differs whenever a drawing would. */
  get key() {
    return `${this.width} ${this.height} ${this.center} ${this.scale} ${devicePixelRatio}`;
  }
}
