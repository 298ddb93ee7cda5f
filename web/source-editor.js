// Every key of the selected sources. The fields come from the daemon's table of source keys.

import {
  checkbox, elementsOf, field, menu, numberBox, textBox, updateAll,
} from "./controls.js";
import { find, make, setMessage, setText } from "./dom.js";
import { Fader } from "./fader.js";
import { presentPosition } from "./moves.js";
import { TimeBar, fileMenu, playButton, rewindButton } from "./playback.js";
import { selection } from "./selection.js";
import { Slider } from "./slider.js";
import { sourceAddress, valuesAt } from "./state.js";
import { keyLabel } from "./words.js";

/** @import { Control } from "./controls.js" */
/** @import { Param, Show } from "./types.js" */

/** What an operator reaches for most stands first. */
const FIRST_KEYS = ["gain_db", "position"];

/** @param {string[]} addresses @param {string} label */
function gainControls(addresses, label) {
  return [new Fader(addresses, label), numberBox(addresses)];
}

/** @type {Record<Param["type"], (param: Param, addresses: string[]) => Control[]>} */
const builders = {
  number({ name, low, high }, addresses) {
    if (name.endsWith("_db")) {
      return gainControls(addresses, keyLabel(name));
    }
    const slider = high - low <= 1 ? [new Slider(addresses, keyLabel(name), low, high)] : [];
    return [...slider, numberBox(addresses)];
  },
  flag: (_, addresses) => [checkbox(addresses)],
  choice: ({ choices }, addresses) => [menu(addresses, choices)],
  vector: ({ name }, addresses) =>
    ["right", "front", "up"].map((title, part) => {
      const box = numberBox(addresses, part, name === "position" ? presentPosition : valuesAt);
      box.element.title = title;
      return box;
    }),
};

/** @param {Show} show @param {number[]} ids */
function isAmbisonic({ settings }, ids) {
  return ids.some((id) => ["ambix", "fuma"].includes(settings.sources[id - 1].keys.type));
}

export class SourceEditor {
  sheet = find("editor", HTMLDetailsElement);
  keys = find("source-keys", HTMLElement);
  /** @type {Control[]} */
  controls = [];
  /** What the fields were built for. */
  built = "";

  /** @param {string} label @param {Control[]} controls */
  add(label, ...controls) {
    this.controls.push(...controls);
    return field(label, ...elementsOf(controls));
  }

  /** @param {Param} param @param {number[]} ids */
  addParam(param, ids) {
    const controls = builders[param.type](param, ids.map((id) => sourceAddress(id, param.name)));
    controls.forEach(({ element }) => element.setAttribute("name", param.name));
    return Object.assign(this.add(keyLabel(param.name), ...controls), { title: param.help });
  }

  /** @param {number[]} ids @param {number[]} withFiles */
  addSound(ids, withFiles) {
    const fields = [];
    if (ids.length === 1) {
      const name = textBox([sourceAddress(ids[0], "name")], { id: "source-name", maxLength: 128 });
      fields.push(this.add("Name", name), this.add("Sound", fileMenu(ids[0])));
    }
    if (withFiles.length > 0) {
      const buttons = [rewindButton(withFiles), playButton(withFiles, "the selection")];
      const time = ids.length === 1 ? [new TimeBar(ids[0])] : [];
      fields.push(this.add("Playback", ...buttons, ...time));
    }
    return fields;
  }

  /** @param {Show} show @param {number[]} ids */
  addSends({ venue: { arrays } }, ids) {
    return (arrays.length > 1 ? arrays : []).map(({ name }) => {
      const addresses = ids.map((id) => sourceAddress(id, `send/${name}`));
      return this.add(`Send to ${name} (dB)`, ...gainControls(addresses, `Send to ${name}`));
    });
  }

  /** Each selection gets new fields, so that a half-typed value never reaches another source.
   * @param {Show} show @param {number[]} ids @param {number[]} withFiles */
  rebuild(show, ids, withFiles) {
    const rank = (/** @type {Param} */ { name }) =>
      FIRST_KEYS.includes(name) ? FIRST_KEYS.indexOf(name) : FIRST_KEYS.length;
    const params = show.venue.params
      .filter(({ name }) => name !== "bed_channel" || isAmbisonic(show, ids))
      .sort((a, b) => rank(a) - rank(b));
    const fields = (/** @type {boolean} */ flags) =>
      params.filter(({ type }) => (type === "flag") === flags).map((p) => this.addParam(p, ids));
    this.controls = [];
    const safe = checkbox(ids.map((id) => sourceAddress(id, "safe")));
    safe.element.id = "source-safe";
    this.keys.replaceChildren(
      ...this.addSound(ids, withFiles),
      make("div", { className: "flags" }, this.add(keyLabel("safe"), safe), ...fields(true)),
      ...fields(false),
      ...this.addSends(show, ids),
    );
  }

  /** @param {Show} show */
  update(show) {
    const ids = [...selection.sources].sort((a, b) => a - b);
    const withFiles = ids.filter((id) => show.settings.sources[id - 1].file);
    const wanted = `${show.venue.stamp} ${ids} ${withFiles} ${isAmbisonic(show, ids)}`;
    const { name } = show.settings.sources[ids[0] - 1];
    const one = `Source ${ids[0]}${name && `: ${name}`}`;
    setText(find("source-title", HTMLElement), ids.length > 1 ? `Sources ${ids.join(", ")}` : one);
    if (!this.sheet.open) {
      return;
    }
    if (this.built !== wanted) {
      this.built = wanted;
      this.rebuild(show, ids, withFiles);
    }
    const fault = ids.length === 1 && show.readings.sources[ids[0] - 1].fault;
    setMessage(find("source-fault", HTMLElement), fault || "");
    updateAll(this.controls);
  }
}
