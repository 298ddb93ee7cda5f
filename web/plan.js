// The live plan: canvases for the venue, the meters and the wave, and the sources over them.

import { find, freshContext, setText } from "./dom.js";
import {
  audienceOutline, drawSpeakerStates, drawVenue, drawWalls, ringSpeaker, roomCorners,
} from "./draw-venue.js";
import { drawDrive, drawFronts } from "./draw-wave.js";
import { add, distance, subtract } from "./geometry.js";
import { Markers, sourcePlace } from "./markers.js";
import { select, selection } from "./selection.js";
import { View } from "./view.js";
import { Wave } from "./wave.js";

/** @import { Show, Vec } from "./types.js" */

const TAP_REACH = 22;

/** The wave needs no more than 30 pictures a second, and a tablet's battery lasts longer. */
const FRAME_MS = 30;

const stillness = matchMedia("(prefers-reduced-motion: reduce)");

export class Plan {
  element = find("plan", HTMLElement);
  venueLayer = find("venue-layer", HTMLCanvasElement);
  speakerLayer = find("speaker-layer", HTMLCanvasElement);
  waveLayer = find("wave-layer", HTMLCanvasElement);
  caption = find("caption", HTMLElement);
  view = new View();
  markers = new Markers(this.view);
  /** @type {Show | null} */
  show = null;
  /** @type {Wave | null} */
  wave = null;
  /** @type {Vec[]} */
  outline = [];
  drawn = { key: "", speakers: false, wave: this.wave, time: 0 };
  /** The wave stands still while the connection is lost. */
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
      .filter((place) => distance(place, reference) < 2 * radius + 4);
    const behind = show.venue.closed ? [] : [add(reference, subtract(reference, around[0]), 0.4)];
    const walls = selection.tab === "room" ? roomCorners(show) : [];
    this.view.fit([reference, ...around, ...sources, ...behind, ...walls]);
  }

  /** @param {Show} show */
  update(show) {
    const before = this.show;
    this.show = show;
    this.drawn.speakers = false;
    if (show.venue !== before?.venue) {
      this.outline = audienceOutline(show.venue);
      this.resize();
    }
    const source = show.settings.sources[selection.source - 1];
    const choosingSpeaker = selection.tab === "speakers";
    if (choosingSpeaker || show.preview?.source !== selection.source) {
      this.wave = null;
    } else if (!this.wave || show.preview !== before?.preview) {
      this.wave = new Wave(show.venue, source, show.preview);
    }
    const name = source.name || `Source ${selection.source}`;
    const hint = choosingSpeaker ? "Select a loudspeaker on the plan, or among the meters" : "";
    setText(this.caption, this.wave ? `${name}: ${this.wave.describe()}` : hint);
    this.markers.layer.toggleAttribute("inert", choosingSpeaker);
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

  /** @param {HTMLCanvasElement} layer */
  clear(layer) {
    return freshContext(layer, this.view.width, this.view.height);
  }

  /** @param {Show} show */
  drawSpeakers(show) {
    const context = this.clear(this.speakerLayer);
    if (this.wave) {
      drawDrive(context, this.view, this.wave, this.outline);
    }
    drawSpeakerStates(context, this.view, show);
    if (selection.tab === "speakers") {
      ringSpeaker(context, this.view, show.venue.speakers[selection.speaker]);
    }
  }

  /** @param {number} time */
  drawWave(time) {
    const context = this.clear(this.waveLayer);
    if (this.wave) {
      drawFronts(context, this.view, this.wave, this.outline, stillness.matches ? 0 : time / 1000);
    }
    this.drawn.time = time;
    this.drawn.wave = this.wave;
  }

  /** @param {number} time */
  frame(time) {
    requestAnimationFrame((next) => this.frame(next));
    const { show, view, drawn } = this;
    if (!show) {
      return;
    }
    const corners = roomCorners(show);
    const key = `${show.venue.stamp} ${view.key} ${corners}`;
    const viewChanged = key !== drawn.key;
    if (viewChanged) {
      const context = this.clear(this.venueLayer);
      drawVenue(context, view, show.venue, this.outline);
      drawWalls(context, view, corners);
    }
    if (viewChanged || !drawn.speakers) {
      this.drawSpeakers(show);
    }
    const moving = this.live && this.wave && !stillness.matches;
    if (viewChanged || this.wave !== drawn.wave || (moving && time - drawn.time >= FRAME_MS)) {
      this.drawWave(time);
    }
    drawn.key = key;
    drawn.speakers = true;
    this.markers.arrange(show);
  }
}
