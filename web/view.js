// Which part of the venue a picture shows.

import { add, bounds, clamp, subtract } from "./geometry.js";
import { pixelRatio } from "./pace.js";

/** @import { Vec } from "./types.js" */

/** Round what is fitted: this share of the picture, within so many pixels. */
const MARGIN = { share: 0.08, least: 27, most: 44 };

export class View {
  width = 0;
  height = 0;
  /** In metres along the two axes. */
  center = [0, 0];
  /** Pixels to a metre. */
  scale = 50;
  /** The user has panned or zoomed since the last fit. */
  moved = false;

  /** @param {number[]} axes the venue's axes that point right and up on the screen */
  constructor(axes) {
    this.axes = axes;
  }

  /** A point of the venue, along the two axes. @param {Vec} point */
  flatten(point) {
    return [point[this.axes[0]], point[this.axes[1]]];
  }

  /** @param {Vec} flat */
  flatToScreen(flat) {
    return [
      this.width / 2 + (flat[0] - this.center[0]) * this.scale,
      this.height / 2 - (flat[1] - this.center[1]) * this.scale,
    ];
  }

  /** @param {Vec} point */
  toScreen(point) {
    return this.flatToScreen(this.flatten(point));
  }

  /** @param {Vec} pixel */
  toFlat(pixel) {
    const offset = [pixel[0] - this.width / 2, this.height / 2 - pixel[1]];
    return add(this.center, offset, 1 / this.scale);
  }

  /** @param {Vec[]} points */
  fit(points) {
    const { low, high } = bounds(points.map((point) => this.flatten(point)));
    const size = subtract(high, low);
    const scales = [this.width, this.height].map((pixels, axis) => {
      const margin = clamp(MARGIN.share * pixels, MARGIN.least, MARGIN.most);
      return Math.max(pixels - 2 * margin, 1) / Math.max(size[axis], 1);
    });
    this.center = add(low, size, 0.5);
    this.scale = Math.min(...scales);
    this.moved = false;
  }

  /** Zooms, and brings what was at pixel `from` to pixel `to`. @param {Vec} from @param {Vec} to */
  shift(from, to, factor = 1) {
    const held = this.toFlat(from);
    this.scale = clamp(this.scale * factor, 0.05, 2000);
    this.center = add(this.center, subtract(held, this.toFlat(to)));
    this.moved = true;
  }

  /** @param {number} factor */
  zoom(factor) {
    const middle = [this.width / 2, this.height / 2];
    this.shift(middle, middle, factor);
  }

  /** Differs whenever a drawing would. */
  get key() {
    return `${this.width} ${this.height} ${this.center} ${this.scale} ${pixelRatio()}`;
  }
}
