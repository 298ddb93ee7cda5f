// Every key of the selected source. The fields come from the daemon's table of source keys.

import { find, make, setText, setValue } from "./dom.js";
import { sendSource } from "./link.js";
import { selection } from "./selection.js";

/** @import { Param, Show, Value } from "./types.js" */
/** @typedef {HTMLInputElement | HTMLSelectElement} Control */
/** @typedef {(...values: Value[]) => unknown} Send */

/** A wider range than this is too coarse on a slider. */
const WIDEST_SLIDER = 100;

/** @type {Record<string, string | undefined>} */
const UNITS = { db: "dB", ms: "ms", hz: "Hz" };

/** "gain_db" reads as "Gain (dB)". @param {string} name */
function title(name) {
  const words = name.split("_").map((word) => (UNITS[word] ? `(${UNITS[word]})` : word));
  return words.join(" ").replace(/^./, (first) => first.toUpperCase());
}

/** @param {Param} param @param {string} type */
function numberInput({ low, high }, type = "number") {
  return make("input", { type, min: String(low), max: String(high), step: "any" });
}

/** A box left empty sends nothing. @param {HTMLInputElement[]} inputs @param {Send} send */
function sendNumbers(inputs, send) {
  const values = inputs.map((input) => input.valueAsNumber);
  if (values.every(Number.isFinite)) {
    send(...values);
  }
}

/** @type {Record<Param["type"], (param: Param, send: Send) => Control[]>} */
const builders = {
  number(param, send) {
    const box = numberInput(param);
    box.onchange = () => sendNumbers([box], send);
    if (param.high - param.low > WIDEST_SLIDER) {
      return [box];
    }
    const slider = numberInput(param, "range");
    slider.oninput = () => send(Number(slider.valueAsNumber.toFixed(2)));
    return [slider, box];
  },
  flag(_, send) {
    const box = make("input", { type: "checkbox" });
    box.onchange = () => send(box.checked);
    return [box];
  },
  choice(param, send) {
    const menu = make("select", {}, ...param.choices.map((choice) => new Option(choice)));
    menu.onchange = () => send(menu.value);
    return [menu];
  },
  vector(param, send) {
    const boxes = ["x", "y", "z"].map((axis) =>
      Object.assign(numberInput(param), { title: axis, onchange: () => sendNumbers(boxes, send) }),
    );
    return boxes;
  },
};

export class SourceEditor {
  heading = find("source-title", HTMLElement);
  name = find("source-name", HTMLInputElement);
  keys = find("source-keys", HTMLElement);
  /** @type {Map<string, Control[]>} */
  fields = new Map();
  /** What the fields were built for. */
  built = "";
  id = 0;

  constructor() {
    this.name.onchange = () => sendSource(this.id, "name", this.name.value);
  }

  /** @param {Param} param */
  makeField(param) {
    const { id } = this;
    /** @type {Send} */
    const send = (...values) => sendSource(id, param.name, ...values);
    const controls = builders[param.type](param, send);
    for (const control of controls) {
      control.name = param.name;
      control.ariaLabel = `${title(param.name)} ${control.title}`.trim();
    }
    this.fields.set(param.name, controls);
    const properties = { className: `field ${param.type}`, title: param.help };
    return make("label", properties, title(param.name), make("span", {}, ...controls));
  }

  /** Each source gets new fields, so that a half-typed value never reaches another.
   * @param {Show} show */
  rebuild({ venue }) {
    this.name.blur();
    this.id = selection.source;
    this.fields.clear();
    const flags = venue.params.filter((param) => param.type === "flag");
    const others = venue.params.filter((param) => param.type !== "flag");
    this.keys.replaceChildren(
      ...others.map((param) => this.makeField(param)),
      make("div", { className: "flags" }, ...flags.map((param) => this.makeField(param))),
    );
    setText(this.heading, `Source ${this.id}`);
    this.name.value = "";
  }

  /** @param {Show} show */
  update(show) {
    const wanted = `${show.venue.stamp} ${selection.source}`;
    if (this.built !== wanted) {
      this.built = wanted;
      this.rebuild(show);
    }
    const source = show.settings.sources[this.id - 1];
    const { position } = show.readings.sources[this.id - 1];
    setValue(this.name, source.name);
    for (const [key, controls] of this.fields) {
      const value = key === "position" ? position : source.keys[key];
      controls.forEach((control, i) => {
        setValue(control, Array.isArray(value) ? (value[i] ?? 0) : value);
      });
    }
  }
}
