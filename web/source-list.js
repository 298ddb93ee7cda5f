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

/** @import { Show } from "./types.js" */

class Row {
  name = make("span", { className: "name clipped" });
  input = make("span", { className: "input" });
  level = make("span", { className: "level" });
  fault = make("p", { className: "fault", hidden: true });
  /** Rows that are scrolled out of sight cost nothing but their faults. */
  inSight = true;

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
    const meter = make("span", { className: "meter" }, this.input, this.level);
    const title = make("button", { className: "title" }, this.name, meter);
    title.ariaLabel = `Select ${owner}`;
    title.onclick = (event) => (isAdding(event) ? toggleSource(id) : select({ sources: [id] }));
    const controls = lockable(...elementsOf(this.controls));
    this.element = make("li", {}, this.number, title, controls, this.fault);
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
