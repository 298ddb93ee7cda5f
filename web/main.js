// Joins the parts of the page to the daemon.

import { Arrays } from "./arrays.js";
import { CueBar, CueList } from "./cues.js";
import { find, setHidden } from "./dom.js";
import { Groups } from "./groups.js";
import { Header } from "./header.js";
import { Follower, setToken } from "./link.js";
import { Room } from "./room.js";
import { leadingSource, select, selection } from "./selection.js";
import { SourceEditor } from "./source-editor.js";
import { SourceList } from "./source-list.js";
import { Speakers } from "./speakers.js";
import { Stage } from "./stage.js";
import { announce, changes, state } from "./state.js";

/** @import { Show } from "./types.js" */

/** The wave needs no more than 30 pictures a second, and a tablet's battery lasts longer. */
const FRAME_MS = 30;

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
const frame = { wanted: false, changed: false, time: -Infinity };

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
    find(`${tab}-tab`, HTMLElement).ariaSelected = String(tab === front);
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
  frame.wanted = false;
  if (!state.show) {
    return;
  }
  if (time - frame.time < FRAME_MS) {
    wantFrame();
    return;
  }
  frame.time = time;
  if (frame.changed) {
    frame.changed = false;
    update(state.show);
  }
  if (stage.draw(state.show, time)) {
    wantFrame();
  }
}

function wantFrame() {
  if (!frame.wanted) {
    frame.wanted = true;
    requestAnimationFrame(draw);
  }
}

for (const tab of Object.keys(panels)) {
  find(`${tab}-tab`, HTMLElement).onclick = () => select({ tab, planInFront: false });
}
find("stage-tab", HTMLElement).onclick = () => select({ tab: "sources", planInFront: true });
find("editor", HTMLDetailsElement).open = !phone.matches;
changes.addEventListener("change", () => {
  frame.changed = true;
  wantFrame();
});
phone.addEventListener("change", announce);
addEventListener("hashchange", takeToken);

takeToken();
showTabs();
new Follower().run(leadingSource, (needsToken) => header.lose(needsToken));
