// The plan and the side view, with the caption and the buttons below them.

import { find, setHidden, setPressed, setText } from "./dom.js";
import { Gestures, ZOOM_STEP } from "./gestures.js";
import { Plan } from "./plan.js";
import { leadingSource, select, selection } from "./selection.js";
import { Side } from "./side.js";
import { announce } from "./state.js";
import { sourceName } from "./words.js";

/** @import { Picture } from "./picture.js" */
/** @import { Show } from "./types.js" */

export class Stage {
  plan = new Plan();
  side = new Side();
  several = find("select-several", HTMLElement);
  sideButton = find("side-view", HTMLElement);

  constructor() {
    const pictures = [this.plan.picture, this.side.picture];
    const onBoth = (/** @type {(picture: Picture) => void} */ action) => () => {
      pictures.forEach(action);
      announce();
    };
    pictures.forEach((picture) => new Gestures(picture));
    find("zoom-in", HTMLElement).onclick = onBoth(({ view }) => view.zoom(ZOOM_STEP));
    find("zoom-out", HTMLElement).onclick = onBoth(({ view }) => view.zoom(1 / ZOOM_STEP));
    find("zoom-fit", HTMLElement).onclick = onBoth((picture) => picture.fit());
    this.several.onclick = () => select({ several: !selection.several });
    this.sideButton.onclick = () => this.showSide(this.side.picture.element.hidden);
    this.showSide(localStorage.getItem("side view") === "true");
  }

  /** @param {boolean} wanted */
  showSide(wanted) {
    localStorage.setItem("side view", String(wanted));
    setHidden(this.side.picture.element, !wanted);
    setPressed(this.sideButton, wanted);
  }

  /** @param {Show} show */
  caption({ venue, settings, readings }) {
    if (selection.tab === "speakers") {
      const { channel, name } = venue.speakers[selection.speaker];
      return `Channel ${channel}${name && `: ${name}`} · tap the floor to go back to the sources`;
    }
    if (selection.sources.length > 1) {
      return `${selection.sources.length} sources selected · they move together`;
    }
    const id = leadingSource();
    const filtered = "plays through its own filters, so its place makes no difference";
    const heard = settings.sources[id - 1].filters ? filtered : this.plan.wave?.describe();
    const words = readings.sources[id - 1].fault ?? heard;
    return words ? `${sourceName(id)}: ${words}` : "";
  }

  /** @param {Show} show */
  update(show) {
    this.plan.update(show);
    this.side.update(show);
    setPressed(this.several, selection.several);
    setText(find("caption", HTMLElement), this.caption(show));
  }

  /** Returns whether another frame should follow. @param {Show} show @param {number} time */
  draw(show, time) {
    return this.plan.draw(show, time);
  }
}
