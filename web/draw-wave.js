// The selected source's wave, in slow motion, from the delays that its loudspeakers really have.

import { colours } from "./colours.js";
import { fillSpeakers, trace } from "./draw-venue.js";
import { add, cross, distance, dot, subtract, unit } from "./geometry.js";

/** @import { Preview, Source, Speaker, Vec, Venue } from "./types.js" */
/** @import { View } from "./view.js" */

const FRONTS = 8;
const SECONDS_PER_FRONT = 1.1;
const SHADES = 6;
const MOST_WAVELETS = 12;

/** A loudspeaker this far below the loudest no longer widens the listening area. */
const USEFUL_GAIN = 0.25;

/**
 * One loudspeaker's part of the wave.
 * @typedef {object} Ray
 * @property {Speaker} speaker
 * @property {Vec} heading the way its sound adds up with its neighbours'
 * @property {number} gain
 * @property {number} lag metres by which it trails the earliest
 */

export class Wave {
  /** @param {Venue} venue @param {Source} source @param {Preview} preview */
  constructor(venue, source, preview) {
    const plane = source.keys.type === "plane";
    this.position = preview.position;
    this.focused = !plane && preview.focus > 0.5;
    /** Whether the loudspeakers make one front together, or each is heard for itself. */
    this.coherent = source.keys.method !== "pan" && preview.nearest < 0.5;

    const earliest = Math.min(...preview.active.map((entry) => entry.delay_ms));
    /** @type {Map<number, Ray>} */
    this.rays = new Map();
    for (const { index, gain, delay_ms } of preview.active) {
      const speaker = venue.speakers[index];
      const ends = [speaker.position, this.position];
      const [to, from] = this.focused ? ends.reverse() : ends;
      const heading = unit(plane ? source.keys.direction : subtract(to, from));
      const lag = ((delay_ms - earliest) / 1000) * venue.speed_of_sound;
      this.rays.set(index, { speaker, heading, gain, lag });
    }
    const reaches = venue.speakers.map(({ position }) => distance(position, venue.reference));
    /** How far a front runs before it has faded. */
    this.reach = 2.4 * Math.max(...reaches);
  }

  /** The two edges of the wedge beyond a focus, as angles from +x. */
  listeningArea() {
    const rays = [...this.rays.values()].filter((ray) => ray.gain >= USEFUL_GAIN);
    const axis = unit(rays.reduce((sum, ray) => add(sum, ray.heading, ray.gain), [0, 0]));
    const angles = rays.map(({ heading }) => Math.atan2(cross(axis, heading), dot(axis, heading)));
    const middle = Math.atan2(axis[1], axis[0]);
    return [middle + Math.min(...angles), middle + Math.max(...angles)];
  }

  /** @param {CanvasRenderingContext2D} context @param {View} view */
  drawListeningArea(context, view) {
    const [from, to] = this.listeningArea();
    const [x, y] = view.toScreen(this.position);
    context.beginPath();
    context.moveTo(x, y);
    context.arc(x, y, this.reach * view.scale, -to, -from);
    context.closePath();
    context.fillStyle = `${colours.chosen}17`;
    context.fill();
    context.strokeStyle = `${colours.chosen}80`;
    context.lineWidth = 1;
    context.stroke();
  }

  /**
   * The front that has run `run` metres, as one path to each shade of gain.
   * @param {View} view @param {number} run
   */
  traceFront(view, run) {
    const paths = Array.from({ length: SHADES }, () => new Path2D());
    const tip = (/** @type {Ray} */ ray) =>
      view.toScreen(add(ray.speaker.position, ray.heading, run - ray.lag));
    const stride = Math.ceil(this.rays.size / MOST_WAVELETS);
    [...this.rays.values()].forEach((ray, i) => {
      const path = paths[shade(ray.gain)];
      const next = this.rays.get(ray.speaker.next);
      if (run <= ray.lag) {
        return;
      }
      if (this.coherent && next) {
        trace(path, [tip(ray), tip(next)]);
      } else if (!this.coherent && i % stride === 0) {
        const [x, y] = view.toScreen(ray.speaker.position);
        const radius = (run - ray.lag) * view.scale;
        path.moveTo(x + radius, y);
        path.arc(x, y, radius, 0, 2 * Math.PI);
      } else if (this.coherent) {
        trace(path, [tip(ray), add(tip(ray), [ray.heading[1], ray.heading[0]], 4)]);
      }
    });
    return paths;
  }

  /** @param {CanvasRenderingContext2D} context @param {View} view @param {number} seconds */
  drawFronts(context, view, seconds) {
    context.strokeStyle = colours.wave;
    context.lineWidth = this.coherent ? 2.2 : 1;
    for (let front = 0; front < FRONTS; front++) {
      const age = (front + ((seconds / SECONDS_PER_FRONT) % 1)) / FRONTS;
      this.traceFront(view, age * this.reach).forEach((path, level) => {
        context.globalAlpha = (0.9 * (1 - age * age) * (level + 1)) / SHADES;
        context.stroke(path);
      });
    }
    context.globalAlpha = 1;
  }

  /**
   * @param {CanvasRenderingContext2D} context @param {View} view
   * @param {Vec[]} outline of the audience @param {number} seconds
   */
  draw(context, view, outline, seconds) {
    context.save();
    context.beginPath();
    trace(context, outline.map((point) => view.toScreen(point)));
    context.clip();
    if (this.focused && this.coherent && this.rays.size > 0) {
      this.drawListeningArea(context, view);
    }
    this.drawFronts(context, view, seconds);
    context.restore();

    const rays = [...this.rays.values()];
    for (let level = 0; level < SHADES; level++) {
      const speakers = rays.filter((ray) => shade(ray.gain) === level).map((ray) => ray.speaker);
      context.globalAlpha = (level + 1) / SHADES;
      fillSpeakers(context, view, speakers, colours.chosen);
    }
    context.globalAlpha = 1;
  }

  /** @param {Source} source */
  describe(source) {
    const count = `${this.rays.size} loudspeaker${this.rays.size === 1 ? "" : "s"}`;
    if (!this.coherent) {
      return `panned over ${count}`;
    }
    if (this.focused) {
      return `focused by ${count} · heard correctly in the yellow area`;
    }
    return `${source.keys.type === "plane" ? "plane wave" : "point source"} from ${count}`;
  }
}

/** @param {number} gain */
function shade(gain) {
  return Math.min(Math.floor(Math.sqrt(gain) * SHADES), SHADES - 1);
}
