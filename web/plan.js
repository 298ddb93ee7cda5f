// The live plan: a canvas for what stands still, one for what moves, and the sources over both.

import { find, freshContext, setText } from "./dom.js";
import { audienceOutline, drawSpeakerStates, drawVenue, ringSpeaker } from "./draw-venue.js";
import { Wave } from "./draw-wave.js";
import { add, distance, subtract } from "./geometry.js";
import { Markers, sourcePlace } from "./markers.js";
import { select, selection } from "./selection.js";
import { View } from "./view.js";

/** @import { Show, Vec } from "./types.js" */

const TAP_REACH = 22;

/** The wave needs no more than 30 pictures a second, and a tablet's battery lasts longer. */
const FRAME_MS = 30;

const stillness = matchMedia("(prefers-reduced-motion: reduce)");

export class Plan {
  element = find("plan", HTMLElement);
  venueLayer = find("venue-layer", HTMLCanvasElement);
  liveLayer = find("live-layer", HTMLCanvasElement);
  caption = find("caption", HTMLElement);
  view = new View();
  markers = new Markers(this.view);
  /** @type {Show | null} */
  show = null;
  /** @type {Wave | null} */
  wave = null;
  /** @type {Vec[]} */
  outline = [];
  drawn = { key: "", time: 0 };
  live = false;

  constructor() {
    new ResizeObserver(() => this.resize()).observe(this.element);
    requestAnimationFrame((time) => this.frame(time));
  }

  resize() {
    this.view.width = this.element.clientWidth;
    this.view.height = this.element.clientHeight;
    if (!this.view.moved) {
      this.fit();
    }
  }

  /** Shows the loudspeakers, the sources near them, and some room behind to drag sources to. */
  fit() {
    const { show } = this;
    if (!show) {
      return;
    }
    const { reference, speakers } = show.venue;
    const radius = Math.max(...speakers.map(({ position }) => distance(position, reference)));
    const around = speakers.map(({ position: at }) => add(at, subtract(at, reference), 0.15));
    const sources = show.settings.sources
      .flatMap((source, i) => (source.in_use ? [sourcePlace(show, i + 1)] : []))
      .filter((place) => distance(place, reference) < 2.2 * radius);
    const behind = show.venue.closed ? [] : [add(reference, subtract(reference, around[0]), 0.4)];
    this.view.fit([reference, ...around, ...sources, ...behind]);
  }

  /** @param {Show} show */
  update(show) {
    const before = this.show;
    this.show = show;
    this.live = true;
    if (show.venue !== before?.venue) {
      this.outline = audienceOutline(show.venue);
      this.resize();
    }
    const source = show.settings.sources[selection.source - 1];
    if (!source || show.preview?.source !== selection.source) {
      this.wave = null;
    } else if (!this.wave || show.preview !== before?.preview) {
      this.wave = new Wave(show.venue, source, show.preview);
    }
    const name = source?.name || `Source ${selection.source}`;
    setText(this.caption, this.wave ? `${name}: ${this.wave.describe(source)}` : "");
    this.markers.update(show);
  }

  /** Selects the loudspeaker at a pixel, if there is one. @param {Vec} pixel */
  tap(pixel) {
    const distances = (this.show?.venue.speakers ?? []).map(({ position }) =>
      distance(this.view.toScreen(position), pixel),
    );
    const least = Math.min(...distances);
    if (least < TAP_REACH) {
      select({ speaker: distances.indexOf(least), tab: "speakers" });
    }
  }

  /** @param {Show} show @param {number} time */
  drawLive(show, time) {
    const { view } = this;
    const context = freshContext(this.liveLayer, view.width, view.height);
    const speaker = show.venue.speakers[selection.speaker];
    if (selection.tab !== "speakers") {
      this.wave?.draw(context, view, this.outline, stillness.matches ? 0.5 : time / 1000);
    }
    drawSpeakerStates(context, view, show);
    if (selection.tab === "speakers" && speaker) {
      ringSpeaker(context, view, speaker);
    }
  }

  /** @param {number} time */
  frame(time) {
    requestAnimationFrame((next) => this.frame(next));
    const { show, view } = this;
    if (!show) {
      return;
    }
    const key = `${show.venue.stamp} ${view.key}`;
    const viewChanged = key !== this.drawn.key;
    if (viewChanged) {
      const context = freshContext(this.venueLayer, view.width, view.height);
      drawVenue(context, view, show.venue, this.outline);
    }
    if (viewChanged || (this.live && time - this.drawn.time >= FRAME_MS)) {
      this.drawLive(show, time);
      this.drawn = { key, time };
    }
    this.markers.arrange(show);
  }
}
