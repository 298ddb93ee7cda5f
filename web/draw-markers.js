// How a source looks in a picture.

import { colours } from "./colours.js";
import { make } from "./dom.js";
import { pixelRatio } from "./pace.js";

/** @import { Box } from "./labels.js" */
/** @import { Vec } from "./types.js" */

export const LABEL_FONT = "12px system-ui, sans-serif";
const NUMBER_FONT = "bold 11px system-ui, sans-serif";
const BADGE_RADIUS = 7;

/**
 * @typedef {object} Look
 * @property {number} diameter
 * @property {boolean} selected
 * @property {boolean} sounding
 * @property {boolean} muted
 * @property {boolean} silenced by the solo of another
 * @property {boolean} faulty
 * @property {boolean} square it has only a direction
 * @property {boolean} beyond the edge of the picture
 */

/** Copying a disc is many times quicker than drawing it. @type {Map<string, HTMLCanvasElement>} */
const discs = new Map();

/** @param {Look} look */
function edgeColour({ muted, silenced, sounding, selected }) {
  if (muted || silenced) {
    return muted ? colours.hot : colours.speaker;
  }
  return selected ? colours.text : sounding ? colours.level : colours.edge;
}

/** @param {CanvasRenderingContext2D} context @param {Look} look */
function drawDisc(context, look) {
  const radius = look.diameter / 2 - 1;
  context.fillStyle = look.selected ? colours.chosen : colours.marker;
  context.strokeStyle = edgeColour(look);
  context.lineWidth = look.muted ? 2.5 : 1.5;
  context.setLineDash(look.beyond ? [4, 3] : []);
  context.roundRect(-radius, -radius, 2 * radius, 2 * radius, look.square ? 5 : radius);
  if (look.muted) {
    context.moveTo(-0.7 * radius, 0.7 * radius);
    context.lineTo(0.7 * radius, -0.7 * radius);
  }
  context.fill();
  context.stroke();
  if (look.faulty) {
    context.translate(radius - 2, 2 - radius);
    context.fillStyle = colours.alarm;
    context.beginPath();
    context.arc(0, 0, BADGE_RADIUS, 0, 2 * Math.PI);
    context.fill();
    context.fillStyle = colours.text;
    context.fillRect(-1, -4.5, 2, 6);
    context.fillRect(-1, 2.5, 2, 2);
  }
}

/** @param {Look} look */
export function discOf(look) {
  const ratio = pixelRatio();
  const key = `${ratio} ${Object.values(look)}`;
  let disc = discs.get(key);
  if (!disc) {
    const size = 2 * Math.ceil((look.diameter / 2 + BADGE_RADIUS) * ratio);
    disc = make("canvas", { width: size, height: size });
    const context = /** @type {CanvasRenderingContext2D} */ (disc.getContext("2d"));
    context.setTransform(ratio, 0, 0, ratio, size / 2, size / 2);
    drawDisc(context, look);
    discs.set(key, disc);
  }
  return disc;
}

/**
 * @typedef {object} Placed
 * @property {number} id
 * @property {Vec} pixel
 * @property {boolean} selected
 * @property {HTMLCanvasElement} disc
 * @property {string} name
 * @property {Box | undefined} label where its name goes, if anywhere
 */

/** @param {CanvasRenderingContext2D} context @param {Placed[]} markers the topmost last */
export function drawMarkers(context, markers) {
  context.textAlign = "center";
  context.textBaseline = "middle";
  context.font = NUMBER_FONT;
  for (const { id, pixel: [x, y], selected, disc } of markers) {
    const size = disc.width / pixelRatio();
    context.drawImage(disc, x - size / 2, y - size / 2, size, size);
    context.fillStyle = selected ? colours.ground : colours.text;
    context.fillText(String(id), x, y + 1);
  }
  context.font = LABEL_FONT;
  for (const { name, label } of markers) {
    if (label) {
      context.fillStyle = `${colours.ground}a0`;
      context.fillRect(Math.round(label.x), Math.round(label.y), label.width, label.height);
      context.fillStyle = colours.text;
      context.fillText(name, label.x + label.width / 2, label.y + label.height / 2 + 1);
    }
  }
}
