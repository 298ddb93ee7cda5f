// Moving sources by hand. A source moves by as much as the hand does, from where it is, so that
// it never jumps: not when it is taken off its middle, in motion, or beyond the edge of the plan.

import { add, dot, subtract, unit } from "./geometry.js";
import { Edit } from "./history.js";
import { expected, sourceAddress, state, valuesAt } from "./state.js";

/** @import { Command, Show, Vec } from "./types.js" */

/** Where a point source is at this moment. @param {string} address of its position */
export function presentPosition(address) {
  const reading = state.show?.readings.sources[Number(address.split("/")[3]) - 1];
  return (expected.get(address)?.values ?? reading?.position ?? []).map(Number);
}

/** @param {number} id */
function directionOf(id) {
  return valuesAt(sourceAddress(id, "direction")).map(Number);
}

/** @param {Show} show @param {number} id */
export function isPoint({ settings }, id) {
  return settings.sources[id - 1].keys.type === "point";
}

/** Where a source is drawn. One that has only a direction stands outside the array, on its side.
 * @param {Show} show @param {number} id */
export function sourcePlace(show, id) {
  if (isPoint(show, id)) {
    return presentPosition(sourceAddress(id, "position"));
  }
  const { reference, speakers } = show.venue;
  const travel = unit(directionOf(id));
  const depths = speakers.map(({ position }) => dot(subtract(reference, position), travel));
  return [...add(reference, travel, -(1.15 * Math.max(...depths, 0) + 1)), reference[2]];
}

/** @param {Vec} vector */
function brief(vector) {
  return vector.map((part) => Number(part.toFixed(3)));
}

export class Move {
  edit = new Edit();

  /** @param {Show} show @param {number[]} ids */
  constructor(show, ids) {
    this.show = show;
    this.places = new Map(ids.map((id) => [id, sourcePlace(show, id)]));
  }

  /** Puts a point source there, or turns a plane wave to come from there, at the same slope.
   * @param {number} id @param {Vec} place @returns {Command} */
  command(id, place) {
    if (isPoint(this.show, id)) {
      return { address: sourceAddress(id, "position"), values: brief(place) };
    }
    const [x, y, z] = directionOf(id);
    const heading = unit(subtract(this.show.venue.reference, place));
    const values = brief([...heading, z / (Math.hypot(x, y) || 1)]);
    return { address: sourceAddress(id, "direction"), values };
  }

  /** The commands that move the sources further. @param {Vec} step x, y and z, in metres */
  advance(step) {
    return [...this.places].map(([id, from]) => {
      const place = from.map((part, axis) => part + step[axis]);
      this.places.set(id, place);
      return this.command(id, place);
    });
  }
}
