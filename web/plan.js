// The venue from above, with its meters and the wave of the selected source.

import { drawMarkers } from "./draw-markers.js";
import { drawSpeakerStates, drawSpeakers, ringSpeaker, speakerBlocks } from "./draw-speakers.js";
import { audienceOutline, drawFloor, roomCorners } from "./draw-venue.js";
import { drawFronts, drawListeningArea } from "./draw-wave.js";
import { add, distance, subtract } from "./geometry.js";
import { sourcePlace } from "./moves.js";
import { Picture } from "./picture.js";
import { leadingSource, select, selection } from "./selection.js";
import { state } from "./state.js";
import { Wave } from "./wave.js";

/** @import { Block } from "./draw-speakers.js" */
/** @import { Show, Vec } from "./types.js" */

const TAP_REACH = 22;

/** How much of the sources shows while loudspeakers are being chosen. */
const DIMMED = 0.25;

const stillness = matchMedia("(prefers-reduced-motion: reduce)");

/** The sources and paths that are near enough for a fit to take them in. @param {Show} show */
export function nearbyPlaces(show) {
  const { reference, speakers } = show.venue;
  const radius = Math.max(...speakers.map(({ position }) => distance(position, reference)));
  return show.settings.sources
    .flatMap((source, i) => (source.in_use ? [sourcePlace(show, i + 1)] : []))
    .concat(...show.paths.map(({ points }) => points))
    .filter((place) => distance(place, reference) < 2 * radius + 4);
}

export class Plan {
  axes = [0, 1];
  pointsOnly = false;
  picture = new Picture("plan", this);
  /** @type {Wave | null} */
  wave = null;
  /** @type {Vec[]} */
  outline = [];
  /** @type {Block[]} */
  blocks = [];
  /** What the canvas shows, to leave it alone while nothing changes. */
  drawn = { key: "", wave: this.wave };
  stale = true;

  /** The loudspeakers, the sources near them, and some room behind to drag sources to.
   * @param {Show} show */
  extent(show) {
    const { reference, speakers, closed, audience } = show.venue;
    const around = speakers.map(({ position: at }) => add(at, subtract(at, reference), 0.15));
    const behind = closed ? [] : [add(reference, subtract(reference, around[0]), 0.4)];
    const walls = selection.tab === "room" ? roomCorners(show) : [];
    return [reference, ...around, ...nearbyPlaces(show), ...behind, ...audience, ...walls];
  }

  /** @param {Vec} flat */
  step([x, y]) {
    return [x, y, 0];
  }

  /** Selects the loudspeaker at a pixel, if there is one. @param {Vec} pixel */
  tap(pixel) {
    const distances = (state.show?.venue.speakers ?? []).map(({ position }) =>
      distance(this.picture.view.toScreen(position), pixel),
    );
    const least = Math.min(...distances);
    if (least < TAP_REACH) {
      select({ speaker: distances.indexOf(least), tab: "speakers" });
    } else if (selection.tab === "speakers") {
      select({ tab: "sources" });
    }
  }

  /** @param {CanvasRenderingContext2D} context @param {Show} show */
  drawVenue(context, { venue }) {
    const { view, labels } = this.picture;
    this.outline = audienceOutline(venue);
    this.blocks = speakerBlocks(view, venue);
    drawFloor(context, view, this.outline, venue.audience);
    drawSpeakers(context, labels, venue, this.blocks);
  }

  /** @param {Show} show */
  update(show) {
    const { picture } = this;
    const { venue, settings, readings, preview } = show;
    const choosingSpeaker = selection.tab === "speakers";
    const source = settings.sources[preview.source - 1];
    if (choosingSpeaker || preview.source !== leadingSource() || source.filters) {
      this.wave = null;
    } else if (!this.wave || preview !== picture.show?.preview) {
      this.wave = new Wave(venue, source, preview);
    }
    picture.markers.layer.toggleAttribute("inert", choosingSpeaker);
    const ring = choosingSpeaker && selection.speaker;
    const { speakers_db, testing } = readings;
    const key = JSON.stringify([speakers_db, testing, settings.trims, settings.arrays, ring]);
    const changed = picture.update(show) || key !== this.drawn.key || this.wave !== this.drawn.wave;
    this.stale ||= changed;
    this.drawn = { key, wave: this.wave };
  }

  /** Returns whether the wave moves on. It stands still while the connection is lost.
   * @param {Show} show @param {number} time */
  draw(show, time) {
    const { picture, wave, outline } = this;
    const { view } = picture;
    const moving = picture.visible && state.online && wave !== null && !stillness.matches;
    if (!picture.visible || !(this.stale || moving)) {
      return false;
    }
    this.stale = false;
    const context = picture.begin();
    drawSpeakerStates(context, show, this.blocks, wave);
    if (wave) {
      drawListeningArea(context, view, wave, outline);
      drawFronts(context, view, wave, outline, moving ? time / 1000 : 0);
    }
    if (selection.tab === "speakers") {
      ringSpeaker(context, view.toScreen(show.venue.speakers[selection.speaker].position));
      context.globalAlpha = DIMMED;
    }
    drawMarkers(context, picture.markers.shown);
    context.globalAlpha = 1;
    return moving;
  }
}
