// What the page knows of the show, by OSC address. A value that this page has sent counts at once,
// so that a control neither springs back nor builds on a stale value until the answer comes.

/** @import { Command, Show, Value } from "./types.js" */

export const state = {
  /** @type {Show | null} */
  show: null,
  /** The last request for the state was answered. */
  online: false,
};

/** Dispatches "change" when the page must be drawn again. */
export const changes = new EventTarget();

export function announce() {
  changes.dispatchEvent(new Event("change"));
}

/** Sent, and not yet part of `state.show`. @type {Map<string, Command>} */
export const expected = new Map();

/** @param {number} id @param {string} key */
export function sourceAddress(id, key) {
  return `/wfs/source/${id}/${key}`;
}

/** @param {Show} show @param {string} address @returns {Value | Value[] | undefined} */
function reported({ settings, readings }, address) {
  const [kind, name, key, array] = address.split("/").slice(2);
  const named = (/** @type {{name: string}} */ each) => each.name === name;
  const field = (/** @type {any} */ owner, which = key) => owner?.[which];
  switch (kind) {
    case "source": {
      const source = settings.sources[Number(name) - 1];
      if (key === "send") {
        return source?.sends[array] ?? 0;
      }
      return source?.keys[key] ?? field(source) ?? field(readings.sources[Number(name) - 1]);
    }
    case "group":
      return field(settings.groups.find(named)) ?? 0;
    case "array":
      return field(settings.arrays.find(named));
    case "master":
      return field(settings.master, name);
    case "speaker":
      return field(settings.trims.find(({ channel }) => channel === Number(name))) ?? 0;
    case "room":
    case "air":
      return settings.acoustics[address.slice("/wfs/".length)] ?? "default";
    default:
      return undefined;
  }
}

/** The values that would set an address to what it is; none if it is no setting.
 * @param {string} address @returns {Value[]} */
export function valuesAt(address) {
  const value = expected.get(address)?.values ?? (state.show && reported(state.show, address));
  return Array.isArray(value) ? value : value === undefined || value === null ? [] : [value];
}

/** @param {string} address */
export function numberAt(address) {
  return Number(valuesAt(address)[0] ?? 0);
}

/** The ids of the sources that are soloed. @param {Show} show */
export function soloed({ settings }) {
  return settings.sources.flatMap((source, i) => (source.solo ? [i + 1] : []));
}

/** Equal to the digits that the page shows. @param {Value[]} a @param {Value[]} b */
export function sameValues(a, b) {
  const same = (/** @type {Value} */ value, /** @type {number} */ i) =>
    typeof value === "string" ? value === b[i] : Math.abs(Number(value) - Number(b[i])) < 1e-3;
  return a.length === b.length && a.every(same);
}
