// Levels and numbers as people read them.

const FLOOR_DB = -80;

/** From here up, a meter warns. */
export const HOT_DB = -3;

/** How full a meter is, from 0 to 1. @param {number} db */
export function meterShare(db) {
  return Math.min(Math.max(1 - db / FLOOR_DB, 0), 1);
}

/** @param {number} value @param {number} digits */
export function formatNumber(value, digits) {
  return (Number(value.toFixed(digits)) || 0).toFixed(digits).replace("-", "−");
}

/** @param {number} db */
export function formatDb(db) {
  return db <= -120 ? "off" : `${db > 0 ? "+" : ""}${formatNumber(db, 1)} dB`;
}

/** @param {import("./types.js").Settings} settings */
export function mutedChannels({ trims }) {
  return new Set(trims.filter((trim) => trim.mute).map((trim) => trim.channel));
}
