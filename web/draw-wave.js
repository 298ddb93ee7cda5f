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
const BRIGHTNESS_STEPS = 6;
const APPROACH_BRIGHTNESS = 0.35;

/** The share of its reach that a front has run. @param {number} front @param {number} seconds */
function age(front, seconds) {
  return (front + ((seconds / SECONDS_PER_FRONT) % 1)) / FRONTS;
}

/** @param {CanvasRenderingContext2D} context @param {View} view @param {Vec[]} outline */
function clipTo(context, view, outline) {
  trace(context, view, outline);
  context.clip();
}

/**
 * Strokes the pieces of a front. Those that join and are about as bright make one line, which is
 * several times quicker to draw than its pieces.
 * @param {CanvasRenderingContext2D} context @param {View} view
 * @param {Wave} wave @param {number} run metres past the earliest loudspeaker
 * @param {(from: Ray, to: Ray) => number} brightness of a piece, from 0 to 1
 */
function strokeFront(context, view, wave, run, brightness) {
  /** @type {{alpha: number, rays: Ray[]}[]} */
  const lines = [];
  for (const [from, to] of wave.pairs) {
    const alpha = Math.round(brightness(from, to) * BRIGHTNESS_STEPS) / BRIGHTNESS_STEPS;
    const last = lines.at(-1);
    if (last?.alpha === alpha && last.rays.at(-1) === from) {
      last.rays.push(to);
    } else if (alpha > 0) {
      lines.push({ alpha, rays: [from, to] });
    }
  }
  const fading = 1 - (Math.max(run, 0) / wave.reach) ** 2;
  for (const { alpha, rays } of lines) {
    context.globalAlpha = alpha * fading;
    trace(context, view, rays.map((ray) => tip(ray, run)));
    context.stroke();
  }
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
  context.lineWidth = 1;
  strokeFront(context, view, wave, run, ({ lag, speaker }) =>
    lag > run && lag - run < distance(speaker.position, wave.position) ? APPROACH_BRIGHTNESS : 0,
  );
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
  context.lineWidth = 2;
  strokeFront(context, view, wave, run, (from, to) =>
    run > Math.min(from.lag, to.lag) ? Math.sqrt(from.gain) : 0,
  );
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
  context.lineJoin = "bevel";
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
