// Mouse, touch and keyboard on the plan.

import { find } from "./dom.js";
import { add, distance, subtract } from "./geometry.js";

/** @import { Plan } from "./plan.js" */
/** @import { Vec } from "./types.js" */

/** A press that strays less than this many pixels is a tap, and moves nothing. */
const TAP_PIXELS = 4;
const ZOOM_STEP = 1.3;

/** @type {Record<string, Vec | undefined>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

/**
 * One finger or button that is down.
 * @typedef {object} Press
 * @property {number} source the id of the source under it, or 0
 * @property {Vec} grip from the pointer to the middle of that source
 * @property {Vec} start
 * @property {Vec} last
 * @property {boolean} dragging
 */

/** @param {Event} event */
function markerAt({ target }) {
  const marker = target instanceof Element ? target.closest(".marker") : null;
  return marker instanceof HTMLElement ? marker : null;
}

export class Gestures {
  /** @type {Map<number, Press>} */
  presses = new Map();

  /** @param {Plan} plan */
  constructor(plan) {
    this.plan = plan;
    const { element, view } = plan;
    element.addEventListener("pointerdown", (event) => this.press(event));
    element.addEventListener("pointermove", (event) => this.move(event));
    element.addEventListener("pointerup", (event) => this.release(event));
    element.addEventListener("pointercancel", (event) => this.presses.delete(event.pointerId));
    element.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    element.addEventListener("keydown", (event) => this.key(event));
    find("zoom-in", HTMLElement).onclick = () => view.zoom(ZOOM_STEP);
    find("zoom-out", HTMLElement).onclick = () => view.zoom(1 / ZOOM_STEP);
    find("zoom-fit", HTMLElement).onclick = () => plan.fit();
  }

  /** @param {{clientX: number, clientY: number}} event */
  pixel({ clientX, clientY }) {
    const { left, top } = this.plan.element.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }

  /** @param {PointerEvent} event */
  press(event) {
    if (event.button !== 0) {
      return;
    }
    const marker = markerAt(event);
    const box = marker?.getBoundingClientRect();
    const middle = box ? [box.x + box.width / 2, box.y + box.height / 2] : [0, 0];
    const start = this.pixel(event);
    this.presses.set(event.pointerId, {
      source: Number(marker?.dataset.source ?? 0),
      grip: subtract(middle, [event.clientX, event.clientY]),
      start,
      last: start,
      dragging: false,
    });
    (marker ?? this.plan.element).setPointerCapture(event.pointerId);
    marker?.focus({ preventScroll: true });
  }

  /** @param {PointerEvent} event */
  move(event) {
    const press = this.presses.get(event.pointerId);
    const now = this.pixel(event);
    if (!press || (!press.dragging && distance(now, press.start) < TAP_PIXELS)) {
      return;
    }
    const { view, markers } = this.plan;
    const other = [...this.presses.values()].find((each) => each !== press && !each.source);
    if (press.source) {
      markers.moveTo(press.source, view.toVenue(add(now, press.grip)));
    } else if (other) {
      const factor = distance(now, other.last) / Math.max(distance(press.last, other.last), 1);
      const between = (/** @type {Vec} */ end) => add(end, subtract(other.last, end), 0.5);
      view.shift(between(press.last), between(now), factor);
      other.dragging = true;
    } else {
      view.shift(press.last, now);
    }
    press.dragging = true;
    press.last = now;
  }

  /** @param {PointerEvent} event */
  release(event) {
    const press = this.presses.get(event.pointerId);
    this.presses.delete(event.pointerId);
    if (press && !press.dragging && !press.source) {
      this.plan.tap(press.start);
    }
  }

  /** @param {WheelEvent} event */
  wheel(event) {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    const at = this.pixel(event);
    this.plan.view.shift(at, at, Math.exp(-pixels / 500));
  }

  /** @param {KeyboardEvent} event */
  key(event) {
    const { view, markers } = this.plan;
    const arrow = ARROWS[event.key];
    const source = Number(markerAt(event)?.dataset.source ?? 0);
    if (event.ctrlKey || event.metaKey || event.altKey) {
      return;
    }
    if (arrow && source) {
      markers.moveBy(source, add([0, 0], arrow, event.shiftKey ? 1 : 0.1));
    } else if (arrow) {
      view.shift([0, 0], [-40 * arrow[0], 40 * arrow[1]]);
    } else if (["+", "=", "-"].includes(event.key)) {
      view.zoom(event.key === "-" ? 1 / ZOOM_STEP : ZOOM_STEP);
    } else if (event.key === "0") {
      this.plan.fit();
    } else {
      return;
    }
    event.preventDefault();
  }
}
