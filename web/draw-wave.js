// The selected source on the plan: its listening area and its moving fronts.

import { colours } from "./colours.js";
import { trace } from "./draw-venue.js";
import { add, distance } from "./geometry.js";

/** @import { Vec } from "./types.js" */
/** @import { View } from "./view.js" */
/** @import { Ray, Wave } from "./wave.js" */

const FRONTS = 8;
const SECONDS_PER_FRONT = 1.1;
const MOST_WAVELETS = 10;

/** The share of its reach that a front has run. @param {number} front @param {number} seconds */
function age(front, seconds) {
  return (front + ((seconds / SECONDS_PER_FRONT) % 1)) / FRONTS;
}

/** @param {CanvasRenderingContext2D} context @param {View} view @param {Vec[]} outline */
function clipTo(context, view, outline) {
  trace(context, view, outline);
  context.clip();
}

/** @param {CanvasRenderingContext2D} context @param {View} view @param {Vec[]} points */
function strokeLine(context, view, points) {
  trace(context, view, points);
  context.stroke();
}

/**
 * Where a focused source is heard in its place.
 * @param {CanvasRenderingContext2D} context @param {View} view
 * @param {Wave} wave @param {Vec[]} outline of the audience
 */
export function drawListeningArea(context, view, wave, outline) {
  if (wave.focused && wave.coherent) {
    const [from, to] = wave.listeningArea();
    const [x, y] = view.toScreen(wave.position);
    context.save();
    clipTo(context, view, outline);
    context.beginPath();
    context.moveTo(x, y);
    context.arc(x, y, wave.reach * view.scale, -to, -from);
    context.closePath();
    context.fillStyle = `${colours.chosen}1c`;
    context.fill();
    context.strokeStyle = `${colours.chosen}90`;
    context.lineWidth = 1;
    context.stroke();
    context.restore();
  }
}

/**
 * A front on its imagined way from a point source to the loudspeakers.
 * @param {CanvasRenderingContext2D} context @param {View} view
 * @param {Wave} wave @param {number} run metres past the earliest loudspeaker
 */
function drawApproach(context, view, wave, run) {
  context.globalAlpha = 0.35;
  context.lineWidth = 1;
  for (const pair of wave.pairs) {
    const togo = pair[0].lag - run;
    if (togo > 0 && togo < distance(pair[0].speaker.position, wave.position)) {
      strokeLine(context, view, pair.map((ray) => tip(ray, run)));
    }
  }
}

/** @param {Ray} ray @param {number} run */
function tip(ray, run) {
  return add(ray.speaker.position, ray.heading, run - ray.lag);
}

/**
 * @param {CanvasRenderingContext2D} context @param {View} view
 * @param {Wave} wave @param {number} share of its reach
 */
function drawFront(context, view, wave, share) {
  const run = share * wave.reach;
  context.lineWidth = 2.2;
  for (const pair of wave.pairs) {
    if (run > Math.min(pair[0].lag, pair[1].lag)) {
      context.globalAlpha = (1 - share * share) * Math.sqrt(pair[0].gain);
      strokeLine(context, view, pair.map((ray) => tip(ray, run)));
    }
  }
}

/**
 * The same as the circles of a few single loudspeakers.
 * @param {CanvasRenderingContext2D} context @param {View} view
 * @param {Wave} wave @param {number} share
 */
function drawWavelets(context, view, wave, share) {
  const run = share * wave.reach;
  const stride = Math.ceil(wave.rays.length / MOST_WAVELETS);
  context.lineWidth = 1;
  wave.rays.forEach((ray, i) => {
    if (i % stride === 0 && run > ray.lag) {
      const [x, y] = view.toScreen(ray.speaker.position);
      context.globalAlpha = 0.7 * (1 - share) * Math.sqrt(ray.gain);
      context.beginPath();
      context.arc(x, y, (run - ray.lag) * view.scale, 0, 2 * Math.PI);
      context.stroke();
    }
  });
}

/**
 * The fronts, in slow motion.
 * @param {CanvasRenderingContext2D} context @param {View} view
 * @param {Wave} wave @param {Vec[]} outline of the audience @param {number} seconds
 */
export function drawFronts(context, view, wave, outline, seconds) {
  context.save();
  context.strokeStyle = colours.wave;
  if (!wave.focused && !wave.plane) {
    for (let front = -2 * FRONTS; front < FRONTS; front++) {
      drawApproach(context, view, wave, age(front, seconds) * wave.reach);
    }
  }
  clipTo(context, view, outline);
  const draw = wave.pairs.length > 0 ? drawFront : drawWavelets;
  for (let front = 0; front < FRONTS; front++) {
    draw(context, view, wave, age(front, seconds));
  }
  context.restore();
}
