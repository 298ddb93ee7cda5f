// Every source, with its meter, gain and mute.

import { find, isPressed, make, setPressed, setText, setValue } from "./dom.js";
import { HOT_DB, formatDb, meterShare } from "./levels.js";
import { sendSource } from "./link.js";
import { select, selection } from "./selection.js";

/** @import { Readings, Show, Source } from "./types.js" */

class Row {
  name = make("div", { className: "name" });
  input = make("div", { className: "input" });
  level = make("div", { className: "level" });
  decibels = make("output");

  /** @param {number} id */
  constructor(id) {
    this.id = id;
    const label = `source ${id}`;
    this.gain = make("input", { type: "range", min: "-60", max: "12", step: "0.5" });
    this.gain.ariaLabel = `Gain of ${label}`;
    this.gain.oninput = () => sendSource(id, "gain_db", this.gain.valueAsNumber);
    this.mute = make("button", { className: "mute", ariaLabel: `Mute ${label}` }, "M");
    this.mute.onclick = () => sendSource(id, "mute", !isPressed(this.mute));

    this.element = make(
      "li",
      { onclick: () => select({ source: id }) },
      make("button", { className: "number", ariaLabel: `Select ${label}` }, String(id)),
      make("div", {}, this.name, make("div", { className: "meter" }, this.input, this.level)),
      this.gain,
      this.decibels,
      this.mute,
    );
  }

  /** @param {Source} source @param {Readings["sources"][number]} reading */
  update(source, reading) {
    this.element.classList.toggle("selected", selection.source === this.id);
    this.element.classList.toggle("unused", !source.in_use);
    setText(this.name, source.name || `Source ${this.id}`);
    setValue(this.gain, source.keys.gain_db);
    setText(this.decibels, formatDb(source.keys.gain_db));
    setPressed(this.mute, source.keys.mute);
    this.input.style.transform = `scaleX(${meterShare(reading.input_db)})`;
    this.level.style.transform = `scaleX(${meterShare(reading.level_db)})`;
    this.level.classList.toggle("hot", reading.level_db >= HOT_DB);
  }
}

export class SourceList {
  element = find("source-list", HTMLElement);
  /** @type {Row[]} */
  rows = [];
  revealed = 0;

  /** @param {Show} show */
  update({ settings, readings }) {
    if (this.rows.length !== settings.sources.length) {
      this.rows = settings.sources.map((_, i) => new Row(i + 1));
      this.element.replaceChildren(...this.rows.map((row) => row.element));
    }
    this.rows.forEach((row, i) => row.update(settings.sources[i], readings.sources[i]));
    if (this.revealed !== selection.source) {
      this.revealed = selection.source;
      this.rows[selection.source - 1]?.element.scrollIntoView({ block: "nearest" });
    }
  }
}
