// The venue from its right side, with the front to the right. A drag here changes only height.

import { colours } from "./colours.js";
import { drawMarkers } from "./draw-markers.js";
import { writeLabel } from "./draw-venue.js";
import { Picture } from "./picture.js";
import { nearbyPlaces } from "./plan.js";

/** @import { Show, Vec } from "./types.js" */

const DOT_PIXELS = 5;

/** Metres above the highest loudspeaker that a fit leaves to drag sources to. */
const HEADROOM = 1;

/** @param {CanvasRenderingContext2D} context @param {Vec} pixel */
function fillDot(context, [x, y]) {
  const corner = [x, y].map((part) => Math.round(part - DOT_PIXELS / 2));
  context.fillRect(corner[0], corner[1], DOT_PIXELS, DOT_PIXELS);
}

export class Side {
  axes = [1, 2];
  pointsOnly = true;
  picture = new Picture("side", this);
  /** @type {Show["preview"] | null} */
  drawn = null;

  /** @param {Show} show */
  extent(show) {
    const { reference, speakers } = show.venue;
    const places = speakers.map(({ position }) => position);
    const above = places.map(([x, y, z]) => [x, y, z + HEADROOM]);
    return [reference, ...places, ...above, ...nearbyPlaces(show)];
  }

  /** @param {Vec} flat */
  step([, up]) {
    return [0, 0, up];
  }

  /** @param {CanvasRenderingContext2D} context @param {Show} show */
  drawVenue(context, { venue }) {
    const { view, labels } = this.picture;
    context.fillStyle = colours.speaker;
    venue.speakers.forEach(({ position }) => fillDot(context, view.toScreen(position)));
    context.fillStyle = colours.label;
    const title = venue.flat ? "Height makes no difference here" : "From the side · front →";
    writeLabel(context, labels, title, (width) => [view.width - width / 2 - 10, 12]);
  }

  /** @param {Show} show */
  update(show) {
    const { picture } = this;
    const changed = picture.update(show) || show.preview !== this.drawn;
    if (!picture.visible || !changed) {
      return;
    }
    const context = picture.begin();
    this.drawn = show.preview;
    context.fillStyle = colours.chosen;
    const { source, active } = show.preview;
    for (const { index, gain } of show.settings.sources[source - 1].filters ? [] : active) {
      context.globalAlpha = Math.sqrt(gain);
      fillDot(context, picture.view.toScreen(show.venue.speakers[index].position));
    }
    context.globalAlpha = 1;
    drawMarkers(context, picture.markers.shown);
  }
}
