// The sources on the plan. They are buttons, so that mouse, touch and keyboard all reach them.

import { SETTLE_MS, find, make, setText } from "./dom.js";
import { add, distance, dot, subtract, unit } from "./geometry.js";
import { meterShare } from "./levels.js";
import { sendSource } from "./link.js";
import { select, selection } from "./selection.js";

/** @import { Show, Vec } from "./types.js" */
/** @import { View } from "./view.js" */

/** A source beyond the plan waits in its direction, this many pixels inside the edge. */
const EDGE = 26;
const MOST_NAMES = 16;

/** Where a source is drawn. One that has only a direction stands outside the array, on its side.
 * @param {Show} show @param {number} id */
export function sourcePlace({ venue, settings, readings }, id) {
  const { keys } = settings.sources[id - 1];
  if (keys.type === "point") {
    return readings.sources[id - 1].position;
  }
  const travel = unit(keys.direction);
  const depths = venue.speakers.map(({ position }) =>
    dot(subtract(venue.reference, position), travel),
  );
  return add(venue.reference, travel, -(1.15 * Math.max(...depths, 0) + 1));
}

export class Markers {
  layer = find("markers", HTMLElement);
  /** @type {HTMLButtonElement[]} */
  buttons = [];
  /** @type {Show | null} */
  show = null;
  /** The source in hand is drawn where the hand is, without waiting for the daemon. */
  held = { id: 0, place: [0, 0], until: 0 };

  /** @param {View} view */
  constructor(view) {
    this.view = view;
  }

  /** @param {number} id */
  makeButton(id) {
    const button = make("button", { className: "marker" }, String(id), make("span"));
    button.dataset.source = String(id);
    button.addEventListener("focus", () => select({ source: id, tab: "sources" }));
    return button;
  }

  /** @param {Show} show */
  update(show) {
    const { sources } = show.settings;
    this.show = show;
    if (this.buttons.length !== sources.length) {
      this.buttons = sources.map((_, i) => this.makeButton(i + 1));
      this.layer.replaceChildren(...this.buttons);
    }
    sources.forEach((source, i) => {
      const button = this.buttons[i];
      const sounding = meterShare(show.readings.sources[i].level_db) > 0;
      const selected = selection.source === i + 1;
      button.toggleAttribute("hidden", !(source.in_use || sounding || selected));
      button.classList.toggle("selected", selected);
      button.classList.toggle("sounding", sounding);
      button.classList.toggle("muted", source.keys.mute);
      button.classList.toggle("plane", source.keys.type !== "point");
      setText(button.children[0], source.name);
    });
    const shown = this.buttons.filter((button) => !button.hidden);
    this.layer.classList.toggle("crowded", shown.length > MOST_NAMES);
  }

  /** @param {Show} show @param {number} id */
  place(show, id) {
    const { held } = this;
    return held.id === id && performance.now() < held.until ? held.place : sourcePlace(show, id);
  }

  /** @param {Show} show */
  arrange(show) {
    const { view } = this;
    const middle = [view.width / 2, view.height / 2];
    this.buttons.forEach((button, i) => {
      if (button.hidden) {
        return;
      }
      const wanted = view.toScreen(this.place(show, i + 1));
      const offset = subtract(wanted, middle);
      const excess = [0, 1].map((axis) => Math.abs(offset[axis]) / (middle[axis] - EDGE));
      const [x, y] = add(middle, offset, 1 / Math.max(...excess, 1));
      button.style.transform = `translate(${x.toFixed(1)}px, ${y.toFixed(1)}px)`;
      button.classList.toggle("beyond", distance(wanted, [x, y]) > EDGE);
    });
  }

  /** Moves a point source there, or turns a plane wave to come from there.
   * @param {number} id @param {Vec} place */
  moveTo(id, place) {
    if (!this.show || id > this.buttons.length) {
      return;
    }
    const { venue, settings, readings } = this.show;
    const brief = (/** @type {Vec} */ vector) => vector.map((part) => Number(part.toFixed(3)));
    this.held = { id, place, until: performance.now() + SETTLE_MS };
    if (settings.sources[id - 1].keys.type !== "point") {
      sendSource(id, "direction", ...brief(unit(subtract(venue.reference, place))));
    } else {
      sendSource(id, "position", ...brief(place), readings.sources[id - 1].position[2]);
    }
  }

  /** @param {number} id @param {Vec} step in metres */
  moveBy(id, step) {
    if (this.show && id <= this.buttons.length) {
      this.moveTo(id, add(this.place(this.show, id), step));
    }
  }
}
