// The floor, the grid and the loudspeakers.

import { colours } from "./colours.js";
import { add, subtract, unit, withoutStraights } from "./geometry.js";
import { HOT_DB, meterShare, mutedChannels } from "./levels.js";

/** @import { Show, Speaker, Vec, Venue } from "./types.js" */
/** @import { View } from "./view.js" */

const SPEAKER_DEPTH = 7;
const METER_LENGTH = 20;
const REACH = SPEAKER_DEPTH + METER_LENGTH + 12;

/** @param {CanvasPath} path @param {Vec[]} pixels */
export function trace(path, pixels) {
  pixels.forEach(([x, y], i) => (i === 0 ? path.moveTo(x, y) : path.lineTo(x, y)));
}

/**
 * Where the audience can be: inside a closed array, or else in front of its loudspeakers.
 * @param {Venue} venue
 */
export function audienceOutline(venue) {
  const array = venue.speakers.filter((speaker) => !speaker.subwoofer);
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

/** @param {CanvasRenderingContext2D} context @param {View} view */
function drawGrid(context, view) {
  const rough = 56 / view.scale;
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * ([1, 2, 5].find((lead) => lead * decade >= rough) ?? 10);
  const low = view.toVenue([0, view.height]);
  const high = view.toVenue([view.width, 0]);
  context.textBaseline = "bottom";
  for (const axis of [0, 1]) {
    for (let n = Math.ceil(low[axis] / step); n * step < high[axis]; n++) {
      const at = Math.round(view.toScreen([n * step, n * step])[axis]);
      const label = `${Number((n * step).toFixed(2))} m`.replace("-", "−");
      context.fillStyle = n === 0 ? colours.axis : colours.grid;
      if (axis === 0) {
        context.fillRect(at, 0, 1, view.height);
      } else {
        context.fillRect(0, at, view.width, 1);
      }
      context.fillStyle = colours.label;
      if (axis === 0 ? at > 48 && at < view.width - 40 : at > 16 && at < view.height - 20) {
        context.fillText(label, axis === 0 ? at + 4 : 5, axis === 0 ? view.height - 4 : at - 2);
      }
    }
  }
}

/**
 * A box behind the loudspeaker's mouth, between two depths in pixels. Hundreds of rectangles are
 * far quicker to draw than one path through them all.
 * @param {CanvasRenderingContext2D} context @param {View} view @param {Speaker} speaker
 */
export function fillSpeaker(context, view, speaker, from = 0, to = SPEAKER_DEPTH) {
  const pitch = speaker.subwoofer ? 20 : speaker.spacing * view.scale;
  const half = pitch < 5 ? pitch / 2 + 0.3 : Math.min(pitch * 0.39, 11);
  const [x, y] = view.toScreen(speaker.position);
  if (x < -REACH || y < -REACH || x > view.width + REACH || y > view.height + REACH) {
    return;
  }
  const ratio = devicePixelRatio;
  const [right, down] = add([0, 0], inward(speaker), ratio);
  const start = speaker.subwoofer && from === 0 ? -SPEAKER_DEPTH : from;
  context.setTransform(-right, -down, down, -right, x * ratio, y * ratio);
  context.fillRect(start, -half, to - start, 2 * half);
  context.setTransform(ratio, 0, 0, ratio, 0, 0);
}

/** Which way it faces on the screen. A subwoofer has no front. @param {Speaker} speaker */
function inward({ facing, subwoofer }) {
  return subwoofer ? [0, 1] : unit([facing[0], -facing[1]]);
}

/** @param {CanvasRenderingContext2D} context @param {View} view @param {Speaker} speaker */
function drawChannel(context, view, speaker) {
  const [x, y] = add(view.toScreen(speaker.position), inward(speaker), 16);
  context.fillText(speaker.subwoofer ? "sub" : String(speaker.channel), x, y);
}

/**
 * What changes only with the view.
 * @param {CanvasRenderingContext2D} context @param {View} view
 * @param {Venue} venue @param {Vec[]} outline
 */
export function drawVenue(context, view, venue, outline) {
  context.fillStyle = colours.floor;
  context.beginPath();
  trace(context, outline.map((point) => view.toScreen(point)));
  context.fill();
  drawGrid(context, view);
  context.fillStyle = colours.speaker;
  venue.speakers.forEach((speaker) => fillSpeaker(context, view, speaker));

  context.fillStyle = colours.label;
  context.textAlign = "center";
  context.textBaseline = "middle";
  venue.speakers
    .filter((speaker) => speaker.subwoofer || speaker.spacing * view.scale > 26)
    .forEach((speaker) => drawChannel(context, view, speaker));
  context.textAlign = "left";

  const [x, y] = view.toScreen(venue.reference);
  context.fillStyle = colours.text;
  context.fillRect(x - 7, y - 0.75, 14, 1.5);
  context.fillRect(x - 0.75, y - 7, 1.5, 14);
}

/**
 * A meter behind each loudspeaker, and those that are muted or under test.
 * @param {CanvasRenderingContext2D} context @param {View} view @param {Show} show
 */
export function drawSpeakerStates(context, view, { venue, readings, settings }) {
  const muted = mutedChannels(settings);
  venue.speakers.forEach((speaker, i) => {
    const db = readings.speakers_db[i];
    const length = meterShare(db) * METER_LENGTH;
    if (length > 0) {
      context.fillStyle = db >= HOT_DB ? colours.hot : colours.meter;
      fillSpeaker(context, view, speaker, SPEAKER_DEPTH + 2, SPEAKER_DEPTH + 2 + length);
    }
    if (muted.has(speaker.channel) || readings.testing.includes(speaker.channel)) {
      context.fillStyle = muted.has(speaker.channel) ? colours.hot : colours.text;
      fillSpeaker(context, view, speaker);
    }
  });
}

/** @param {CanvasRenderingContext2D} context @param {View} view @param {Speaker} speaker */
export function ringSpeaker(context, view, speaker) {
  const [x, y] = view.toScreen(speaker.position);
  context.strokeStyle = colours.chosen;
  context.lineWidth = 2;
  context.beginPath();
  context.arc(x, y, 14, 0, 2 * Math.PI);
  context.stroke();
}

/** Two opposite corners of the room; none if it has no walls. @param {Show} show */
export function roomCorners({ venue, settings: { acoustics } }) {
  const [size, center] = [acoustics["room/size"], acoustics["room/center"]];
  if (!acoustics.room || !Array.isArray(size) || !Array.isArray(center)) {
    return [];
  }
  return [-0.5, 0.5].map((half) => add(add(venue.reference, center, 1), size, half));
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
