// Joins the parts of the page to the daemon.

import { find } from "./dom.js";
import { Gestures } from "./gestures.js";
import { Header } from "./header.js";
import { Follower, setToken } from "./link.js";
import { Plan } from "./plan.js";
import { Room } from "./room.js";
import { Scenes } from "./scenes.js";
import { select, selection, selectionEvents } from "./selection.js";
import { SourceEditor } from "./source-editor.js";
import { SourceList } from "./source-list.js";
import { Speakers } from "./speakers.js";

/** @import { Show } from "./types.js" */

const header = new Header();
const plan = new Plan();
const follower = new Follower();
const tabs = {
  sources: [new SourceList(), new SourceEditor()],
  speakers: [new Speakers()],
  room: [new Room()],
  scenes: [new Scenes()],
};

/** A link may carry the token after "#token=". It is then taken out of the address bar. */
function takeToken() {
  const prefix = "#token=";
  if (location.hash.startsWith(prefix)) {
    const token = location.hash.slice(prefix.length).replaceAll("+", "%2B").replaceAll("&", "%26");
    setToken(new URLSearchParams(`token=${token}`).get("token") ?? "");
    history.replaceState(null, "", location.pathname);
  }
}

function showTab() {
  for (const tab of Object.keys(tabs)) {
    find(tab, HTMLElement).hidden = tab !== selection.tab;
    find(`${tab}-tab`, HTMLElement).ariaSelected = String(tab === selection.tab);
  }
}

/** @param {Show} show */
function drawPanels(show) {
  // A restart or a reload may have taken away what was selected.
  selection.source = Math.min(selection.source, show.settings.sources.length);
  selection.speaker = Math.min(selection.speaker, show.venue.speakers.length - 1);
  plan.update(show);
  for (const [tab, panels] of Object.entries(tabs)) {
    if (tab === selection.tab) {
      panels.forEach((panel) => panel.update(show));
    }
  }
}

for (const tab of Object.keys(tabs)) {
  find(`${tab}-tab`, HTMLElement).onclick = () => select({ tab });
}
selectionEvents.addEventListener("change", () => {
  showTab();
  if (follower.show) {
    drawPanels(follower.show);
  }
});
addEventListener("hashchange", takeToken);

new Gestures(plan);
takeToken();
showTab();
follower.run(
  () => selection.source,
  (show) => {
    header.update(show);
    plan.live = true;
    drawPanels(show);
  },
  (needsToken) => {
    header.lose(needsToken);
    plan.live = false;
  },
);
