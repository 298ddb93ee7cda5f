// Levels and numbers as people read them.

const FLOOR_DB = -80;

/** A gain that is silence. */
export const OFF_DB = -120;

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
  return db <= OFF_DB ? "off" : `${db > 0 ? "+" : ""}${formatNumber(db, 1)} dB`;
}

/** As "1:05". @param {number} seconds */
export function formatTime(seconds) {
  const whole = Math.floor(seconds);
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}

/** @param {import("./types.js").Settings} settings */
export function mutedChannels({ trims }) {
  return new Set(trims.filter((trim) => trim.mute).map((trim) => trim.channel));
}
