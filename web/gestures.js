// Mouse, touch and keyboard on the plan and on the side view.

import { make, setHidden } from "./dom.js";
import { add, bounds, distance, subtract } from "./geometry.js";
import { nudge } from "./history.js";
import { isLocked } from "./lock.js";
import { Move, isPoint } from "./moves.js";
import { isAdding, select, selection, toggleSource } from "./selection.js";
import { announce, state } from "./state.js";

/** @import { Picture } from "./picture.js" */
/** @import { Vec } from "./types.js" */

/** A press that strays less than this many pixels is a tap, and moves nothing. */
const TAP_PIXELS = { mouse: 4, touch: 10 };
const PAN_PIXELS = 40;
export const ZOOM_STEP = 1.3;

/** @type {Record<string, Vec | undefined>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

/**
 * One finger or button that is down.
 * @typedef {object} Press
 * @property {number} source the id of the source under it, or 0
 * @property {boolean} adding to the selection
 * @property {Vec} start
 * @property {Vec} last
 * @property {"tap" | "move" | "pan" | "select" | "cancelled"} kind
 * @property {Move | null} move
 */

export class Gestures {
  /** @type {Map<number, Press>} */
  presses = new Map();
  marquee = make("div", { className: "marquee", hidden: true });

  /** @param {Picture} picture */
  constructor(picture) {
    this.picture = picture;
    const { element } = picture;
    element.append(this.marquee);
    element.addEventListener("pointerdown", (event) => this.press(event));
    element.addEventListener("pointermove", (event) => this.move(event));
    element.addEventListener("pointerup", (event) => this.release(event));
    element.addEventListener("pointercancel", (event) => this.lose(event));
    element.addEventListener("lostpointercapture", (event) => this.lose(event));
    element.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    element.addEventListener("keydown", (event) => this.key(event));
    // The browser would move the focus to whichever button is under the pointer.
    element.addEventListener("mousedown", (event) => event.preventDefault());
    element.addEventListener("contextmenu", (event) => event.preventDefault());
    document.addEventListener("keydown", ({ key }) => {
      if (key === "Escape") {
        this.presses.forEach((press) => this.cancel(press));
      }
    });
  }

  /** @param {{clientX: number, clientY: number}} event */
  pixel({ clientX, clientY }) {
    const { left, top } = this.picture.element.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }

  /** @param {PointerEvent} event */
  press(event) {
    if (event.button !== 0) {
      return;
    }
    const start = this.pixel(event);
    const source = this.picture.markers.at(start);
    const adding = isAdding(event);
    const press = { source, adding, start, last: start, move: null };
    this.presses.set(event.pointerId, { ...press, kind: "tap" });
    const { element, markers } = this.picture;
    element.setPointerCapture(event.pointerId);
    (markers.all[source - 1]?.button ?? element).focus({ preventScroll: true });
  }

  /** A selected source takes the others along, but not those that another finger holds.
   * @param {number} source */
  take(source) {
    const { show } = state;
    if (!show) {
      return null;
    }
    if (!selection.sources.includes(source)) {
      select({ sources: [source] });
    }
    const moves = [...this.presses.values()].flatMap(({ move }) => move ?? []);
    moves.forEach(({ places }) => places.delete(source));
    const free = (/** @type {number} */ id) =>
      !moves.some(({ places }) => places.has(id)) &&
      (!this.picture.subject.pointsOnly || isPoint(show, id));
    return new Move(show, selection.sources.filter(free));
  }

  /** Decides what a press is that has begun to move. @param {Press} press */
  begin(press) {
    if (press.source && !isLocked()) {
      press.kind = "move";
      press.move = this.take(press.source);
    } else {
      press.kind = press.adding && this.presses.size === 1 ? "select" : "pan";
    }
  }

  /** @param {PointerEvent} event */
  move(event) {
    const press = this.presses.get(event.pointerId);
    const now = this.pixel(event);
    const slack = event.pointerType === "mouse" ? TAP_PIXELS.mouse : TAP_PIXELS.touch;
    if (!press || (press.kind === "tap" && distance(now, press.start) < slack)) {
      return;
    }
    if (press.kind === "tap") {
      this.begin(press);
    }
    const { view } = this.picture;
    if (press.kind === "move") {
      const step = this.picture.subject.step(subtract(view.toFlat(now), view.toFlat(press.last)));
      press.move?.edit.set(press.move.advance(step));
    } else if (press.kind === "pan") {
      this.pan(press, now);
    } else if (press.kind === "select") {
      const { low, high } = bounds([press.start, now]);
      const [left, top, width, height] = [...low, ...subtract(high, low)].map((n) => `${n}px`);
      Object.assign(this.marquee.style, { left, top, width, height });
      setHidden(this.marquee, false);
    }
    press.last = now;
  }

  /** With a second finger on the floor, it also zooms. @param {Press} press @param {Vec} now */
  pan(press, now) {
    const { view } = this.picture;
    const other = [...this.presses.values()].find(
      (each) => each !== press && (each.kind === "pan" || (each.kind === "tap" && !each.source)),
    );
    if (other) {
      const factor = distance(now, other.last) / Math.max(distance(press.last, other.last), 1);
      const between = (/** @type {Vec} */ end) => add(end, subtract(other.last, end), 0.5);
      view.shift(between(press.last), between(now), factor);
      other.kind = "pan";
    } else {
      view.shift(press.last, now);
    }
    announce();
  }

  /** @param {Press} press */
  selectWithin({ start, last }) {
    const { low, high } = bounds([start, last]);
    const sources = this.picture.markers.shown
      .filter(({ pixel }) => pixel.every((part, axis) => part >= low[axis] && part <= high[axis]))
      .map(({ id }) => id);
    setHidden(this.marquee, true);
    if (sources.length > 0) {
      select({ sources });
    }
  }

  /** @param {PointerEvent} event */
  release(event) {
    const press = this.presses.get(event.pointerId);
    this.presses.delete(event.pointerId);
    if (press?.kind === "move") {
      press.move?.edit.finish();
    } else if (press?.kind === "select") {
      this.selectWithin(press);
    } else if (press?.kind === "tap" && !press.source) {
      this.picture.subject.tap?.(press.start);
    } else if (press?.kind === "tap" && press.adding) {
      toggleSource(press.source);
    } else if (press?.kind === "tap") {
      select({ sources: [press.source] });
    }
  }

  /** @param {Press} press */
  cancel(press) {
    press.kind = "cancelled";
    press.move?.edit.cancel();
    setHidden(this.marquee, true);
  }

  /** The browser has taken the finger, as it does a palm. @param {PointerEvent} event */
  lose({ pointerId }) {
    const press = this.presses.get(pointerId);
    if (press) {
      this.cancel(press);
      this.presses.delete(pointerId);
    }
  }

  /** @param {WheelEvent} event */
  wheel(event) {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    const at = this.pixel(event);
    this.picture.view.shift(at, at, Math.exp(-pixels / 500));
    announce();
  }

  /** @param {KeyboardEvent} event */
  key(event) {
    const { picture } = this;
    const arrow = ARROWS[event.key];
    const source = event.target instanceof HTMLElement && Number(event.target.dataset.source);
    if (event.ctrlKey || event.metaKey || event.altKey) {
      return;
    }
    if (arrow && source) {
      const step = picture.subject.step(add([0, 0], arrow, event.shiftKey ? 1 : 0.1));
      nudge(this.take(source)?.advance(step) ?? []);
    } else if (source && ["Enter", " "].includes(event.key)) {
      toggleSource(source);
    } else if (arrow) {
      picture.view.shift([0, 0], [-PAN_PIXELS * arrow[0], PAN_PIXELS * arrow[1]]);
    } else if (["+", "=", "-"].includes(event.key)) {
      picture.view.zoom(event.key === "-" ? 1 / ZOOM_STEP : ZOOM_STEP);
    } else if (event.key === "0") {
      picture.fit();
    } else {
      return;
    }
    event.preventDefault();
    announce();
  }
}
