// The sources in a picture. Each is drawn on the canvas, under a clear button for the keyboard and
// for screen readers. Many moving buttons would be too slow without a graphics card.

import { make, setAttribute, setHidden } from "./dom.js";
import { LABEL_FONT, discOf } from "./draw-markers.js";
import { add, clamp, distance, subtract } from "./geometry.js";
import { Labels, boxAround, textWidth } from "./labels.js";
import { meterShare } from "./levels.js";
import { isPoint, sourcePlace } from "./moves.js";
import { selection } from "./selection.js";
import { expected, soloed } from "./state.js";
import { sourceName } from "./words.js";

/** @import { Placed } from "./draw-markers.js" */
/** @import { Box } from "./labels.js" */
/** @import { Show, Vec } from "./types.js" */
/** @import { View } from "./view.js" */

/** A source beyond the picture waits in its direction, this many pixels inside the edge. */
const EDGE = 26;

const LABEL = { height: 15, longest: 24, gap: 2 };

/** Markers shrink until they cover no more than this share of the picture. */
const MOST_COVER = 0.05;
const SMALLEST_MARKER = 22;
const LARGEST_MARKER = 30;

/** A press this many pixels from the middle of a marker takes it. */
const REACH = matchMedia("(pointer: coarse)").matches ? 22 : 16;

/** Only so many buttons catch up with their markers in one update. */
const BUTTONS_AT_ONCE = 6;

/** @param {string} name */
function shortened(name) {
  const letters = [...name];
  return letters.length > LABEL.longest ? `${letters.slice(0, LABEL.longest).join("")}…` : name;
}

class Marker {
  name = "";
  nameWidth = 0;
  pixel = [0, 0];
  /** Where its button is, which may lag. */
  buttonPixel = [0, 0];

  /** @param {number} id */
  constructor(id) {
    this.id = id;
    this.button = make("button", { className: "marker" });
    this.button.dataset.source = String(id);
  }

  get lag() {
    return distance(this.pixel, this.buttonPixel);
  }

  moveButton() {
    this.buttonPixel = this.pixel;
    this.button.style.left = `${this.pixel[0]}px`;
    this.button.style.top = `${this.pixel[1]}px`;
  }

  /** @param {Show} show @param {View} view @param {number} diameter
   * @param {boolean} solo whether any source is soloed @returns {Placed} */
  place(show, view, diameter, solo) {
    const { id, button } = this;
    const source = show.settings.sources[id - 1];
    const { level_db, fault } = show.readings.sources[id - 1];
    const middle = [view.width / 2, view.height / 2];
    const wanted = view.toScreen(sourcePlace(show, id));
    const offset = subtract(wanted, middle);
    const excess = [0, 1].map((axis) => Math.abs(offset[axis]) / (middle[axis] - EDGE));
    const pixel = add(middle, offset, 1 / Math.max(...excess, 1)).map(Math.round);
    const look = {
      diameter,
      selected: selection.sources.includes(id),
      sounding: meterShare(level_db) > 0,
      muted: source.keys.mute,
      silenced: solo && !source.solo,
      faulty: Boolean(fault),
      square: !isPoint(show, id),
      beyond: distance(wanted, pixel) > EDGE,
    };
    this.pixel = pixel;
    setAttribute(button, "title", [sourceName(id), fault].filter(Boolean).join(": "));
    const name = shortened(source.name);
    if (this.name !== name) {
      this.name = name;
      this.nameWidth = textWidth(name, LABEL_FONT);
    }
    return { id, pixel, name, selected: look.selected, disc: discOf(look), label: undefined };
  }
}

export class Markers {
  layer = make("div", { className: "markers" });
  /** @type {Marker[]} */
  all = [];
  /** The topmost last. @type {Placed[]} */
  shown = [];
  diameter = LARGEST_MARKER;
  /** What the markers show, to leave them alone while nothing changes. */
  drawn = { key: "", settings: {}, taken: {} };

  /** @param {View} view @param {boolean} pointsOnly */
  constructor(view, pointsOnly) {
    this.view = view;
    this.pointsOnly = pointsOnly;
  }

  /** @param {Show} show @param {number} id */
  shows(show, id) {
    const { level_db, fault } = show.readings.sources[id - 1];
    const matters = show.settings.sources[id - 1].in_use || meterShare(level_db) > 0 || fault;
    const wanted = Boolean(matters) || selection.sources.includes(id);
    return wanted && (!this.pointsOnly || isPoint(show, id));
  }

  /** @param {Show} show @param {Box[]} taken */
  changed({ settings, readings }, taken) {
    const { drawn } = this;
    const states = readings.sources.map(
      ({ position, level_db, fault }) => `${position} ${meterShare(level_db) > 0} ${fault}`,
    );
    const key = `${states} ${JSON.stringify([...expected.values()])}`;
    this.drawn = { key, settings, taken };
    return key !== drawn.key || settings !== drawn.settings || taken !== drawn.taken;
  }

  /** Returns whether they must be drawn again. @param {Show} show
   * @param {Box[]} taken by the picture's own labels; new with each view and selection */
  update(show, taken) {
    const changed = this.changed(show, taken);
    if (changed) {
      this.arrange(show, taken);
    }
    this.all
      .filter(({ lag }) => lag > 0)
      .sort((a, b) => b.lag - a.lag)
      .slice(0, BUTTONS_AT_ONCE)
      .forEach((marker) => marker.moveButton());
    return changed;
  }

  /** The id of the source at a pixel, or 0. Where several lie, a selected one is taken first,
   * since it is drawn on top. @param {Vec} pixel */
  at(pixel) {
    const away = (/** @type {Placed} */ marker) => distance(marker.pixel, pixel);
    const onTop = (/** @type {Placed} */ marker) =>
      Number(marker.selected && away(marker) <= this.diameter / 2);
    const within = this.shown.filter((marker) => away(marker) <= REACH);
    within.sort((a, b) => onTop(b) - onTop(a) || away(a) - away(b));
    return this.layer.inert ? 0 : (within[0]?.id ?? 0);
  }

  /** @param {Show} show @param {Box[]} taken */
  arrange(show, taken) {
    const { view } = this;
    if (this.all.length !== show.settings.sources.length) {
      this.all = show.settings.sources.map((_, i) => new Marker(i + 1));
      this.layer.replaceChildren(...this.all.map(({ button }) => button));
    }
    this.all.forEach(({ id, button }) => setHidden(button, !this.shows(show, id)));
    const wanted = this.all.filter(({ button }) => !button.hidden);
    const fitting = Math.min(view.width, view.height) * Math.sqrt(MOST_COVER / wanted.length);
    const diameter = clamp(2 * Math.round(fitting / 2), SMALLEST_MARKER, LARGEST_MARKER);
    const solo = soloed(show).length > 0;
    this.layer.style.setProperty("--marker", `${diameter}px`);
    this.shown = wanted
      .map((marker) => marker.place(show, view, diameter, solo))
      .sort((a, b) => Number(a.selected) - Number(b.selected));
    this.diameter = diameter;
    this.placeNames(taken);
  }

  /** A name that finds no free place is left out. Those of the selected sources go first.
   * @param {Box[]} taken */
  placeNames(taken) {
    const { diameter } = this;
    const boxes = this.shown.map(({ pixel }) => boxAround(pixel, diameter, diameter));
    const labels = new Labels(this.view, [...taken, ...boxes]);
    const reach = diameter / 2 + LABEL.gap;
    for (const marker of [...this.shown].reverse().filter(({ name }) => name)) {
      const width = this.all[marker.id - 1].nameWidth + 2 * LABEL.gap;
      marker.label = labels.claimBeside(marker.pixel, reach, width, LABEL.height);
    }
  }
}
