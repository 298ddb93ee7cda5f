// Storing and recalling scenes.

import { find, make, setText } from "./dom.js";
import { request, send } from "./link.js";

/** @import { Show } from "./types.js" */

/** Scenes can also be stored over OSC, or copied into the folder. */
const REFRESH_MS = 2000;

export class Scenes {
  list = find("scene-list", HTMLElement);
  empty = find("no-scenes", HTMLElement);
  seconds = find("scene-seconds", HTMLInputElement);
  name = find("scene-name", HTMLInputElement);
  store = find("scene-store", HTMLElement);
  /** @type {string[]} */
  names = [];
  refreshed = -Infinity;

  constructor() {
    find("store", HTMLFormElement).onsubmit = async (event) => {
      event.preventDefault();
      await send("/wfs/scene/store", this.name.value.trim());
      this.refreshed = -Infinity;
    };
  }

  /** @param {string} name */
  makeRow(name) {
    const recall = () => send("/wfs/scene/recall", name, this.seconds.valueAsNumber || 0);
    const button = make("button", { onclick: recall, ariaLabel: `Recall ${name}` }, "Recall");
    return make("li", {}, make("span", {}, name), button);
  }

  async refresh() {
    this.refreshed = performance.now();
    // The header already tells of a lost connection.
    const names = await request("scenes").catch(() => this.names);
    if (JSON.stringify(names) !== JSON.stringify(this.names)) {
      this.names = names;
      this.list.replaceChildren(...this.names.map((name) => this.makeRow(name)));
    }
    this.empty.hidden = this.names.length > 0;
  }

  /** @param {Show} show */
  update({ status }) {
    if (performance.now() - this.refreshed > REFRESH_MS) {
      this.refresh();
    }
    this.names.forEach((name, i) => {
      this.list.children[i].children[0].classList.toggle("selected", name === status.scene);
    });
    setText(this.store, this.names.includes(this.name.value.trim()) ? "Replace" : "Store");
  }
}
