// What stands still in a picture: the floor, the grid, the room and the paths.

import { colours } from "./colours.js";
import { add, convexHull, subtract, unit, withoutStraights } from "./geometry.js";
import { boxAround } from "./labels.js";
import { selection } from "./selection.js";

/** @import { Labels } from "./labels.js" */
/** @import { Show, Vec, Venue } from "./types.js" */
/** @import { View } from "./view.js" */

const GRID_PIXELS = 56;
const TEXT_HEIGHT = 12;

/** Starts a new path. @param {CanvasRenderingContext2D} context @param {View} view
 * @param {Vec[]} points */
export function trace(context, view, points) {
  context.beginPath();
  for (const point of points) {
    const [x, y] = view.toScreen(point);
    context.lineTo(x, y);
  }
}

/** Writes a text if its place is free.
 * @param {CanvasRenderingContext2D} context @param {Labels} labels @param {string} text
 * @param {(width: number) => Vec} middle of a text of that width */
export function writeLabel(context, labels, text, middle) {
  const { width } = context.measureText(text);
  const [x, y] = middle(width);
  if (labels.claim(boxAround([x, y], width + 4, TEXT_HEIGHT))) {
    context.textAlign = "center";
    context.textBaseline = "middle";
    context.fillText(text, x, y);
  }
}

/**
 * Where the audience can be: inside a closed array, or else in front of its loudspeakers.
 * @param {Venue} venue
 */
export function audienceOutline(venue) {
  const array = venue.speakers.filter((speaker) => !speaker.subwoofer);
  if (venue.arrays.length > 1) {
    const seats = [...venue.audience, venue.reference];
    return convexHull([...array.map(({ position }) => position), ...seats]);
  }
  const front = unit(array.reduce((sum, { facing }) => subtract(sum, facing), [0, 0]));
  const left = [-front[1], front[0]];
  const points = array.map(({ position }) => position);
  const bearing = (/** @type {Vec} */ point) => {
    const [x, y] = subtract(point, venue.reference);
    return Math.atan2(x * left[0] + y * left[1], x * front[0] + y * front[1]);
  };
  points.sort((a, b) => bearing(a) - bearing(b));
  if (venue.closed) {
    return withoutStraights(points);
  }
  const far = 300;
  const ends = [add(points[points.length - 1], left, far), add(points[0], left, -far)];
  const corners = [ends[0], add(ends[0], front, -far), add(ends[1], front, -far), ends[1]];
  return [...withoutStraights(points), ...corners];
}

/** @param {CanvasRenderingContext2D} context @param {View} view
 * @param {Vec[]} outline @param {Vec[]} seats */
export function drawFloor(context, view, outline, seats) {
  context.fillStyle = colours.floor;
  trace(context, view, outline);
  context.fill();
  context.fillStyle = colours.grid;
  trace(context, view, seats);
  context.fill();
}

/** @param {CanvasRenderingContext2D} context @param {View} view @param {Labels} labels */
export function drawGrid(context, view, labels) {
  const rough = GRID_PIXELS / view.scale;
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * ([1, 2, 5].find((lead) => lead * decade >= rough) ?? 10);
  const low = view.toFlat([0, view.height]);
  const high = view.toFlat([view.width, 0]);
  for (const axis of [0, 1]) {
    for (let n = Math.ceil(low[axis] / step); n * step < high[axis]; n++) {
      const at = Math.round(view.flatToScreen([n * step, n * step])[axis]);
      const label = `${Number((n * step).toFixed(2))} m`.replace("-", "−");
      context.fillStyle = n === 0 ? colours.axis : colours.grid;
      if (axis === 0) {
        context.fillRect(at, 0, 1, view.height);
      } else {
        context.fillRect(0, at, view.width, 1);
      }
      context.fillStyle = colours.label;
      writeLabel(context, labels, label, (width) =>
        axis === 0 ? [at + 4 + width / 2, view.height - 9] : [5 + width / 2, at - 7],
      );
    }
  }
}

/** @param {CanvasRenderingContext2D} context @param {View} view @param {Vec} reference */
export function drawReference(context, view, reference) {
  const [x, y] = view.toScreen(reference);
  context.fillStyle = colours.text;
  context.fillRect(x - 7, y - 0.75, 14, 1.5);
  context.fillRect(x - 0.75, y - 7, 1.5, 14);
}

/** @param {CanvasRenderingContext2D} context @param {View} view @param {Show["paths"]} paths */
export function drawPaths(context, view, paths) {
  for (const { source, points } of paths) {
    const selected = selection.sources.includes(source);
    context.strokeStyle = selected ? colours.chosen : colours.path;
    context.globalAlpha = selected ? 0.9 : 0.5;
    context.lineWidth = selected ? 1.5 : 1;
    trace(context, view, points);
    context.stroke();
  }
  context.globalAlpha = 1;
}

/** Two opposite corners of the room; none if it has no walls. @param {Show} show */
export function roomCorners({ venue, settings: { acoustics } }) {
  const [size, center] = [acoustics["room/size"], acoustics["room/center"]];
  if (!acoustics.room || !Array.isArray(size) || !Array.isArray(center)) {
    return [];
  }
  return [-0.5, 0.5].map((half) =>
    venue.reference.map((part, axis) => part + Number(center[axis]) + half * Number(size[axis])),
  );
}

/** @param {CanvasRenderingContext2D} context @param {View} view @param {Vec[]} corners */
export function drawWalls(context, view, corners) {
  if (corners.length > 0) {
    const [from, to] = corners.map((corner) => view.toScreen(corner));
    context.strokeStyle = colours.wall;
    context.lineWidth = 2;
    context.strokeRect(from[0], from[1], to[0] - from[0], to[1] - from[1]);
  }
}
