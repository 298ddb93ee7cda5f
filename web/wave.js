// The shape of the selected source's wave, from the delays that its loudspeakers really have.

import { add, cross, distance, dot, subtract, unit } from "./geometry.js";
import { counted } from "./words.js";

/** @import { Preview, Source, Speaker, Vec, Venue } from "./types.js" */

/** A loudspeaker this far below the loudest no longer widens the listening area. */
const USEFUL_GAIN = 0.25;

/** Neighbours that differ by less than this in heading and in gain are drawn as one. */
const FINEST_STEP = 0.04;

/**
 * One loudspeaker's part of the wave.
 * @typedef {object} Ray
 * @property {Speaker} speaker
 * @property {Vec} heading the way its sound adds up with its neighbours'
 * @property {number} gain
 * @property {number} lag metres by which it trails the earliest
 */

/**
 * Pairs of rays that span the front between them, as few as keep it smooth.
 * @param {Map<number, Ray>} rays by the index of their loudspeaker
 */
function pairUp(rays) {
  const followers = new Set([...rays.values()].map((ray) => ray.speaker.next));
  const starts = [...rays.keys()].filter((index) => !followers.has(index));
  /** @type {[Ray, Ray][]} */
  const pairs = [];
  for (const start of starts.length > 0 ? starts : [...rays.keys()].slice(0, 1)) {
    let from = /** @type {Ray} */ (rays.get(start));
    let ray = rays.get(from.speaker.next);
    for (let steps = 0; ray && steps < rays.size; steps++) {
      const next = rays.get(ray.speaker.next);
      const change = Math.max(distance(from.heading, ray.heading), Math.abs(from.gain - ray.gain));
      if (!next || change > FINEST_STEP || steps === rays.size - 1) {
        pairs.push([from, ray]);
        from = ray;
      }
      ray = next;
    }
  }
  return pairs;
}

/** A center channel is a point 1 m behind the farthest loudspeaker.
 * @param {Venue} venue @param {Source} source */
function centerPlace({ speakers, reference }, { keys }) {
  const array = speakers.filter((speaker) => !speaker.subwoofer);
  const farthest = Math.max(...array.map(({ position }) => distance(position, reference)));
  return add(reference, unit(keys.direction), -(farthest + 1));
}

export class Wave {
  /** @param {Venue} venue @param {Source} source @param {Preview} preview */
  constructor(venue, source, preview) {
    this.type = source.keys.type;
    this.position = this.type === "center" ? centerPlace(venue, source) : preview.position;
    this.plane = this.type !== "point" && this.type !== "center";
    this.focused = !this.plane && preview.focus > 0.5;

    // The fronts of several arrays would be a tangle, so only the leading one's are drawn.
    const leading = preview.active.filter(
      ({ index }) => venue.speakers[index].array === preview.array,
    );
    /** Of every loudspeaker that plays, by its index. */
    this.gains = new Map(preview.active.map(({ index, gain }) => [index, gain]));
    const earliest = Math.min(...leading.map((entry) => entry.delay_ms));
    const loudest = Math.max(...leading.map((entry) => entry.gain));
    /** @type {Map<number, Ray>} */
    const rays = new Map();
    for (const { index, gain, delay_ms } of leading) {
      const speaker = venue.speakers[index];
      const ends = [speaker.position, this.position];
      const [to, from] = this.focused ? ends.reverse() : ends;
      const heading = unit(this.plane ? source.keys.direction : subtract(to, from));
      const lag = ((delay_ms - earliest) / 1000) * venue.speed_of_sound;
      rays.set(index, { speaker, heading, gain: gain / loudest, lag });
    }
    this.rays = [...rays.values()];

    // Without focusing, a source inside the array is held at the loudspeakers that face it.
    const forward = this.rays.reduce(
      (sum, ray) => sum + ray.gain * dot(ray.heading, ray.speaker.facing),
      0,
    );
    /** Whether the loudspeakers make the source's own wave, or each is heard for itself. */
    this.coherent = source.keys.method !== "pan" && preview.nearest < 0.5 && forward > 0;
    /** Empty where there is no front in plan: when panning, and on a surface. */
    this.pairs = this.coherent ? pairUp(rays) : [];

    const reaches = venue.speakers.map(({ position }) => distance(position, venue.reference));
    /** How far a front runs before it has faded. */
    this.reach = 2.4 * Math.max(...reaches);
  }

  /** The two edges of the wedge beyond a focus, as angles from +x. */
  listeningArea() {
    const rays = this.rays.filter((ray) => ray.gain >= USEFUL_GAIN);
    const axis = unit(rays.reduce((sum, ray) => add(sum, ray.heading, ray.gain), [0, 0]));
    const angles = rays.map(({ heading }) => Math.atan2(cross(axis, heading), dot(axis, heading)));
    const middle = Math.atan2(axis[1], axis[0]);
    return [middle + Math.min(...angles), middle + Math.max(...angles)];
  }

  describe() {
    const count = counted(this.gains.size, "loudspeaker");
    if (this.type === "lfe") {
      return "bass effects channel · bass only, from the subwoofers if there are any";
    }
    if (this.type === "center") {
      return `center channel from ${count}`;
    }
    if (!this.coherent) {
      return `heard from the nearest ${count}`;
    }
    if (this.focused) {
      return `focused by ${count} · heard correctly in the yellow area`;
    }
    return `${this.plane ? "plane wave" : "point source"} from ${count}`;
  }
}
