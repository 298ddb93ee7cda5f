// What the page calls the daemon's keys and values.

import { state } from "./state.js";

/** @type {Record<string, string | undefined>} */
const KEYS = {
  position: "Position (m)",
  type: "Wave",
  near: "Full level within (m)",
  room_db: "Room level (dB)",
  doppler: "Doppler shift",
  diffusion: "Diffuse treble",
  t60: "Reverberation time (s)",
  predelay_ms: "Reverberation delay (ms)",
  order: "Reflection order",
  time: "Place in the file",
  play: "Playback",
  sources: "Members",
  safe: "Safe from cues",
  delay_ms: "Extra delay (ms)",
};

/** @type {Record<string, string | undefined>} */
const CHOICES = {
  point: "Point source",
  plane: "Plane wave",
  center: "Center channel",
  lfe: "Bass effects channel",
  ambix: "AmbiX channel",
  fuma: "FuMa channel",
  wfs: "Wave field synthesis",
  opsi: "WFS, panned treble",
  pan: "Panning",
  hoa: "Ambisonics",
  sdm: "Spectral division",
  auto: "WFS or panning, by array",
};

/** @type {Record<string, string | undefined>} */
const UNITS = { db: "dB", ms: "ms", hz: "Hz" };

/** A key that is not listed reads by its parts: "gain_db" is "Gain (dB)". @param {string} key */
export function keyLabel(key) {
  const words = key.split("_").map((word) => (UNITS[word] ? `(${UNITS[word]})` : word));
  return KEYS[key] ?? words.join(" ").replace(/^./, (first) => first.toUpperCase());
}

/** @param {string} choice */
export function choiceLabel(choice) {
  return CHOICES[choice] ?? keyLabel(choice);
}

/** @param {number} id */
export function sourceName(id) {
  return state.show?.settings.sources[id - 1]?.name || `Source ${id}`;
}

/** @param {number} count @param {string} noun */
export function counted(count, noun) {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** Settings by their addresses, in words: "the gain of Voice". @param {string[]} addresses */
export function describe(addresses) {
  const parts = addresses.map((address) => address.split("/").slice(2));
  const [kind, name, key, array] = parts[0];
  const words = keyLabel(key ?? name ?? "switch").replace(/ \(.*/, "").toLowerCase();
  const what = array ? `${words} to ${array}` : words;
  const owners = new Set(parts.map((each) => each[1])).size;
  if (key === undefined) {
    return `the ${what} of the ${kind}`;
  }
  if (owners > 1) {
    return `the ${what} of ${counted(owners, kind)}`;
  }
  const owner = kind === "speaker" ? `channel ${name}` : `${kind} ${name}`;
  return `the ${what} of ${kind === "source" ? sourceName(Number(name)) : owner}`;
}
