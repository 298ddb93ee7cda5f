// The top of the page: the venue, the daemon's health, the master, and what has gone wrong.

import { find, isPressed, setPressed, setText, setValue } from "./dom.js";
import { formatDb } from "./levels.js";
import { commands, send, setToken } from "./link.js";

/** @import { Show, Status } from "./types.js" */

const NOTICE_MS = 6000;
const HIGH_LOAD_PERCENT = 80;

/** Why there is no sound, or what else is wrong at present. @param {Status} status */
function trouble({ state, last_error }) {
  switch (state) {
    case "waiting":
      return `JACK is not running, so there is no sound: ${last_error}`;
    case "stalled":
    case "silent":
      return `There is no sound: ${last_error}`;
    default:
      return last_error;
  }
}

/** A count that stands out for a while after it has grown. */
class Counter {
  count = Infinity;
  grown = -Infinity;

  /** @param {string} id */
  constructor(id) {
    this.element = find(id, HTMLElement);
  }

  /** @param {number} count */
  update(count) {
    if (count > this.count) {
      this.grown = performance.now();
    }
    this.count = count;
    setText(this.element, String(count));
    this.element.classList.toggle("warning", performance.now() - this.grown < NOTICE_MS);
  }
}

export class Header {
  name = find("venue-name", HTMLElement);
  facts = find("venue-facts", HTMLElement);
  load = find("load", HTMLElement);
  xruns = new Counter("xruns");
  refused = new Counter("refused");
  gain = find("master-gain", HTMLInputElement);
  decibels = find("master-db", HTMLElement);
  mute = find("master-mute", HTMLElement);
  alarm = find("alarm", HTMLElement);
  login = find("login", HTMLFormElement);
  notice = find("notice", HTMLElement);
  noticeTimer = 0;

  constructor() {
    this.gain.oninput = () => send("/wfs/master/gain_db", this.gain.valueAsNumber);
    this.mute.onclick = () => send("/wfs/master/mute", !isPressed(this.mute));
    this.login.onsubmit = (event) => {
      event.preventDefault();
      setToken(find("token", HTMLInputElement).value);
      this.login.reset();
    };
    commands.addEventListener("failure", (event) => {
      this.tell(/** @type {CustomEvent<string>} */ (event).detail);
    });
  }

  /** @param {string} text */
  tell(text) {
    setText(this.notice, text);
    this.notice.hidden = false;
    clearTimeout(this.noticeTimer);
    this.noticeTimer = setTimeout(() => (this.notice.hidden = true), NOTICE_MS);
  }

  /** @param {string} text empty when all is well */
  raise(text) {
    setText(this.alarm, text);
    this.alarm.toggleAttribute("hidden", !text);
  }

  /** @param {boolean} needsToken */
  lose(needsToken) {
    document.body.classList.add("offline");
    this.login.hidden = !needsToken;
    if (needsToken) {
      this.raise(sessionStorage.getItem("token") ? "wfsd did not accept that token." : "");
    } else {
      this.raise("No connection to wfsd. What you see is out of date. Trying again…");
    }
  }

  /** @param {Show} show */
  update({ venue, settings, status }) {
    document.body.classList.toggle("offline", false);
    this.login.toggleAttribute("hidden", true);
    this.raise(trouble(status));

    const array = venue.speakers.filter((speaker) => !speaker.subwoofer);
    const facts = [`${array.length} loudspeakers`, `${settings.sources.length} sources`];
    setText(this.name, venue.name || "wfsd");
    setText(this.facts, [...facts, status.scene].filter(Boolean).join(" · "));

    setText(this.load, `${Math.round(status.load_percent)} %`);
    this.load.classList.toggle("warning", status.load_percent > HIGH_LOAD_PERCENT);
    this.xruns.update(status.xruns);
    this.refused.update(status.osc.refused);
    this.refused.element.title = status.osc.last_refusal ?? "";

    setValue(this.gain, settings.master.gain_db);
    setText(this.decibels, formatDb(settings.master.gain_db));
    setPressed(this.mute, settings.master.mute);
    setText(this.mute, settings.master.mute ? "Muted" : "Mute all");
  }
}
