// Vectors in plan.

/** @import { Vec } from "./types.js" */

/** `a` plus `factor` times `b`. @param {Vec} a @param {Vec} b */
export function add(a, b, factor = 1) {
  return [a[0] + factor * b[0], a[1] + factor * b[1]];
}

/** @param {Vec} a @param {Vec} b */
export function subtract(a, b) {
  return add(a, b, -1);
}

/** @param {Vec} a @param {Vec} b */
export function dot(a, b) {
  return a[0] * b[0] + a[1] * b[1];
}

/** Positive if `b` is to the left of `a`. @param {Vec} a @param {Vec} b */
export function cross(a, b) {
  return a[0] * b[1] - a[1] * b[0];
}

/** @param {Vec} a @param {Vec} b */
export function distance(a, b) {
  return Math.hypot(a[0] - b[0], a[1] - b[1]);
}

/** With no direction of its own, it points from the front to the back. @param {Vec} a */
export function unit(a) {
  const length = Math.hypot(a[0], a[1]);
  return length > 1e-9 ? [a[0] / length, a[1] / length] : [0, -1];
}

/** @param {Vec[]} points */
export function bounds(points) {
  const along = [0, 1].map((axis) => points.map((point) => point[axis]));
  return {
    low: along.map((values) => Math.min(...values)),
    high: along.map((values) => Math.max(...values)),
  };
}

/** @param {number} value @param {number} low @param {number} high */
export function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}

/** Leaves out the points at which a line hardly turns. @param {Vec[]} points */
export function withoutStraights(points) {
  const leastTurn = 0.02;
  let kept = points[0];
  return points.filter((point, i) => {
    const next = points[i + 1];
    const turn = next && cross(unit(subtract(point, kept)), unit(subtract(next, point)));
    if (i > 0 && next && Math.abs(turn) < leastTurn) {
      return false;
    }
    kept = point;
    return true;
  });
}

/** The corners of the smallest convex shape round some points. @param {Vec[]} points */
export function convexHull(points) {
  const half = (/** @type {Vec[]} */ sorted) => {
    /** @type {Vec[]} */
    const kept = [];
    for (const point of sorted) {
      const turnsLeft = (/** @type {Vec[]} */ [a, b]) =>
        cross(subtract(b, a), subtract(point, a)) > 0;
      while (kept.length > 1 && !turnsLeft(kept.slice(-2))) {
        kept.pop();
      }
      kept.push(point);
    }
    return kept.slice(0, -1);
  };
  const sorted = [...points].sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  return [...half(sorted), ...half(sorted.reverse())];
}
