// The floor, the grid and the loudspeakers.

import { colours } from "./colours.js";
import { add, subtract, unit } from "./geometry.js";
import { HOT_DB, meterShare } from "./levels.js";

/** @import { Show, Speaker, Vec, Venue } from "./types.js" */
/** @import { View } from "./view.js" */

const SPEAKER_DEPTH = 7;
const METER_LENGTH = 18;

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
    return points;
  }
  const far = 300;
  const ends = [add(points[points.length - 1], left, far), add(points[0], left, -far)];
  return [...points, ends[0], add(ends[0], front, -far), add(ends[1], front, -far), ends[1]];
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
      if (axis === 0 ? at > 48 : at > 56 && at < view.height - 20) {
        context.fillText(label, axis === 0 ? at + 4 : 5, axis === 0 ? view.height - 4 : at - 2);
      }
    }
  }
}

/**
 * A box behind the loudspeaker's mouth, between two depths in pixels.
 * @param {CanvasPath} path @param {View} view @param {Speaker} speaker
 */
function traceBox(path, view, speaker, from = 0, to = SPEAKER_DEPTH) {
  const pitch = speaker.subwoofer ? 16 : speaker.spacing * view.scale;
  const half = pitch < 5 ? pitch / 2 + 0.2 : Math.min(pitch * 0.39, 11);
  const facing = unit(speaker.facing);
  const back = [-facing[0], facing[1]];
  const across = [back[1], -back[0]];
  const at = view.toScreen(speaker.position);
  const corners = [[from, half], [from, -half], [to, -half], [to, half]];
  trace(path, corners.map(([depth, side]) => add(add(at, back, depth), across, side)));
}

/**
 * @param {CanvasRenderingContext2D} context @param {View} view
 * @param {Speaker[]} speakers @param {string} colour
 */
export function fillSpeakers(context, view, speakers, colour) {
  context.fillStyle = colour;
  context.beginPath();
  for (const speaker of speakers) {
    traceBox(context, view, speaker, speaker.subwoofer ? -SPEAKER_DEPTH : 0);
  }
  context.fill();
}

/** @param {CanvasRenderingContext2D} context @param {View} view @param {Speaker} speaker */
function drawChannel(context, view, speaker) {
  const facing = unit(speaker.facing);
  const [x, y] = add(view.toScreen(speaker.position), [facing[0], -facing[1]], 16);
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
  fillSpeakers(context, view, venue.speakers, colours.speaker);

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
  const [calm, hot] = [new Path2D(), new Path2D()];
  venue.speakers.forEach((speaker, i) => {
    const db = readings.speakers_db[i];
    const length = meterShare(db) * METER_LENGTH;
    if (length > 0) {
      const from = SPEAKER_DEPTH + 2;
      traceBox(db >= HOT_DB ? hot : calm, view, speaker, from, from + length);
    }
  });
  context.fillStyle = `${colours.level}99`;
  context.fill(calm);
  context.fillStyle = colours.hot;
  context.fill(hot);

  const muted = new Set(settings.trims.filter((trim) => trim.mute).map((trim) => trim.channel));
  const among = (/** @type {Set<number>} */ channels) =>
    venue.speakers.filter((speaker) => channels.has(speaker.channel));
  fillSpeakers(context, view, among(muted), colours.hot);
  fillSpeakers(context, view, among(new Set(readings.testing)), colours.text);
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
