// Joins the parts of the page to the daemon.

import { Arrays } from "./arrays.js";
import { CueBar, CueList } from "./cues.js";
import { find, setAttribute, setHidden } from "./dom.js";
import { Groups } from "./groups.js";
import { Header } from "./header.js";
import { Follower, setToken } from "./link.js";
import { Frames } from "./pace.js";
import { Room } from "./room.js";
import { leadingSource, select, selection } from "./selection.js";
import { SourceEditor } from "./source-editor.js";
import { SourceList } from "./source-list.js";
import { Speakers } from "./speakers.js";
import { Stage } from "./stage.js";
import { announce, changes, state } from "./state.js";

/** @import { Show } from "./types.js" */

/** On a phone the plan is one of the tabs. page.css has the same condition. */
const phone = matchMedia("(max-width: 639px), (max-height: 479px)");

const header = new Header();
const cueBar = new CueBar();
const stage = new Stage();
/** @type {Record<string, {update: (show: Show) => void}[]>} */
const panels = {
  sources: [new SourceList(), new SourceEditor()],
  groups: [new Groups()],
  cues: [new CueList()],
  speakers: [new Arrays(), new Speakers()],
  room: [new Room()],
};
const frames = new Frames(draw);
let changed = false;

/** A link may carry the token after "#token=". It is then taken out of the address bar. */
function takeToken() {
  const prefix = "#token=";
  if (location.hash.startsWith(prefix)) {
    const token = location.hash.slice(prefix.length).replaceAll("+", "%2B").replaceAll("&", "%26");
    setToken(new URLSearchParams(`token=${token}`).get("token") ?? "");
    history.replaceState(null, "", location.pathname);
  }
}

function showsPanel() {
  return !phone.matches || !selection.planInFront;
}

function showTabs() {
  const front = showsPanel() ? selection.tab : "stage";
  for (const tab of ["stage", ...Object.keys(panels)]) {
    setHidden(find(tab, HTMLElement), tab !== front && (tab !== "stage" || phone.matches));
    setAttribute(find(`${tab}-tab`, HTMLElement), "aria-selected", String(tab === front));
  }
  setHidden(find("panels", HTMLElement), !showsPanel());
}

/** @param {Show} show */
function update(show) {
  // A restart or a reload may have taken away what was selected.
  const remaining = selection.sources.filter((id) => id <= show.settings.sources.length);
  selection.sources = remaining.length > 0 ? remaining : [1];
  selection.speaker = Math.min(selection.speaker, show.venue.speakers.length - 1);
  showTabs();
  header.update(show);
  cueBar.update(show);
  stage.update(show);
  if (showsPanel()) {
    panels[selection.tab].forEach((panel) => panel.update(show));
  }
}

/** @param {number} time */
function draw(time) {
  if (state.show && changed) {
    changed = false;
    update(state.show);
  }
  return state.show !== null && stage.draw(state.show, time);
}

for (const tab of Object.keys(panels)) {
  find(`${tab}-tab`, HTMLElement).onclick = () => select({ tab, planInFront: false });
}
find("stage-tab", HTMLElement).onclick = () => select({ tab: "sources", planInFront: true });
find("editor", HTMLDetailsElement).open = !phone.matches;
changes.addEventListener("change", () => {
  changed = true;
  frames.want();
});
phone.addEventListener("change", announce);
addEventListener("hashchange", takeToken);

takeToken();
showTabs();
new Follower().run(leadingSource, (needsToken) => header.lose(needsToken));
