// Every source, with its meter, playback, gain, solo and mute, and what is wrong with it.

import { elementsOf, muteButton, soloButton, updateAll } from "./controls.js";
import { find, make, setMessage, setPressed, setText } from "./dom.js";
import { Fader } from "./fader.js";
import { HOT_DB, meterShare } from "./levels.js";
import { lockable } from "./lock.js";
import { playButton } from "./playback.js";
import { isAdding, leadingSource, select, selection, toggleSource } from "./selection.js";
import { soloed, sourceAddress } from "./state.js";
import { sourceName } from "./words.js";

/** @import { Reading, Show } from "./types.js" */

class Row {
  name = make("span", { className: "name clipped" });
  meter = make("span", { className: "meter" });
  fault = make("p", { className: "fault", hidden: true });
  /** Rows that are scrolled out of sight cost nothing but their faults. */
  inSight = true;
  levels = "";

  /** @param {number} id */
  constructor(id) {
    const owner = `source ${id}`;
    this.id = id;
    this.controls = [
      playButton([id], owner),
      new Fader([sourceAddress(id, "gain_db")], `Gain of ${owner}`),
      soloButton([sourceAddress(id, "solo")], owner),
      muteButton([sourceAddress(id, "mute")], owner),
    ];
    this.number = make("button", { className: "number" }, String(id));
    this.number.ariaLabel = `Add ${owner} to the selection`;
    this.number.onclick = () => toggleSource(id);
    const title = make("button", { className: "title" }, this.name, this.meter);
    title.ariaLabel = `Select ${owner}`;
    title.onclick = (event) => (isAdding(event) ? toggleSource(id) : select({ sources: [id] }));
    const controls = lockable(...elementsOf(this.controls));
    this.element = make("li", {}, this.number, title, controls, this.fault);
  }

  /** @param {Reading} reading */
  showLevels({ input_db, level_db }) {
    if (this.levels !== `${input_db} ${level_db}`) {
      this.levels = `${input_db} ${level_db}`;
      this.meter.style.setProperty("--input", String(meterShare(input_db)));
      this.meter.style.setProperty("--heard", String(meterShare(level_db)));
      this.meter.classList.toggle("hot", level_db >= HOT_DB);
    }
  }

  /** @param {Show} show @param {boolean} solo whether any source is soloed */
  update({ settings, readings }, solo) {
    const source = settings.sources[this.id - 1];
    const reading = readings.sources[this.id - 1];
    const selected = selection.sources.includes(this.id);
    const { classList } = this.element;
    setMessage(this.fault, reading.fault ?? "");
    if (!this.inSight) {
      return;
    }
    classList.toggle("selected", selected);
    classList.toggle("unused", !source.in_use);
    classList.toggle("silenced", solo && !source.solo);
    classList.toggle("live", !source.file);
    setPressed(this.number, selected);
    setText(this.name, sourceName(this.id));
    updateAll(this.controls);
    this.showLevels(reading);
  }
}

export class SourceList {
  element = find("source-list", HTMLElement);
  /** @type {Row[]} */
  rows = [];
  revealed = 0;
  sight = new IntersectionObserver((entries) => this.sighted(entries), {
    root: this.element,
    rootMargin: "120px",
  });

  /** @param {IntersectionObserverEntry[]} entries */
  sighted(entries) {
    for (const { target, isIntersecting } of entries) {
      const row = this.rows.find(({ element }) => element === target);
      if (row) {
        row.inSight = isIntersecting;
      }
    }
  }

  /** @param {Show} show */
  update(show) {
    if (this.rows.length !== show.settings.sources.length) {
      this.rows = show.settings.sources.map((_, i) => new Row(i + 1));
      this.element.replaceChildren(...this.rows.map((row) => row.element));
      this.sight.disconnect();
      this.rows.forEach((row) => this.sight.observe(row.element));
    }
    const solo = soloed(show).length > 0;
    this.rows.forEach((row) => row.update(show, solo));
    // The list stays still under a finger that works in it.
    if (this.revealed !== leadingSource() && !this.element.contains(document.activeElement)) {
      this.rows[leadingSource() - 1].element.scrollIntoView({ block: "nearest" });
    }
    this.revealed = leadingSource();
  }
}
