// What the plan and the side view share: a canvas, a view and the markers. What changes only with
// the view is drawn once, into a backdrop that each frame copies.

import { colours } from "./colours.js";
import { find, make, sizedContext } from "./dom.js";
import { drawGrid, drawPaths, drawReference, drawWalls, roomCorners } from "./draw-venue.js";
import { Labels } from "./labels.js";
import { Markers } from "./markers.js";
import { selection } from "./selection.js";
import { announce } from "./state.js";
import { View } from "./view.js";

/** @import { Show, Vec } from "./types.js" */

/**
 * What makes a picture the plan or the side view.
 * @typedef {object} Subject
 * @property {number[]} axes the venue's axes that point right and up on the screen
 * @property {boolean} pointsOnly sources that have only a direction are left out
 * @property {(show: Show) => Vec[]} extent the points that a fit takes in
 * @property {(flat: Vec) => Vec} step how far a drag of so many metres moves a source
 * @property {(context: CanvasRenderingContext2D, show: Show) => void} drawVenue into the backdrop
 * @property {(pixel: Vec) => void} [tap] beside the markers
 */

export class Picture {
  canvas = make("canvas");
  backdrop = make("canvas");
  /** @type {Show | null} */
  show = null;
  /** What the backdrop shows. */
  drawn = { key: "", paths: {} };

  /** @param {string} id @param {Subject} subject */
  constructor(id, subject) {
    this.subject = subject;
    this.element = find(id, HTMLElement);
    this.view = new View(subject.axes);
    this.labels = new Labels(this.view, []);
    this.markers = new Markers(this.view, subject.pointsOnly);
    this.element.append(this.canvas, this.markers.layer);
    new ResizeObserver(() => this.resize()).observe(this.element);
  }

  get visible() {
    return this.view.width > 0 && this.view.height > 0;
  }

  resize() {
    this.view.width = this.element.clientWidth;
    this.view.height = this.element.clientHeight;
    if (!this.view.moved) {
      this.fit();
    }
    announce();
  }

  fit() {
    if (this.show) {
      this.view.fit(this.subject.extent(this.show));
    }
  }

  /** Returns whether the picture must be drawn again. @param {Show} show */
  update(show) {
    const { view } = this;
    const newVenue = show.venue !== this.show?.venue;
    this.show = show;
    if (newVenue && !view.moved) {
      this.fit();
    }
    if (!this.visible) {
      return false;
    }
    const corners = roomCorners(show);
    const key = `${show.venue.stamp} ${view.key} ${corners} ${selection.sources}`;
    const stale = key !== this.drawn.key || show.paths !== this.drawn.paths;
    if (stale) {
      const context = sizedContext(this.backdrop, view.width, view.height);
      this.drawn = { key, paths: show.paths };
      this.labels = new Labels(view, []);
      context.fillStyle = colours.ground;
      context.fillRect(0, 0, view.width, view.height);
      this.subject.drawVenue(context, show);
      drawGrid(context, view, this.labels);
      drawWalls(context, view, corners);
      drawPaths(context, view, show.paths);
      drawReference(context, view, show.venue.reference);
    }
    return this.markers.update(show, this.labels.taken) || stale;
  }

  /** Starts a frame with the backdrop. */
  begin() {
    const context = sizedContext(this.canvas, this.view.width, this.view.height);
    context.save();
    context.resetTransform();
    context.drawImage(this.backdrop, 0, 0);
    context.restore();
    return context;
  }
}
