// The sources in a picture. They are buttons, so that mouse, touch and keyboard all reach them.

import { make, setHidden, setText } from "./dom.js";
import { add, clamp, distance, subtract } from "./geometry.js";
import { Labels, boxAround, textWidth } from "./labels.js";
import { meterShare } from "./levels.js";
import { isPoint, sourcePlace } from "./moves.js";
import { selection } from "./selection.js";
import { soloed } from "./state.js";
import { sourceName } from "./words.js";

/** @import { Box } from "./labels.js" */
/** @import { Show } from "./types.js" */
/** @import { View } from "./view.js" */

/** A source beyond the picture waits in its direction, this many pixels inside the edge. */
const EDGE = 26;

/** As in plan.css. */
const LABEL = { font: "12px system-ui, sans-serif", height: 15, widest: 140, gap: 2 };

/** Markers shrink until they cover no more than this share of the picture. */
const MOST_COVER = 0.12;
const SMALLEST_MARKER = 22;
const LARGEST_MARKER = matchMedia("(pointer: coarse)").matches ? 38 : 28;

class Marker {
  label = make("span", { className: "clipped" });
  labelWidth = 0;
  pixel = [0, 0];

  /** @param {number} id */
  constructor(id) {
    this.id = id;
    this.button = make("button", { className: "marker" }, String(id), this.label);
    this.button.dataset.source = String(id);
  }

  /** @param {Show} show @param {boolean} solo whether any source is soloed */
  describe(show, solo) {
    const source = show.settings.sources[this.id - 1];
    const { level_db, fault } = show.readings.sources[this.id - 1];
    const { classList } = this.button;
    classList.toggle("selected", selection.sources.includes(this.id));
    classList.toggle("sounding", meterShare(level_db) > 0);
    classList.toggle("muted", source.keys.mute);
    classList.toggle("silenced", solo && !source.solo);
    classList.toggle("faulty", Boolean(fault));
    classList.toggle("plane", !isPoint(show, this.id));
    const title = [sourceName(this.id), fault].filter(Boolean).join(": ");
    if (this.button.title !== title) {
      this.button.title = title;
    }
    if (this.label.textContent !== source.name) {
      setText(this.label, source.name);
      this.labelWidth = Math.min(textWidth(source.name, LABEL.font), LABEL.widest);
    }
  }

  /** @param {Show} show @param {View} view */
  place(show, view) {
    const middle = [view.width / 2, view.height / 2];
    const wanted = view.toScreen(sourcePlace(show, this.id));
    const offset = subtract(wanted, middle);
    const excess = [0, 1].map((axis) => Math.abs(offset[axis]) / (middle[axis] - EDGE));
    this.pixel = add(middle, offset, 1 / Math.max(...excess, 1)).map(Math.round);
    this.button.style.transform = `translate(${this.pixel[0]}px, ${this.pixel[1]}px)`;
    this.button.classList.toggle("beyond", distance(wanted, this.pixel) > EDGE);
  }

  /** @param {Labels} labels @param {number} diameter */
  placeLabel(labels, diameter) {
    const [x, y] = this.pixel;
    const reach = diameter / 2 + LABEL.gap;
    const box =
      this.labelWidth > 0 &&
      labels.claimBeside(this.pixel, reach, this.labelWidth + 2 * LABEL.gap, LABEL.height);
    setHidden(this.label, !box);
    if (box) {
      this.label.style.transform = `translate(${box.x - x + LABEL.gap}px, ${box.y - y}px)`;
    }
  }
}

export class Markers {
  layer = make("div", { className: "markers" });
  /** @type {Marker[]} */
  all = [];
  /** @type {Marker[]} */
  shown = [];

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

  /** @param {Show} show @param {Box[]} taken by the picture's own labels */
  update(show, taken) {
    const { view } = this;
    if (this.all.length !== show.settings.sources.length) {
      this.all = show.settings.sources.map((_, i) => new Marker(i + 1));
      this.layer.replaceChildren(...this.all.map(({ button }) => button));
    }
    this.all.forEach(({ id, button }) => setHidden(button, !this.shows(show, id)));
    this.shown = this.all.filter(({ button }) => !button.hidden);
    const fitting = Math.sqrt((MOST_COVER * view.width * view.height) / this.shown.length);
    const diameter = clamp(2 * Math.round(fitting / 2), SMALLEST_MARKER, LARGEST_MARKER);
    this.layer.style.setProperty("--marker", `${diameter}px`);

    const solo = soloed(show).length > 0;
    for (const marker of this.shown) {
      marker.describe(show, solo);
      marker.place(show, view);
    }
    // A name that finds no free place is left out. Those of the selected sources go first.
    const boxes = this.shown.map(({ pixel }) => boxAround(pixel, diameter, diameter));
    const labels = new Labels(view, [...taken, ...boxes]);
    const rank = (/** @type {Marker} */ { id }) => (selection.sources.includes(id) ? 0 : 1);
    [...this.shown]
      .sort((a, b) => rank(a) - rank(b))
      .forEach((marker) => marker.placeLabel(labels, diameter));
  }
}
