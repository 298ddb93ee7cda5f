// The loudspeakers on the plan, with their meters. Neighbours that lie too close on the screen to
// be told apart are drawn as one block, so the work follows the size of the picture, not the venue.

import { colours } from "./colours.js";
import { writeLabel } from "./draw-venue.js";
import { add, distance, dot, subtract, unit } from "./geometry.js";
import { boxAround } from "./labels.js";
import { HOT_DB, meterShare, mutedChannels } from "./levels.js";
import { pixelRatio } from "./pace.js";

/** @import { Labels } from "./labels.js" */
/** @import { Show, Speaker, Vec, Venue } from "./types.js" */
/** @import { View } from "./view.js" */
/** @import { Wave } from "./wave.js" */

// All in pixels.
const DEPTH = 7;
const METER_START = DEPTH + 2;
const METER_LENGTH = 20;
const REACH = METER_START + METER_LENGTH + 10;
const NARROWEST_PITCH = 6;
const WIDEST_HALF = 11;
const SUBWOOFER_PITCH = 20;
/** Loudspeakers this far apart have their names or channels written beside them. */
const LABELLED_PITCH = 26;

/**
 * @typedef {object} Block
 * @property {number[]} members indices of the venue's speakers
 * @property {Vec} pixel the middle of its front
 * @property {Vec} inward which way it faces on the screen
 * @property {number} pitch the width that it stands for
 */

/** A subwoofer has no front. @param {Speaker} speaker */
function inwardOf({ facing, subwoofer }) {
  return subwoofer ? [0, 1] : unit([facing[0], -facing[1]]);
}

/** The blocks that are in sight. @param {View} view @param {Venue} venue */
export function speakerBlocks(view, { speakers }) {
  /** @type {Block[]} */
  const blocks = [];
  speakers.forEach((speaker, index) => {
    const pixel = view.toScreen(speaker.position);
    const [x, y] = pixel;
    if (x < -REACH || y < -REACH || x > view.width + REACH || y > view.height + REACH) {
      return;
    }
    const inward = inwardOf(speaker);
    const pitch = speaker.subwoofer ? SUBWOOFER_PITCH : speaker.spacing * view.scale;
    const last = blocks.at(-1);
    const near = last && distance(last.pixel, pixel) < NARROWEST_PITCH;
    if (near && last.pitch + pitch / 2 < NARROWEST_PITCH && dot(last.inward, inward) > 0.9) {
      last.members.push(index);
      last.pixel = add(last.pixel, subtract(pixel, last.pixel), 1 / last.members.length);
      last.pitch += pitch;
    } else {
      blocks.push({ members: [index], pixel, inward, pitch });
    }
  });
  return blocks;
}

/**
 * A box behind a block's front, between two depths. Hundreds of rectangles are far quicker to draw
 * than one path through them all. It leaves the context's transform changed.
 * @param {CanvasRenderingContext2D} context @param {Block} block
 */
function fillBlock(context, { pixel, inward, pitch }, from = 0, to = DEPTH) {
  const ratio = pixelRatio();
  const half = Math.min(Math.max(pitch * 0.39, 1), WIDEST_HALF);
  const [right, down] = [inward[0] * ratio, inward[1] * ratio];
  context.setTransform(-right, -down, down, -right, pixel[0] * ratio, pixel[1] * ratio);
  context.fillRect(from, -half, to - from, 2 * half);
}

/** @param {CanvasRenderingContext2D} context @param {Labels} labels
 * @param {Block} block @param {string} text */
function writeInFront(context, labels, { pixel, inward }, text) {
  writeLabel(context, labels, text, (width) => [
    pixel[0] + inward[0] * (8 + width / 2),
    pixel[1] + inward[1] * 14,
  ]);
}

/**
 * What changes only with the view.
 * @param {CanvasRenderingContext2D} context @param {Labels} labels
 * @param {Venue} venue @param {Block[]} blocks
 */
export function drawSpeakers(context, labels, { speakers, arrays }, blocks) {
  context.save();
  context.fillStyle = colours.speaker;
  blocks.forEach((block) => fillBlock(context, block));
  context.restore();

  context.fillStyle = colours.wall;
  (arrays.length > 1 ? arrays : []).forEach(({ name }, index) => {
    const own = blocks.filter(({ members }) => speakers[members[0]].array === index);
    if (own.length > 0) {
      writeInFront(context, labels, own[Math.floor(own.length / 2)], name);
    }
  });
  // Where arrays meet, a loudspeaker's name could lie under the meter of another.
  const meters = blocks.map(({ pixel, inward }) =>
    boxAround(add(pixel, inward, -METER_LENGTH / 2), METER_LENGTH, METER_LENGTH),
  );
  const first = labels.taken.length;
  labels.taken.push(...meters);
  context.fillStyle = colours.label;
  for (const block of blocks) {
    const { name, channel, subwoofer } = speakers[block.members[0]];
    if (subwoofer || block.pitch > LABELLED_PITCH) {
      writeInFront(context, labels, block, name || (subwoofer ? "subwoofer" : String(channel)));
    }
  }
  // The names of sources are drawn over meters, and so may lie there.
  labels.taken.splice(first, meters.length);
}

/**
 * A meter behind each block, and those that play the wave, are muted or are under test.
 * @param {CanvasRenderingContext2D} context @param {Show} show
 * @param {Block[]} blocks @param {Wave | null} wave
 */
export function drawSpeakerStates(context, { venue, readings, settings }, blocks, wave) {
  const muted = mutedChannels(settings);
  const isMuted = (/** @type {Speaker} */ { channel, array }) =>
    muted.has(channel) || settings.arrays[array]?.mute;
  context.save();
  for (const block of blocks) {
    const speakers = block.members.map((index) => venue.speakers[index]);
    const db = Math.max(...block.members.map((index) => readings.speakers_db[index]));
    const gain = Math.max(...block.members.map((index) => wave?.gains.get(index) ?? 0));
    const tested = speakers.some(({ channel }) => readings.testing.includes(channel));
    const marked = speakers.some(isMuted) ? colours.hot : tested && colours.text;
    if (meterShare(db) > 0) {
      context.globalAlpha = 1;
      context.fillStyle = db >= HOT_DB ? colours.hot : colours.meter;
      fillBlock(context, block, METER_START, METER_START + meterShare(db) * METER_LENGTH);
    }
    if (marked || gain > 0) {
      context.globalAlpha = marked ? 1 : Math.sqrt(gain);
      context.fillStyle = marked || colours.chosen;
      fillBlock(context, block);
    }
  }
  context.restore();
}

/** @param {CanvasRenderingContext2D} context @param {Vec} pixel */
export function ringSpeaker(context, [x, y]) {
  context.strokeStyle = colours.chosen;
  context.lineWidth = 2;
  context.beginPath();
  context.arc(x, y, 14, 0, 2 * Math.PI);
  context.stroke();
}
