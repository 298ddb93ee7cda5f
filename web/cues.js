// The cue list, and the bar with the GO button. A tap in the list only makes a cue the next one:
// nothing sounds until GO.

import { CueFiles } from "./cue-files.js";
import { find, make, setHidden, setText } from "./dom.js";
import { record } from "./history.js";
import { COMMANDS_AT_ONCE, Listing, send } from "./link.js";
import { lockable } from "./lock.js";
import { ask, tell } from "./notice.js";
import { select, selection } from "./selection.js";
import { state } from "./state.js";

/** @import { Cues, Show, Value } from "./types.js" */

/** A second tap this soon after GO is a bounce of the finger. */
const BOUNCE_MS = 500;

/** @type {Cues} */
const NO_CUES = { cues: [], deleted: [], current: "", next: "", previous: "" };
const listing = new Listing("cues", NO_CUES);

/** @param {string} action after /wfs/scene/ @param {Value[]} values */
async function command(action, ...values) {
  const taken = await send([{ address: `/wfs/scene/${action}`, values }]);
  listing.refresh();
  return taken;
}

/** Does something that can be undone, and resolves to whether it was done.
 * @param {string} label
 * @param {() => Promise<boolean>} redo @param {() => Promise<boolean>} undo */
async function perform(label, redo, undo) {
  const done = await redo();
  if (done) {
    record({ label, redo, undo });
  }
  return done;
}

/** @param {string} name */
function cueNamed(name) {
  return listing.value.cues.find((cue) => cue.name === name);
}

/** The list, unless the show has moved on to another cue since it was made. */
function freshList() {
  return listing.value.current === state.show?.cue ? listing.value : NO_CUES;
}

/** The cue that GO recalls; empty at the end of the list. */
function nextCue() {
  return cueNamed(selection.cue)?.name ?? freshList().next;
}

/** Only the last recall can be taken back, and not once another controller has recalled.
 * @param {string} name */
async function takeBack(name) {
  if (state.show?.cue !== name) {
    tell(`Cue ${name} is no longer the current one. Choose a cue in the list, and press GO.`);
    return false;
  }
  return command("revert");
}

export class CueBar {
  element = find("cue-bar", HTMLElement);
  go = find("go", HTMLButtonElement);
  back = find("cue-back", HTMLButtonElement);
  fired = -Infinity;
  current = "";

  constructor() {
    // The name goes with the command, so that what fires is what the operator saw.
    this.go.onclick = (event) => this.recall(nextCue(), event);
    this.back.onclick = (event) => this.recall(freshList().previous, event);
    this.element.onkeydown = (event) => !event.repeat;
  }

  /** @param {string} name @param {Event} event */
  recall(name, { timeStamp }) {
    if (name && timeStamp - this.fired > BOUNCE_MS) {
      this.fired = timeStamp;
      select({ cue: "" });
      perform(`cue ${name}`, () => command("recall", name), () => takeBack(name));
    }
  }

  /** @param {Show} show */
  update({ cue }) {
    if (this.current !== cue) {
      this.current = cue;
      listing.refresh();
    }
    const next = nextCue();
    const end = freshList() === NO_CUES ? "…" : "End of the list";
    setHidden(this.element, listing.value.cues.length === 0);
    setText(find("cue-now", HTMLElement), cue || "–");
    setText(find("cue-next", HTMLElement), next || end);
    this.go.toggleAttribute("disabled", !next);
    this.back.toggleAttribute("disabled", !freshList().previous);
  }
}

export class CueList {
  list = find("cue-list", HTMLElement);
  name = find("cue-name", HTMLInputElement);
  fade = find("cue-fade", HTMLInputElement);
  files = new CueFiles();
  /** @type {Cues | null} */
  built = null;
  revealed = "";

  constructor() {
    find("store", HTMLFormElement).onsubmit = (event) => {
      event.preventDefault();
      this.store(this.name.value.trim());
    };
    find("cue-rename", HTMLElement).onclick = () => this.rename(nextCue(), this.name.value.trim());
    find("cue-delete", HTMLElement).onclick = () => this.remove(nextCue());
  }

  /** @param {string} name */
  async store(name) {
    const replaces = cueNamed(name);
    if (replaces && !(await ask(`Replace cue ${name} with the sources as they are?`, "Replace"))) {
      return;
    }
    const fade = this.fade.value === "" ? [] : [this.fade.valueAsNumber];
    const bundle = this.files.around({ address: "/wfs/scene/store", values: [name, ...fade] });
    if (bundle.length > COMMANDS_AT_ONCE) {
      tell("Too many files are ticked. Play some of them while you store the cue.");
    } else if (await send(bundle)) {
      listing.refresh();
      this.files.ticked.clear();
      this.name.value = "";
      select({ cue: "" });
      tell(`Stored cue ${name}.`);
    }
  }

  /** @param {string} from @param {string} to */
  async rename(from, to) {
    if (!to || to === from) {
      tell("Type the new name first.");
      this.name.focus();
      return;
    }
    const undo = () => command("rename", to, from);
    if (await perform(`the renaming of cue ${from}`, () => command("rename", from, to), undo)) {
      select({ cue: to });
    }
  }

  /** @param {string} name */
  async remove(name) {
    const undo = () => command("restore", name);
    if (await perform(`the deletion of cue ${name}`, () => command("delete", name), undo)) {
      this.name.value = "";
      select({ cue: "" });
      tell(`Deleted cue ${name}. Undo brings it back, and so does the list of deleted cues.`);
    }
  }

  /** @param {Cues["cues"][number]} cue */
  makeRow({ name, fade, partial }) {
    const facts = [partial && "partial", fade > 0 && `${fade} s`].filter(Boolean).join(" · ");
    const title = make(
      "button",
      { className: "title", ariaLabel: `Choose cue ${name}` },
      make("span", { className: "role" }),
      make("span", { className: "name" }, name),
      make("span", { className: "quiet" }, facts),
    );
    title.onclick = () => {
      this.name.value = name;
      this.fade.value = String(fade);
      select({ cue: name });
    };
    return make("li", {}, title);
  }

  /** @param {string} name */
  makeDeletedRow(name) {
    const restore = make("button", { ariaLabel: `Restore cue ${name}` }, "Restore");
    restore.onclick = () => command("restore", name);
    return make("li", {}, make("span", { className: "title clipped" }, name), lockable(restore));
  }

  /** @param {Cues} cues */
  rebuild({ cues, deleted }) {
    this.list.replaceChildren(...cues.map((cue) => this.makeRow(cue)));
    const rows = deleted.map((name) => this.makeDeletedRow(name));
    find("deleted-list", HTMLElement).replaceChildren(...rows);
    setHidden(find("deleted", HTMLElement), deleted.length === 0);
    setHidden(find("no-cues", HTMLElement), cues.length > 0);
  }

  /** @param {Show} show */
  update(show) {
    const current = show.cue;
    this.files.update(show);
    const known = listing.value;
    if (this.built !== known) {
      this.built = known;
      this.rebuild(known);
    }
    const next = nextCue();
    known.cues.forEach(({ name }, i) => {
      const row = this.list.children[i];
      row.classList.toggle("current", name === current);
      row.classList.toggle("selected", name === next);
      const role = name === next ? "Next" : name === current ? "Now" : "";
      setText(row.getElementsByClassName("role")[0], role);
      if (name === next && this.revealed !== next) {
        this.revealed = next;
        row.scrollIntoView({ block: "nearest" });
      }
    });
    // Rename and Delete act only on a cue that the operator has chosen.
    const chosen = cueNamed(selection.cue)?.name ?? "";
    setText(find("cue-chosen", HTMLElement), chosen);
    find("cue-rename", HTMLElement).toggleAttribute("disabled", !chosen);
    find("cue-delete", HTMLElement).toggleAttribute("disabled", !chosen);
    setText(find("cue-store", HTMLElement), cueNamed(this.name.value.trim()) ? "Replace" : "Store");
  }
}
