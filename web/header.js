// The top of the page: the venue, the daemon's health, the master, and what has gone wrong.

import { elementsOf, toggle, updateAll } from "./controls.js";
import { find, make, setHidden, setMessage, setText } from "./dom.js";
import { Fader } from "./fader.js";
import { editAll } from "./history.js";
import { setToken } from "./link.js";
import { lockable } from "./lock.js";
import { NOTICE_MS, tell } from "./notice.js";
import { numberAt, soloed, sourceAddress, state } from "./state.js";
import { counted, sourceName } from "./words.js";

/** @import { Show, Status } from "./types.js" */

const HIGH_LOAD_PERCENT = 80;

/** Why there is no sound, or what else is wrong at present. A source shows its own fault.
 * @param {Show} show */
function trouble({ status, readings }) {
  const source = Number(/^source (\d+): /.exec(status.last_error)?.[1]);
  switch (status.state) {
    case "waiting":
      return `JACK is not running, so there is no sound: ${status.last_error}`;
    case "stalled":
    case "silent":
      return `There is no sound: ${status.last_error}`;
    default:
      return readings.sources[source - 1]?.fault ? "" : status.last_error;
  }
}

/** @param {string} id @param {number} percent @param {boolean} high */
function showLoad(id, percent, high) {
  const element = find(id, HTMLElement);
  setText(element, `${Math.round(percent)} %`);
  element.classList.toggle("warning", high);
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

function endSolo() {
  const ids = state.show ? soloed(state.show) : [];
  editAll(ids.map((id) => sourceAddress(id, "solo")), false);
}

export class Header {
  xruns = new Counter("xruns");
  refused = new Counter("refused");
  mute = toggle(["/wfs/master/mute"], "Mute all", { id: "master-mute", className: "mute" });
  controls = [new Fader(["/wfs/master/gain_db"], "Master gain", 0), this.mute];
  alarm = find("alarm", HTMLElement);
  login = find("login", HTMLFormElement);
  solo = find("solo", HTMLElement);
  overload = find("overload", HTMLElement);

  constructor() {
    find("master-controls", HTMLElement).append(...elementsOf(this.controls));
    this.solo.append(lockable(make("button", { id: "end-solo", onclick: endSolo }, "End solo")));
    this.refused.element.onclick = () => {
      tell(state.show?.status.osc.last_refusal ?? "No message has been refused.");
    };
    this.overload.onclick = () => tell(this.overload.lastElementChild?.textContent ?? "");
    this.login.onsubmit = (event) => {
      event.preventDefault();
      setToken(find("token", HTMLInputElement).value);
      this.login.reset();
    };
  }

  /** @param {boolean} needsToken */
  lose(needsToken) {
    document.body.classList.add("offline");
    setHidden(this.login, !needsToken);
    const refused = sessionStorage.getItem("token") ? "wfsd did not accept that token." : "";
    const lost = "No connection to wfsd. What you see is out of date. Trying again…";
    setMessage(this.alarm, needsToken ? refused : lost);
  }

  /** @param {Status} status */
  showHealth(status) {
    showLoad("load", status.load_percent, status.load_percent > HIGH_LOAD_PERCENT);
    showLoad("worst-block", status.worst_block, status.overload_near);
    setHidden(this.overload, !status.overload_near);
    this.xruns.update(status.xruns);
    this.refused.update(status.osc.refused);
  }

  /** @param {Show} show */
  update(show) {
    if (!state.online) {
      return;
    }
    const { venue, settings, readings, status } = show;
    document.body.classList.toggle("offline", false);
    setHidden(this.login, true);
    setMessage(this.alarm, trouble(show));
    this.showHealth(status);

    const speakers = venue.speakers.filter((speaker) => !speaker.subwoofer).length;
    const facts = [counted(speakers, "loudspeaker"), counted(settings.sources.length, "source")];
    setText(find("venue-name", HTMLElement), venue.name || "wfsd");
    setText(find("venue-facts", HTMLElement), [...facts, status.scene].filter(Boolean).join(" · "));
    updateAll(this.controls);
    setText(this.mute.element, numberAt("/wfs/master/mute") ? "Muted" : "Mute all");

    const faulty = readings.sources.some(({ fault }) => fault);
    const tab = find("sources-tab", HTMLElement);
    tab.classList.toggle("faulty", faulty);
    setText(tab, faulty ? "Sources !" : "Sources");

    const ids = soloed(show);
    const heard = ids.length === 1 ? `${sourceName(ids[0])} is` : `${ids.length} sources are`;
    setHidden(this.solo, ids.length === 0);
    setText(find("solo-text", HTMLElement), `Solo: only ${heard} heard.`);
  }
}
